//! Takes a listed operator to the nodes of a grid, and to the evolution basis.

use std::collections::BTreeMap;
use std::ops::Range;

use ndarray::{Array3, ArrayView4, Axis};
use partongrid_support::{require_memory, vectorised};

use super::Listed;
use crate::error::{Error, Result, refuse};
use crate::flavours::FlavourAssumption;
use crate::lagrange;
use crate::operator::{Operator, Supply, is_close};

/// A block is only rounding if each of its numbers is below this share of all that was added up for it.
const NOISE: f64 = 1e-14;

impl Listed {
    /// Fails unless there is an operator for each of the squared `scales`, and the ascending `x` lie within its nodes.
    pub(crate) fn supply(
        &self,
        scales: &[f64],
        x: &[f64],
        assumption: FlavourAssumption,
    ) -> Result<ListedSupply<'_>> {
        let sorted = |nodes: &[f64]| {
            let mut positions = Vec::from_iter(0..nodes.len());
            positions.sort_by(|&a, &b| nodes[a].total_cmp(&nodes[b]));
            (positions.iter().map(|&at| nodes[at].min(1.0)).collect(), positions)
        };
        let mut inputs = BTreeMap::<i32, Vec<f64>>::new();
        for (position, flavour) in self.axes.start_flavours.iter().enumerate() {
            for (id, factor) in assumption.simplify(flavour.clone())? {
                inputs.entry(id).or_insert_with(|| vec![0.0; self.axes.start_flavours.len()])
                    [position] = factor;
            }
        }
        let by_scale = sorted(&Vec::from_iter(self.scales.iter().map(|own| own.0))).1;
        let supply = ListedSupply {
            listed: self,
            by_scale,
            nodes: sorted(&self.layout.x),
            start: sorted(&self.layout.start_x),
            inputs,
        };
        scales.iter().try_for_each(|&q2| supply.find(q2).map(drop))?;
        x.iter().try_for_each(|&x| supply.row(x).map(drop))?;
        Ok(supply)
    }
}

pub(crate) struct ListedSupply<'a> {
    listed: &'a Listed,
    /// The numbers of the arrays, by ascending scale.
    by_scale: Vec<usize>,
    /// The xⱼ in ascending order, and the position that each has in the arrays.
    nodes: (Vec<f64>, Vec<usize>),
    /// The same for the xₖ.
    start: (Vec<f64>, Vec<usize>),
    /// For each id of the table, its coefficient in each flavour b.
    inputs: BTreeMap<i32, Vec<f64>>,
}

impl ListedSupply<'_> {
    /// The number of the array at a squared scale.
    fn find(&self, q2: f64) -> Result<usize> {
        let Listed { name, scales, .. } = self.listed;
        let after = self
            .by_scale
            .partition_point(|&own| scales[own].0 < q2 && !is_close(q2, scales[own].0));
        let close = Vec::from_iter(
            self.by_scale[after..].iter().copied().take_while(|&own| is_close(q2, scales[own].0)),
        );
        let distance = |own: &usize| (scales[*own].0 - q2).abs();
        let nearest =
            |all: &[usize]| all.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let Some(found) = nearest(&close) else {
            let hint = nearest(&self.by_scale).map_or(String::new(), |own| {
                format!(", and its nearest is at {} GeV", scales[own].0.sqrt())
            });
            refuse!(
                "it has weights at the scale {} GeV (μ² = {q2} GeV²), where {name} has no operator{hint}; the option needs lists all scales",
                q2.sqrt()
            );
        };
        if close.iter().any(|&own| scales[own].1 != scales[found].1) {
            refuse!(
                "{name} has operators with different numbers of flavours at {} GeV, and the grid does not say which it needs",
                q2.sqrt()
            );
        }
        Ok(found)
    }

    /// The nodes from which the row at `x` is interpolated, with their weights.
    fn row(&self, x: f64) -> Result<(Range<usize>, Vec<f64>)> {
        let (nodes, name, (degree, is_logarithmic)) =
            (&self.nodes.0, &self.listed.name, self.listed.axes.interpolation);
        let above = nodes.partition_point(|&own| own < x && !is_close(x, own));
        if nodes.get(above).is_some_and(|&own| is_close(x, own)) {
            return Ok((above..above + 1, vec![1.0]));
        } else if above == 0 || above == nodes.len() || nodes.len() <= degree {
            let [first, last] = [nodes[0], nodes[nodes.len() - 1]];
            refuse!(
                "it has weights at x = {x:e}, which the {} nodes of {name} from {first:e} to {last:e} cannot give",
                nodes.len()
            );
        }
        // As in eko, an even degree has one node more above the interval than below.
        let first = (above - 1).saturating_sub((degree - 1) / 2).min(nodes.len() - 1 - degree);
        let variable = |x: f64| if is_logarithmic { x.ln() } else { x };
        let own = Vec::from_iter(nodes[first..=first + degree].iter().copied().map(variable));
        Ok((first..first + degree + 1, lagrange::weights(&own, variable(x)).collect()))
    }
}

/// Adds up the arrays along the first axis of `all`, each times its factor.
fn combine(factors: &[f64], all: &[f64], sum: &mut [f64]) {
    let size = sum.len();
    vectorised(
        #[inline(always)]
        || {
            for (factor, own) in
                factors.iter().zip(all.chunks_exact(size)).filter(|own| *own.0 != 0.0)
            {
                sum.iter_mut().zip(own).for_each(|(sum, value)| *sum += factor * value);
            }
        },
    );
}

impl Supply for ListedSupply<'_> {
    fn start_nodes(&self) -> &[f64] {
        &self.start.0
    }

    fn at(&self, q2: f64, x: &[f64]) -> Result<Operator> {
        let (numbers, shape) = (self.listed.store.read(self.find(q2)?)?, self.listed.shape());
        if !numbers.iter().all(|number| number.is_finite()) {
            refuse!(
                "the operator of {} at {} GeV has a number that is not finite",
                self.listed.name,
                q2.sqrt()
            );
        }
        let array =
            ArrayView4::from_shape(shape, &numbers).expect("a store checks the size of its arrays");
        let size = x.len() * shape[3];
        require_memory("an operator", 8 * shape[0] * shape[2] * size).map_err(Error::Argument)?;

        // By a and b, the blocks for the grid's nodes.
        let mut blocks = ndarray::Array4::<f64>::zeros([shape[0], shape[2], x.len(), shape[3]]);
        for (row, &x) in x.iter().enumerate() {
            let (nodes, weights) = self.row(x)?;
            for (&node, weight) in self.nodes.1[nodes].iter().zip(weights) {
                blocks
                    .index_axis_mut(Axis(2), row)
                    .scaled_add(weight, &array.index_axis(Axis(1), node));
            }
        }
        let (blocks, mut noise) = (blocks.into_raw_vec_and_offset().0, vec![0.0; size]);
        for block in blocks.chunks_exact(size) {
            noise.iter_mut().zip(block).for_each(|(noise, value)| *noise += NOISE * value.abs());
        }

        let (mut flavours, mut values) = (Vec::new(), Vec::new());
        for (id, factors) in &self.listed.outputs {
            let mut by_start = vec![0.0; shape[2] * size];
            combine(factors, &blocks, &mut by_start);
            for (start, factors) in &self.inputs {
                let mut block = vec![0.0; size];
                combine(factors, &by_start, &mut block);
                if block.iter().zip(&noise).any(|(value, &noise)| value.abs() > noise) {
                    flavours.push([*id, *start]);
                    values.extend(
                        block
                            .chunks_exact(shape[3])
                            .flat_map(|row| self.start.1.iter().map(|&at| row[at])),
                    );
                }
            }
        }
        let values = Array3::from_shape_vec((flavours.len(), x.len(), shape[3]), values);
        Ok(Operator { flavours, values: values.expect("all blocks have one size") })
    }
}
