//! Takes a listed operator to the nodes of a grid, and to the evolution basis.

use std::collections::BTreeMap;
use std::ops::Range;

use partongrid_support::require_memory;

use super::Listed;
use super::rotation::{Rotation, Sums, combine};
use crate::error::{Error, Result, refuse};
use crate::flavours::FlavourAssumption;
use crate::lagrange;
use crate::operator::{Operator, Supply, is_close};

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
            inputs: Vec::from_iter(inputs),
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
    inputs: Sums,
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

impl Supply for ListedSupply<'_> {
    fn start_nodes(&self) -> &[f64] {
        &self.start.0
    }

    fn at(&self, q2: f64, x: &[f64]) -> Result<Operator> {
        let (numbers, shape) = (self.listed.store.read(self.find(q2)?)?, self.listed.shape());
        require_memory("an operator", 8 * shape[0] * shape[2] * x.len() * shape[3])
            .map_err(Error::Argument)?;
        let width = shape[2] * shape[3];
        let stored =
            |flavour: usize, node: usize| &numbers[(flavour * shape[1] + node) * width..][..width];

        let mut rotation =
            Rotation::new(shape, [&self.listed.outputs, &self.inputs], &self.start.1, x.len());
        let mut between = Vec::new();
        for (row, &x) in x.iter().enumerate() {
            let (nodes, weights) = self.row(x)?;
            let nodes = &self.nodes.1[nodes];
            if nodes.len() > 1 {
                between.resize(shape[0] * width, 0.0);
                for (flavour, sum) in between.chunks_exact_mut(width).enumerate() {
                    combine(&weights, &|node| stored(flavour, nodes[node]), sum);
                }
            }
            let given = |flavour: usize| match nodes {
                [node] => stored(flavour, *node),
                _ => &between[flavour * width..][..width],
            };
            if !rotation.add_row(row, &given) {
                refuse!(
                    "the operator of {} at {} GeV has a number that is not finite",
                    self.listed.name,
                    q2.sqrt()
                );
            }
        }
        Ok(rotation.finish())
    }
}
