use partongrid::Error;
use partongrid::format::{Header, Interval};

use super::grid::Grid;
use super::lumi::Lumi;
use super::or_exit;
use super::types::{ConvType, PidBasis};
use crate::native::grid::item;
use crate::pointers::{Result, given, write};

fn ask<T>(function: &str, grid: Option<&Grid>, ask: impl FnOnce(&Header) -> Result<T>) -> T {
    or_exit(function, |_| ask(given(grid, "grid")?.header()))
}

/// The number of bins.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_bin_count(grid: Option<&Grid>) -> usize {
    ask("grid_bin_count", grid, |header| Ok(header.bins.len()))
}

/// The number of observables.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_bin_dimensions(grid: Option<&Grid>) -> usize {
    ask("grid_bin_dimensions", grid, |header| Ok(header.observable_count()))
}

/// Writes the norm of each bin.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_bin_normalizations(grid: Option<&Grid>, norms: *mut f64) {
    ask("grid_bin_normalizations", grid, |header| unsafe {
        write(norms, "norms", header.bins.iter().map(|bin| bin.norm))
    });
}

/// The older name of `pineappl_grid_bin_normalizations`.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_bin_sizes(grid: Option<&Grid>, norms: *mut f64) {
    unsafe { pineappl_grid_bin_normalizations(grid, norms) }
}

unsafe fn write_edges(
    header: &Header,
    observable: usize,
    edges: *mut f64,
    edge: fn(Interval) -> f64,
) -> Result {
    item("observable", &header.bins[0].edges, observable)?;
    unsafe { write(edges, "edges", header.bins.iter().map(|bin| edge(bin.edges[observable]))) }
}

/// Writes each bin's lower edge in an observable.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_bin_limits_left(
    grid: Option<&Grid>,
    observable: usize,
    edges: *mut f64,
) {
    ask("grid_bin_limits_left", grid, |header| unsafe {
        write_edges(header, observable, edges, |own| own.low)
    });
}

/// Writes each bin's upper edge in an observable.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_bin_limits_right(
    grid: Option<&Grid>,
    observable: usize,
    edges: *mut f64,
) {
    ask("grid_bin_limits_right", grid, |header| unsafe {
        write_edges(header, observable, edges, |own| own.high)
    });
}

/// The number of orders.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_order_count(grid: Option<&Grid>) -> usize {
    ask("grid_order_count", grid, |header| Ok(header.orders.len()))
}

/// Writes four powers for each order, as `pineappl_grid_new` takes them.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_order_params(grid: Option<&Grid>, powers: *mut u32) {
    ask("grid_order_params", grid, |header| {
        if header.orders.iter().any(|order| order.log_xia > 0) {
            return Err(Error::argument(
                "the grid has powers of ln ξA²; use pineappl_grid_order_params2",
            ));
        }
        let all =
            header.orders.iter().flat_map(|own| [own.alphas, own.alpha, own.log_xir, own.log_xif]);
        unsafe { write(powers, "powers", all.map(u32::from)) }
    });
}

/// A copy of the channels with PDG ids, for `pineappl_lumi_delete` to free.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_lumi(grid: Option<&Grid>) -> Box<Lumi> {
    ask("grid_lumi", grid, |header| Ok(Box::new(Lumi(header.channels.clone()))))
}

/// Writes five powers for each order, as `pineappl_grid_new2` takes them.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_order_params2(grid: Option<&Grid>, powers: *mut u32) {
    ask("grid_order_params2", grid, |header| {
        let all = (header.orders.iter())
            .flat_map(|own| [own.alphas, own.alpha, own.log_xir, own.log_xif, own.log_xia]);
        unsafe { write(powers, "powers", all.map(u32::from)) }
    });
}

/// The basis that the grid was made in, read in or rotated to.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_pid_basis(grid: Option<&Grid>) -> PidBasis {
    or_exit("grid_pid_basis", |_| Ok(PidBasis::new(given(grid, "grid")?.basis())))
}

/// The number of convolutions.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_convolutions_len(grid: Option<&Grid>) -> usize {
    ask("grid_convolutions_len", grid, |header| Ok(header.descriptor.convolutions.len()))
}

/// Writes the type of each convolution.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_conv_types(grid: Option<&Grid>, types: *mut ConvType) {
    ask("grid_conv_types", grid, |header| unsafe {
        write(types, "types", header.descriptor.convolutions.iter().map(ConvType::new))
    });
}

/// Writes the PDG id of each convolution's hadron.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_convolution_pids(grid: Option<&Grid>, pids: *mut i32) {
    ask("grid_convolution_pids", grid, |header| unsafe {
        write(pids, "pids", header.descriptor.convolutions.iter().map(|own| own.particle.get()))
    });
}

/// The number of kinematics: the scales and the momentum fractions that a fill has.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_kinematics_len(grid: Option<&Grid>) -> usize {
    or_exit("grid_kinematics_len", |_| Ok(given(grid, "grid")?.positions()?.len()))
}
