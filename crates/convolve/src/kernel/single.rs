//! One member. The lanes hold the products of a channel or, if it has only one, neighbouring x.

use pulp::{Simd, WithSimd};

use super::tile::{self, Row, mul_add, rows, rows_mut, splat};
use super::{Aligned, Densities, Factors};
use crate::prepare::{BUNDLED, Block, Bundle, Chunk, Layout, PADDING};

/// Yields sums by the chunk's slots, then choice.
pub(crate) struct Single<'a> {
    pub(crate) chunk: &'a Chunk,
    pub(crate) layout: &'a Layout,
    pub(crate) densities: &'a [Densities<'a>],
    pub(crate) factors: &'a Factors,
}

impl WithSimd for Single<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self { chunk, layout, densities, factors } = self;
        let mut scratch = Aligned::zeros(chunk.scratch_len(densities.len()) * BUNDLED);
        let mut sums = vec![0.0; chunk.slots.len() * factors.choices];
        let mut along_axes = vec![Vec::new(); densities.len()];

        for (index, sheet) in chunk.sheets.iter().enumerate() {
            let Some(blocks) = factors.blocks_that_count(chunk, sheet) else { continue };
            let sums = &mut sums[sheet.slot as usize * factors.choices..][..factors.choices];

            let mut add = |pair: &[Block], sum: f64| {
                let by_choice = &factors.values[pair[0].coupling as usize * factors.choices..];
                sums.iter_mut().zip(by_choice).for_each(|(total, factor)| *total += sum * factor);
            };

            let bundles = &layout.bundles[sheet.channel as usize];
            if !bundles.is_empty() && S::F64_LANES >= 4 {
                for bundle in bundles {
                    let (first_axis, scratch) = (index * densities.len(), &mut scratch[..]);
                    match S::F64_LANES {
                        4 => self.bundled::<S, 2>(
                            simd,
                            first_axis,
                            bundle,
                            blocks.clone(),
                            scratch,
                            &mut add,
                        ),
                        _ => self.bundled::<S, 1>(
                            simd,
                            first_axis,
                            bundle,
                            blocks.clone(),
                            scratch,
                            &mut add,
                        ),
                    }
                }
                continue;
            }
            for product in &layout.products[sheet.channel as usize] {
                for (axis, out) in along_axes.iter_mut().enumerate() {
                    let nodes = chunk.axis(index * densities.len() + axis);
                    lay_out(&densities[axis], &product.combinations[axis], nodes, out);
                }
                for pair in blocks.clone() {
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
                    add(pair, product.factor * sum);
                }
            }
        }
        sums
    }
}

impl Single<'_> {
    /// Hands each block of a sheet to `add`, with its sum over the products of a bundle.
    #[inline(always)]
    fn bundled<'a, S: Simd, const V: usize>(
        &self,
        simd: S,
        first_axis: usize,
        bundle: &Bundle,
        blocks: impl Iterator<Item = &'a [Block]>,
        scratch: &mut [f64],
        add: &mut impl FnMut(&[Block], f64),
    ) {
        let along = rows_mut::<S, V>(scratch);
        let mut out = along.iter_mut();
        for (axis, (flavours, own)) in bundle.iter().zip(self.densities).enumerate() {
            for (&node, out) in self.chunk.axis(first_axis + axis).iter().zip(&mut out) {
                let values = &own.values[node as usize * own.width..][..own.width];
                let mut sum: Row<S, V> = splat(simd, 0.0);
                for (flavour, by) in flavours {
                    sum = mul_add(
                        simd,
                        rows::<S, V>(by)[0],
                        splat(simd, values[own.columns[*flavour]]),
                        sum,
                    );
                }
                *out = sum;
            }
        }
        let starts = &self.chunk.axes[first_axis..][..bundle.len()];
        for pair in blocks {
            let (runs, weights) = self.chunk.runs_of(pair);
            let mut sum = 0.0;
            for vector in tile::contract::<S, V>(simd, runs, weights, starts, along) {
                sum += simd.reduce_sum_f64s(vector);
            }
            add(pair, sum);
        }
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
