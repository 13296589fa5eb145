use std::path::PathBuf;

use crate::arguments::Destination;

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
    #[cfg(feature = "pineappl")]
    pub(crate) fn run(self) -> anyhow::Result<()> {
        use crate::arguments::explain_write;
        use crate::output::warn;

        let import = partongrid_pineappl::import(&self.input)?;
        import.grid.write(&self.output.path, &self.output.options()).map_err(explain_write)?;
        for warning in &import.warnings {
            warn(format_args!("{}: {warning}", self.input.display()));
        }
        super::open(&self.output.path).map(drop)
    }

    #[cfg(not(feature = "pineappl"))]
    pub(crate) fn run(self) -> anyhow::Result<()> {
        anyhow::bail!(
            "cannot import {}: this gridtool was built without the feature `pineappl`",
            self.input.display()
        )
    }
}
