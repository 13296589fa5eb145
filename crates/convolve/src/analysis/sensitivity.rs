//! Where in (x, Q²) a prediction comes from.
//!
//! A node stands for the stretch to half-way to its neighbours, so its share is spread over the
//! cells there. Otherwise a map would show the nodes of the interpolation, and not the physics.

use std::collections::BTreeMap;

use ndarray::Array2;
use partongrid_format::Convolution;

use super::{Analysis, Subject};
use crate::evaluate::{AxisShares, Evaluation};
use crate::prepare::{self, Layout, Split};
use crate::{Error, Inputs, Q2, Warning};

const CELLS_PER_DECADE: f64 = 20.0;
/// In cells. Nodes further apart than this are not neighbours on an axis.
const WIDEST_GAP: f64 = 12.0;
/// In cells: 20 decades. A node beyond counts in the last cell.
const FURTHEST: f64 = 400.0;
/// Scales closer than this part of a cell are one, so that exact tuples take bounded memory.
const FINE: f64 = 4.0;

/// The shares that cells of (x, μ²) have in a prediction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SensitivityMap {
    /// What is convolved. Convolutions that are alike, as two proton beams are, share a map.
    pub convolution: Convolution,
    /// The edges of the cells in x, evenly spaced in the logarithm.
    pub x_edges: Vec<f64>,
    /// The edges of the cells in the squared scale at which the function is taken, evenly spaced in
    /// the logarithm.
    pub q2_edges: Vec<Q2>,
    /// The share of each cell, indexed by x and then Q². A share is the absolute value of the
    /// cell's contribution to a bin over the sum of all such values, averaged over the bins. The
    /// shares add up to 1.
    pub shares: Array2<f64>,
}

/// The result of [`Analysis::sensitivity`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensitivity {
    /// A map for each kind of convolution, unless the prediction is zero throughout.
    pub maps: Vec<SensitivityMap>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

/// Signed contributions by the fine position of the scale, then the cell of x.
type Rows = BTreeMap<i32, BTreeMap<i32, f64>>;

impl Analysis<'_> {
    /// Where in (x, Q²) the selected bins are sensitive to the densities, at the first scale choice.
    pub fn sensitivity(&self, inputs: &Inputs<'_>) -> Result<Sensitivity, Error> {
        let (grid, inputs) = match self.subject {
            Subject::Grid(grid) => (grid, inputs.clone()),
            Subject::Combined(own) if own.is_plain() => {
                (own.operands()[0].grid(), own.operands()[0].inputs(inputs)?)
            }
            Subject::Combined(_) => return Err(super::combined::not_a_sum()),
        };
        let layout = Layout::new(self.header(), &self.selection, Split::None)?;
        let options = self.central_options().asymmetry(false);
        let convolutions = &layout.header.descriptor.convolutions;
        let mut evaluation = Evaluation::new(&layout, std::slice::from_ref(&inputs), &options)?;
        let mut by_bin = vec![BTreeMap::<usize, Rows>::new(); convolutions.len()];
        prepare::for_each_part(&layout, layout.batches(grid), |part| {
            evaluation.add(&part)?;
            evaluation.shares(&part, |AxisShares { bin, convolution, q2, x, shares }| {
                let rows = by_bin[convolution].entry(bin).or_default();
                let row = rows.entry((position(q2.get()) * FINE).floor() as i32).or_default();
                let positions: Vec<f64> = x.iter().copied().map(position).collect();
                for (node, share) in shares.iter().enumerate().filter(|(_, share)| **share != 0.0) {
                    for (cell, part) in spread(&positions, node) {
                        *row.entry(cell.min(-1)).or_default() += part * share;
                    }
                }
            })
        })?;

        let first_alike = |own: &Convolution| convolutions.iter().position(|other| other == own);
        let mut cells = BTreeMap::<_, BTreeMap<(i32, i32), f64>>::new();
        for (convolution, bins) in convolutions.iter().zip(by_bin) {
            let cells = cells.entry(first_alike(convolution)).or_default();
            for (cell, share) in bins.values().flat_map(shares_of_bin) {
                *cells.entry(cell).or_default() += share;
            }
        }
        let maps = cells.iter().filter_map(|(&index, cells)| map(&convolutions[index?], cells));
        Ok(Sensitivity { maps: maps.collect(), warnings: evaluation.finish()?.warnings })
    }
}

/// In cells, from the value 1.
fn position(value: f64) -> f64 {
    (value.log10() * CELLS_PER_DECADE).clamp(-FURTHEST, FURTHEST)
}

/// The cells that one of the ascending `positions` stands for, each with its part.
fn spread(positions: &[f64], index: usize) -> impl Iterator<Item = (i32, f64)> + use<> {
    let at = positions[index];
    let gap = |other: Option<&f64>| Some((other? - at).abs()).filter(|&gap| gap <= WIDEST_GAP);
    let (below, above) = (gap(positions[..index].last()), gap(positions.get(index + 1)));
    let low = at - below.or(above).unwrap_or(0.0) / 2.0;
    let high = at + above.or(below).unwrap_or(0.0) / 2.0;
    (low.floor() as i32..=high.floor() as i32).map(move |cell| {
        let inside = high.min(f64::from(cell + 1)) - low.max(f64::from(cell));
        (cell, if high > low { inside / (high - low) } else { 1.0 })
    })
}

/// Sizes that add up to 1, by the cells of x and Q².
fn shares_of_bin(rows: &Rows) -> Vec<((i32, i32), f64)> {
    let positions: Vec<f64> = rows.keys().map(|&fine| (f64::from(fine) + 0.5) / FINE).collect();
    let mut cells = BTreeMap::<_, f64>::new();
    for (index, row) in rows.values().enumerate() {
        for (q2_cell, part) in spread(&positions, index) {
            for (&x_cell, value) in row {
                *cells.entry((x_cell, q2_cell)).or_default() += part * value;
            }
        }
    }
    cells.retain(|_, value| *value != 0.0);
    let total: f64 = cells.values().map(|value| value.abs()).sum();
    cells.into_iter().map(|(cell, value)| (cell, value.abs() / total)).collect()
}

fn map(convolution: &Convolution, cells: &BTreeMap<(i32, i32), f64>) -> Option<SensitivityMap> {
    let (x_low, x_high) = (cells.first_key_value()?.0.0, cells.last_key_value()?.0.0);
    let q2_cells = || cells.keys().map(|&(_, cell)| cell);
    let (q2_low, q2_high) = (q2_cells().min()?, q2_cells().max()?);
    let edges = |low: i32, high: i32| {
        (low..=high + 1).map(|edge| 10.0_f64.powf(f64::from(edge) / CELLS_PER_DECADE))
    };
    let total: f64 = cells.values().sum();
    let shape = ((x_high - x_low + 1) as usize, (q2_high - q2_low + 1) as usize);
    let share = |(x, q2): (usize, usize)| {
        cells.get(&(x_low + x as i32, q2_low + q2 as i32)).map_or(0.0, |share| share / total)
    };
    Some(SensitivityMap {
        convolution: convolution.clone(),
        x_edges: edges(x_low, x_high).collect(),
        q2_edges: edges(q2_low, q2_high).map(Q2::new).collect(),
        shares: Array2::from_shape_fn(shape, share),
    })
}
