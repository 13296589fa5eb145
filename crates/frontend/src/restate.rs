//! Restates some of what a convolution is, as the front ends take it.

use partongrid_edit::{Editor, Error};
use partongrid_format::internal::by_name;
use partongrid_format::{Convolution, ConvolutionKind, Pid};

/// What is `None` stays. `kind` is `pdf` or `fragmentation`.
pub fn restate(
    editor: &mut Editor,
    index: usize,
    particle: Option<i32>,
    kind: Option<&str>,
    polarised: Option<bool>,
) -> Result<(), Error> {
    // The editor refuses an index that the grid lacks.
    let old = editor.header().descriptor.convolutions.get(index).cloned();
    let mut new = old.unwrap_or_else(|| Convolution::pdf(Pid::PROTON));
    let kinds = [ConvolutionKind::Pdf, ConvolutionKind::Fragmentation].map(|own| (own, own.name()));
    new.kind = kind.map_or(Ok(new.kind), |text| by_name(&kinds, text)).map_err(Error::Argument)?;
    new.particle = particle.map_or(new.particle, Pid::new);
    new.polarised = polarised.unwrap_or(new.polarised);
    editor.set_convolution(index, &new)
}
