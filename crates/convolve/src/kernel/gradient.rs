//! The sums of a tile, taken backwards.

use pulp::{Simd, WithSimd};

use super::tile::{MAX_VECTORS, Row, Tiled, dot, mul, mul_add, rows, rows_mut, splat};
use super::{Aligned, Densities};

/// Adds the derivatives of Σ `tiled.sums` · (the sums of the chunk), for one scale choice.
pub(crate) struct Gradient<'a, D> {
    /// With twice the scratch.
    pub(crate) tiled: Tiled<'a, D>,
    /// Laid out as the tables of the densities are.
    pub(crate) by_density: &'a mut [Aligned],
    /// The table of each convolution.
    pub(crate) tables: &'a [usize],
    /// Laid out as the factors are.
    pub(crate) by_factor: &'a mut [f64],
}

impl<'b, D: Fn(usize) -> Densities<'b>> Gradient<'_, D> {
    #[inline(always)]
    fn add<S: Simd, const V: usize>(self, simd: S) {
        let Self { tiled, by_density, tables, by_factor } = self;
        let Tiled {
            chunk, products, convolutions, densities, factors, scratch, sums: seeds, ..
        } = tiled;
        let scratch = rows_mut::<S, V>(scratch);
        let (along, slopes) = scratch.split_at_mut(scratch.len() / 2);
        let by_factor = rows_mut::<S, V>(by_factor);

        for (index, sheet) in chunk.sheets.iter().enumerate() {
            let Some(blocks) = factors.blocks_that_count(chunk, sheet) else { continue };
            let starts = &chunk.axes[index * convolutions..][..=convolutions];
            for product in &products[sheet.channel as usize] {
                Tiled::lay_out(simd, (chunk, &densities), index * convolutions, product, along);
                slopes[..(starts[convolutions] - starts[0]) as usize].fill(splat(simd, 0.0));
                let seed = mul(
                    simd,
                    splat(simd, product.factor),
                    rows::<S, V>(seeds)[sheet.slot as usize],
                );
                for pair in blocks.clone() {
                    let coupling = pair[0].coupling as usize;
                    let scaled = mul(simd, seed, rows::<S, V>(&factors.values)[coupling]);
                    let sum = back::<S, V>(
                        simd,
                        chunk.runs_of(pair),
                        &starts[..convolutions],
                        scaled,
                        along,
                        slopes,
                    );
                    by_factor[coupling] = mul_add(simd, seed, sum, by_factor[coupling]);
                }

                let mut slopes = slopes.iter();
                for (axis, combination) in product.combinations.iter().enumerate() {
                    let Densities { width, columns, .. } = densities(axis);
                    let table = rows_mut::<S, V>(&mut by_density[tables[axis]]);
                    for (&node, &slope) in
                        chunk.axis(index * convolutions + axis).iter().zip(&mut slopes)
                    {
                        for &(flavour, by) in combination {
                            let own = &mut table[node as usize * width + columns[flavour]];
                            *own = mul_add(simd, splat(simd, by), slope, *own);
                        }
                    }
                }
            }
        }
    }
}

/// Adds `seed` times the derivatives of a block's sum to `slopes`, and returns that sum.
#[inline(always)]
fn back<S: Simd, const V: usize>(
    simd: S,
    (runs, mut weights): (&[u16], &[f64]),
    starts: &[u32],
    seed: Row<S, V>,
    along: &[Row<S, V>],
    slopes: &mut [Row<S, V>],
) -> Row<S, V> {
    let (last, mut total) = (starts.len() - 1, splat(simd, 0.0));
    for run in runs.chunks_exact(last + 2) {
        let at = |axis: usize| (starts[axis] - starts[0]) as usize + usize::from(run[axis]);
        let own;
        (own, weights) = weights.split_at(run[last + 1].into());
        let (sum, mut outer) = (dot(simd, own, &along[at(last)..][..own.len()]), splat(simd, 1.0));
        for axis in 0..last {
            let mut others = mul(simd, outer, sum);
            for later in axis + 1..last {
                others = mul(simd, others, along[at(later)]);
            }
            slopes[at(axis)] = mul_add(simd, seed, others, slopes[at(axis)]);
            outer = mul(simd, outer, along[at(axis)]);
        }
        total = mul_add(simd, outer, sum, total);
        let scaled = mul(simd, seed, outer);
        for (slope, &weight) in slopes[at(last)..].iter_mut().zip(own) {
            *slope = mul_add(simd, splat(simd, weight), scaled, *slope);
        }
    }
    total
}

impl<'b, D: Fn(usize) -> Densities<'b>> WithSimd for Gradient<'_, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.tiled.lanes / S::F64_LANES {
            1 => self.add::<S, 1>(simd),
            2 => self.add::<S, 2>(simd),
            3 => self.add::<S, 3>(simd),
            _ => self.add::<S, MAX_VECTORS>(simd),
        }
    }
}
