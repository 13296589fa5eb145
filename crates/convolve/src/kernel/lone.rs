//! One member of a fit, forwards and backwards. The lanes hold the four runs of a panel.

use pulp::{Arch, Simd, WithSimd};

use super::Densities;
use super::gradient::Gradient;
use super::rows::{Row, mul, mul_add, read_ahead, rows, rows_mut, splat};
use super::tile::Tiled;
use crate::prepare::{Chunk, PanelView, Product, RUNS};

/// The scratch that is needed for each node of a sheet: its density, its slope, and its slope by run.
pub(crate) const LONE_SCRATCH: usize = 2 + RUNS;

/// A [`Tiled`] or a [`Gradient`] with one lane.
pub(crate) struct Lone<T>(pub(crate) T);

impl<T> Lone<T>
where
    Self: WithSimd<Output = ()>,
{
    /// Takes no vectors that are longer than a panel is wide.
    pub(crate) fn run(self, arch: Arch) {
        #[cfg(target_arch = "x86_64")]
        match arch {
            Arch::V4(simd) => Simd::vectorize(*simd, self),
            Arch::V3(simd) => Simd::vectorize(simd, self),
            _ => Simd::vectorize(pulp::Scalar::new(), self),
        }
        #[cfg(not(target_arch = "x86_64"))]
        arch.dispatch(self);
    }
}

#[inline(always)]
fn row<S: Simd, const V: usize>(values: &[f64; RUNS]) -> Row<S, V> {
    rows::<S, V>(values)[0]
}

#[inline(always)]
fn lanes<S: Simd, const V: usize>(row: Row<S, V>) -> [f64; RUNS] {
    let mut values = [0.0; RUNS];
    rows_mut::<S, V>(&mut values)[0] = row;
    values
}

#[inline(always)]
fn gather<S: Simd, const V: usize>(values: &[f64], at: &[u16; RUNS]) -> Row<S, V> {
    let [a, b, c, d] = *at;
    row::<S, V>(&[values[a as usize], values[b as usize], values[c as usize], values[d as usize]])
}

#[inline(always)]
fn scatter<S: Simd, const V: usize>(row: Row<S, V>, sums: &mut [f64], at: &[u16; RUNS]) {
    lanes::<S, V>(row).iter().zip(at).for_each(|(value, &at)| sums[usize::from(at)] += value);
}

#[inline(always)]
fn total<S: Simd, const V: usize>(row: Row<S, V>) -> f64 {
    let [a, b, c, d] = lanes::<S, V>(row);
    (a + c) + (b + d)
}

/// Writes a product's combination of flavours along each axis of a sheet, one after another.
#[inline(always)]
fn lay_out<'a>(
    (chunk, sheet): (&Chunk, usize),
    densities: impl Fn(usize) -> Densities<'a>,
    product: &Product,
    mut out: &mut [f64],
) {
    for (axis, combination) in product.iter().enumerate() {
        let (Densities { values, width, places, columns, .. }, nodes) =
            (densities(axis), chunk.axis(sheet, axis));
        let along;
        (along, out) = out.split_at_mut(nodes.len());
        along.fill(0.0);
        nodes.iter().step_by(16).for_each(read_ahead);
        for &(flavour, by) in combination {
            let column = &values[columns[flavour]..];
            for (&node, sum) in nodes.iter().zip(&mut *along) {
                let place = places[node as usize];
                *sum += by * column[place.row * width] * place.inverse_x;
            }
        }
    }
}

/// Σ weight · value for each run. Two sums take turns, since each step of one waits for the step before.
#[inline(always)]
fn dots<S: Simd, const V: usize>(simd: S, weights: &[[f64; RUNS]], values: &[f64]) -> Row<S, V> {
    let ((pairs, odd), (pairs_of_values, odd_value)) =
        (weights.as_chunks(), values[..weights.len()].as_chunks());
    let [mut sum, mut other] = [splat(simd, 0.0); 2];
    for ([first, second], &[of_first, of_second]) in pairs.iter().zip(pairs_of_values) {
        read_ahead(first);
        sum = mul_add(simd, row::<S, V>(first), splat(simd, of_first), sum);
        other = mul_add(simd, row::<S, V>(second), splat(simd, of_second), other);
    }
    if let ([weights], &[value]) = (odd, odd_value) {
        read_ahead(weights);
        sum = mul_add(simd, row::<S, V>(weights), splat(simd, value), sum);
    }
    mul_add(simd, splat(simd, 1.0), other, sum)
}

impl<'b, D: Fn(usize) -> Densities<'b>> Lone<Tiled<'_, D>> {
    #[inline(always)]
    fn sum<S: Simd, const V: usize>(self, simd: S) {
        let Tiled { chunk, products, densities, factors, scratch: along, sums, .. } = self.0;
        let (last, by_coupling) = (chunk.convolutions - 1, &factors.values[..]);
        for (index, sheet) in factors.sheets_that_count(chunk) {
            let (starts, mut sum) = (chunk.starts(index), splat(simd, 0.0));
            for product in &products[sheet.channel as usize] {
                lay_out((chunk, index), &densities, product, along);
                let axis = |axis: usize| &along[(starts[axis] - starts[0]) as usize..];
                for PanelView { panel, outer, weights } in chunk.views(sheet, last) {
                    read_ahead(panel);
                    outer.first().into_iter().for_each(read_ahead);
                    if !factors.counts_in(panel) {
                        continue;
                    }
                    let mut by = gather::<S, V>(by_coupling, &panel.couplings);
                    for (position, nodes) in outer.iter().enumerate() {
                        by = mul(simd, by, gather::<S, V>(axis(position), nodes));
                    }
                    sum = mul_add(
                        simd,
                        dots::<S, V>(simd, weights, &axis(last)[panel.start.into()..]),
                        by,
                        sum,
                    );
                }
            }
            sums[sheet.slot as usize] += total::<S, V>(sum);
        }
    }
}

impl<'b, D: Fn(usize) -> Densities<'b>> Lone<Gradient<'_, D>> {
    #[inline(always)]
    fn sum<S: Simd, const V: usize>(self, simd: S) {
        let Gradient { tiled, by_table, tables, by_factor } = self.0;
        let Tiled { chunk, products, densities, factors, scratch, sums: seeds, .. } = tiled;
        let room = scratch.len() / LONE_SCRATCH;
        let (by_run, rest) = scratch.split_at_mut(RUNS * room);
        let ((along, slopes), by_run) = (rest.split_at_mut(room), rows_mut::<S, V>(by_run));
        let (last, by_coupling) = (chunk.convolutions - 1, &factors.values[..]);
        for (index, sheet) in factors.sheets_that_count(chunk) {
            let (starts, seed) = (chunk.starts(index), splat(simd, seeds[sheet.slot as usize]));
            let start = |axis: usize| (starts[axis] - starts[0]) as usize;
            for product in &products[sheet.channel as usize] {
                lay_out((chunk, index), &densities, product, along);
                let by_run = &mut by_run[..start(last + 1) - start(last)];
                by_run.fill(splat(simd, 0.0));
                slopes[..start(last)].fill(0.0);
                for PanelView { panel, outer, weights } in chunk.views(sheet, last) {
                    read_ahead(panel);
                    outer.first().into_iter().for_each(read_ahead);
                    if !factors.counts_in(panel) {
                        continue;
                    }
                    let (first, mut before) = (usize::from(panel.start), seed);
                    let sums = dots::<S, V>(simd, weights, &along[start(last) + first..]);
                    let factor = gather::<S, V>(by_coupling, &panel.couplings);
                    for (axis, nodes) in outer.iter().enumerate() {
                        let mut others = mul(simd, mul(simd, before, factor), sums);
                        for (later, nodes) in outer.iter().enumerate().skip(axis + 1) {
                            others =
                                mul(simd, others, gather::<S, V>(&along[start(later)..], nodes));
                        }
                        scatter::<S, V>(others, &mut slopes[start(axis)..], nodes);
                        before = mul(simd, before, gather::<S, V>(&along[start(axis)..], nodes));
                    }
                    match panel.couplings {
                        [a, b, c, d] if a == b && a == c && a == d => {
                            by_factor[usize::from(a)] += total::<S, V>(mul(simd, before, sums))
                        }
                        _ => scatter::<S, V>(mul(simd, before, sums), by_factor, &panel.couplings),
                    }
                    let scaled = mul(simd, before, factor);
                    for (slope, weights) in by_run[first..].iter_mut().zip(weights) {
                        *slope = mul_add(simd, row::<S, V>(weights), scaled, *slope);
                    }
                }
                slopes[start(last)..]
                    .iter_mut()
                    .zip(by_run)
                    .for_each(|(slope, own)| *slope = total::<S, V>(*own));
                for (axis, combination) in product.iter().enumerate() {
                    let (own, table) = (densities(axis), &mut by_table[tables[axis]][..]);
                    for &(flavour, by) in combination {
                        let (column, width) = (&mut table[own.columns[flavour]..], own.width);
                        for (&node, slope) in
                            chunk.axis(index, axis).iter().zip(&slopes[start(axis)..])
                        {
                            let place = own.places[node as usize];
                            column[place.row * width] += by * slope * place.inverse_x;
                        }
                    }
                }
            }
        }
    }
}

macro_rules! by_width {
    ($work:ident) => {
        impl<'b, D: Fn(usize) -> Densities<'b>> WithSimd for Lone<$work<'_, D>> {
            type Output = ();

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) {
                match S::F64_LANES {
                    1 => self.sum::<S, 4>(simd),
                    2 => self.sum::<S, 2>(simd),
                    _ => self.sum::<S, 1>(simd),
                }
            }
        }
    };
}
by_width!(Tiled);
by_width!(Gradient);
