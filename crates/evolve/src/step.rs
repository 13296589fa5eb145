//! Evolves one convolution of a tensor.
//!
//! In the evolution basis most flavours do not mix. Those that do form a *sector*, such as the gluon with Σ and the T's of
//! the heavy quarks. Each sector is one matrix product.

use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, s};
use rayon::prelude::*;

use crate::error::Result;
use crate::folding::Folding;
use crate::operator::Operator;
use crate::tensor::{Axis, reserve};

/// The rows of a product that one thread takes. They are fixed, so that the number of threads changes no digit.
const ROWS: usize = 1024;

/// An operator, with the x of its rows in ascending order.
pub(crate) struct Loaded {
    operator: Operator,
    x: Vec<f64>,
    /// For each row, the columns outside which all blocks are zero.
    filled: Vec<Range<usize>>,
}

impl Loaded {
    pub(crate) fn new(operator: Operator, x: Vec<f64>) -> Self {
        let filled = |row: usize| {
            let all = operator.values.slice(s![.., row, ..]);
            let is_filled = |column: &usize| all.column(*column).iter().any(|&value| value != 0.0);
            let start = (0..all.ncols()).find(is_filled).unwrap_or(all.ncols());
            start..(start..all.ncols()).rfind(is_filled).map_or(0, |last| last + 1)
        };
        Self { filled: (0..x.len()).map(filled).collect(), operator, x }
    }
}

/// The part of an operator that one bin needs.
pub(crate) struct Step<'a> {
    operator: &'a Operator,
    folding: &'a Folding,
    pub(crate) from: Axis,
    /// It may be widened before the step is applied.
    pub(crate) to: Axis,
    /// The operator's row for each node of `from`.
    rows: Vec<usize>,
    /// The operator's blocks that have a flavour of `from`.
    blocks: Vec<usize>,
}

impl<'a> Step<'a> {
    /// `x` has the nodes of `from`.
    pub(crate) fn new(
        loaded: &'a Loaded,
        folding: &'a Folding,
        from: Axis,
        x: impl Iterator<Item = f64>,
    ) -> Self {
        let (operator, pairs) = (&loaded.operator, &loaded.operator.flavours);
        let rows = Vec::from_iter(x.map(|x| loaded.x.partition_point(|&own| own < x)));
        let blocks = Vec::from_iter(
            (0..pairs.len()).filter(|&own| from.flavours.contains(&folding.of(pairs[own][0]).0)),
        );
        let filled = rows.iter().map(|&row| loaded.filled[row].clone());
        let nodes =
            filled.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default();
        let to = Axis::new(blocks.iter().map(|&own| pairs[own][1]), nodes);
        Self { operator, folding, from, to, rows, blocks }
    }

    /// The slots of each sector on the two axes, given those of each block. No two sectors share a slot.
    fn sectors(slots: &[[usize; 2]]) -> Vec<[Range<usize>; 2]> {
        let mut sectors = Vec::<[Range<usize>; 2]>::new();
        for slots in slots {
            let mut own = slots.map(|slot| slot..slot + 1);
            let meets = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
            while let Some(at) =
                sectors.iter().position(|other| (0..2).any(|side| meets(&other[side], &own[side])))
            {
                for (own, other) in own.iter_mut().zip(sectors.swap_remove(at)) {
                    *own = own.start.min(other.start)..own.end.max(other.end);
                }
            }
            sectors.push(own);
        }
        sectors
    }

    /// Evolves `old`, whose first axis is `from`. The result, whose last axis is `to`, is added to `new` if `adds`, and
    /// else replaces it.
    pub(crate) fn apply(&self, old: &[f64], new: &mut [f64], adds: bool) -> Result {
        let (rest, nodes, columns) =
            (old.len() / self.from.len(), self.rows.len(), self.to.nodes.len());
        let pairs = self.blocks.iter().map(|&block| self.operator.flavours[block]);
        let slots = Vec::from_iter(
            pairs.map(|[from, to]| [self.from.slot(self.folding.of(from).0), self.to.slot(to)]),
        );
        let values =
            |block: usize, row: usize| &self.operator.row(block, row)[self.to.nodes.clone()];
        let factor = |block: usize| self.folding.of(self.operator.flavours[block][0]).1;
        if rest == 1 && adds {
            // With one convolution, setting a matrix up would take longer than using it.
            for (&block, [from, to]) in self.blocks.iter().zip(slots) {
                for (&row, weight) in self.rows.iter().zip(&old[from * nodes..]) {
                    add(&mut new[to * columns..], factor(block) * weight, values(block, row));
                }
            }
            return Ok(());
        }

        let sectors = Self::sectors(&slots);
        if !adds
            && sectors.iter().map(|sector| sector[1].len()).sum::<usize>() < self.to.flavours.len()
        {
            new.fill(0.0);
        }
        let old = ArrayView2::from_shape((self.from.len(), rest), old).expect("the axes fit");
        for [from, to] in sectors {
            let shape = (from.len() * nodes, to.len() * columns);
            let mut matrix = vec![0.0; reserve([shape.0, shape.1])?];
            for (&block, slots) in
                self.blocks.iter().zip(&slots).filter(|own| from.contains(&own.1[0]))
            {
                for (node, &row) in self.rows.iter().enumerate() {
                    let start = ((slots[0] - from.start) * nodes + node) * shape.1
                        + (slots[1] - to.start) * columns;
                    add(&mut matrix[start..], factor(block), values(block, row));
                }
            }
            let matrix =
                Array2::from_shape_vec(shape, matrix).expect("there is a number for each cell");
            new.par_chunks_mut(ROWS * self.to.len()).enumerate().for_each(|(number, new)| {
                let count = new.len() / self.to.len();
                let mut new =
                    ArrayViewMut2::from_shape((count, self.to.len()), new).expect("the axes fit");
                let old = old.slice(s![
                    from.start * nodes..from.end * nodes,
                    number * ROWS..number * ROWS + count
                ]);
                let mut new = new.slice_mut(s![.., to.start * columns..to.end * columns]);
                general_mat_mul(1.0, &old.t(), &matrix, f64::from(adds), &mut new);
            });
        }
        Ok(())
    }
}

fn add(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}
