use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use partongrid::convolve::Sets;
use partongrid::edit::Editor;
use partongrid::{Format, Source};

use super::closing;
use crate::arguments::SecondPath;
use crate::input::{Input, warn_of};
use crate::output::{print, printable, progress, tell, warn};
use crate::search;

const ITERATIONS: &str =
    "MadGraph's histograms agree with its grids only if the analysis calls set_error_estimation(1)";

/// Convert a PineAPPL grid, or a folder of them
///
/// Reads PineAPPL's file versions 0 and 1, compressed or not, and keeps all metadata. If IN is a
/// folder, so is OUT, and each NAME.pineappl.lz4 becomes NAME.pgrid there.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool import DY.pineappl.lz4 dy.pgrid
  gridtool import old-grids grids
  gridtool import --madgraph DY/Events/run_01 grids")]
pub(crate) struct Args {
    /// The PineAPPL file, or a folder that is searched for them
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    output: SecondPath,
    /// IN is the folder of a MadGraph run, or a grid in it. Take the labels, the cards, the PDF set and
    /// the run's own histogram from that folder, and compare the grid with the histogram
    #[arg(long)]
    madgraph: bool,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        if !search::is_plain_folder(&self.input) {
            return self.import(&self.input, &self.output.destination().path);
        }
        let mut files = search::within(&self.input)?;
        files.retain(|path| search::is_foreign(path));
        if self.madgraph && files.iter().any(|path| search::stem(path).starts_with("amcblast_obs_"))
        {
            // The jobs' own grids may still be there, after a merge that failed.
            files.retain(|path| !search::stem(path).ends_with("_out"));
        }
        ensure!(!files.is_empty(), "{} holds no *.lz4, and no *.pineappl", self.input.display());
        ensure!(
            !search::means_grid(&self.output.destination().path),
            "{} is a folder of grids, so {} must name a folder and not a grid",
            self.input.display(),
            self.output.destination().path.display()
        );
        let mut written = HashSet::new();
        let mut failed = 0;
        for (done, file) in (1..).zip(&files) {
            let below =
                file.strip_prefix(&self.input)?.with_file_name(search::stem(file) + ".pgrid");
            let target = self.output.destination().path.join(below);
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
        let output = self.output.destination().with_path(target);
        output.check()?;
        // What is no foreign grid goes to a reader all the same, which then says what it is.
        let formats = [Some(Format::of_content(file)), Format::of_name(file)];
        let format = formats.into_iter().flatten().find(|format| format.is_foreign());
        let mut grid = Input::new(file, format.unwrap_or(Format::PINEAPPL).open(file)?);
        grid.opened.warnings().iter().for_each(warn);
        if self.madgraph {
            grid = grid.edit(|editor| describe_madgraph_grid(editor, file))?;
        }
        output.write(&grid)?;
        warn_of(target, &grid.header().warnings());
        if self.madgraph { report(&grid, target) } else { Ok(()) }
    }
}

fn describe_madgraph_grid(editor: &mut Editor, file: &Path) -> anyhow::Result<()> {
    let number = search::stem(file).strip_prefix("amcblast_obs_").and_then(|own| own.parse().ok());
    let number = number.context("the grids of a MadGraph run are named amcblast_obs_N.pineappl")?;
    let folder = file.parent().filter(|own| !own.as_os_str().is_empty()).unwrap_or(".".as_ref());
    Ok(editor.adopt_madgraph_run(folder, number)?)
}

/// Prints which histogram a grid is of, and how well it meets that.
fn report(grid: &dyn Source, path: &Path) -> anyhow::Result<()> {
    let descriptor = &grid.header().descriptor;
    let pdf = descriptor.reference.as_ref().and_then(|own| own.pdf.as_deref()).unwrap_or_default();
    let closure = match Sets::open(pdf) {
        Ok(sets) => closing::check(path, grid, &sets, ITERATIONS)?,
        Err(_) => format!("closure: not tested, since the set {pdf} is not installed\n"),
    };
    let name = descriptor.labels.observables.first().and_then(|own| own.name.as_deref());
    print(&format!(
        "{}; {closure}",
        printable(&format!("{}: {}", path.display(), name.unwrap_or_default()))
    ))
}
