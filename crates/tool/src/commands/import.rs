use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use crate::arguments::{Destination, explain_write};
use crate::input::warn_of;
use crate::output::{progress, tell, telling};
use crate::search;

/// Convert a PineAPPL grid, or a folder of them
///
/// Reads PineAPPL's file versions 0 and 1, compressed or not, and keeps all metadata. If IN is a
/// folder, so is OUT, and each NAME.pineappl.lz4 becomes NAME.pgrid there.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool import DY.pineappl.lz4 dy.pgrid
  gridtool import old-grids grids")]
pub(crate) struct Args {
    /// The PineAPPL file, or a folder that is searched for them
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    output: Destination,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        if !search::is_plain_folder(&self.input) {
            return self.import(&self.input, &self.output.path);
        }
        let mut files = search::within(&self.input)?;
        files.retain(|path| search::is_pineappl(path));
        ensure!(!files.is_empty(), "{} holds no *.lz4, and no *.pineappl", self.input.display());
        ensure!(
            !search::means_grid(&self.output.path),
            "{} is a folder of grids, so {} must name a folder and not a grid",
            self.input.display(),
            self.output.path.display()
        );
        let mut written = HashSet::new();
        let mut failed = 0;
        for (done, file) in (1..).zip(&files) {
            let below =
                file.strip_prefix(&self.input)?.with_file_name(search::stem(file) + ".pgrid");
            let target = self.output.path.join(below);
            let mut import = || {
                ensure!(
                    written.insert(target.clone()),
                    "{} would be a second {}",
                    file.display(),
                    target.display()
                );
                let folder = target.parent().unwrap_or(&target);
                fs::create_dir_all(folder)
                    .with_context(|| format!("cannot make {}", folder.display()))?;
                self.import(file, &target)
            };
            if let Err(error) = import() {
                tell("error", format_args!("{error:#}"));
                failed += 1;
            }
            progress::show(format!("{done} grids"), done, Some(files.len() as u64));
        }
        ensure!(failed == 0, "could not import {failed} of the {} files", files.len());
        Ok(())
    }

    fn import(&self, file: &Path, target: &Path) -> anyhow::Result<()> {
        let options = self.output.options();
        options.check(target).map_err(explain_write)?;
        let grid = telling(|warnings| partongrid_frontend::pineappl::import(file, warnings))?;
        grid.write(target, &options).map_err(explain_write)?;
        warn_of(target, &grid.header().warnings());
        Ok(())
    }
}
