use std::path::PathBuf;

use partongrid_format::{GridWriter, Source};

use crate::arguments::{Destination, explain_write};
use crate::input::Input;

/// Copy a grid, between folder and ZIP too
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
    output: Destination,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let input = Input::open(&self.input)?;
        let writer = GridWriter::create(&self.output.path, input.header(), &self.output.options());
        let mut writer = writer.map_err(explain_write)?;
        for entries in input.batches(None) {
            writer.write(&entries?)?;
        }
        drop(input);
        writer.finish().map_err(explain_write)
    }
}
