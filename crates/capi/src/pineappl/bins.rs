//! Changes the bins of a grid.

use partongrid::Error;
use partongrid::format::{Bin, BinId, Interval};
use partongrid::stand_in::StandIn;
use partongrid_support::keys::FILL_LIMITS;

use super::edit::{change, edit};
use super::grid::Grid;
use crate::pointers::{Result, array};

/// Makes one bin of those from `first` up to, but without, `end`.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_merge_bins(grid: Option<&mut Grid>, first: usize, end: usize) {
    change("grid_merge_bins", grid, |grid, warnings| {
        match end.checked_sub(1).filter(|&last| first <= last) {
            Some(last) => grid.merge_bins(first..=last, warnings),
            None => {
                Err(Error::argument(format_args!("there are no bins from {first} up to {end}")))
            }
        }
    });
}

/// Deletes some bins. An id that the grid does not have is passed over.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_delete_bins(
    grid: Option<&mut Grid>,
    bins: *const usize,
    count: usize,
) {
    edit("grid_delete_bins", grid, |editor| {
        let (bins, known) = (unsafe { array(bins, count, "bins") }?, editor.header().bins.len());
        Ok(editor.delete_bins(bins.iter().copied().filter(|&bin| bin < known).map(BinId::new))?)
    });
}

/// `intervals` has those of the first bin in each observable, then those of the second, and so on.
fn bins_of(intervals: &[Interval], norms: &[f64]) -> Vec<Bin> {
    let observables = (intervals.len() / norms.len().max(1)).max(1);
    let bins = intervals.chunks_exact(observables).zip(norms);
    bins.map(|(edges, &norm)| Bin::new(edges.iter().copied(), norm)).collect()
}

fn fill_by(grid: &mut StandIn, edges: impl Iterator<Item = f64>) -> Result {
    let text = Vec::from_iter(edges.map(|edge| format!("{edge:?}"))).join(" ");
    grid.set_key(FILL_LIMITS, Some(&text))
}

/// Gives each bin a norm, and a lower and an upper edge in each of so many observables. Fills still
/// go by the edges that the grid was made with.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_set_remapper(
    grid: Option<&mut Grid>,
    observables: usize,
    norms: *const f64,
    edges: *const f64,
) {
    change("grid_set_remapper", grid, |grid, warnings| unsafe {
        let old = grid.header().bins.clone();
        let edges = array(edges, observables.saturating_mul(2 * old.len()), "edges")?.as_chunks().0;
        let intervals = Vec::from_iter(edges.iter().map(|&[low, high]| Interval::new(low, high)));
        grid.set_bins(bins_of(&intervals, array(norms, old.len(), "norms")?), warnings)?;

        let highs = old.iter().map(|bin| bin.edges[0].high);
        let limits = Vec::from_iter([old[0].edges[0].low].into_iter().chain(highs));
        let is_row = Bin::lattice(std::slice::from_ref(&limits))
            .is_ok_and(|own| own.iter().zip(&old).all(|(a, b)| a.edges == b.edges));
        match is_row && !grid.header().metadata.contains_key(FILL_LIMITS) {
            true => fill_by(grid, limits.into_iter()),
            false => Ok(()),
        }
    });
}

/// Gives each of the grid's `bins` a norm, and edges in so many observables. `lows` and `highs` have
/// those of the first bin, then those of the second, and so on. The arrays are only read. From then on
/// the observable of a fill is the number of its bin: from 0 up to 1 for the first, and so on.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_set_bwfl(
    grid: Option<&mut Grid>,
    lows: *const f64,
    highs: *const f64,
    bins: usize,
    observables: usize,
    norms: *const f64,
) {
    change("grid_set_bwfl", grid, |grid, warnings| unsafe {
        let count = bins.saturating_mul(observables);
        let edges = array(lows, count, "lows")?.iter().zip(array(highs, count, "highs")?);
        let intervals = Vec::from_iter(edges.map(|(&low, &high)| Interval::new(low, high)));
        grid.set_bins(bins_of(&intervals, array(norms, bins, "norms")?), warnings)?;
        fill_by(grid, (0..=bins).map(|edge| edge as f64))
    });
}
