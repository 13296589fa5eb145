use partongrid_format::{ChannelId, OrderId, Q2};
use partongrid_interp::Event;

use super::grid::Grid;
use super::or_exit;
use crate::pointers::{Result, array, given};

#[inline]
fn fill(
    grid: &mut Grid,
    [x1, x2, q2, observable, weight]: [f64; 5],
    order: usize,
    channel: usize,
) -> Result {
    let (observables, q2, x) = ([observable], [Q2::new(q2)], [x1, x2]);
    grid.filler()?.fill(
        OrderId::new(order),
        ChannelId::new(channel),
        Event::new(&observables, &q2, &x),
        weight,
    )?;
    Ok(())
}

/// Adds a weight. An event outside the axes is kept, and one that is not physical is refused and
/// counted.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_fill(
    grid: Option<&mut Grid>,
    x1: f64,
    x2: f64,
    q2: f64,
    order: usize,
    observable: f64,
    channel: usize,
    weight: f64,
) {
    or_exit("grid_fill", |_| {
        fill(given(grid, "grid")?, [x1, x2, q2, observable, weight], order, channel)
    });
}

/// Adds a weight to each channel.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_fill_all(
    grid: Option<&mut Grid>,
    x1: f64,
    x2: f64,
    q2: f64,
    order: usize,
    observable: f64,
    weights: *const f64,
) {
    or_exit("grid_fill_all", |_| {
        let (grid, observables, q2, x) =
            (given(grid, "grid")?, [observable], [Q2::new(q2)], [x1, x2]);
        let weights = unsafe { array(weights, grid.header().channels.len(), "weights") }?;
        Ok(grid
            .filler()?
            .fill_channels(OrderId::new(order), Event::new(&observables, &q2, &x), weights)
            .map(drop)?)
    });
}

/// Makes `count` fills.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_fill_array(
    grid: Option<&mut Grid>,
    x1: *const f64,
    x2: *const f64,
    q2: *const f64,
    orders: *const usize,
    observables: *const f64,
    channels: *const usize,
    weights: *const f64,
    count: usize,
) {
    or_exit("grid_fill_array", |_| unsafe {
        let (grid, orders, channels) = (
            given(grid, "grid")?,
            array(orders, count, "orders")?,
            array(channels, count, "channels")?,
        );
        let numbers = [
            array(x1, count, "x1")?,
            array(x2, count, "x2")?,
            array(q2, count, "q2")?,
            array(observables, count, "observables")?,
            array(weights, count, "weights")?,
        ];
        (0..count)
            .try_for_each(|at| fill(grid, numbers.map(|own| own[at]), orders[at], channels[at]))
    });
}
