use std::path::PathBuf;

use crate::arguments::SecondPath;
use crate::input::Input;

/// Copy a grid, into the format that the new name says
///
/// The grid is checked on the way, and written with fresh checksums. Keys, columns and files that
/// this version does not know are kept.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool copy dy.pgrid dy.pgrid.zip")]
pub(crate) struct Args {
    /// The grid to read
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    output: SecondPath,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.output.destination().write(&Input::open(&self.input)?)
    }
}
