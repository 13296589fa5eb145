use std::path::PathBuf;

use crate::arguments::Destination;
use crate::input::warn_of;
use crate::output::telling;

/// Convert a PineAPPL grid
///
/// Reads PineAPPL's file versions 0 and 1, compressed or not, and keeps all metadata.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool import DY.pineappl.lz4 dy.pgrid")]
pub(crate) struct Args {
    /// The PineAPPL file
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    output: Destination,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.output.check()?;
        let grid =
            telling(|warnings| partongrid_frontend::pineappl::import(&self.input, warnings))?;
        self.output.write(&grid)?;
        warn_of(&self.output.path, &grid.header().warnings());
        Ok(())
    }
}
