use std::path::PathBuf;

use anyhow::ensure;
use partongrid_format::WriteOptions;
use partongrid_frontend::pineappl;

use crate::input::Input;
use crate::output::telling;

/// Convert a grid to PineAPPL's format
///
/// Writes its file version 1, compressed if the name ends in .lz4, with all metadata.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool export dy.pgrid DY.pineappl.lz4")]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    /// The PineAPPL file to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// Replace OUT if it is a PineAPPL file already
    #[arg(short, long, visible_alias = "overwrite")]
    force: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        ensure!(
            self.force || !self.output.exists(),
            "{} already exists; pass --force to replace it",
            self.output.display()
        );
        let (grid, options) =
            (Input::open(&self.grid)?.into_grid()?, WriteOptions::new().overwrite(self.force));
        Ok(telling(|warnings| pineappl::export(&grid, &self.output, &options, warnings))?)
    }
}
