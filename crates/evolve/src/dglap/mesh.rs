//! Convolutions as series on points that are evenly spaced in y = −ln x.
//!
//! A series s gives x·(P ⊗ f) at the point n as Σ s[m] · x·f at the point n − m. Densities fall steeply towards
//! x = 1, so the mesh has finer *levels* there. Each level is worked out apart, and a series holds them one after
//! another.

use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, Array3, s};
use partongrid_support::vectorised;
use rayon::prelude::*;

use super::special::{Fraction, gauss};
use crate::lagrange;
use crate::lattice::Lattice;

/// The spacing of the coarsest level, which reaches as far as is needed.
const STEP: f64 = 0.05;
/// There are so many further levels. Each has so many points, at a quarter of the spacing of the one before.
const FINE_LEVELS: i32 = 3;
const FINE_POINTS: usize = 120;
/// The number of points that a density is interpolated from, in a convolution and at the end.
const WIDTH: usize = 7;

pub(crate) type Series = Vec<f64>;

/// What a function has at z = 1.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    /// The coefficients of 1/(1 − z) and ln(1 − z)/(1 − z), which are taken as plus distributions.
    pub(super) poles: [f64; 2],
    /// The coefficient of δ(1 − z).
    pub(super) delta: f64,
}

impl Ends {
    pub(super) const NONE: Self = Self { poles: [0.0; 2], delta: 0.0 };
}

struct Level {
    step: f64,
    /// Where it stands in a series.
    range: Range<usize>,
}

pub(crate) struct Mesh {
    /// From the coarsest to the finest.
    levels: Vec<Level>,
    pub(crate) lattice: Lattice,
    /// For each point, x·f as a sum over f at the nodes of the lattice.
    points: Vec<Vec<(usize, f64)>>,
}

impl Mesh {
    /// A mesh for results from `x_min` on, which takes the densities at the nodes of `lattice`.
    pub(crate) fn new(x_min: f64, lattice: Lattice) -> Self {
        let coarse = (STEP, (-x_min.ln() / STEP) as usize + WIDTH);
        let fine = (1..=FINE_LEVELS).map(|level| (STEP / 4.0_f64.powi(level), FINE_POINTS));
        let (mut levels, mut points) = (Vec::new(), Vec::new());
        for (step, count) in std::iter::once(coarse).chain(fine) {
            levels.push(Level { step, range: points.len()..points.len() + count });
            points.extend(
                (0..count).map(|point| lattice.interpolate((-step * point as f64).exp()).collect()),
            );
        }
        Self { levels, lattice, points }
    }

    pub(super) fn zero(&self) -> Series {
        vec![0.0; self.points.len()]
    }

    /// The series that changes nothing.
    pub(super) fn one(&self) -> Series {
        let mut series = self.zero();
        self.levels.iter().for_each(|level| series[level.range.start] = 1.0);
        series
    }

    /// Adds the product of two series to `sum`.
    pub(super) fn add_product(&self, first: &[f64], second: &[f64], sum: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for Level { range, .. } in &self.levels {
                    let (second, sum) = (&second[range.clone()], &mut sum[range.clone()]);
                    for (shift, &factor) in
                        first[range.clone()].iter().enumerate().filter(|own| *own.1 != 0.0)
                    {
                        sum[shift..]
                            .iter_mut()
                            .zip(second)
                            .for_each(|(sum, own)| *sum += factor * own);
                    }
                }
            },
        );
    }

    /// The series of some functions, which are given by their values at z < 1 and by their `ends`.
    pub(super) fn series<const N: usize>(
        &self,
        functions: impl Fn(&Fraction) -> [f64; N] + Sync,
        ends: [Ends; N],
    ) -> [Series; N] {
        let by_level: Vec<_> =
            self.levels.par_iter().map(|level| level.series(&functions, ends)).collect();
        std::array::from_fn(|own| by_level.iter().flatten().map(|all| all[own]).collect())
    }

    /// For each row of `series` and each of `x`, the convolution there as a sum over f at the nodes.
    pub(crate) fn rows(&self, series: &Array2<f64>, x: &[f64]) -> Array3<f64> {
        let nodes = self.lattice.x.len();
        let mut all = Array3::zeros((series.nrows(), x.len(), nodes));
        for (row, &x) in x.iter().enumerate().filter(|own| *own.1 < 1.0) {
            let holds =
                |level: &&Level| -x.ln() / level.step < (level.range.len() - WIDTH / 2) as f64;
            let Level { step, range } = self.levels.iter().rfind(holds).unwrap_or(&self.levels[0]);
            let (first, weights) = lagrange::around::<WIDTH>(-x.ln() / step, range.len() - 1);
            // What each term of a series multiplies.
            let mut factors = Array2::zeros((first + WIDTH, nodes));
            for (point, weight) in (first..).zip(weights) {
                for (from, terms) in self.points[range.start..][..=point].iter().enumerate() {
                    terms
                        .iter()
                        .for_each(|&(node, share)| factors[[point - from, node]] += weight * share);
                }
            }
            let own = series.slice(s![.., range.start..range.start + first + WIDTH]);
            general_mat_mul(1.0 / x, &own, &factors, 0.0, &mut all.slice_mut(s![.., row, ..]));
        }
        all
    }
}

impl Level {
    /// Integrates the functions over each interval, times the weights with which x·f is interpolated there.
    fn series<const N: usize>(
        &self,
        functions: impl Fn(&Fraction) -> [f64; N],
        ends: [Ends; N],
    ) -> Vec<[f64; N]> {
        // The first interval ends at z = 1, and its points crowd towards the logarithms there.
        let crowded = Vec::from_iter(
            gauss(48).into_iter().map(|[t, weight]| [t.powi(5), 5.0 * t.powi(4) * weight]),
        );
        let (plain, count) = (gauss(6), self.range.len());
        let mut sums = vec![[0.0; N]; count + 2 * WIDTH];
        for interval in 0..count + WIDTH / 2 {
            for &[t, weight] in if interval == 0 { &crowded } else { &plain } {
                let at = Fraction::new(self.step * (interval as f64 + t));
                let (values, weight) = (functions(&at), weight * self.step * at.z);
                let (first, shares) =
                    lagrange::around::<WIDTH>(interval as f64 + t, sums.len() - 1);
                for (sums, share) in sums[first..].iter_mut().zip(shares) {
                    sums.iter_mut()
                        .zip(values)
                        .for_each(|(sum, value)| *sum += weight * share * value);
                }
                for (sum, Ends { poles, .. }) in
                    sums[0].iter_mut().zip(ends).filter(|_| interval == 0)
                {
                    *sum -= weight * (poles[0] + poles[1] * at.l1) / at.rest;
                }
            }
        }
        // What the plus distributions subtract outside the first interval is known in closed form.
        let l1 = Fraction::new(self.step).l1;
        for (sum, Ends { poles, delta }) in sums[0].iter_mut().zip(ends) {
            *sum += delta + l1 * (poles[0] + poles[1] * l1 / 2.0);
        }
        sums.truncate(count);
        sums
    }
}

/// Adds `factor` times a series to `sum`.
pub(super) fn add_scaled(factor: f64, series: &[f64], sum: &mut [f64]) {
    sum.iter_mut().zip(series).for_each(|(sum, own)| *sum += factor * own);
}

/// The sum of some series, each times its factor. There must be at least one.
pub(crate) fn combination<'a>(terms: impl IntoIterator<Item = (f64, &'a Series)>) -> Series {
    let mut sum = Series::new();
    for (factor, series) in terms {
        sum.resize(series.len(), 0.0);
        add_scaled(factor, series, &mut sum);
    }
    sum
}
