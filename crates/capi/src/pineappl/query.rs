use std::ffi::{CString, c_char};

use partongrid_format::{Header, Interval};
use partongrid_frontend::Failure;

use super::grid::Grid;
use super::lumi::Lumi;
use super::{beams, or_exit};
use crate::native::grid::item;
use crate::pointers::{Result, for_c, free_text, given, write};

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
            return Err(Failure::argument(
                "the grid has powers of ln ξA²; use partongrid_grid_order",
            ));
        }
        let all =
            header.orders.iter().flat_map(|own| [own.alphas, own.alpha, own.log_xir, own.log_xif]);
        unsafe { write(powers, "powers", all.map(u32::from)) }
    });
}

/// A copy of the channels, for `pineappl_lumi_delete` to free.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_lumi(grid: Option<&Grid>) -> Box<Lumi> {
    ask("grid_lumi", grid, |header| Ok(Box::new(Lumi(header.channels.clone()))))
}

/// The text of a key of the metadata, empty if there is none, for `pineappl_string_delete` to free.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_key_value(
    grid: Option<&Grid>,
    key: *const c_char,
) -> *mut c_char {
    ask("grid_key_value", grid, |header| {
        let key = unsafe { free_text(key, "key") }?;
        let particle = beams::particle_of(header, &key).map(|particle| particle.to_string());
        Ok(for_c(particle.as_ref().or(header.metadata.get(&key)).map_or("", String::as_str))
            .into_raw())
    })
}

/// Frees such a text; null is passed over.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_string_delete(text: *mut c_char) {
    if !text.is_null() {
        drop(unsafe { CString::from_raw(text) });
    }
}
