//! Reads the FastKernel (FK) tables that NNPDF's programs write as text.
//!
//! **Do not depend on this crate.** It has no stable interface; `partongrid::open` reads these files.
//!
//! A table has sections, and the last holds the weights. They multiply x·f at one fixed scale, in the evolution
//! basis.
//!
//! ```
//! use partongrid_foreign::{Input, Options};
//!
//! let input = Input::file("../../testdata/foreign/FK_TOY.dat".as_ref());
//! assert!(partongrid_fastkernel::recognises(&input));
//! assert_eq!(partongrid_fastkernel::read(&input, &Options::default())?.entry_count(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod sections;
mod weights;

use partongrid_foreign::{Builder, Converted, Input, Lines, Options};
use partongrid_format::{Bin, Convolution, Descriptor, HeaderParts, Label, Pid, ScaleKind, Scales};
use partongrid_support::FileError;

use sections::Sections;

/// The first line of a file that only says how to combine other tables.
const COMPOUND: &[u8] = b"# COMPOUND FK";

/// Whether the input starts as an FK table does.
pub fn recognises(input: &Input) -> bool {
    Lines::first(input)
        .is_some_and(|line| sections::is_known_start(&line) || line.starts_with(COMPOUND))
}

/// Reads a table, plain or gzipped.
pub fn read(input: &Input, options: &Options) -> Result<Converted, FileError> {
    if Lines::first(input).is_some_and(|line| line.starts_with(COMPOUND)) {
        return Err(input.fault(
            "this is a COMPOUND file, which has no weights; name the FK tables that it lists",
        ));
    }
    let mut lines = Lines::new(input)?;
    let sections = Sections::read(&mut lines)?;
    let shape = sections.shape().map_err(|cause| input.fault(cause))?;
    let mut builder = Builder::new(input.name());
    weights::read(&mut lines, &shape, &mut builder)?;

    let mut scales = Scales::single();
    scales.renormalisation = None;
    scales.fixed.extend(ScaleKind::ALL);
    let mut descriptor =
        Descriptor::new(vec![Convolution::pdf(Pid::PROTON); shape.hadrons], scales);
    descriptor.beams_folded = (shape.hadrons == 1).then_some(false);
    descriptor.labels.observables =
        vec![Label::new(Some("point".to_owned()), None, Some(String::new()))];
    let bins = (0..shape.bins).map(|bin| Bin::between(bin as f64, bin as f64 + 1.0)).collect();
    let mut parts = HeaderParts::new(descriptor, bins, Vec::new(), Vec::new());
    parts.metadata = sections.into_metadata();
    builder.finish(parts, options)
}
