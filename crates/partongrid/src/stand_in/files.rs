//! Reads and writes a grid of any format, as the stand-ins do.

use std::path::Path;

use partongrid_format::WriteOptions;
use partongrid_interp::interpolate_exact;
use partongrid_support::is_named_as_pgrid;

use super::{Result, StandIn};
use crate::{Format, Warnings};

impl StandIn {
    /// Reads a PineAPPL file in its own basis, or a partongrid grid in the PDG basis.
    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let opened = crate::open(path)?;
        warnings.add(opened.warnings());
        Ok(Self::new(opened.grid()?, opened.basis()))
    }

    /// Writes a partongrid grid if the name ends in `.pgrid` or `.zip`, and else a PineAPPL file.
    pub fn write(mut self, path: &Path, overwrite: bool, warnings: &mut Warnings) -> Result {
        self.suit_file(path, warnings)?;
        let options = WriteOptions::new().overwrite(overwrite);
        let format = if is_named_as_pgrid(path) { Format::PARTONGRID } else { Format::PINEAPPL };
        warnings.add(format.write(&self.grid, self.basis, path, &options)?);
        Ok(())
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
