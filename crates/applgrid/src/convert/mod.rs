//! Makes a plain grid of a file's objects.
//!
//! A weight multiplies powers of αs/2π, or of 4παs in aMCfast's files. It may still have to be divided by the
//! number of runs, and multiplied by the function that the densities were reweighted with.

mod bins;
mod records;
mod state;
mod weights;

use partongrid_foreign::{Builder, Converted, Options};
use partongrid_format::{Convolution, Descriptor, HeaderParts, Pid, Scales};
use partongrid_support::FileError;

use crate::objects::Objects;
use state::State;

pub(crate) fn grid(
    objects: &Objects,
    mut builder: Builder,
    options: &Options,
) -> Result<Converted, FileError> {
    let parts = parts(objects, &mut builder).map_err(|cause| builder.fault(cause))?;
    warn_of_assumptions(parts.descriptor.convolutions.len(), options, &mut builder);
    builder.finish(parts, options)
}

fn parts(objects: &Objects, builder: &mut Builder) -> Result<HeaderParts, String> {
    let state = State::read(objects)?;
    let descriptor = Descriptor::new(Vec::new(), Scales::single());
    let mut parts = HeaderParts::new(descriptor, Vec::new(), Vec::new(), Vec::new());
    let places = bins::add(objects, &state, &mut parts, builder)?;
    let weights::Beams { hadrons, are_folded } = weights::add(objects, &state, &places, builder)?;
    parts.descriptor.convolutions = vec![Convolution::pdf(Pid::PROTON); hadrons];
    // A file that was not symmetrised by APPLgrid itself may still have been filled so.
    parts.descriptor.beams_folded =
        if hadrons == 1 { Some(false) } else { are_folded.then_some(true) };
    records::add(objects, &state, &mut parts.metadata)?;
    Ok(parts)
}

/// Says what was taken for the things that an APPLgrid does not hold, and that the options leave open.
fn warn_of_assumptions(hadrons: usize, options: &Options, builder: &mut Builder) {
    let beams = if hadrons == 1 {
        "its hadron is taken to be a proton"
    } else {
        "its beams are taken to be protons"
    };
    let open = [
        (options.beams.is_none(), "beams", beams),
        (options.unit.is_none(), "unit", "its unit is left open"),
        (options.alpha_power.is_none(), "alpha-power", "its power of α is taken to be 0"),
    ];
    let (names, assumed): (Vec<&str>, Vec<&str>) =
        open.into_iter().filter(|own| own.0).map(|own| (own.1, own.2)).unzip();
    if !names.is_empty() {
        builder.warn(format_args!(
            "since an APPLgrid does not say, {}; to say otherwise, import it with {}",
            in_words(&assumed),
            if names.len() == 1 {
                format!("the option {}", names[0])
            } else {
                format!("the options {}", in_words(&names))
            }
        ));
    }
}

fn in_words(items: &[&str]) -> String {
    match items {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
