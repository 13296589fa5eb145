//! What `--madgraph` adds to an import.

use std::path::{Path, PathBuf};

use anyhow::Context;
use partongrid::Source;
use partongrid::convolve::Sets;
use partongrid::edit::Editor;

use crate::commands::closing;
use crate::output::{print, printable};
use crate::search;

const ITERATIONS: &str =
    "MadGraph's histograms agree with its grids only if the analysis calls set_error_estimation(1)";

/// Leaves out the jobs' own grids, which may still be there after a merge that failed.
pub(super) fn leave_out_jobs(files: &mut Vec<PathBuf>) {
    if files.iter().any(|path| search::stem(path).starts_with("amcblast_obs_")) {
        files.retain(|path| !search::stem(path).ends_with("_out"));
    }
}

pub(super) fn describe(editor: &mut Editor, file: &Path) -> anyhow::Result<()> {
    let number = search::stem(file).strip_prefix("amcblast_obs_").and_then(|own| own.parse().ok());
    let number = number.context("the grids of a MadGraph run are named amcblast_obs_N.pineappl")?;
    let folder = file.parent().filter(|own| !own.as_os_str().is_empty()).unwrap_or(".".as_ref());
    Ok(editor.adopt_madgraph_run(folder, number)?)
}

/// Prints which histogram a grid is of, and how well it meets that.
pub(super) fn report(grid: &dyn Source, path: &Path) -> anyhow::Result<()> {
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
