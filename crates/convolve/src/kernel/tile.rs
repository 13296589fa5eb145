//! Many members at once. Each weight is loaded once for all of them.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::{Densities, Factors};
use crate::prepare::{Chunk, Product};

/// In a tile. This many sums in flight keep the processor's multipliers busy.
pub(super) const MAX_VECTORS: usize = 4;

/// Some members, and the lanes that they take: a whole number of vectors.
#[derive(Clone, Debug)]
pub(crate) struct Tile {
    pub(crate) members: Range<usize>,
    pub(crate) lanes: usize,
}

struct Lanes;

impl WithSimd for Lanes {
    type Output = usize;

    fn with_simd<S: Simd>(self, _: S) -> usize {
        S::F64_LANES
    }
}

/// As few and as even as can be, with at most about `most_lanes` in each.
pub(crate) fn split_into_tiles(members: Range<usize>, arch: Arch, most_lanes: usize) -> Vec<Tile> {
    let lanes = arch.dispatch(Lanes);
    let vectors = members.len().div_ceil(lanes);
    let count = vectors.div_ceil((most_lanes / lanes).clamp(1, MAX_VECTORS));
    let tile = |index: usize| {
        let [start, end] = [index, index + 1].map(|edge| edge * vectors / count * lanes);
        Tile {
            members: members.start + start..members.end.min(members.start + end),
            lanes: end - start,
        }
    };
    (0..count).map(tile).collect()
}

/// A chunk with all that a tile's members multiply it by.
pub(crate) struct Tiled<'a, D> {
    pub(crate) chunk: &'a Chunk,
    pub(crate) products: &'a [Vec<Product>],
    pub(crate) convolutions: usize,
    /// Of the convolution at an index.
    pub(crate) densities: D,
    pub(crate) factors: &'a Factors,
    pub(crate) lanes: usize,
    /// [`Chunk::scratch_len`] for each lane.
    pub(crate) scratch: &'a mut [f64],
    /// Added to, by the chunk's slots, then choice, then lane.
    pub(crate) sums: &'a mut [f64],
}

pub(super) type Row<S, const V: usize> = [<S as Simd>::f64s; V];

#[inline(always)]
pub(super) fn rows<S: Simd, const V: usize>(values: &[f64]) -> &[Row<S, V>] {
    S::as_simd_f64s(values).0.as_chunks().0
}

#[inline(always)]
pub(super) fn rows_mut<S: Simd, const V: usize>(values: &mut [f64]) -> &mut [Row<S, V>] {
    S::as_mut_simd_f64s(values).0.as_chunks_mut().0
}

/// `a · b + c`
#[inline(always)]
pub(super) fn mul_add<S: Simd, const V: usize>(
    simd: S,
    a: Row<S, V>,
    b: Row<S, V>,
    mut c: Row<S, V>,
) -> Row<S, V> {
    for at in 0..V {
        c[at] = simd.mul_add_e_f64s(a[at], b[at], c[at]);
    }
    c
}

#[inline(always)]
pub(super) fn mul<S: Simd, const V: usize>(simd: S, mut a: Row<S, V>, b: Row<S, V>) -> Row<S, V> {
    for at in 0..V {
        a[at] = simd.mul_f64s(a[at], b[at]);
    }
    a
}

#[inline(always)]
pub(super) fn splat<S: Simd, const V: usize>(simd: S, value: f64) -> Row<S, V> {
    [simd.splat_f64s(value); V]
}

/// Σ weight · value
#[inline(always)]
pub(super) fn dot<S: Simd, const V: usize>(
    simd: S,
    weights: &[f64],
    values: &[Row<S, V>],
) -> Row<S, V> {
    // Two sums, since each step of one has to wait for the step before.
    let ((weights, last_weight), (values, last_value)) =
        (weights.as_chunks::<2>(), values.as_chunks::<2>());
    let (mut even, mut odd) = (splat(simd, 0.0), splat(simd, 0.0));
    for (weights, values) in weights.iter().zip(values) {
        even = mul_add(simd, splat(simd, weights[0]), values[0], even);
        odd = mul_add(simd, splat(simd, weights[1]), values[1], odd);
    }
    if let ([weight], [value]) = (last_weight, last_value) {
        even = mul_add(simd, splat(simd, *weight), *value, even);
    }
    mul_add(simd, splat(simd, 1.0), odd, even)
}

impl<'a, 'b, D: Fn(usize) -> Densities<'b>> Tiled<'a, D> {
    /// Writes a product's combination of flavours along each axis of a sheet, one after another.
    #[inline(always)]
    pub(super) fn lay_out<S: Simd, const V: usize>(
        simd: S,
        (chunk, densities): (&Chunk, &D),
        first_axis: usize,
        product: &Product,
        out: &mut [Row<S, V>],
    ) {
        let mut out = out.iter_mut();
        for (axis, combination) in product.combinations.iter().enumerate() {
            let Densities { values, width, columns } = densities(axis);
            let values = rows::<S, V>(values);
            for (&node, out) in chunk.axis(first_axis + axis).iter().zip(&mut out) {
                let (flavours, mut sum) =
                    (&values[node as usize * width..][..width], splat(simd, 0.0));
                for &(flavour, by) in combination {
                    sum = mul_add(simd, splat(simd, by), flavours[columns[flavour]], sum);
                }
                *out = sum;
            }
        }
    }

    #[inline(always)]
    fn sum<S: Simd, const V: usize>(self, simd: S) {
        let Self { chunk, products, convolutions, densities, factors, scratch, sums, .. } = self;
        let (along, sums) = (rows_mut::<S, V>(scratch), rows_mut::<S, V>(sums));
        for (index, sheet) in chunk.sheets.iter().enumerate() {
            let Some(blocks) = factors.blocks_that_count(chunk, sheet) else { continue };
            let starts = &chunk.axes[index * convolutions..][..convolutions];
            let sums = &mut sums[sheet.slot as usize * factors.choices..][..factors.choices];
            for product in &products[sheet.channel as usize] {
                Self::lay_out(simd, (chunk, &densities), index * convolutions, product, along);
                for pair in blocks.clone() {
                    let coupling = pair[0].coupling as usize;
                    let (runs, weights) = chunk.runs_of(pair);
                    let sum = contract::<S, V>(simd, runs, weights, starts, along);
                    let sum = mul(simd, splat(simd, product.factor), sum);
                    let by_choice = &rows::<S, V>(&factors.values)[coupling * factors.choices..];
                    for (total, &factor) in sums.iter_mut().zip(by_choice) {
                        *total = mul_add(simd, sum, factor, *total);
                    }
                }
            }
        }
    }
}

/// Σ weight · Π densities over the runs of a block. The axes begin at `starts`, less the first.
#[inline(always)]
pub(super) fn contract<S: Simd, const V: usize>(
    simd: S,
    runs: &[u16],
    weights: &[f64],
    starts: &[u32],
    along: &[Row<S, V>],
) -> Row<S, V> {
    // The usual numbers of convolutions get loops of their own.
    match *starts {
        [only] => add_runs::<S, V>(simd, runs, weights, &[only], along),
        [first, last] => add_runs::<S, V>(simd, runs, weights, &[first, last], along),
        _ => add_runs::<S, V>(simd, runs, weights, starts, along),
    }
}

#[inline(always)]
fn add_runs<S: Simd, const V: usize>(
    simd: S,
    runs: &[u16],
    mut weights: &[f64],
    starts: &[u32],
    along: &[Row<S, V>],
) -> Row<S, V> {
    let (last, mut total) = (starts.len() - 1, splat(simd, 0.0));
    for run in runs.chunks_exact(last + 2) {
        let at = |axis: usize| (starts[axis] - starts[0]) as usize + usize::from(run[axis]);
        let own;
        (own, weights) = weights.split_at(run[last + 1].into());
        let mut sum = dot(simd, own, &along[at(last)..][..own.len()]);
        for axis in 1..last {
            sum = mul(simd, sum, along[at(axis)]);
        }
        total = mul_add(simd, sum, if last == 0 { splat(simd, 1.0) } else { along[at(0)] }, total);
    }
    total
}

impl<'b, D: Fn(usize) -> Densities<'b>> WithSimd for Tiled<'_, D> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match self.lanes / S::F64_LANES {
            1 => self.sum::<S, 1>(simd),
            2 => self.sum::<S, 2>(simd),
            3 => self.sum::<S, 3>(simd),
            _ => self.sum::<S, MAX_VECTORS>(simd),
        }
    }
}
