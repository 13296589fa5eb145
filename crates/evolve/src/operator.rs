//! An operator at one scale, in the form that the contraction takes.

use ndarray::Array3;

use crate::error::Result;

/// Two nodes or scales that agree to this are the same.
pub(crate) const ROUNDING: f64 = 1e-12;

pub(crate) fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs()
}

/// f(a, xⱼ, μ²) = Σ O[a, j, b, k] f(b, xₖ, μ₀²), with a and b in the evolution basis. There most pairs of
/// flavours do not mix, so only the *blocks* of the others are held.
pub(crate) struct Operator {
    /// The ids a and b of each block.
    pub(crate) flavours: Vec<[i32; 2]>,
    /// By block, j and k.
    pub(crate) values: Array3<f64>,
}

impl Operator {
    /// The values of one block and one j.
    pub(crate) fn row(&self, block: usize, row: usize) -> &[f64] {
        let (_, rows, columns) = self.values.dim();
        let all = self.values.as_slice().expect("an operator has the standard layout");
        &all[(block * rows + row) * columns..][..columns]
    }
}

/// The operators of one convolution.
pub(crate) trait Supply: Sync {
    /// The nodes xₖ at the starting scale, ascending.
    fn start_nodes(&self) -> &[f64];

    /// The operator at a squared scale, for these xⱼ.
    fn at(&self, q2: f64, x: &[f64]) -> Result<Operator>;
}

/// Leaves every density as it is.
pub(crate) struct Identity {
    pub(crate) flavours: Vec<i32>,
    /// They include every x that is asked for.
    pub(crate) nodes: Vec<f64>,
}

impl Supply for Identity {
    fn start_nodes(&self) -> &[f64] {
        &self.nodes
    }

    fn at(&self, _: f64, x: &[f64]) -> Result<Operator> {
        let shape = (self.flavours.len(), x.len(), self.nodes.len());
        Ok(Operator {
            flavours: self.flavours.iter().map(|&id| [id; 2]).collect(),
            values: Array3::from_shape_fn(shape, |(_, j, k)| f64::from(x[j] == self.nodes[k])),
        })
    }
}
