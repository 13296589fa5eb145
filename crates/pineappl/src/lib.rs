//! Imports PineAPPL grids, of file version 0 or 1, and exports those of version 1.
//!
//! ```
//! use partongrid_format::{Grid, WriteOptions};
//! use partongrid_pineappl::{export, import};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # std::env::set_current_dir("../..")?;
//! # let folder = tempfile::tempdir()?;
//! let (grid, path) = (Grid::read("testdata/drell-yan.pgrid")?, folder.path().join("DY.pineappl.lz4"));
//! export(&grid, &path, &WriteOptions::new())?;
//!
//! let imported = import(&path)?;
//! assert_eq!(imported.grid.header().bins, grid.header().bins);
//! assert!(imported.warnings.is_empty());
//! # Ok(())
//! # }
//! ```
//!
//! This crate links the `pineappl` crate, which is GPL-3.0-or-later; so is a binary that holds it.

mod convert;
mod error;
mod export;
mod file;
mod records;
mod survey;
mod v0;
mod v1;

use std::path::Path;

use partongrid_format::internal::{contain, is_named_as_pgrid};
use partongrid_format::{Basis, Grid, WriteOptions};

pub use error::{Error, Warning};

use error::Fault;

/// An imported grid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The grid, with every metadata key of the original.
    pub grid: Grid,
    /// The basis that the file has its channels in. Those of `grid` have PDG ids in either case.
    pub basis: Basis,
    /// What had to be changed or left out.
    pub warnings: Vec<Warning>,
}

/// Whether a file starts as a PineAPPL file does.
pub fn recognises(path: impl AsRef<Path>) -> bool {
    file::is_pineappl(path.as_ref())
}

/// Reads a PineAPPL file, whatever its name.
pub fn import(path: impl AsRef<Path>) -> Result<Import, Error> {
    let path = path.as_ref();
    let import = || match file::read(path)? {
        (0, body) => v0::import(body),
        (1, body) => v1::import(body),
        (version, _) => Err(Fault::Version(version)),
    };
    contain(import)
        .unwrap_or_else(|panic| Err(Fault::damaged(panic)))
        .map_err(|fault| Error { path: path.to_owned(), fault })
}

/// Writes a PineAPPL file of version 1, compressed if the name ends in `.lz4`; `.pgrid` and `.zip`
/// are refused. Returns what the file has no room for.
pub fn export(
    grid: &Grid,
    path: impl AsRef<Path>,
    options: &WriteOptions,
) -> Result<Vec<Warning>, Error> {
    export_in_basis(grid, Basis::Pdg, path, options)
}

/// Writes a PineAPPL file as [`export`] does, with its channels in the given basis.
pub fn export_in_basis(
    grid: &Grid,
    basis: Basis,
    path: impl AsRef<Path>,
    options: &WriteOptions,
) -> Result<Vec<Warning>, Error> {
    let path = path.as_ref();
    let export = || {
        if is_named_as_pgrid(path) {
            return Err(Fault::Name);
        }
        let (theirs, warnings) = export::convert(grid, basis)?;
        export::write(&theirs, path, options.overwrites()).map(|()| warnings)
    };
    contain(export)
        .unwrap_or_else(|panic| Err(Fault::Unfit(panic)))
        .map_err(|fault| Error { path: path.to_owned(), fault })
}
