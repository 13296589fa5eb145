//! Scales, optimises and merges grids, and changes their channels.

use partongrid::edit::Editor;
use partongrid::stand_in::{Merge, StandIn};
use partongrid::{Error, Warnings};

use super::grid::Grid;
use super::or_exit;
use super::types::PidBasis;
use crate::pointers::{Result, array, given};

/// Flags for `pineappl_grid_optimize_using`.
pub(crate) type Gof = u32;
/// Has no effect: a grid is always stored sparsely.
pub const PINEAPPL_GOF_OPTIMIZE_SUBGRID_TYPE: Gof = 1;
/// Has no effect: a fixed scale is always kept exact.
pub const PINEAPPL_GOF_STATIC_SCALE_DETECTION: Gof = 2;
/// The later name of that flag.
pub const PINEAPPL_GOF_OPTIMIZE_NODES: Gof = 2;
/// Adds mirror channels together, if the beams are alike.
pub const PINEAPPL_GOF_SYMMETRIZE_CHANNELS: Gof = 4;
/// Drops empty orders.
pub const PINEAPPL_GOF_STRIP_EMPTY_ORDERS: Gof = 8;
/// Joins equal channels.
pub const PINEAPPL_GOF_MERGE_SAME_CHANNELS: Gof = 16;
/// Drops empty channels.
pub const PINEAPPL_GOF_STRIP_EMPTY_CHANNELS: Gof = 32;

pub(super) fn change(
    function: &str,
    grid: Option<&mut Grid>,
    change: impl FnOnce(&mut StandIn, &mut Warnings) -> Result,
) {
    or_exit(function, |warnings| given(grid, "grid")?.change(|grid| change(grid, warnings)));
}

pub(super) fn edit(
    function: &str,
    grid: Option<&mut Grid>,
    edit: impl FnOnce(&mut Editor) -> Result,
) {
    change(function, grid, |grid, warnings| grid.edit(warnings, edit));
}

/// Multiplies the grid by a factor.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_scale(grid: Option<&mut Grid>, factor: f64) {
    edit("grid_scale", grid, |editor| Ok(editor.scale(factor)?));
}

/// Multiplies the first `count` bins, each by its factor.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_scale_by_bin(
    grid: Option<&mut Grid>,
    count: usize,
    factors: *const f64,
) {
    change("grid_scale_by_bin", grid, |grid, warnings| {
        grid.scale_by_bin(unsafe { array(factors, count, "factors") }?, warnings)
    });
}

/// Multiplies each order by `global`, and by the other factors to its powers.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_scale_by_order(
    grid: Option<&mut Grid>,
    alphas: f64,
    alpha: f64,
    log_xir: f64,
    log_xif: f64,
    global: f64,
) {
    change("grid_scale_by_order", grid, |grid, warnings| {
        grid.scale_by_order([alphas, alpha, log_xir, log_xif, 1.0], global, warnings)
    });
}

/// Joins equal channels, and drops empty orders and channels. Mirror channels stay apart, so that
/// two different PDFs still give the right result.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_optimize(grid: Option<&mut Grid>) {
    pineappl_grid_optimize_using(grid, !PINEAPPL_GOF_SYMMETRIZE_CHANNELS);
}

/// Does what the flags ask for.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_optimize_using(grid: Option<&mut Grid>, flags: Gof) {
    change("grid_optimize", grid, |grid, warnings| {
        let has = |flag: Gof| flags & flag != 0;
        if has(PINEAPPL_GOF_SYMMETRIZE_CHANNELS) {
            grid.fold_beams(warnings)?;
        }
        grid.edit(warnings, |editor| {
            if has(PINEAPPL_GOF_MERGE_SAME_CHANNELS) {
                editor.join_equal_channels()?;
            }
            if has(PINEAPPL_GOF_STRIP_EMPTY_ORDERS) {
                editor.delete_empty_orders()?;
            }
            if has(PINEAPPL_GOF_STRIP_EMPTY_CHANNELS) {
                editor.delete_empty_channels()?;
            }
            Ok(())
        })
    });
}

/// Joins the channels whose weights agree to so many units in the last place.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_dedup_channels(grid: Option<&mut Grid>, ulps: i64) {
    change("grid_dedup_channels", grid, |grid, warnings| {
        grid.dedup_channels(ulps.max(0), warnings)
    });
}

/// Makes each term that `pineappl_grid_channels` shows a channel of its own.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_split_channels(grid: Option<&mut Grid>) {
    change("grid_split_channels", grid, StandIn::split_channels);
}

/// Makes each term that `pineappl_grid_lumi` shows a channel of its own.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_split_lumi(grid: Option<&mut Grid>) {
    edit("grid_split_lumi", grid, |editor| Ok(editor.split_channels()?));
}

/// Chooses the basis that the channels are shown and written in. No prediction changes.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_rotate_pid_basis(grid: Option<&mut Grid>, basis: PidBasis) {
    or_exit("grid_rotate_pid_basis", |_| {
        given(grid, "grid")?.relabel(|grid| basis.get().map(|basis| grid.basis = basis))
    });
}

/// Adds `other` to `grid`, and frees it. New bins come after those of `grid`. Null is passed over.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_merge_and_delete(grid: *mut Grid, other: *mut Grid) {
    or_exit("grid_merge_and_delete", |warnings| {
        if other.is_null() {
            return Ok(());
        } else if other == grid {
            return Err(Error::argument("a grid cannot be merged into itself; merge a clone"));
        }
        let (grid, other) = unsafe { (given(grid.as_mut(), "grid")?, Box::from_raw(other)) };
        grid.change(|grid| {
            let mut merge = Merge::new("`grid`", grid)?;
            merge.add("`other`", other.filled()?.clone(), warnings)?;
            merge.finish(warnings).map(|sum| *grid = sum)
        })
    });
}
