//! The sum over one sheet, whatever the lanes hold.

use pulp::Simd;

use super::Factors;
use super::rows::{Row, mul, mul_add, read_ahead, splat};
use crate::prepare::{Chunk, PanelView, RUNS};

/// Σ weight · value, for each run of a panel.
#[inline(always)]
pub(super) fn dots<S: Simd, const V: usize>(
    simd: S,
    weights: &[[f64; RUNS]],
    values: &[Row<S, V>],
) -> [Row<S, V>; RUNS] {
    let (mut weights, mut values) = (weights, &values[..weights.len()]);
    let mut sums = [splat(simd, 0.0); RUNS];
    // Four sums of one vector are too few, since each step of one has to wait for the step before.
    if V == 1 {
        let (pairs, pairs_of_values, mut odd);
        ((pairs, weights), (pairs_of_values, values)) = (weights.as_chunks(), values.as_chunks());
        odd = sums;
        for ([first, second], &[of_first, of_second]) in pairs.iter().zip(pairs_of_values) {
            read_ahead(first);
            add_node(simd, first, of_first, &mut sums);
            add_node(simd, second, of_second, &mut odd);
        }
        for run in 0..RUNS {
            sums[run] = mul_add(simd, splat(simd, 1.0), odd[run], sums[run]);
        }
    }
    for (weights, &value) in weights.iter().zip(values) {
        read_ahead(weights);
        add_node(simd, weights, value, &mut sums);
    }
    sums
}

#[inline(always)]
fn add_node<S: Simd, const V: usize>(
    simd: S,
    weights: &[f64; RUNS],
    value: Row<S, V>,
    sums: &mut [Row<S, V>; RUNS],
) {
    for run in 0..RUNS {
        sums[run] = mul_add(simd, splat(simd, weights[run]), value, sums[run]);
    }
}

/// Adds Σ weight · Π densities · factor to the sum of each scale choice. `along` has the densities
/// of the sheet's axes, one after another, and `factor` gives that at a position among the factors.
#[inline(always)]
pub(super) fn add_sheet<S: Simd, const V: usize>(
    simd: S,
    sheet: (&Chunk, usize),
    along: &[Row<S, V>],
    factors: (&Factors, impl Fn(usize) -> Row<S, V>),
    sums: &mut [Row<S, V>],
) {
    // The usual numbers of convolutions get loops of their own.
    match sheet.0.convolutions {
        1 => add_panels::<S, V>(simd, sheet, 0, along, factors, sums),
        2 => add_panels::<S, V>(simd, sheet, 1, along, factors, sums),
        more => add_panels::<S, V>(simd, sheet, more - 1, along, factors, sums),
    }
}

#[inline(always)]
fn add_panels<S: Simd, const V: usize>(
    simd: S,
    (chunk, sheet): (&Chunk, usize),
    outer_axes: usize,
    along: &[Row<S, V>],
    (factors, factor): (&Factors, impl Fn(usize) -> Row<S, V>),
    sums: &mut [Row<S, V>],
) {
    let starts = chunk.starts(sheet);
    let last = &along[(starts[outer_axes] - starts[0]) as usize..];
    for PanelView { panel, outer, weights } in chunk.views(&chunk.sheets[sheet], outer_axes) {
        if !factors.counts_in(panel) {
            continue;
        }
        let mut by_run = dots::<S, V>(simd, weights, &last[panel.start.into()..]);
        for (axis, nodes) in outer.iter().enumerate() {
            let values = &along[(starts[axis] - starts[0]) as usize..];
            for run in 0..RUNS {
                by_run[run] = mul(simd, by_run[run], values[usize::from(nodes[run])]);
            }
        }
        for (choice, sum) in sums.iter_mut().enumerate() {
            let mut total = *sum;
            for (&of_run, &couplings) in by_run.iter().zip(&panel.couplings) {
                let factor = factor(couplings as usize * factors.choices + choice);
                total = mul_add(simd, of_run, factor, total);
            }
            *sum = total;
        }
    }
}
