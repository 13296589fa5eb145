//! Reads a table as it stands. Its coefficients are put aside in the builder.

mod additive;
mod coefficients;
mod items;
mod scenario;

use partongrid_foreign::{Builder, Lines};
use partongrid_support::FileError;

use crate::table::{Block, Content, ErrorSource, Kind, Scenario, Table, Values};
use items::Items;

const MAX_BLOCKS: usize = 1000;
/// For the numbers of a block of data or of factors.
const MAX_VALUES: usize = 1 << 22;

pub(crate) fn table(lines: Lines<'_>, builder: &mut Builder) -> Result<Table, FileError> {
    let mut items = Items::new(lines);
    items.mark()?;
    let version = items.integer()?;
    if !(20_000..27_000).contains(&version) {
        return Err(items.fault(format_args!(
            "this is a fastNLO table of version {version}; only the versions 20000 to 26000 (2.0 to 2.6) are known"
        )));
    }
    let name = items.text()?;
    let mut count = || items.count("blocks", MAX_BLOCKS);
    let (theory, multiplicative, data) = (count()?, count()?, count()?);
    let user_text = [items.texts()?, items.texts()?, items.texts()?, items.texts()?].concat();
    items.mark()?;
    let scenario = scenario::read(&mut items)?;

    let mut blocks = Vec::new();
    while let Some(unit) = items.integer_unless_end()? {
        if blocks.len() == theory + multiplicative + data {
            return Err(items.fault("the table has more blocks than its header announces"));
        }
        blocks.push(block(&mut items, unit, version, &scenario, builder)?);
        items.mark()?;
    }
    // The multiplicative blocks are usually counted among those of the theory.
    if blocks.len() < theory + data {
        let cause = format!(
            "the table ends after {} of its {} blocks; it may be cut short",
            blocks.len(),
            theory + data
        );
        return Err(items.fault(cause));
    }
    Ok(Table { version, name, user_text, scenario, blocks })
}

fn block(
    items: &mut Items<'_>,
    unit: i32,
    version: i32,
    scenario: &Scenario,
    builder: &mut Builder,
) -> Result<Block, FileError> {
    items.check_unit(unit)?;
    let (is_data, is_multiplicative) = (items.flag()?, items.flag()?);
    let kind = match items.integer()? {
        _ if is_data => Kind::Data,
        1 => Kind::FixedOrder,
        2 => Kind::Threshold,
        3 => Kind::Electroweak,
        4 => Kind::NonPerturbative,
        other => {
            return Err(items.fault(format_args!(
                "a block is of the type {other}; only 1 (fixed order), 2 (threshold), 3 (electroweak) and 4 (non-perturbative) are known"
            )));
        }
    };
    let (level, scale_dependence) = (items.integer()?, items.integer()?);
    let (description, origin, bins) = (items.texts()?, items.texts()?, scenario.sizes.len());
    let content = if is_data {
        let (values, centres) = values(items, bins, true)?;
        let count = items.count("matrices of these bins", MAX_VALUES / (bins * bins))?;
        let matrices = (0..count).map(|_| items.numbers(bins * bins)).collect::<Result<_, _>>()?;
        Content::Data { values, centres, matrices }
    } else if is_multiplicative {
        Content::Factors(values(items, bins, false)?.0)
    } else {
        Content::Additive(
            additive::read(items, version, scale_dependence, scenario, builder)?.into(),
        )
    };
    Ok(Block { unit, kind, level, description, origin, content })
}

/// The values with their uncertainties, and the centres of the bins if the block has those.
fn values(
    items: &mut Items<'_>,
    bins: usize,
    has_centres: bool,
) -> Result<(Values, Vec<f64>), FileError> {
    let (mut sources, mut names) = (Vec::new(), std::collections::HashMap::new());
    for is_correlated in [false, true] {
        for name in items.texts()? {
            let count: &mut usize = names.entry(name.clone()).or_default();
            *count += 1;
            let name = if *count == 1 { name } else { format!("{name} ({count})") };
            sources.push(ErrorSource { name, is_correlated, shifts: Vec::new() });
        }
    }
    if bins * sources.len() > MAX_VALUES {
        return Err(
            items.fault(format_args!("the block is over the limit of {MAX_VALUES} uncertainties"))
        );
    }
    let (mut central, mut centres) = (Vec::new(), Vec::new());
    for _ in 0..bins {
        if has_centres {
            centres.push(items.number()?);
        }
        central.push(items.number()?);
        for source in &mut sources {
            source.shifts.push([items.number()?, items.number()?]);
        }
    }
    Ok((Values { central, sources }, centres))
}
