//! The operators from the starting scale to the scales of a grid.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::flavour_matrix::{FlavourMatrix, Rotation};
use super::leg::{Equations, Leg};
use super::mesh::Mesh;
use super::setup::Setup;
use crate::error::{Result, refuse};
use crate::flavours::FlavourAssumption;
use crate::lattice::Lattice;
use crate::operator::{Operator, Supply};

pub(crate) struct Solver<'a> {
    setup: &'a Setup,
    mesh: Mesh,
    rotation: Rotation,
    /// By the number of flavours.
    ranges: BTreeMap<u8, FlavourRange>,
}

/// The scales that have one number of flavours.
struct FlavourRange {
    flavours: u8,
    /// The s at which the evolution comes in, and all that happened before.
    entry: f64,
    before: FlavourMatrix,
    /// Downwards and upwards from there. Beside each step is the whole evolution to it, once that was needed.
    legs: [Option<(Leg, Vec<OnceLock<FlavourMatrix>>)>; 2],
}

impl FlavourRange {
    /// The whole evolution to `s`, which must be one that the legs were made for.
    fn at(&self, mesh: &Mesh, s: f64) -> FlavourMatrix {
        let Some((leg, whole)) =
            self.legs[usize::from(s > self.entry)].as_ref().filter(|_| s != self.entry)
        else {
            return self.before.clone();
        };
        let step = |step: usize| {
            FlavourMatrix::of_evolution(mesh, &leg.steps[step], self.flavours)
                .after(mesh, &self.before)
        };
        let steps = leg.interpolate(s).filter(|own| own.1 != 0.0);
        FlavourMatrix::combination(
            steps.map(|(own, weight)| (weight, whole[own].get_or_init(|| step(own)))),
        )
    }
}

impl<'a> Solver<'a> {
    /// Solves for these squared scales and these x, which are ascending.
    pub(crate) fn new(
        setup: &'a Setup,
        polarised: bool,
        scales: &[f64],
        x: &[f64],
        assumption: FlavourAssumption,
    ) -> Result<Self> {
        let (running, thresholds) = (&setup.running, &setup.running.thresholds);
        if polarised && running.loops > 2 {
            refuse!(
                "our solver evolves polarised PDFs only up to NLO; give an archive with the option eko"
            );
        }
        let x_min = x.first().copied().unwrap_or(1.0).min(0.2);
        let mesh = Mesh::new(x_min, Lattice::new(setup.nodes, x_min)?);

        // For each number of flavours, the values of s that are needed.
        let mut stops = BTreeMap::<u8, Vec<f64>>::from([(setup.start_flavours, Vec::new())]);
        for &q2 in scales {
            let flavours = thresholds.flavours(q2);
            stops.entry(flavours).or_default().push(setup.s(q2, flavours)?);
        }
        let [lowest, highest] =
            [stops.keys().next(), stops.keys().last()].map(|own| *own.unwrap_or(&3));
        // Each crossing is the number of flavours before and after it.
        let upwards = (setup.start_flavours..highest).map(|from| (from, from + 1));
        let crossings = Vec::from_iter(
            upwards.chain((lowest..setup.start_flavours).rev().map(|to| (to + 1, to))),
        );
        let threshold = |from: u8, to: u8| thresholds.q2[usize::from(from.max(to)) - 4];
        for &(from, to) in &crossings {
            stops.entry(from).or_default().push(setup.s(threshold(from, to), from)?);
        }

        let range = |flavours: u8, entry: f64, before: FlavourMatrix| {
            let (own, equations) =
                (stops.get(&flavours).map_or(&[][..], Vec::as_slice), OnceLock::new());
            let equations = || {
                equations.get_or_init(|| {
                    Equations::new(&mesh, running.loops, flavours, polarised, setup.solution)
                })
            };
            let legs = [f64::min, f64::max].map(|further| {
                let end =
                    Some(own.iter().copied().fold(entry, further)).filter(|&end| end != entry)?;
                let leg = Leg::new(&mesh, equations(), entry, end);
                let whole = leg.steps.iter().map(|_| OnceLock::new()).collect();
                Some((leg, whole))
            });
            (flavours, FlavourRange { flavours, entry, before, legs })
        };
        let start = FlavourMatrix::one(&mesh, setup.start_quarks());
        let mut ranges = BTreeMap::from([range(
            setup.start_flavours,
            setup.s(setup.start, setup.start_flavours)?,
            start,
        )]);
        for (from, to) in crossings {
            let (q2, heavy) = (threshold(from, to), from.max(to));
            // Polarised densities are continuous at NLO.
            let loops = if polarised { 1 } else { running.loops };
            let matching = FlavourMatrix::of_matching(
                &mesh,
                loops,
                heavy,
                (-setup.s(q2, heavy)?).exp(),
                to > from,
            );
            let before = matching.after(&mesh, &ranges[&from].at(&mesh, setup.s(q2, from)?));
            ranges.extend([range(to, setup.s(q2, to)?, before)]);
        }
        Ok(Self { setup, mesh, rotation: Rotation::new(assumption)?, ranges })
    }
}

impl Supply for Solver<'_> {
    fn start_nodes(&self) -> &[f64] {
        &self.mesh.lattice.x
    }

    fn at(&self, q2: f64, x: &[f64]) -> Result<Operator> {
        let flavours = self.setup.running.thresholds.flavours(q2);
        let matrix = self.ranges[&flavours].at(&self.mesh, self.setup.s(q2, flavours)?);
        let (flavours, series) = self.rotation.apply(&matrix);
        Ok(Operator { flavours, values: self.mesh.rows(&series, x) })
    }
}
