//! Reads fastNLO tables of the versions 2.0 to 2.6.
//!
//! **Do not depend on this crate.** It has no stable interface; `partongrid::open` reads these files.
//!
//! A table is text with one item on each line: a *scenario* with the bins, and then *blocks*. A block holds the
//! coefficients of one perturbative order, or a factor for each bin, or measured data. The module `parse` reads
//! the table as it stands, and `convert` undoes fastNLO's conventions.
//!
//! ```
//! use partongrid_foreign::{Input, Options};
//!
//! let input = Input::file("../../testdata/foreign/toy.tab".as_ref());
//! assert!(partongrid_fastnlo::recognises(&input));
//! assert!(partongrid_fastnlo::read(&input, &Options::default())?.entry_count() > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod channels;
mod convert;
mod parse;
mod table;

use partongrid_foreign::{Builder, Converted, Input, Lines, Options};
use partongrid_support::FileError;

/// Whether the input starts as a fastNLO table does.
pub fn recognises(input: &Input) -> bool {
    Lines::first(input).is_some_and(|line| line == table::MARK.as_bytes())
}

/// Reads a table, plain or gzipped.
pub fn read(input: &Input, options: &Options) -> Result<Converted, FileError> {
    let mut builder = Builder::new(input.name());
    let table = parse::table(Lines::new(input)?, &mut builder)?;
    convert::grid(&table, builder, options)
}
