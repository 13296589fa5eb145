use std::path::PathBuf;

use partongrid::Collection;

use crate::arguments::Destination;
use crate::output::warn;

/// Pack a collection with its grids and its data into one archive
///
/// Every command that takes the collection takes the archive too. Sets are only named in it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool pack lhc.toml -o lhc.zip")]
pub(crate) struct Args {
    /// The collection
    collection: PathBuf,
    /// The archive to write, NAME.zip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Replace OUT if it is a collection already
    #[arg(short, long, visible_alias = "overwrite")]
    force: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let output = Destination::new(&self.output, self.force);
        let warnings = Collection::open(&self.collection)?.pack(&output.path, &output.options());
        warnings.map_err(|error| output.explain(error))?.iter().for_each(warn);
        Ok(())
    }
}
