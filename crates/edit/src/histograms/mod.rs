//! A generator's own histograms, from CSV or from MadGraph's HwU files.

mod csv;
pub(crate) mod hwu;

use std::path::Path;

use partongrid_convolve::ScaleFactors;
use partongrid_format::{HeaderParts, ReferenceResult};
use partongrid_support::FileError;
use partongrid_support::text::read_text;

use crate::{Error, Warning};

/// A generator's results for the bins of a grid, at each of some scale choices.
pub type ResultsByScales = Vec<(ScaleFactors, Vec<ReferenceResult>)>;

/// Reads a generator's results for a grid from CSV or HwU, at each scale choice that the file has.
///
/// CSV has the columns `error` and either `value`, which is divided by the norm as a prediction is, or
/// `integrated`, which is not. A column `reference`, as `gridtool` writes it, is taken for `value`.
/// The columns `xir`, `xif` and `xia` give the scale factors, which are 1 without them. Without a
/// column `bin_id`, each scale choice needs a row for each bin, in order. Edges are checked if the
/// file has them.
///
/// Of an HwU file's histograms, the one with the grid's edges is taken. If several have them, the
/// grid's key `histogram` must give the title.
pub fn read_results(
    path: impl AsRef<Path>,
    grid: &HeaderParts,
    warnings: &mut Vec<Warning>,
) -> Result<ResultsByScales, Error> {
    let path = path.as_ref();
    let is_hwu = || read_text(path).ok().filter(|text| text.contains(hwu::START));
    match path.is_file().then(is_hwu).flatten() {
        Some(text) => Ok(hwu::File::parse(path, &text)?.results_for(grid)?),
        None => csv::read(path, &grid.bins, warnings),
    }
}

/// Reads the results at the central scales from a file that [`read_results`] takes.
pub fn read_reference(
    path: impl AsRef<Path>,
    grid: &HeaderParts,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<ReferenceResult>, Error> {
    let central =
        read_results(&path, grid, warnings)?.into_iter().find(|own| own.0 == ScaleFactors::CENTRAL);
    let lacking = || FileError::new(path.as_ref(), None, "it has no results at the central scales");
    Ok(central.ok_or_else(lacking)?.1)
}
