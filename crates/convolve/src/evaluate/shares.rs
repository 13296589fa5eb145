//! Splits a prediction among the nodes of each convolution.

use super::{Evaluation, tables};
use crate::kernel::{Densities, lay_out};
use crate::prepare::Part;
use crate::{Error, Q2};

/// What the nodes along one axis of a sheet contribute to its bin, before division by the norm.
pub(crate) struct AxisShares<'a> {
    /// A position among the selected bins.
    pub(crate) bin: usize,
    pub(crate) convolution: usize,
    pub(crate) q2: Q2,
    /// Ascending.
    pub(crate) x: &'a [f64],
    pub(crate) shares: &'a [f64],
}

impl Evaluation<'_> {
    /// For the first inputs and scale choice. The shares of each convolution add up to the whole.
    pub(crate) fn shares(
        &self,
        part: &Part,
        mut take: impl FnMut(AxisShares<'_>),
    ) -> Result<(), Error> {
        let (binding, choice) = (&self.bindings[0], self.options.scale_factors[0]);
        let values = self.tables(part, binding, choice)?;
        let densities: Vec<Densities<'_>> = binding.densities(&values);
        let factors = tables::factors(binding, part, &self.layout.header.orders, &[choice])?;
        let count = densities.len();
        let (mut along, mut shares) = (vec![Vec::new(); count], vec![Vec::new(); count]);

        for chunk in &part.chunks {
            for (index, sheet) in chunk.sheets.iter().enumerate() {
                for (axis, shares) in shares.iter_mut().enumerate() {
                    *shares = vec![0.0; chunk.axis(index * count + axis).len()];
                }
                for product in &self.layout.products[sheet.channel as usize] {
                    for (axis, out) in along.iter_mut().enumerate() {
                        let nodes = chunk.axis(index * count + axis);
                        lay_out(&densities[axis], &product.combinations[axis], nodes, out);
                    }
                    for pair in chunk.blocks_of(sheet).windows(2) {
                        let factor = product.factor * factors.values[pair[0].coupling as usize];
                        let (runs, weights) = chunk.runs_of(pair);
                        add_runs(runs, weights, factor, &along, &mut shares);
                    }
                }
                for ((convolution, shares), side) in
                    shares.iter().enumerate().zip(self.layout.sides())
                {
                    let nodes = chunk.axis(index * count + convolution);
                    let point = |&node: &u32| part.nodes[side as usize][node as usize].point;
                    take(AxisShares {
                        bin: chunk.slots[sheet.slot as usize],
                        convolution,
                        q2: Q2::new(side.factor2(choice) * point(&nodes[0]).q2.get()),
                        x: &nodes.iter().map(|node| point(node).x).collect::<Vec<_>>(),
                        shares,
                    });
                }
            }
        }
        Ok(())
    }
}

fn add_runs(
    runs: &[u16],
    weights: &[f64],
    factor: f64,
    along: &[Vec<f64>],
    shares: &mut [Vec<f64>],
) {
    let (last, mut weights) = (along.len() - 1, weights.iter());
    for run in runs.chunks_exact(last + 2) {
        let outer = along[..last].iter().zip(run).map(|(values, &node)| values[usize::from(node)]);
        let factor = factor * outer.product::<f64>();
        let mut sum = 0.0;
        for (node, weight) in
            (usize::from(run[last])..).zip(weights.by_ref().take(run[last + 1].into()))
        {
            let value = factor * weight * along[last][node];
            shares[last][node] += value;
            sum += value;
        }
        for (shares, &node) in shares[..last].iter_mut().zip(run) {
            shares[usize::from(node)] += sum;
        }
    }
}
