//! The nodes in x on which our own operators take the densities.

use partongrid_format::{Axis, NodeMap};

use crate::error::{Error, Result, refuse};
use crate::lagrange;

/// The usual nodes of grids and FK tables are 50 from here to 1.
const USUAL_START: f64 = 2e-7;
pub(crate) const USUAL_COUNT: usize = 50;
const SMALLEST_X: f64 = 1e-15;
/// The number of nodes that one value is interpolated from.
pub(crate) const WIDTH: usize = 6;

/// The variable in which the nodes are evenly spaced.
pub(crate) fn y(x: f64) -> f64 {
    5.0 * (1.0 - x) - x.ln()
}

/// Nodes that are evenly spaced in y, and go on below the usual ones if that is needed.
pub(crate) struct Lattice {
    /// Ascending. The node at 1 is left out, since every density vanishes there.
    pub(crate) x: Vec<f64>,
    pub(crate) step: f64,
    /// The number of steps from 1 to the last node that interpolation may use.
    last: usize,
}

impl Lattice {
    /// The nodes that are needed from `x_min` on. The usual range has `count` nodes.
    pub(crate) fn new(count: usize, x_min: f64) -> Result<Self> {
        if x_min < SMALLEST_X {
            refuse!("it has a node at x = {x_min:e}; the limit is {SMALLEST_X:e}");
        }
        let step = y(USUAL_START) / (count - 1) as f64;
        let reach = (y(x_min) / step - 1e-6).ceil() as usize;
        let (last, nodes) = (reach.max(count - 1), |start: f64, count: usize| {
            let axis = Axis::new(start, 1.0, count, 1, NodeMap::LogLinear);
            partongrid_interp::nodes(&axis).map_err(|error| Error::Argument(error.to_string()))
        });
        // Below the usual range, y = 5 − ln x − 5x is solved by two steps of iteration.
        let lower = (count..=last).rev().map(|index| {
            let rough = (5.0 - index as f64 * step).exp();
            rough * (-5.0 * rough * (-5.0 * rough).exp()).exp()
        });
        let all = Vec::from_iter(lower.chain(nodes(USUAL_START, count)?));
        // The solver looks up to 0.25 in ln x below a node.
        let kept = last.min(reach + WIDTH + (0.25 / step) as usize);
        Ok(Self { x: all[last - kept..last].to_vec(), step, last })
    }

    /// x·f at `x` as a sum over f at the nodes: each term is a node's position and its coefficient.
    pub(crate) fn interpolate(&self, x: f64) -> impl Iterator<Item = (usize, f64)> {
        let (first, weights) =
            lagrange::around::<WIDTH>(y(x) / self.step, self.last.min(self.x.len()));
        let steps_from_one = (first..).zip(weights).filter(|&(steps, _)| steps > 0);
        steps_from_one.map(|(steps, weight)| {
            let position = self.x.len() - steps;
            (position, weight * self.x[position])
        })
    }
}
