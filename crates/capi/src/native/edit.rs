use std::ffi::c_char;

use partongrid::Error;
use partongrid::edit::{Editor, Merger, Weight};
use partongrid::format::{BinId, OrderId, ReferenceResult};

use super::grid::Grid;
use super::status::{Status, guard};
use crate::pointers::{Result, array, given, hand_out, optional, text};

/// A failure changes nothing.
fn edit(grid: Option<&mut Grid>, change: impl FnOnce(&mut Editor) -> Result) -> Status {
    guard(|warnings| {
        let grid = given(grid, "grid")?;
        let mut editor = grid.opened.edit();
        change(&mut editor)?;
        let (edited, said) = editor.finish()?;
        warnings.add(said);
        *grid = Grid::new(edited.into());
        Ok(())
    })
}

/// The sum of some grids, or their average, as `gridtool merge` makes it. `weights` has one for
/// each grid, or is null if all are 1.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_merge(
    grids: *const *mut Grid,
    weights: *const f64,
    grid_count: usize,
    average: bool,
    merged: *mut *mut Grid,
) -> Status {
    guard(|warnings| unsafe {
        // `merged` may be one of `grids`.
        let grids = array(grids, grid_count, "grids").map(<[_]>::to_vec);
        hand_out(merged, "merged", || {
            let weights = optional(weights, grid_count, "weights")?;
            let mut merger = if average { Merger::average() } else { Merger::sum() };
            for (index, grid) in grids?.into_iter().enumerate() {
                let name = format!("grids[{index}]");
                let (grid, weight) =
                    (&given(grid.as_ref(), &name)?.opened, weights.map_or(1.0, |own| own[index]));
                merger.add(&name, grid, &Weight::All(weight))?;
            }
            let (grid, said) = merger.finish()?;
            warnings.add(said);
            Ok(Grid::new(grid.into()))
        })
    })
}

/// Multiplies the grid by a factor.
#[unsafe(no_mangle)]
extern "C" fn partongrid_grid_scale(grid: Option<&mut Grid>, factor: f64) -> Status {
    edit(grid, |editor| Ok(editor.scale(factor)?))
}

/// Multiplies each bin by its own factor.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_scale_bins(
    grid: Option<&mut Grid>,
    factors: *const f64,
    bin_count: usize,
) -> Status {
    edit(grid, |editor| Ok(editor.scale_bins(unsafe { array(factors, bin_count, "factors") }?)?))
}

/// Multiplies the orders with these ids by a factor.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_scale_orders(
    grid: Option<&mut Grid>,
    orders: *const usize,
    order_count: usize,
    factor: f64,
) -> Status {
    edit(grid, |editor| {
        let orders = unsafe { array(orders, order_count, "orders") }?;
        Ok(editor.scale_orders(orders.iter().copied().map(OrderId::new), factor)?)
    })
}

/// Joins what is equal, and drops what is empty. Orders and channels may get other ids.
#[unsafe(no_mangle)]
extern "C" fn partongrid_grid_shrink(grid: Option<&mut Grid>) -> Status {
    edit(grid, |editor| Ok(editor.shrink()?))
}

/// Adds mirror channels together. Both beams must then have one set.
#[unsafe(no_mangle)]
extern "C" fn partongrid_grid_fold_beams(grid: Option<&mut Grid>) -> Status {
    edit(grid, |editor| Ok(editor.fold_beams()?))
}

/// Stores the generator's own result in each bin, for the closure test: of all orders at the central
/// scales, divided by the bin's norm, with its Monte Carlo error. `pdf` names the sets that it was
/// obtained with, or is null.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_set_reference(
    grid: Option<&mut Grid>,
    values: *const f64,
    errors: *const f64,
    bin_count: usize,
    pdf: *const c_char,
) -> Status {
    edit(grid, |editor| unsafe {
        let (values, errors) =
            (array(values, bin_count, "values")?, array(errors, bin_count, "errors")?);
        let count = editor.header().bins.len();
        if bin_count != count {
            return Err(Error::argument(format_args!("{bin_count} results for {count} bins")));
        }
        let result = |bin| ReferenceResult::new(BinId::new(bin), values[bin], errors[bin]);
        editor.set_reference((0..count).map(result).collect())?;
        if !pdf.is_null() {
            editor.set_reference_pdf(text(pdf, "pdf")?);
        }
        Ok(())
    })
}

/// Sets a key of the metadata. PineAPPL's keys for labels, such as "y_unit", also set the label.
#[unsafe(no_mangle)]
unsafe extern "C" fn partongrid_grid_set_key(
    grid: Option<&mut Grid>,
    key: *const c_char,
    value: *const c_char,
) -> Status {
    edit(grid, |editor| unsafe { Ok(editor.set_key(text(key, "key")?, text(value, "value")?)?) })
}
