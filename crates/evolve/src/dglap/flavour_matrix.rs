//! An evolution across thresholds, as a matrix of series over a basis that serves every number of flavours.

use std::collections::BTreeMap;

use ndarray::Array2;
use partongrid_format::Basis;

use super::kernels::{GG, GQ, Kernels, MINUS, PLUS, QG, QQ, VALENCE};
use super::matching;
use super::mesh::{Mesh, Series, add_scaled, combination};
use crate::error::Result;
use crate::flavours::{self, FlavourAssumption, rewrite};

/// One element of the basis.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Element {
    Gluon,
    /// q + q̄ for the sign 1, and q − q̄ for −1. The quark 3 stands for the sum over the three light ones.
    Quark {
        quark: u8,
        sign: i8,
    },
    /// Any difference between the light quarks. They all evolve alike, and mix with nothing.
    Light {
        sign: i8,
    },
}
use Element::{Gluon, Light, Quark};

const SIGNS: [i8; 2] = [1, -1];

/// The series that are not zero, by the element that they give and the one that they act on.
#[derive(Clone, Default)]
pub(super) struct FlavourMatrix(BTreeMap<[Element; 2], Series>);

impl FlavourMatrix {
    /// Leaves the gluon and so many quarks as they are, and drops the other quarks.
    pub(super) fn one(mesh: &Mesh, quarks: u8) -> Self {
        let of_sign =
            |sign| (3..=quarks).map(move |quark| Quark { quark, sign }).chain([Light { sign }]);
        Self(
            SIGNS
                .into_iter()
                .flat_map(of_sign)
                .chain([Gluon])
                .map(|own| ([own; 2], mesh.one()))
                .collect(),
        )
    }

    fn add(&mut self, to: Element, from: Element, factor: f64, series: &[f64]) {
        add_scaled(
            factor,
            series,
            self.0.entry([to, from]).or_insert_with(|| vec![0.0; series.len()]),
        );
    }

    /// The sum of some matrices, each times its factor.
    pub(super) fn combination<'a>(terms: impl IntoIterator<Item = (f64, &'a Self)>) -> Self {
        let mut sum = Self::default();
        for (factor, matrix) in terms {
            matrix.0.iter().for_each(|(&[to, from], series)| sum.add(to, from, factor, series));
        }
        sum
    }

    /// This matrix after another one.
    pub(super) fn after(&self, mesh: &Mesh, other: &Self) -> Self {
        let mut product = Self::default();
        for (&[to, between], first) in &self.0 {
            for (&[_, from], second) in other.0.iter().filter(|own| own.0[0] == between) {
                // The work follows the numbers in the first series that are not zero.
                let is_sparse = |series: &Series| series[1] == 0.0;
                let [first, second] =
                    if is_sparse(second) { [second, first] } else { [first, second] };
                mesh.add_product(
                    first,
                    second,
                    product.0.entry([to, from]).or_insert_with(|| mesh.zero()),
                );
            }
        }
        product
    }

    /// An evolution with so many active flavours. A heavier quark stays as it is.
    pub(super) fn of_evolution(mesh: &Mesh, Kernels(all): &Kernels, flavours: u8) -> Self {
        let mut matrix = Self::default();
        matrix.add(Gluon, Gluon, 1.0, &all[GG]);
        for (sign, own, total) in [(1, PLUS, QQ), (-1, MINUS, VALENCE)] {
            let shared = combination([(1.0, &all[total]), (-1.0, &all[own])]);
            matrix.add(Light { sign }, Light { sign }, 1.0, &all[own]);
            for quark in 3..=6 {
                let element = Quark { quark, sign };
                if quark > flavours {
                    matrix.add(element, element, 1.0, &mesh.one());
                    continue;
                }
                let share = if quark == 3 { 3.0 } else { 1.0 } / f64::from(flavours);
                matrix.add(element, element, 1.0, &all[own]);
                (3..=flavours)
                    .for_each(|quark| matrix.add(element, Quark { quark, sign }, share, &shared));
                if sign == 1 {
                    matrix.add(element, Gluon, share, &all[QG]);
                    matrix.add(Gluon, element, 1.0, &all[GQ]);
                }
            }
        }
        matrix
    }

    /// The matching at the threshold of the quark `heavy`, where the coupling above it is `a`.
    ///
    /// Downwards, the part for an intrinsic quark is inverted only to second order, since its exact inverse
    /// has a pole. A heavy quark that the way upwards made still vanishes again.
    pub(super) fn of_matching(
        mesh: &Mesh,
        loops: usize,
        heavy: u8,
        a: f64,
        is_upwards: bool,
    ) -> Self {
        let (one, mut first, mut second) = (Self::one(mesh, 6), Self::default(), Self::default());
        let sum = Quark { quark: heavy, sign: 1 };
        if loops > 1 {
            let [hh, gh] = mesh.series(matching::intrinsic, matching::INTRINSIC_ENDS);
            SIGNS
                .map(|sign| Quark { quark: heavy, sign })
                .into_iter()
                .for_each(|own| first.add(own, own, a, &hh));
            first.add(Gluon, sum, a, &gh);
        }
        if loops > 2 {
            let [qq, gq, gg, hq, hg] = mesh.series(matching::light, matching::LIGHT_ENDS);
            for own in Self::one(mesh, heavy - 1).0.into_keys().map(|own| own[0]) {
                second.add(own, own, a * a, if own == Gluon { &gg } else { &qq });
                if matches!(own, Quark { sign: 1, .. }) {
                    second.add(Gluon, own, a * a, &gq);
                    second.add(sum, own, a * a, &hq);
                }
            }
            second.add(sum, Gluon, a * a, &hg);
        }
        if is_upwards {
            return Self::combination([(1.0, &one), (1.0, &first), (1.0, &second)]);
        }
        let inverse = |part: &Self, terms: usize| {
            (0..terms).fold(one.clone(), |sum, _| {
                Self::combination([(1.0, &one), (-1.0, &part.after(mesh, &sum))])
            })
        };
        inverse(&first, loops - 1).after(mesh, &inverse(&second, 4))
    }
}

/// Takes a matrix to the evolution basis.
pub(super) struct Rotation {
    /// For each element, the ids that it is a part of, with its coefficient in them.
    outputs: BTreeMap<Element, Vec<(i32, f64)>>,
    /// Each element as a sum over the ids at the starting scale.
    inputs: BTreeMap<Element, flavours::Sum>,
}

impl Rotation {
    pub(super) fn new(assumption: FlavourAssumption) -> Result<Self> {
        let gluon = [(flavours::GLUON, 1.0)];
        let mut rotation = Self {
            outputs: [(Gluon, gluon.into())].into(),
            inputs: [(Gluon, gluon.into())].into(),
        };
        for (sign, total) in SIGNS.into_iter().zip([100, 200]) {
            for quark in 3..=6 {
                let (element, pid) = (Quark { quark, sign }, i32::from(quark));
                let partons = (if quark == 3 { 1 } else { pid }..=pid)
                    .flat_map(|own| [(own, 1.0), (-own, sign.into())]);
                rotation.inputs.insert(element, assumption.simplify(partons)?);
                for id in [0, 15, 24, 35].map(|offset| total + offset) {
                    let share = rewrite([(id, 1.0)], Basis::Pdg)?.remove(&pid);
                    rotation
                        .outputs
                        .entry(element)
                        .or_default()
                        .extend(share.map(|share| (id, share)));
                }
            }
        }
        rotation.inputs.insert(Light { sign: -1 }, assumption.simplify([(208, 1.0)])?);
        Ok(rotation)
    }

    /// The pairs of ids that mix, and a row with the series of each.
    pub(super) fn apply(&self, matrix: &FlavourMatrix) -> (Vec<[i32; 2]>, Array2<f64>) {
        // Beside each sum stands the size of its terms, so that what is only rounding can be dropped.
        let mut sums = BTreeMap::<[i32; 2], (Series, f64)>::new();
        for (&[to, from], series) in &matrix.0 {
            let size = series.iter().fold(0.0, |size, own| own.abs().max(size));
            let mut add = |ids: [i32; 2], factor: f64| {
                let sum = sums.entry(ids).or_insert_with(|| (vec![0.0; series.len()], 0.0));
                add_scaled(factor, series, &mut sum.0);
                sum.1 += factor.abs() * size;
            };
            match to {
                Light { sign: 1 } => [103, 108].into_iter().for_each(|id| add([id; 2], 1.0)),
                Light { .. } => {
                    add([203; 2], 1.0);
                    self.inputs[&from]
                        .iter()
                        .for_each(|(&start, &factor)| add([208, start], factor));
                }
                _ => {
                    for &(id, share) in &self.outputs[&to] {
                        self.inputs[&from]
                            .iter()
                            .for_each(|(&start, factor)| add([id, start], share * factor));
                    }
                }
            }
        }
        sums.retain(|_, (series, size)| series.iter().any(|own| own.abs() > 1e-13 * *size));
        let length = sums.values().next().map_or(0, |own| own.0.len());
        let rows = Array2::from_shape_vec(
            (sums.len(), length),
            sums.values().flat_map(|own| &own.0).copied().collect(),
        );
        (sums.into_keys().collect(), rows.expect("all series have one length"))
    }
}
