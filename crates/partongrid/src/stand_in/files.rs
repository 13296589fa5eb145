//! Reads and writes a grid of any format, as the stand-ins do.

use std::path::Path;

use partongrid_format::{Corrected, Grid, Source, WriteOptions};
use partongrid_interp::interpolate_exact;
use partongrid_support::is_named_as_pgrid;

use super::{Result, StandIn};
use crate::{Format, Warnings};

impl StandIn {
    /// Reads a grid of any format, in the basis that its file has.
    ///
    /// PineAPPL's interfaces know no corrections, so those that are applied by default are built into the
    /// weights, and the others are left out.
    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let opened = crate::open(path)?;
        warnings.add(opened.warnings());
        let corrected = Corrected::new(&opened)?;
        warnings.add(corrected.changes().map(|change| format!("{}: {change}", path.display())));
        let entries = corrected.batches(None).collect::<std::result::Result<Vec<_>, _>>()?;
        Ok(Self::new(Grid::new(corrected.header().clone(), entries)?, opened.basis()))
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
