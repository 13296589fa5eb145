use std::path::PathBuf;

use anyhow::anyhow;
use partongrid::stand_in::Merge;
use partongrid_support::contain;

use super::rescue::Rescue;
use super::{check_output, open, save};
use crate::output::telling;

/// Add up grids, and put their bins one after another
///
/// If the merge fails, each input is also kept under a second name, and the message says where.
#[derive(clap::Args)]
pub(super) struct Args {
    /// The grid to write
    output: PathBuf,
    /// The grids to merge
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,
}

impl Args {
    pub(super) fn run(self) -> anyhow::Result<()> {
        let rescue = Rescue::prepare(&self.inputs, &self.output);
        let merged = contain(|| self.merge());
        match merged.unwrap_or_else(|panic| Err(anyhow!("a fault in partongrid: {panic}"))) {
            Ok(()) => {
                rescue.discard();
                Ok(())
            }
            Err(error) => Err(anyhow!("{error:#}. {}", rescue.keep())),
        }
    }

    fn merge(&self) -> anyhow::Result<()> {
        check_output(&self.output)?;
        let name = |path: &PathBuf| path.display().to_string();
        let mut merge = Merge::new(&name(&self.inputs[0]), &open(&self.inputs[0])?)?;
        for path in &self.inputs[1..] {
            let grid = open(path)?;
            telling(|warnings| merge.add(&name(path), grid, warnings))?;
        }
        save(telling(|warnings| merge.finish(warnings))?, &self.output)
    }
}
