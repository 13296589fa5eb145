//! One member. The lanes hold the products of a channel.

use pulp::{Simd, WithSimd};

use super::rows::{Row, mul, mul_add, rows, rows_mut, splat};
use super::sheet::add_sheet;
use super::{Aligned, Densities, Factors};
use crate::prepare::{Bundle, Chunk};

/// Nodes are laid out this many at a time, since each step of one has to wait for the step before.
const TOGETHER: usize = 4;

/// Yields sums by the chunk's slots, then choice.
pub(crate) struct Single<'a> {
    pub(crate) chunk: &'a Chunk,
    /// For each channel.
    pub(crate) bundles: &'a [Vec<Bundle>],
    pub(crate) densities: &'a [Densities<'a>],
    pub(crate) factors: &'a Factors,
}

impl WithSimd for Single<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let Self { chunk, bundles, factors, .. } = self;
        let mut along = Aligned::zeros((chunk.scratch_len() + TOGETHER) * S::F64_LANES);
        let mut sums = Aligned::zeros(chunk.slots.len() * factors.choices * S::F64_LANES);
        let (along, sums) = (rows_mut::<S, 1>(&mut along), rows_mut::<S, 1>(&mut sums));
        let values = &factors.values[..];

        for (index, sheet) in factors.sheets_that_count(chunk) {
            let sums = &mut sums[sheet.slot as usize * factors.choices..][..factors.choices];
            for bundle in &bundles[sheet.channel as usize] {
                for vector in 0..bundle.products.div_ceil(S::F64_LANES) {
                    self.lay_out(simd, index, (bundle, vector), along);
                    let factor = |at: usize| splat(simd, values[at]);
                    add_sheet::<S, 1>(simd, (chunk, index), along, (factors, factor), sums);
                }
            }
        }
        let mut totals = vec![0.0; sums.len()];
        for (total, [sum]) in totals.iter_mut().zip(sums) {
            *total = simd.reduce_sum_f64s(*sum);
        }
        totals
    }
}

impl Single<'_> {
    /// Writes one vector of a bundle's combinations along each axis of a sheet, one after another.
    #[inline(always)]
    fn lay_out<S: Simd>(
        &self,
        simd: S,
        sheet: usize,
        (bundle, vector): (&Bundle, usize),
        mut out: &mut [Row<S, 1>],
    ) {
        for (axis, (flavours, own)) in bundle.flavours.iter().zip(self.densities).enumerate() {
            let nodes = self.chunk.axis(sheet, axis);
            for (nodes, out) in nodes.chunks(TOGETHER).zip(out.as_chunks_mut::<TOGETHER>().0) {
                let (mut values, mut inverse_x) = ([own.values; TOGETHER], [0.0; TOGETHER]);
                for at in 0..TOGETHER {
                    let place = own.places[nodes[at.min(nodes.len() - 1)] as usize];
                    values[at] = &own.values[place.row * own.width..][..own.width];
                    inverse_x[at] = place.inverse_x;
                }
                let mut sums = [splat(simd, 0.0); TOGETHER];
                for (flavour, by) in flavours {
                    let (column, by) = (own.columns[*flavour], rows::<S, 1>(by)[vector]);
                    for at in 0..TOGETHER {
                        sums[at] = mul_add(simd, by, splat(simd, values[at][column]), sums[at]);
                    }
                }
                for at in 0..TOGETHER {
                    out[at] = mul(simd, sums[at], splat(simd, inverse_x[at]));
                }
            }
            out = &mut out[nodes.len()..];
        }
    }
}
