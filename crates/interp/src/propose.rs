//! Chooses axes for a grid of exact tuples.

use partongrid_format::{Axis, Grid, Interpolation, NodeMap};

use crate::axis::{Map, default_q2, default_x};

/// Axes of order 3 that just span a grid's entries, with their nodes twice as close as those of
/// [`default_axes`](crate::default_axes), but at most 100 to an axis.
pub fn propose_axes(grid: &Grid) -> Interpolation {
    let entries = grid.entries();
    let q2 = entries.q2_columns().map(|values| propose(values, default_q2(), Map::LogLog));
    Interpolation::new(
        q2.collect(),
        entries.x_columns().map(|values| propose(values, default_x(), Map::LogLinear)).collect(),
    )
}

fn propose(values: &[f64], mut axis: Axis, map: Map) -> Axis {
    let Some(min) = values.iter().copied().reduce(f64::min) else { return axis };
    let max = values.iter().copied().fold(min, f64::max);
    let length = |min: f64, max: f64| (map.forward(max) - map.forward(min)).abs();
    let mut steps = 2.0 * (axis.nodes - 1) as f64 * length(min, max) / length(axis.min, axis.max);
    // τ runs away towards (0.25 GeV)².
    if map == Map::LogLog && min < 0.25 {
        (axis.map, steps) = (NodeMap::Log, 5.0 * (max / min).ln());
    }
    (axis.min, axis.max, axis.nodes) =
        (min, max, (steps.ceil() as usize).saturating_add(1).clamp(6, 100));
    if min == max {
        (axis.nodes, axis.order) = (1, 0);
    } else {
        // Values that differ only by rounding leave no room for nodes.
        axis.min = min.min(max * (1.0 - 1e-3));
    }
    axis
}
