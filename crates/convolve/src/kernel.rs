//! Sums one chunk, with the vector instructions that the processor has.

use pulp::{Simd, WithSimd};

use crate::prepare::{Chunk, PADDING, Product};

/// The densities f of one convolution at a part's nodes.
pub(crate) struct Densities<'a> {
    /// By node, then column.
    pub(crate) values: &'a [f64],
    pub(crate) width: usize,
    /// The column of each of the convolution's flavours.
    pub(crate) columns: &'a [usize],
}

/// What multiplies the sum of a block, for scale choices that share their densities.
pub(crate) struct Factors {
    pub(crate) choices: usize,
    /// By coupling, then choice.
    pub(crate) values: Vec<f64>,
    /// For each coupling, whether any of its factors is not zero.
    pub(crate) counts: Vec<bool>,
}

/// Yields sums by the chunk's slots, then choice.
pub(crate) struct Kernel<'a> {
    pub(crate) chunk: &'a Chunk,
    pub(crate) products: &'a [Vec<Product>],
    pub(crate) densities: &'a [Densities<'a>],
    pub(crate) factors: &'a Factors,
}

impl WithSimd for Kernel<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self { chunk, products, densities, factors } = self;
        let mut sums = vec![0.0; chunk.slots.len() * factors.choices];
        let mut along_axes = vec![Vec::new(); densities.len()];

        for (index, sheet) in chunk.sheets.iter().enumerate() {
            let blocks = chunk.blocks_of(sheet);
            let counting =
                || blocks.windows(2).filter(|pair| factors.counts[pair[0].coupling as usize]);
            if counting().next().is_none() {
                continue;
            }
            let sums = &mut sums[sheet.slot as usize * factors.choices..][..factors.choices];

            for product in &products[sheet.channel as usize] {
                for (axis, out) in along_axes.iter_mut().enumerate() {
                    let nodes = chunk.axis(index * densities.len() + axis);
                    lay_out(&densities[axis], &product.combinations[axis], nodes, out);
                }
                for pair in counting() {
                    let (runs, weights) = chunk.runs_of(pair);
                    // The usual numbers of convolutions get loops of their own.
                    let sum = match &along_axes[..] {
                        [last] => contract(simd, runs, weights, &[], last),
                        [first, last] => {
                            contract(simd, runs, weights, std::slice::from_ref(first), last)
                        }
                        [outer @ .., last] => contract(simd, runs, weights, outer, last),
                        [] => 0.0,
                    };
                    let by_choice = &factors.values[pair[0].coupling as usize * factors.choices..];
                    for (total, factor) in sums.iter_mut().zip(by_choice) {
                        *total += product.factor * sum * factor;
                    }
                }
            }
        }
        sums
    }
}

/// Writes a combination of flavours at `nodes` to `out`, and zeros after it.
#[inline(always)]
pub(crate) fn lay_out(
    densities: &Densities<'_>,
    combination: &[(usize, f64)],
    nodes: &[u32],
    out: &mut Vec<f64>,
) {
    out.clear();
    out.resize(nodes.len() + PADDING, 0.0);
    for &(flavour, by) in combination {
        let values = &densities.values[densities.columns[flavour]..];
        for (out, &node) in out.iter_mut().zip(nodes) {
            *out += by * values[node as usize * densities.width];
        }
    }
}

/// Σ weight · Π densities over the runs of a block.
#[inline(always)]
fn contract<S: Simd>(
    simd: S,
    runs: &[u16],
    mut weights: &[f64],
    outer: &[Vec<f64>],
    last: &[f64],
) -> f64 {
    /// A vector loaded from here has as many ones as the start lies before the middle.
    static KEEP: [f64; 2 * PADDING] =
        [1., 1., 1., 1., 1., 1., 1., 1., 0., 0., 0., 0., 0., 0., 0., 0.];
    let lanes = S::F64_LANES;

    let mut total = simd.splat_f64s(0.0);
    for run in runs.chunks_exact(outer.len() + 2) {
        let (start, length) = (usize::from(run[outer.len()]), usize::from(run[outer.len() + 1]));
        // The last vector reaches into the next run; those lanes are multiplied away.
        let whole = (length - 1) / lanes;
        let padded = (whole + 1) * lanes;
        let own = S::as_simd_f64s(&weights[..padded]).0;
        let values = S::as_simd_f64s(&last[start..start + padded]).0;
        let keep = S::as_simd_f64s(&KEEP[PADDING + whole * lanes - length..][..lanes]).0[0];

        let mut sum = simd.mul_f64s(simd.mul_f64s(own[whole], keep), values[whole]);
        for (&weight, &value) in own[..whole].iter().zip(values) {
            sum = simd.mul_add_e_f64s(weight, value, sum);
        }
        let factor =
            outer.iter().zip(run).map(|(values, &node)| values[usize::from(node)]).product();
        total = simd.mul_add_e_f64s(simd.splat_f64s(factor), sum, total);
        weights = &weights[length..];
    }
    simd.reduce_sum_f64s(total)
}

#[cfg(test)]
mod tests;
