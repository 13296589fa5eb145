//! Reads and writes a grid of either format, as the stand-ins do.

use std::path::Path;

use partongrid_format::internal::is_named_as_pgrid;
use partongrid_format::{Basis, WriteOptions};
use partongrid_interp::interpolate_exact;

use super::{Result, StandIn};
use crate::{Opened, Warnings, pineappl};

impl StandIn {
    /// Reads a PineAPPL file in its own basis, or a partongrid grid in the PDG basis.
    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let (grid, basis) = match pineappl::recognises(path) {
            true => pineappl::import_with_basis(path, warnings)?,
            false => (Opened::read(path, warnings)?.grid()?.into_owned(), Basis::Pdg),
        };
        Ok(Self { grid, basis })
    }

    /// Writes a partongrid grid if the name ends in `.pgrid` or `.zip`, and else a PineAPPL file.
    pub fn write(mut self, path: &Path, overwrite: bool, warnings: &mut Warnings) -> Result {
        self.suit_file(path, warnings)?;
        let options = WriteOptions::new().overwrite(overwrite);
        match is_named_as_pgrid(path) {
            true => Ok(self.grid.write(path, &options)?),
            false => pineappl::export_in_basis(&self.grid, self.basis, path, &options, warnings),
        }
    }

    /// Interpolates the fills that were kept exact if `path` is to be a PineAPPL file. That has room for
    /// only a few of them, and a job must not fail at its very end.
    pub fn suit_file(&mut self, path: &Path, warnings: &mut Warnings) -> Result {
        let exact = self.header().descriptor.fills.as_ref().map_or(0, |fills| fills.exact);
        if exact > 0 && !is_named_as_pgrid(path) {
            warnings.add([format!(
                "the PineAPPL file has wider axes, since {exact} of the fills fell outside those asked for"
            )]);
            self.grid = interpolate_exact(&self.grid)?;
        }
        Ok(())
    }
}
