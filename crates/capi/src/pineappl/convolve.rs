//! Convolves a grid with the caller's functions.

use std::ffi::c_void;

use partongrid::convolve::{Options, ScaleFactors, Selection};
use partongrid::format::{ChannelId, Header, OrderId};
use partongrid::threads::Callbacks;
use partongrid::{Error, Warnings};

use super::grid::Grid;
use super::{beams, or_exit};
use crate::functions::{self, Function};
use crate::native::grid::item;
use crate::pointers::{Result, array, given, optional, write};

/// Returns x·f. It is called on the caller's thread alone.
pub(crate) type Xfx =
    Option<unsafe extern "C" fn(pid: i32, x: f64, q2: f64, state: *mut c_void) -> f64>;
/// Returns αs.
pub(crate) type Alphas = Option<unsafe extern "C" fn(q2: f64, state: *mut c_void) -> f64>;

unsafe fn selection(header: &Header, [orders, channels]: [*const bool; 2]) -> Result<Selection> {
    // Read as bytes, since Fortran's true need not be 1.
    let marked = |mask: *const bool, count, name| {
        let mask = unsafe { optional(mask.cast::<u8>(), count, name) }?;
        Result::Ok(mask.map(|mask| (0..count).filter(move |&id| mask[id] != 0)))
    };
    let mut selection = Selection::all();
    if let Some(ids) = marked(orders, header.orders.len(), "orders")? {
        selection = selection.orders(ids.map(OrderId::new));
    }
    if let Some(ids) = marked(channels, header.channels.len(), "channels")? {
        selection = selection.channels(ids.map(ChannelId::new));
    }
    Ok(selection)
}

/// A function with its state. If it names no particle, it is for that of its convolution.
type Density = (Option<i32>, Xfx, *mut c_void);

/// The prediction of each bin, from one density for all convolutions or one for each.
unsafe fn predict(
    grid: &Grid,
    densities: &[Density],
    (alphas, state): (Alphas, *mut c_void),
    masks: [*const bool; 2],
    [xi_r, xi_f, xi_a]: [f64; 3],
    warnings: &mut Warnings,
) -> Result<Vec<f64>> {
    let grid = grid.whole()?;
    let functions = densities.iter().zip(&grid.header().descriptor.convolutions).map(
        |(&(particle, xfx, state), own)| {
            let particle = particle.unwrap_or(own.particle.get());
            Ok(Function { particle, xfx: given(xfx, "xfx")?, state })
        },
    );
    let (functions, alphas) =
        (functions.collect::<Result<Vec<_>>>()?, alphas.map(|own| (own, state)));
    let options = Options::new().scale_factors([ScaleFactors::new(xi_r, xi_f, xi_a)?]);
    let found = unsafe {
        functions::convolve(&grid, &functions, alphas, &selection(grid.header(), masks)?, &options)
    }?;
    warnings.add(found.warnings());
    Ok(found.nominal(0))
}

/// For the functions of the first API, which have a density for each beam or one for both.
unsafe fn convolve(
    grid: Option<&Grid>,
    densities: &[(Option<i32>, Xfx)],
    (alphas, state): (Alphas, *mut c_void),
    masks: [*const bool; 2],
    [xi_r, xi_f]: [f64; 2],
    values: *mut f64,
) {
    or_exit("grid_convolve", |warnings| unsafe {
        let grid = given(grid, "grid")?;
        // The function for a bare beam is never called.
        let first = beams::first(grid.whole()?.header()).min(densities.len() - 1);
        let densities = Vec::from_iter(densities[first..].iter().map(|own| (own.0, own.1, state)));
        // This API has one factor for PDFs and fragmentation functions.
        let found =
            predict(grid, &densities, (alphas, state), masks, [xi_r, xi_f, xi_f], warnings)?;
        write(values, "values", found)
    });
}

/// Writes the prediction of each bin. `xfx` serves every convolution, and `states` has what it is
/// handed for each. `orders` and `channels` have a flag for each, or are null for all. `bins` is null,
/// or lists as many ids as the grid has bins, in the sequence wanted. `factors` is null for the
/// central scales, or has ξR, ξF and ξA; `choices` must then be 1, since `values` has room for no more.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolve(
    grid: Option<&Grid>,
    xfx: Xfx,
    alphas: Alphas,
    states: *const *mut c_void,
    alphas_state: *mut c_void,
    orders: *const bool,
    channels: *const bool,
    bins: *const usize,
    choices: usize,
    factors: *const f64,
    values: *mut f64,
) {
    or_exit("grid_convolve", |warnings| unsafe {
        let grid = given(grid, "grid")?;
        let factors = match optional(factors, choices.saturating_mul(3), "factors")? {
            None => [1.0; 3],
            Some(&[xi_r, xi_f, xi_a]) => [xi_r, xi_f, xi_a],
            Some(_) => {
                return Err(Error::argument(format_args!(
                    "there are {choices} scale choices, but the results have room for one; make a call for each"
                )));
            }
        };
        let (own, whole) = (&grid.header().descriptor, grid.whole()?);
        let has_bare_beam = whole.header().descriptor.convolutions.len() < own.convolutions.len();
        let first = if has_bare_beam { beams::first(whole.header()) } else { 0 };
        let states = &array(states, own.convolutions.len(), "states")?[first..];
        let densities = Vec::from_iter(states.iter().map(|&state| (None, xfx, state)));
        let mut found = predict(
            grid,
            &densities,
            (alphas, alphas_state),
            [orders, channels],
            factors,
            warnings,
        )?;
        if let Some(bins) = optional(bins, found.len(), "bins")? {
            found =
                bins.iter().map(|&bin| item("bin", &found, bin).copied()).collect::<Result<_>>()?;
        }
        write(values, "values", found)
    });
}

/// A new grid in which the convolution at `index` has been carried out with `xfx`, at its scale times
/// `xi`. The logarithms of that scale are taken at `xi` too, and it cannot be varied again.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_fix_convolution(
    grid: Option<&Grid>,
    index: usize,
    xfx: Xfx,
    state: *mut c_void,
    xi: f64,
) -> Box<Grid> {
    or_exit("grid_fix_convolution", |warnings| {
        ScaleFactors::new(1.0, xi, 1.0)?;
        let mut grid = given(grid, "grid")?.filled()?.clone();
        let particle = item("convolution", &grid.header().descriptor.convolutions, index)?.particle;
        let function = Function { particle: particle.get(), xfx: given(xfx, "xfx")?, state };
        let mut callbacks = Callbacks::default();
        let call = move |pid, x, q2| Ok(unsafe { function.call(pid, x, xi * xi * q2) });
        functions::add_density(&mut callbacks, "the function", particle, call);
        callbacks
            .serve(|remotes| grid.fix_convolution(index, &remotes.densities[0], xi, warnings))?;
        Ok(Grid::new(grid))
    })
}

/// Writes the prediction of each bin, with the PDF of one particle for both beams. `orders` and
/// `channels` have a flag for each, or are null for all.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolve_with_one(
    grid: Option<&Grid>,
    particle: i32,
    xfx: Xfx,
    alphas: Alphas,
    state: *mut c_void,
    orders: *const bool,
    channels: *const bool,
    xi_r: f64,
    xi_f: f64,
    values: *mut f64,
) {
    unsafe {
        convolve(
            grid,
            &[(Some(particle), xfx)],
            (alphas, state),
            [orders, channels],
            [xi_r, xi_f],
            values,
        )
    }
}

/// The same with a PDF for each beam.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolve_with_two(
    grid: Option<&Grid>,
    particle1: i32,
    xfx1: Xfx,
    particle2: i32,
    xfx2: Xfx,
    alphas: Alphas,
    state: *mut c_void,
    orders: *const bool,
    channels: *const bool,
    xi_r: f64,
    xi_f: f64,
    values: *mut f64,
) {
    let densities = [(Some(particle1), xfx1), (Some(particle2), xfx2)];
    unsafe { convolve(grid, &densities, (alphas, state), [orders, channels], [xi_r, xi_f], values) }
}

/// The older name of `pineappl_grid_convolve_with_one`.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolute_with_one(
    grid: Option<&Grid>,
    particle: i32,
    xfx: Xfx,
    alphas: Alphas,
    state: *mut c_void,
    orders: *const bool,
    channels: *const bool,
    xi_r: f64,
    xi_f: f64,
    values: *mut f64,
) {
    unsafe {
        pineappl_grid_convolve_with_one(
            grid, particle, xfx, alphas, state, orders, channels, xi_r, xi_f, values,
        )
    }
}

/// The older name of `pineappl_grid_convolve_with_two`.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolute_with_two(
    grid: Option<&Grid>,
    particle1: i32,
    xfx1: Xfx,
    particle2: i32,
    xfx2: Xfx,
    alphas: Alphas,
    state: *mut c_void,
    orders: *const bool,
    channels: *const bool,
    xi_r: f64,
    xi_f: f64,
    values: *mut f64,
) {
    unsafe {
        pineappl_grid_convolve_with_two(
            grid, particle1, xfx1, particle2, xfx2, alphas, state, orders, channels, xi_r, xi_f,
            values,
        )
    }
}

/// The oldest form, in which each function is taken to be that of its beam.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolute(
    grid: Option<&Grid>,
    xfx1: Xfx,
    xfx2: Xfx,
    alphas: Alphas,
    state: *mut c_void,
    orders: *const bool,
    channels: *const bool,
    xi_r: f64,
    xi_f: f64,
    values: *mut f64,
) {
    unsafe {
        convolve(
            grid,
            &[(None, xfx1), (None, xfx2)],
            (alphas, state),
            [orders, channels],
            [xi_r, xi_f],
            values,
        )
    }
}
