//! Weights by node numbers, and what those numbers stand for.

use std::ops::Range;
use std::sync::Arc;

use partongrid_support::{Scratch, TemporaryError};

/// The most nodes that a file may have on one axis.
pub const MAX_NODES: usize = 10_000;
/// The most weights that a file may have in one of its arrays.
pub const MAX_CELLS: usize = 1 << 26;

const CELL_BYTES: usize = 16;

/// A weight, with the number of its node on each axis. The scales come first, then the momentum fractions.
pub type Cell = ([u16; 4], f64);

/// Stands for cells that were put aside.
#[derive(Clone, Debug, Default)]
pub struct Cells(Range<u64>);

impl Cells {
    pub(crate) fn write(cells: &[Cell], store: &mut Scratch) -> Result<Self, TemporaryError> {
        let (start, mut bytes) = (store.size(), Vec::new());
        for block in cells.chunks(1 << 16) {
            bytes.clear();
            for (nodes, weight) in block {
                bytes.extend_from_slice(nodes.map(u16::to_le_bytes).as_flattened());
                bytes.extend_from_slice(&weight.to_le_bytes());
            }
            store.append(&bytes)?;
        }
        Ok(Self(start..store.size()))
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        (self.0.end - self.0.start) as usize / CELL_BYTES
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The cells in pieces of at most `count`.
    pub(crate) fn pieces(&self, count: usize) -> impl Iterator<Item = Self> + use<> {
        let (end, step) = (self.0.end, count * CELL_BYTES);
        self.0.clone().step_by(step).map(move |start| Self(start..end.min(start + step as u64)))
    }

    pub(crate) fn read(&self, store: &Scratch) -> Result<Vec<Cell>, TemporaryError> {
        let cell = |bytes: &[u8; CELL_BYTES]| {
            let bits = u128::from_le_bytes(*bytes);
            (
                [0, 16, 32, 48].map(|shift| (bits >> shift) as u16),
                f64::from_bits((bits >> 64) as u64),
            )
        };
        Ok(store.read(self.0.clone())?.as_chunks().0.iter().map(cell).collect())
    }
}

/// The nodes of one column, in the sequence of the file.
#[derive(Clone, Debug)]
pub struct Axis {
    /// The value of Q² or x at each node.
    pub(crate) nodes: Vec<f64>,
    /// What the weights at each node are multiplied by.
    pub(crate) factors: Vec<f64>,
}

impl Axis {
    /// Nodes whose weights are multiplied by what `factor` gives for the node. Where that is zero, the weights
    /// are left out.
    pub fn new(nodes: Vec<f64>, factor: impl Fn(f64) -> f64) -> Self {
        Self { factors: nodes.iter().map(|&node| factor(node)).collect(), nodes }
    }

    /// Nodes whose weights are final.
    pub fn plain(nodes: Vec<f64>) -> Self {
        Self::new(nodes, |_| 1.0)
    }

    /// Momentum fractions whose weights multiply x·f in the file.
    pub fn times_node(nodes: Vec<f64>) -> Self {
        // A weight at x = 0 is a fault, and must not vanish unseen.
        Self::new(nodes, |x| if x == 0.0 { 1.0 } else { x })
    }
}

/// An axis for each column of the grid's entries. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) axes: Arc<[Axis]>,
    /// A further factor for each pair of nodes of the first two axes, with the second running fastest.
    pub(crate) by_scales: Option<Arc<[f64]>>,
}

impl Frame {
    /// Takes the axes of the scales, and then those of the momentum fractions.
    pub fn new(axes: Vec<Axis>) -> Self {
        Self { axes: axes.into(), by_scales: None }
    }

    /// The same frame of two scales, with a further factor that depends on both.
    pub fn times(&self, factor: impl Fn([f64; 2]) -> f64) -> Self {
        let (first, second, factor) = (&self.axes[0].nodes, &self.axes[1].nodes, &factor);
        let factors = first.iter().flat_map(|&a| second.iter().map(move |&b| factor([a, b])));
        Self { axes: self.axes.clone(), by_scales: Some(factors.collect()) }
    }
}
