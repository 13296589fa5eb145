use std::path::PathBuf;

use anyhow::ensure;
use partongrid_format::Basis;
use partongrid_frontend::pineappl;

use crate::arguments::SecondPath;
use crate::input::Input;
use crate::output::telling;

/// Convert a grid to PineAPPL's format
///
/// Writes its file version 1, compressed if the name ends in .lz4, with all metadata.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool export dy.pgrid DY.pineappl.lz4")]
#[command(mut_arg("path", |path| path.help("The PineAPPL file to write")))]
#[command(mut_arg("force", |force| force.help("Replace OUT if it is a PineAPPL file already")))]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    #[command(flatten)]
    output: SecondPath,
    /// Write the channels in the evolution basis, and not with PDG ids
    #[arg(long)]
    evolution_basis: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let output = self.output.destination();
        ensure!(
            self.output.force || !output.path.exists(),
            "{} already exists; pass --force to replace it",
            output.path.display()
        );
        let grid = Input::open(&self.grid)?.into_grid()?;
        let basis = if self.evolution_basis { Basis::Evolution } else { Basis::Pdg };
        Ok(telling(|warnings| {
            pineappl::export_in_basis(&grid, basis, &output.path, &output.options(), warnings)
        })?)
    }
}
