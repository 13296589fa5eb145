use std::ffi::c_char;

use partongrid_edit::{Editor, Merger, Weight};
use partongrid_format::internal::adopt_label;
use partongrid_format::{Bin, BinId, Interval, OrderId, Source};
use partongrid_frontend::{Failure, Warnings};

use super::grid::{FILL_LIMITS, Grid};
use super::{beams, or_exit};
use crate::pointers::{Result, array, free_text, given};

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

fn apply(
    grid: &mut Grid,
    warnings: &mut Warnings,
    change: impl FnOnce(&mut Editor) -> Result,
) -> Result {
    grid.change(|grid| {
        let mut editor = Editor::new(grid);
        change(&mut editor)?;
        let (grid, said) = editor.finish()?;
        warnings.add(said);
        Ok(grid)
    })
}

fn edit(function: &str, grid: Option<&mut Grid>, change: impl FnOnce(&mut Editor) -> Result) {
    or_exit(function, |warnings| apply(given(grid, "grid")?, warnings, change));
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
    edit("grid_scale_by_bin", grid, |editor| {
        let mut factors = unsafe { array(factors, count, "factors") }?.to_vec();
        factors.resize(editor.header().bins.len(), 1.0);
        Ok(editor.scale_bins(&factors)?)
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
    edit("grid_scale_by_order", grid, |editor| {
        for (id, order) in editor.header().orders.clone().into_iter().enumerate() {
            let powers = [
                (alphas, order.alphas),
                (alpha, order.alpha),
                (log_xir, order.log_xir),
                (log_xif, order.log_xif),
            ];
            let factor = powers
                .iter()
                .fold(global, |factor, &(base, power)| factor * base.powi(power.into()));
            editor.scale_orders([OrderId::new(id)], factor)?;
        }
        Ok(())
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
    edit("grid_optimize", grid, |editor| {
        let has = |flag: Gof| flags & flag != 0;
        if has(PINEAPPL_GOF_SYMMETRIZE_CHANNELS) && editor.header().descriptor.has_like_beams() {
            editor.fold_beams()?;
        }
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
    });
}

/// Joins the channels whose weights agree to 1e-14, whatever `ulps` is.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_dedup_channels(grid: Option<&mut Grid>, ulps: i64) {
    let _ = ulps;
    edit("grid_dedup_channels", grid, |editor| Ok(editor.dedup_channels()?));
}

/// Makes each term a channel of its own.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_split_lumi(grid: Option<&mut Grid>) {
    edit("grid_split_lumi", grid, |editor| Ok(editor.split_channels()?));
}

/// Makes one bin of those from `first` up to, but without, `end`.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_merge_bins(grid: Option<&mut Grid>, first: usize, end: usize) {
    edit("grid_merge_bins", grid, |editor| {
        match end.checked_sub(1).filter(|&last| first <= last) {
            Some(last) => Ok(editor.join_bins(&[BinId::new(first)..=BinId::new(last)])?),
            None => {
                Err(Failure::argument(format_args!("there are no bins from {first} up to {end}")))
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

/// Adds `other` to `grid`, and frees it. Null is passed over.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_merge_and_delete(grid: *mut Grid, other: *mut Grid) {
    or_exit("grid_merge_and_delete", |warnings| {
        if other.is_null() {
            return Ok(());
        } else if other == grid {
            return Err(Failure::argument("a grid cannot be merged into itself; merge a clone"));
        }
        let (grid, other) =
            unsafe { (given(grid.as_mut(), "grid")?, Box::from_raw(other).filled()?) };
        grid.change(|grid| {
            let mut merger = Merger::sum();
            for (name, own) in [("`grid`", grid as &dyn Source), ("`other`", &other)] {
                merger.add(name, own, &Weight::ONE)?;
            }
            let (merged, said) = merger.finish()?;
            warnings.add(said);
            let (old, new) = (grid.header(), merged.header());
            if !(new.orders.starts_with(&old.orders) && new.channels.starts_with(&old.channels)) {
                warnings.add([
                    "a merge has joined equal orders or channels, so later ones have other ids now",
                ]);
            }
            Ok(merged)
        })
    });
}

/// Sets a key of the metadata. "initial_state_1", "convolution_particle_1" and "convolution_type_1"
/// also set the first beam, those with 2 the second, and "x1_label", "y_unit" and their like the labels.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_set_key_value(
    grid: Option<&mut Grid>,
    key: *const c_char,
    value: *const c_char,
) {
    or_exit("grid_set_key_value", |_| {
        let (key, value) = unsafe { (free_text(key, "key")?, free_text(value, "value")?) };
        given(grid, "grid")?.change_header(|parts| {
            beams::adopt_key(parts, &key, &value)?;
            adopt_label(parts, &key, &value);
            parts.metadata.insert(key, value);
            Ok(())
        })
    });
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
    or_exit("grid_set_remapper", |warnings| {
        let grid = given(grid, "grid")?;
        let (old, width) = (grid.header().bins.clone(), observables.saturating_mul(2));
        let (norms, edges) = unsafe {
            (
                array(norms, old.len(), "norms")?,
                array(edges, width.saturating_mul(old.len()), "edges")?,
            )
        };
        let bins = edges.chunks_exact(width.max(1)).zip(norms).map(|(edges, &norm)| {
            Bin::new(edges.as_chunks().0.iter().map(|&[low, high]| Interval::new(low, high)), norm)
        });
        grid.change_header(|parts| {
            parts.descriptor.labels.observables.clear();
            Ok(())
        })?;
        apply(grid, warnings, |editor| Ok(editor.set_bins(bins.collect())?))?;
        grid.change_header(|parts| {
            let limits = Vec::from_iter(
                [old[0].edges[0].low].into_iter().chain(old.iter().map(|bin| bin.edges[0].high)),
            );
            if Bin::lattice(std::slice::from_ref(&limits))
                .is_ok_and(|own| own.iter().zip(&old).all(|(a, b)| a.edges == b.edges))
            {
                let text =
                    || Vec::from_iter(limits.iter().map(|edge| format!("{edge:?}"))).join(" ");
                parts.metadata.entry(FILL_LIMITS.to_owned()).or_insert_with(text);
            }
            parts.metadata.clone().iter().for_each(|(key, value)| adopt_label(parts, key, value));
            Ok(())
        })
    });
}
