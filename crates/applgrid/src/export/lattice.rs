//! Finds evenly spaced nodes that include all those of some entries.

use partongrid_foreign::MAX_CELLS;

use super::rows::Row;
use crate::transform::{DEFAULT_LAMBDA, Transform};

/// How far a node may move, relatively. APPLgrid itself finds its x only to 10⁻¹².
const TOLERANCE: f64 = 5e-12;
const MAX_NODES: usize = 1000;
/// The smallest gap between used nodes may be up to so many steps.
const MAX_STEPS_IN_GAP: u32 = 50;

/// Nodes that are evenly spaced in y or τ.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    transform: Transform,
    first: f64,
    last: f64,
    count: usize,
}

impl Lattice {
    /// The coarsest lattice in this variable that has all `values`.
    fn fit(values: &[f64], transform: Transform) -> Option<Self> {
        let mut nodes = Vec::from_iter(values.iter().map(|&value| transform.forward(value)));
        nodes.sort_by(f64::total_cmp);
        let (first, last) = (*nodes.first()?, *nodes.last()?);
        let gaps = nodes.windows(2).map(|pair| pair[1] - pair[0]);
        // Smaller gaps are between two roundings of one node.
        let smallest = gaps.filter(|&gap| gap > TOLERANCE).fold(f64::INFINITY, f64::min);
        let counts = (1..=MAX_STEPS_IN_GAP)
            .map(|steps| ((last - first) / smallest * f64::from(steps)).round() + 1.0);
        let mut lattices = counts
            .take_while(|&count| count <= MAX_NODES as f64)
            .map(|count| Self { transform, first, last, count: count as usize });
        lattices.find(|lattice| {
            values.iter().all(|&value| {
                (transform.inverse(lattice.node(lattice.index(value))) / value - 1.0).abs()
                    < TOLERANCE
            })
        })
    }

    fn node(&self, index: usize) -> f64 {
        self.first + (self.last - self.first) * index as f64 / (self.count - 1).max(1) as f64
    }

    /// The number of the node that is nearest to an x or a Q².
    fn index(&self, value: f64) -> usize {
        if self.count == 1 {
            return 0;
        }
        let share = (self.transform.forward(value) - self.first) / (self.last - self.first);
        ((share * (self.count - 1) as f64).round() as usize).min(self.count - 1)
    }

    pub(super) fn nodes(&self) -> Vec<f64> {
        (0..self.count).map(|index| self.node(index)).collect()
    }
}

/// The nodes of one folder.
pub(super) struct Lattices {
    pub(super) scale: Transform,
    pub(super) x: Transform,
    /// In τ, y₁ and y₂.
    pub(super) axes: [Lattice; 3],
}

impl Lattices {
    /// The error names the columns that fit no lattice.
    pub(super) fn fit(rows: &[Row], hadrons: usize) -> Result<Self, &'static str> {
        let [q2, x1, x2] = [0, 1, 2].map(|column| {
            let mut values = Vec::from_iter(
                rows.iter().map(|row| row.nodes[column]).filter(|_| column <= hadrons),
            );
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            // An axis that has no weight gets one node anywhere.
            if values.is_empty() { vec![[100.0, 0.1, 0.1][column]] } else { values }
        });
        let has_few = |values: &[f64]| values.len() <= 100 * MAX_NODES;

        let scales =
            [Transform::H0 { lambda: DEFAULT_LAMBDA }, Transform::H1 { lambda: DEFAULT_LAMBDA }];
        let tau = scales
            .into_iter()
            .filter(|_| has_few(&q2))
            .find_map(|own| Lattice::fit(&q2, own))
            .ok_or("Q²")?;
        // The first is APPLgrid's default and PineAPPL's only one. F3 and F4 have the lattices of F1 and F0.
        let usual = [Transform::F2 { a: 5.0 }, Transform::F0, Transform::F1, Transform::F];
        let all = usual.into_iter().chain((1..=30).map(|a| Transform::F2 { a: a.into() }));
        let both = |own: Transform| Some([Lattice::fit(&x1, own)?, Lattice::fit(&x2, own)?]);
        let [y1, y2] = all.filter(|_| has_few(&x1) && has_few(&x2)).find_map(both).ok_or("x")?;
        let lattices = Self { scale: tau.transform, x: y1.transform, axes: [tau, y1, y2] };
        Some(lattices).filter(|own| own.size() <= MAX_CELLS).ok_or("x and Q²")
    }

    /// The number of weights in a cube.
    pub(super) fn size(&self) -> usize {
        self.axes.iter().map(|axis| axis.count).product()
    }

    /// The position in a cube of the weight at these Q², x₁ and x₂.
    pub(super) fn position(&self, nodes: [f64; 3]) -> usize {
        self.axes
            .iter()
            .zip(nodes)
            .fold(0, |position, (axis, value)| position * axis.count + axis.index(value))
    }
}
