use std::ffi::c_void;

use partongrid_convolve::{Options, ScaleFactors, Selection};
use partongrid_format::{ChannelId, OrderId, Source};

use super::grid::Grid;
use super::{beams, or_exit};
use crate::functions::{self, Function};
use crate::pointers::{Result, given, optional, write};

/// Returns x·f. It is called on the caller's thread alone.
pub(crate) type Xfx =
    Option<unsafe extern "C" fn(pid: i32, x: f64, q2: f64, state: *mut c_void) -> f64>;
/// Returns αs.
pub(crate) type Alphas = Option<unsafe extern "C" fn(q2: f64, state: *mut c_void) -> f64>;

/// A function without a particle is for that of its convolution.
unsafe fn convolve(
    grid: Option<&Grid>,
    densities: &[(Option<i32>, Xfx)],
    (alphas, state): (Alphas, *mut c_void),
    [orders, channels]: [*const bool; 2],
    [xi_r, xi_f]: [f64; 2],
    values: *mut f64,
) {
    or_exit("grid_convolve", |warnings| unsafe {
        let grid = given(grid, "grid")?.whole()?;
        let (header, mut selection) = (grid.header(), Selection::all());
        let marked = |mask: &[bool]| Vec::from_iter((0..mask.len()).filter(|&id| mask[id]));
        if let Some(mask) = optional(orders, header.orders.len(), "orders")? {
            selection = selection.orders(marked(mask).into_iter().map(OrderId::new));
        }
        if let Some(mask) = optional(channels, header.channels.len(), "channels")? {
            selection = selection.channels(marked(mask).into_iter().map(ChannelId::new));
        }
        // The function for a bare beam is never called.
        let densities = &densities[beams::first(header).min(densities.len() - 1)..];
        let functions =
            densities.iter().zip(&header.descriptor.convolutions).map(|(&(particle, xfx), own)| {
                Ok(Function {
                    particle: particle.unwrap_or(own.particle.get()),
                    xfx: given(xfx, "xfx")?,
                    state,
                })
            });
        // This API has one factor for PDFs and fragmentation functions.
        let options = Options::new().scale_factors([ScaleFactors::new(xi_r, xi_f, xi_f)?]);
        let (functions, alphas) =
            (functions.collect::<Result<Vec<_>>>()?, alphas.map(|own| (own, state)));
        let found = functions::convolve(&grid, &functions, alphas, &selection, &options)?;
        warnings.add(found.warnings());
        write(values, "values", found.nominal(0))
    });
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
