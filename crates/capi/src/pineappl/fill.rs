//! Fills events into a grid.

use partongrid::format::{ChannelId, OrderId, Q2};
use partongrid::interp::{Event, Filler};

use super::grid::Grid;
use super::or_exit;
use crate::pointers::{Result, array, given};

/// A filler, and what it takes to turn the kinematics of C into its events.
#[derive(Clone)]
pub(super) struct Filling {
    pub(super) filler: Filler,
    /// The position of each of the grid's columns among the kinematics.
    positions: Vec<usize>,
    q2: Vec<Q2>,
    x: Vec<f64>,
}

impl Filling {
    pub(super) fn new(filler: Filler, positions: Vec<usize>, scales: usize) -> Self {
        let (q2, x) = (vec![Q2::new(0.0); scales], vec![0.0; positions.len() - scales]);
        Self { filler, positions, q2, x }
    }

    #[inline]
    fn event<'a>(
        &'a mut self,
        observable: &'a [f64; 1],
        kinematics: &[f64],
    ) -> (&'a mut Filler, Event<'a>) {
        let (of_q2, of_x) = self.positions.split_at(self.q2.len());
        self.q2.iter_mut().zip(of_q2).for_each(|(q2, &at)| *q2 = Q2::new(kinematics[at]));
        self.x.iter_mut().zip(of_x).for_each(|(x, &at)| *x = kinematics[at]);
        (&mut self.filler, Event::new(observable, &self.q2, &self.x))
    }

    #[inline]
    fn fill(
        &mut self,
        order: usize,
        observable: f64,
        channel: usize,
        kinematics: &[f64],
        weight: f64,
    ) -> Result {
        let observable = [observable];
        let (filler, event) = self.event(&observable, kinematics);
        Ok(filler.fill(OrderId::new(order), ChannelId::new(channel), event, weight).map(drop)?)
    }
}

#[inline]
fn fill(
    grid: &mut Grid,
    [x1, x2, q2, observable, weight]: [f64; 5],
    order: usize,
    channel: usize,
) -> Result {
    let (observables, q2, x) = ([observable], [Q2::new(q2)], [x1, x2]);
    grid.filling()?.filler.fill(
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
            .filling()?
            .filler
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

/// Adds a weight, given a value for each of the grid's kinematics. An event outside the axes is kept,
/// and one that is not physical is refused and counted.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_fill2(
    grid: Option<&mut Grid>,
    order: usize,
    observable: f64,
    channel: usize,
    kinematics: *const f64,
    weight: f64,
) {
    or_exit("grid_fill2", |_| {
        let filling = given(grid, "grid")?.filling()?;
        let kinematics = unsafe { array(kinematics, filling.positions.len(), "kinematics") }?;
        filling.fill(order, observable, channel, kinematics, weight)
    });
}

/// Adds a weight to each channel, given a value for each of the grid's kinematics.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_fill_all2(
    grid: Option<&mut Grid>,
    order: usize,
    observable: f64,
    kinematics: *const f64,
    weights: *const f64,
) {
    or_exit("grid_fill_all2", |_| unsafe {
        let (grid, observable) = (given(grid, "grid")?, [observable]);
        let weights = array(weights, grid.header().channels.len(), "weights")?;
        let filling = grid.filling()?;
        let kinematics = array(kinematics, filling.positions.len(), "kinematics")?;
        let (filler, event) = filling.event(&observable, kinematics);
        Ok(filler.fill_channels(OrderId::new(order), event, weights).map(drop)?)
    });
}

/// Makes `count` fills. `kinematics` has the values of the first, then those of the second, and so on.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_fill_array2(
    grid: Option<&mut Grid>,
    orders: *const usize,
    observables: *const f64,
    kinematics: *const f64,
    channels: *const usize,
    weights: *const f64,
    count: usize,
) {
    or_exit("grid_fill_array2", |_| unsafe {
        let filling = given(grid, "grid")?.filling()?;
        let (orders, channels) =
            (array(orders, count, "orders")?, array(channels, count, "channels")?);
        let (observables, weights) =
            (array(observables, count, "observables")?, array(weights, count, "weights")?);
        let width = filling.positions.len();
        let all = array(kinematics, count.saturating_mul(width), "kinematics")?.chunks_exact(width);
        all.enumerate().try_for_each(|(at, kinematics)| {
            filling.fill(orders[at], observables[at], channels[at], kinematics, weights[at])
        })
    });
}
