//! PineAPPL's files, or a refusal in a build without them.

use std::path::Path;

use partongrid_format::{Basis, Source, WriteOptions};
use partongrid_support::{FileKind, sniff_file};

use crate::error::Error;
use crate::opened::Opened;

pub(super) fn recognises(path: &Path) -> bool {
    matches!(sniff_file(path), Some(FileKind::PineAppl | FileKind::Lz4))
}

#[cfg(feature = "pineappl")]
pub(super) fn open(path: &Path) -> Result<Opened, Error> {
    let reader = partongrid_pineappl::Reader::open(path)?;
    let warnings =
        reader.warnings().iter().map(|own| format!("{}: {own}", path.display())).collect();
    let (basis, entry_count) = (reader.basis(), reader.entry_count());
    let mut opened = Opened::streamed(reader, entry_count);
    (opened.basis, opened.warnings) = (basis, warnings);
    Ok(opened)
}

#[cfg(feature = "pineappl")]
pub(super) fn write(
    grid: &dyn Source,
    basis: Basis,
    path: &Path,
    options: &WriteOptions,
) -> Result<Vec<String>, Error> {
    let warnings = partongrid_pineappl::write(grid, basis, path, options)?;
    Ok(warnings.iter().map(ToString::to_string).collect())
}

#[cfg(not(feature = "pineappl"))]
const LACKING: &str = "this program was built without the feature `pineappl`";

#[cfg(not(feature = "pineappl"))]
pub(super) fn open(path: &Path) -> Result<Opened, Error> {
    Err(Error::new(
        crate::ErrorKind::Input,
        format_args!("cannot import {}: {LACKING}", path.display()),
    ))
}

#[cfg(not(feature = "pineappl"))]
pub(super) fn write(
    _: &dyn Source,
    _: Basis,
    path: &Path,
    _: &WriteOptions,
) -> Result<Vec<String>, Error> {
    Err(Error::new(
        crate::ErrorKind::Write,
        format_args!("cannot export {}: {LACKING}", path.display()),
    ))
}
