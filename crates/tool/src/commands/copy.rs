use std::path::{Path, PathBuf};

use partongrid_format::{GridWriter, Header, Source, WriteOptions};

use crate::arguments::{SecondPath, explain_write};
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
    output: SecondPath,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let input = Input::open(&self.input)?;
        let header = input.header().clone();
        let output = self.output.destination();
        copy(input, &header, &output.path, &output.options())
    }
}

/// Writes the entries of `input` under `header`. `path` may be that of the input.
pub(super) fn copy(
    input: Input,
    header: &Header,
    path: &Path,
    options: &WriteOptions,
) -> anyhow::Result<()> {
    let mut writer = GridWriter::create(path, header, options).map_err(explain_write)?;
    for entries in input.batches(None) {
        writer.write(&entries?)?;
    }
    drop(input);
    writer.finish().map_err(explain_write)
}
