//! A block whose coefficients are added to the prediction.

use partongrid_foreign::Builder;
use partongrid_format::Term;
use partongrid_support::FileError;

use super::coefficients::{self, Layout, Matrix};
use super::items::Items;
use crate::channels;
use crate::table::{Additive, Coefficients, Information, Scenario};

const MAX_CHANNELS: usize = 10_000;
const FIRST_VERSION_WITH_INFORMATION: i32 = 25_000;

pub(super) fn read(
    items: &mut Items<'_>,
    version: i32,
    scale_dependence: i32,
    scenario: &Scenario,
    builder: &mut Builder,
) -> Result<Additive, FileError> {
    let bins = scenario.sizes.len();
    let (is_reference, _) = (items.integer()? > 0, items.integer()?);
    let (events, squared_weights) = events(items)?;
    let power = items.count("powers of αs", 100)? as u8;
    let hadrons =
        (0..items.count("hadrons", 2)?).map(|_| items.integer()).collect::<Result<Vec<_>, _>>()?;
    let matrix = match (hadrons.len(), items.integer()?) {
        (1, 0) => Matrix::None,
        (2, 1) => Matrix::Half,
        (2, 2) => Matrix::Full,
        (count, flag) => {
            return Err(items.fault(format_args!(
                "a block with {count} hadrons and NPDFDim = {flag} is of no known kind"
            )));
        }
    };
    if items.integer()? != 0 {
        return Err(items.fault(
            "the block has fragmentation functions, which are not supported in fastNLO tables",
        ));
    }
    items.integer()?;
    let channels = channels(items, hadrons.len())?;

    let mut nodes = || (0..bins).map(|_| items.nodes()).collect::<Result<Vec<_>, _>>();
    let first = nodes()?;
    let x = match matrix {
        Matrix::None => vec![first],
        Matrix::Half => vec![first.clone(), first],
        Matrix::Full => vec![first, nodes()?],
    };
    let (scales, scale_dimensions) = (items.count("scales", 100)?, items.integer()?);
    if scale_dimensions != 1 {
        return Err(items.fault(format_args!(
            "a block with NScaleDim = {scale_dimensions} is of no known kind"
        )));
    }
    items.numbers(scales)?;
    let scale_names = items.texts()?;

    let layout = Layout { matrix, x: &x, channels: channels.len() };
    let coefficients = if scale_dependence == 0 {
        Coefficients::Fixed(coefficients::fixed(items, &layout, builder)?)
    } else {
        let terms = match scale_dependence {
            4 => 1,
            3 | 5 => 3,
            6 => 4,
            7 => 6,
            other => {
                return Err(items
                    .fault(format_args!("a block with NScaleDep = {other} is of no known kind")));
            }
        };
        let mut own = coefficients::flexible(items, &layout, terms, builder)?;
        own.has_relative_logarithms = hadrons.len() == 1 && squared_weights == 0.0;
        if scale_dependence == 3 && power == scenario.leading_power {
            own.terms.truncate(1);
        }
        Coefficients::Flexible(own)
    };
    let mut information = Vec::new();
    if version >= FIRST_VERSION_WITH_INFORMATION {
        for _ in 0..items.count("information blocks", 1000)? {
            let (flags, description) = ([items.integer()?, items.integer()?], items.texts()?);
            items.expect_count("bins", bins)?;
            items.hold(size_of::<f64>() * bins)?;
            let values = (0..bins).map(|_| items.any_number()).collect::<Result<_, _>>()?;
            information.push(Information { flags, description, values });
        }
    }
    let is_half_matrix = matrix == Matrix::Half;
    Ok(Additive {
        is_reference,
        events,
        power,
        hadrons,
        is_half_matrix,
        channels,
        x,
        scale_names,
        coefficients,
        information,
    })
}

/// The number of events, and the sum of their squared weights. That is 0 in a block that does not state it.
fn events(items: &mut Items<'_>) -> Result<(f64, f64), FileError> {
    let marker = items.any_number()?;
    if marker > 0.0 {
        return Ok((marker, 0.0));
    }
    let count = if marker <= -2.0 { 7 } else { 6 };
    let numbers = (0..count).map(|_| items.any_number()).collect::<Result<Vec<_>, _>>()?;
    // The generator's sums of weights by channel and bin serve only to merge its runs.
    for _ in 0..4 {
        for _ in 0..items.count("channels", MAX_CHANNELS)? {
            for _ in 0..items.count("bins", 1_000_000)? {
                items.any_number()?;
            }
        }
    }
    Ok((numbers[0], numbers[count - 3]))
}

fn channels(items: &mut Items<'_>, hadrons: usize) -> Result<Vec<Vec<Term>>, FileError> {
    let count = items.count("channels", MAX_CHANNELS)?;
    let flags = [items.integer()?, items.integer()?, items.integer()?];
    let unknown = |items: &Items<'_>| {
        items.fault(format_args!(
            "{count} channels with the flags IPDFdef = {flags:?} are of no known kind"
        ))
    };
    if flags[0] != hadrons as i32 + 1 || count == 0 {
        return Err(unknown(items));
    } else if flags[1] != 0 {
        return channels::built_in(flags, count).ok_or_else(|| unknown(items));
    } else if items.integer()? != 0 {
        return Err(items.fault("the channels are stored in a form of no known kind"));
    }
    let mut all = Vec::new();
    for _ in 0..count {
        let mut terms = Vec::new();
        for _ in 0..items.count("terms of a channel", 1000)? {
            let mut pid = || {
                let parton = items.integer()?;
                channels::pid(parton).ok_or_else(|| {
                    items.fault(format_args!("the parton {parton} is not one from -6 to 6"))
                })
            };
            terms.push(Term::new(1.0, (0..hadrons).map(|_| pid()).collect::<Result<Vec<_>, _>>()?));
        }
        items.hold(64 * terms.len())?;
        all.push(if terms.is_empty() { vec![Term::new(0.0, vec![21; hadrons])] } else { terms });
    }
    Ok(all)
}
