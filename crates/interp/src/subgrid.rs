//! The interpolated weights of one bin, order and channel.

use partongrid_support::vectorised;

use crate::axis::{Lagrange, Stencil};
use crate::tree::Tree;

/// Fills wait until they have so many numbers. The subgrids of a real process do not fit the
/// processor's cache together, but one does.
const MAX_WAITING: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) struct Subgrid {
    /// For each scale, the one value that it has had so far. Its weights then all lie on node 0.
    fixed: Vec<Option<f64>>,
    /// The weights, divided by the reweighting function.
    pub(crate) tree: Tree,
    /// For each fill that is not yet in the tree, its position on each axis and its weight.
    waiting: Vec<f64>,
}

impl Subgrid {
    pub(crate) fn new(axes: &[Lagrange], fixed: Vec<Option<f64>>) -> Self {
        let tree = Tree::new(axes.iter().map(|axis| axis.nodes.len()).collect());
        Self { fixed, tree, waiting: Vec::new() }
    }

    /// For a fill at the scales `q2`.
    #[inline]
    pub(crate) fn add(
        &mut self,
        axes: &[Lagrange],
        q2: impl Iterator<Item = f64>,
        positions: &[f64],
        weight: f64,
    ) {
        for (scale, q2) in q2.enumerate() {
            if self.fixed[scale].is_some_and(|fixed| fixed != q2) {
                self.release(axes, scale);
            }
        }
        if self.waiting.len() + positions.len() >= MAX_WAITING {
            self.flush(axes);
        }
        self.waiting.extend(positions.iter().copied().chain([weight]));
    }

    pub(crate) fn flush(&mut self, axes: &[Lagrange]) {
        let Self { fixed, tree, waiting } = self;
        let mut stencils = vec![Stencil::only(0); axes.len()];
        vectorised(
            #[inline(always)]
            || {
                for fill in waiting.chunks_exact(axes.len() + 1) {
                    for (index, (stencil, axis)) in stencils.iter_mut().zip(axes).enumerate() {
                        if fixed.get(index).is_none_or(Option::is_none) {
                            *stencil = axis.stencil(fill[index]);
                        }
                    }
                    tree.add(&stencils, fill[axes.len()]);
                }
            },
        );
        waiting.clear();
    }

    /// Spreads a fixed scale over its axis.
    #[cold]
    fn release(&mut self, axes: &[Lagrange], scale: usize) {
        let mut released = Self::new(axes, self.fixed.clone());
        released.fixed[scale] = None;
        released.add_all(axes, self);
        *self = released;
    }

    pub(crate) fn join(&mut self, axes: &[Lagrange], other: &mut Self) {
        for scale in 0..self.fixed.len() {
            if self.fixed[scale].is_some() && self.fixed[scale] != other.fixed[scale] {
                self.release(axes, scale);
            }
        }
        self.add_all(axes, other);
    }

    /// Each scale that is fixed here must be so in `other`, at the same value.
    fn add_all(&mut self, axes: &[Lagrange], other: &mut Self) {
        self.flush(axes);
        other.flush(axes);
        let spread = |index: usize| {
            let value = other.fixed.get(index)?.filter(|_| self.fixed[index].is_none())?;
            Some(axes[index].stencil(axes[index].position(value)))
        };
        let spread: Vec<Option<Stencil>> = (0..axes.len()).map(spread).collect();
        let mut stencils = Vec::new();
        other.tree.for_each_row(&mut |outer, row| {
            for (last, &weight) in row.iter().enumerate().filter(|own| *own.1 != 0.0) {
                let nodes = spread.iter().zip(outer.iter().chain([&last]));
                stencils.clear();
                stencils.extend(nodes.map(|(spread, &node)| spread.unwrap_or(Stencil::only(node))));
                self.tree.add(&stencils, weight);
            }
        });
    }

    /// Visits the final weights in ascending order, a run at a time: its scales and other momentum fractions, its
    /// nodes of the last one, and its weights. No fill may be waiting.
    pub(crate) fn for_each_run(
        &self,
        axes: &[Lagrange],
        mut visit: impl FnMut(&[f64], &[f64], &[f64]),
    ) {
        let factors: Vec<Vec<f64>> = axes
            .iter()
            .map(|axis| axis.nodes.iter().map(|&node| axis.reweighting(node)).collect())
            .collect();
        let last = axes.len() - 1;
        let (mut values, mut x, mut weights) = (vec![0.0; last], Vec::new(), Vec::new());
        self.tree.for_each_row(&mut |nodes, row| {
            x.clear();
            weights.clear();
            let filled = || (0..row.len()).filter(|&node| row[node] != 0.0);
            x.extend(filled().map(|node| axes[last].nodes[node]));
            weights.extend(filled().map(|node| row[node]));
            for (index, &node) in nodes.iter().enumerate() {
                values[index] =
                    self.fixed.get(index).copied().flatten().unwrap_or(axes[index].nodes[node]);
                let factor = factors[index][node];
                weights.iter_mut().for_each(|weight| *weight *= factor);
            }
            weights
                .iter_mut()
                .zip(filled())
                .for_each(|(weight, node)| *weight *= factors[last][node]);
            visit(&values, &x, &weights);
        });
    }
}
