use std::path::PathBuf;

use partongrid::Format;
use partongrid::format::Basis;

use crate::arguments::SecondPath;
use crate::input::Input;
use crate::output::warn;

/// Convert a grid to PineAPPL's or APPLgrid's format
///
/// A name that ends in .appl gives an APPLgrid. Any other gives PineAPPL's file version 1 with all
/// metadata, which is compressed if the name ends in .lz4. An FK table is written as NNPDF's code loads it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool export dy.pgrid DY.pineappl.lz4
  gridtool export dy.pgrid DY.appl")]
#[command(mut_arg("path", |path| path.help("The PineAPPL or APPLgrid file to write")))]
#[command(mut_arg("force", |force| force.help("Replace OUT if it is a file of that format already")))]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    #[command(flatten)]
    output: SecondPath,
    /// Write the channels in the evolution basis, and not with PDG ids
    #[arg(long)]
    evolution_basis: bool,
    /// Write the channels of an FK table with PDG ids too, which makes it an ordinary grid for PineAPPL
    #[arg(long, conflicts_with = "evolution_basis")]
    pdg_ids: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let (output, grid) = (self.output.destination(), Input::open(&self.grid)?);
        let basis = if self.evolution_basis { Basis::Evolution } else { Basis::Pdg };
        let format = Format::of_name(&output.path).filter(|own| own.is_foreign());
        let format = format.unwrap_or(Format::PINEAPPL);
        let written = match grid.opened.header().is_fk_table() && !self.pdg_ids {
            true => format.export(&grid, &output.path, &output.options()),
            false => format.write(&grid, basis, &output.path, &output.options()),
        };
        written.map_err(|error| output.explain(error))?.iter().for_each(warn);
        Ok(())
    }
}
