//! From exact tuples to a Lagrange grid.

use partongrid_format::{
    Axis, EntriesBuilder, Grid, Header, HeaderParts, Interpolation, NodeMap, Q2,
};

use crate::axis::{Map, default_q2, default_x};
use crate::{Error, Event, Filler};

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

/// Fills the entries of a grid into one with these axes. Entries outside them stay exact, and
/// columns that this version does not know are left out.
pub fn interpolate(grid: &Grid, axes: Interpolation) -> Result<Grid, Error> {
    let mut parts = grid.header().clone().into_parts();
    parts.descriptor.interpolation = Some(axes.clone());
    interpolate_some(grid, parts, axes, |_, _| true)
}

/// Interpolates only the fills that were kept exact, on axes that reach from Q² = 0.1 to 10¹² GeV²
/// and down to x = 10⁻¹², and are the same for every grid. Those are the entries outside the
/// grid's own axes or, if it has none, all of a grid without interpolated fills.
pub fn interpolate_exact(grid: &Grid) -> Result<Grid, Error> {
    let descriptor = &grid.header().descriptor;
    let (mut q2, mut x) = (default_q2(), default_x());
    (q2.min, q2.max, q2.nodes, x.min, x.nodes) = (0.1, 1e12, 160, 1e-12, 120);
    let wide = Interpolation::new(
        vec![q2; descriptor.scales.count],
        vec![x; descriptor.convolutions.len()],
    );
    let is_exact = |q2: &[Q2], x: &[f64]| match &descriptor.interpolation {
        Some(axes) => {
            let values = q2.iter().map(|q2| q2.get()).chain(x.iter().copied());
            values
                .zip(axes.q2.iter().chain(&axes.x))
                .any(|(value, axis)| !(axis.min..=axis.max).contains(&value))
        }
        None => descriptor.fills.as_ref().is_some_and(|fills| fills.interpolated == 0),
    };
    interpolate_some(grid, grid.header().clone().into_parts(), wide, is_exact)
}

fn interpolate_some(
    grid: &Grid,
    mut parts: HeaderParts,
    axes: Interpolation,
    is_chosen: impl Fn(&[Q2], &[f64]) -> bool,
) -> Result<Grid, Error> {
    let mut with_axes = parts.clone();
    with_axes.descriptor.interpolation = Some(axes);
    let (mut filler, mut others) =
        (Filler::by_ids(&Header::new(with_axes)?)?, EntriesBuilder::new(grid.header()));
    let entries = grid.entries();
    let (mut q2, mut x) = (Vec::new(), Vec::new());
    let (q2_columns, x_columns): (Vec<_>, Vec<_>) =
        (entries.q2_columns().collect(), entries.x_columns().collect());
    for (row, &weight) in entries.weights().iter().enumerate() {
        q2.splice(.., q2_columns.iter().map(|column| Q2::new(column[row])));
        x.splice(.., x_columns.iter().map(|column| column[row]));
        let key = entries.key(row);
        if is_chosen(&q2, &x) {
            filler.fill(key.order, key.channel, Event::in_bin(key.bin, &q2, &x), weight)?;
        } else {
            others.push(key, &q2, &x, weight)?;
        }
    }

    // The counts stay those of the original fills, of which fewer are now exact.
    if let Some(fills) = &mut parts.descriptor.fills {
        let converted = fills.exact.saturating_sub(filler.fills().exact);
        (fills.exact, fills.interpolated) =
            (fills.exact - converted, fills.interpolated.saturating_add(converted));
    }
    Ok(Grid::new(Header::new(parts)?, [filler.finish()?.entries().clone(), others.finish()?])?)
}
