//! The weights of a sheet as rectangles.
//!
//! A *run* is the weights of one order and μR² at consecutive nodes of the last axis. A *panel* is
//! four runs side by side, padded with zeros to the same nodes. The kernel then loads each density
//! once for all four, and meets a quarter as many ends of loops, which no processor predicts.

use std::mem::replace;
use std::ops::Range;

use partongrid_format::Order;

use super::axis::Axis;
use super::segments::Piece;

/// In a panel. Eight would pad real grids by up to a half, where four pad them by a quarter.
pub(crate) const RUNS: usize = 4;
/// A run is continued with zeros across at most this many missing nodes.
const MAX_GAP: usize = 2;
const LONGEST: usize = u16::MAX as usize;

#[derive(Debug)]
pub(crate) struct Panel {
    /// For each run, a position in the part's list of couplings.
    pub(crate) couplings: [u16; RUNS],
    /// Its nodes on the last axis.
    pub(crate) start: u16,
    pub(super) len: u16,
}

/// Each list follows the order of the panels.
#[derive(Debug, Default)]
pub(super) struct Panels {
    pub(super) list: Vec<Panel>,
    pub(super) outer: Vec<[u16; RUNS]>,
    pub(super) weights: Vec<[f64; RUNS]>,
}

impl Panels {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.list[..]) + size_of_val(&self.outer[..]) + size_of_val(&self.weights[..])
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.list.shrink_to_fit();
        self.outer.shrink_to_fit();
        self.weights.shrink_to_fit();
    }
}

struct Run<'a> {
    coupling: u32,
    nodes: Range<usize>,
    /// One for each node; or, if there are gaps, for each of the next `places`.
    weights: &'a [f64],
    first_place: usize,
}

/// The runs of one sheet, on their way into panels.
#[derive(Default)]
pub(super) struct Runs<'a> {
    list: Vec<Run<'a>>,
    /// Each ends in a position in `list`. Sorted, they bring together the runs of like nodes, and
    /// those whose logarithms vanish together.
    keys: Vec<u64>,
    outer: Vec<u16>,
    /// The nodes of the runs that have gaps.
    places: Vec<u16>,
}

impl<'a> Runs<'a> {
    /// Adds a segment, whose nodes are on the `axes`.
    #[inline]
    pub(super) fn add(
        &mut self,
        piece: &Piece<'a>,
        rows: Range<usize>,
        (coupling, order): (u32, Order),
        axes: &mut [Axis],
    ) {
        let Some((axis, outer)) = axes.split_last_mut() else { return };
        let (values, weights) = (&piece.x[outer.len()][rows.clone()], &piece.weights[rows.clone()]);
        let logs = [order.log_xia, order.log_xif, order.log_xir]
            .into_iter()
            .fold(0, |bits, power| bits << 1 | usize::from(power > 0));
        let mut end_run = |runs: &mut Self, nodes: Range<usize>, weights: &'a [f64]| {
            for (axis, column) in outer.iter_mut().zip(&piece.x) {
                runs.outer.push(axis.position(column[rows.start]) as u16);
            }
            let key = [logs, nodes.start, nodes.len(), runs.list.len()];
            runs.keys.push(key.into_iter().fold(0, |key, part| key << 16 | part as u64));
            let first_place = runs.places.len().saturating_sub(weights.len());
            runs.list.push(Run { coupling, nodes, weights, first_place });
        };

        let first = axis.position(values[0]);
        // All values are on the axis and ascend, so they have no gap if the last is where it would be.
        if axis.nodes()[first + values.len() - 1] == values[values.len() - 1]
            && values.len() <= LONGEST
        {
            return end_run(self, first..first + values.len(), weights);
        }
        let (mut nodes, mut start) = (first..first, 0);
        for (row, &value) in values.iter().enumerate() {
            let node = axis.position(value);
            if node - nodes.end > MAX_GAP || node - nodes.start >= LONGEST {
                end_run(
                    self,
                    replace(&mut nodes, node..node),
                    &weights[replace(&mut start, row)..row],
                );
            }
            self.places.push(node as u16);
            nodes.end = node + 1;
        }
        end_run(self, nodes, &weights[start..]);
    }

    /// Leaves no run behind.
    pub(super) fn move_to(&mut self, panels: &mut Panels, outer_axes: usize) {
        self.keys.sort_unstable();
        let position = |key: u64| usize::from(key as u16);
        let mut keys = &self.keys[..];
        while let Some(&first) = keys.first() {
            // A run joins unless that takes more room than a panel of its own.
            let (mut nodes, mut count) = (self.list[position(first)].nodes.clone(), 1);
            for own in keys[1..].iter().take(RUNS - 1).map(|&key| &self.list[position(key)].nodes) {
                let both = nodes.start.min(own.start)..nodes.end.max(own.end);
                if both.len() > LONGEST.min(nodes.len() + own.len()) {
                    break;
                }
                (nodes, count) = (both, count + 1);
            }
            // A place left over repeats the last run, without its weights.
            let runs: [usize; RUNS] = std::array::from_fn(|at| position(keys[at.min(count - 1)]));
            keys = &keys[count..];

            panels.list.push(Panel {
                couplings: runs.map(|run| self.list[run].coupling as u16),
                start: nodes.start as u16,
                len: nodes.len() as u16,
            });
            let outer = |axis| runs.map(|run| self.outer[run * outer_axes + axis]);
            panels.outer.extend((0..outer_axes).map(outer));
            let first_weight = panels.weights.len();
            panels.weights.resize(first_weight + nodes.len(), [0.0; RUNS]);
            for (at, run) in runs.into_iter().take(count).map(|run| &self.list[run]).enumerate() {
                let out = &mut panels.weights[first_weight..];
                if run.weights.len() == run.nodes.len() {
                    let out = out[run.nodes.start - nodes.start..].iter_mut();
                    out.zip(run.weights).for_each(|(out, &weight)| out[at] = weight);
                } else {
                    for (&node, &weight) in self.places[run.first_place..].iter().zip(run.weights) {
                        out[usize::from(node) - nodes.start][at] = weight;
                    }
                }
            }
        }
        self.list.clear();
        self.keys.clear();
        self.outer.clear();
        self.places.clear();
    }
}
