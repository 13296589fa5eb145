mod closure;
mod verdict;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{bail, ensure};
use rayon::prelude::*;

use crate::output::{Format, print, print_json, progress};
use verdict::Verdict;

/// Check grids against the specification, and against their generator
///
/// Lists every broken rule with its id, table and row (counted from 0). That needs no PDF. With
/// --pdf, each grid must also give the reference results that it holds.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool validate --strict grids/*.pgrid
  gridtool validate dy.pgrid --pdf CT18NNLO --max-pull 1")]
pub(crate) struct Args {
    /// The grids
    #[arg(value_name = "GRID", required = true)]
    grids: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    closure: closure::Args,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let (test, done) = (self.closure.test()?, AtomicU64::new(0));
        let judge = |path: &PathBuf| {
            let mut verdict = Verdict::new(path, self.strict);
            if let Some(test) = test.as_ref().filter(|_| verdict.is_valid()) {
                test.run(path, &mut verdict);
            }
            let done = done.fetch_add(1, Ordering::Relaxed) + 1;
            progress::show(format!("{done} grids"), done, Some(self.grids.len() as u64));
            verdict
        };
        let verdicts: Vec<Verdict> = self.grids.par_iter().map(judge).collect();
        match self.format {
            Format::Table => print(&verdicts.iter().map(Verdict::lines).collect::<String>())?,
            Format::Csv => verdict::table(&verdicts).print(Format::Csv)?,
            Format::Json => print_json(&verdicts.iter().map(Verdict::json).collect())?,
        }

        let mut failed = verdicts.iter().filter(|verdict| !verdict.passed());
        if let Some(first) = failed.next() {
            let more = failed.count();
            ensure!(
                more == 0,
                "{} and {more} more of the {} grids did not pass",
                first.grid,
                verdicts.len()
            );
            bail!("{} did not pass", first.grid);
        }
        Ok(())
    }
}
