use std::path::PathBuf;

use partongrid_format::{Source, WriteOptions};

use crate::input::Input;

/// Give a grid new checksums after it was edited with other tools
///
/// The grid is checked against every other rule, and written anew in its place. This vouches for
/// whatever it holds, so use it only after an edit that you meant, never after damage.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool seal dy.pgrid")]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let options = WriteOptions::new().overwrite(true);
        let input = Input::open_ignoring_seal(&self.grid)?;
        let header = input.header().clone();
        super::copy::copy(input, &header, &self.grid, &options)
    }
}
