//! The formats that are converted whole as they are opened: fastNLO, APPLgrid and FastKernel.

use std::path::Path;

use partongrid_foreign::{Converted, Input};
use partongrid_format::{Basis, Source, WriteOptions};
use partongrid_support::FileError;

use crate::error::{Error, ErrorKind};
use crate::open_options::OpenOptions;
use crate::opened::Opened;

pub(super) fn open_fastnlo(input: &Input, options: &OpenOptions) -> Result<Opened, Error> {
    opened(partongrid_fastnlo::read(input, &options.0))
}

pub(super) fn open_applgrid(input: &Input, options: &OpenOptions) -> Result<Opened, Error> {
    opened(partongrid_applgrid::read(input, &options.0))
}

pub(super) fn open_fastkernel(input: &Input, options: &OpenOptions) -> Result<Opened, Error> {
    let mut opened = opened(partongrid_fastkernel::read(input, &options.0))?;
    opened.basis = Basis::Evolution;
    Ok(opened)
}

fn opened(grid: Result<Converted, FileError>) -> Result<Opened, Error> {
    let mut grid = grid?;
    let (warnings, entry_count) = (std::mem::take(&mut grid.warnings), grid.entry_count());
    let mut opened = Opened::streamed(grid, entry_count);
    opened.warnings = warnings;
    Ok(opened)
}

pub(super) fn write_applgrid(
    grid: &dyn Source,
    basis: Basis,
    path: &Path,
    options: &WriteOptions,
) -> Result<Vec<String>, Error> {
    if path.extension().is_some_and(|own| own.eq_ignore_ascii_case("root")) {
        return Err(unwritable(
            path,
            "ROOT files are only read; use NAME.pgrid, or NAME.appl for an APPLgrid",
        ));
    } else if basis == Basis::Evolution {
        return Err(unwritable(path, "an APPLgrid cannot hold the evolution basis"));
    }
    partongrid_applgrid::write(grid, path, options.overwrites())
        .map_err(|cause| super::write_failure(path, cause))
}

pub(super) fn only_read(
    _: &dyn Source,
    _: Basis,
    path: &Path,
    _: &WriteOptions,
) -> Result<Vec<String>, Error> {
    Err(unwritable(
        path,
        "fastNLO and FastKernel tables are only read; use NAME.pgrid, NAME.pineappl.lz4 or NAME.appl",
    ))
}

fn unwritable(path: &Path, cause: &str) -> Error {
    Error::new(ErrorKind::Write, format_args!("cannot write {}: {cause}", path.display()))
}
