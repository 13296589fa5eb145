//! The evolution in one direction with a fixed number of flavours.
//!
//! In s = −ln a, the equations are df/ds = R(a) ⊗ f, with R = (P₀ + a P₁ + a² P₂)/(β₀ + a β₁ + a² β₂). The exact
//! solution takes R as it is. The truncated one expands it as R₀ + a R₁ + a² R₂, and the evolution as E₀ + E₁ + E₂,
//! where Eₙ has n powers of a at either end. Then
//!
//! ```text
//! dE₀/ds = R₀ E₀      dE₁/ds = R₀ E₁ + a R₁ E₀      dE₂/ds = R₀ E₂ + a R₁ E₁ + a² R₂ E₀
//! ```
//!
//! This is the truncated solution of hep-ph/0408244, without the poles that its U matrices have.

use rayon::prelude::*;

use super::coupling::beta;
use super::kernels::Kernels;
use super::mesh::Mesh;
use super::special::polynomial;
use super::theory::Solution;
use crate::lagrange;

/// The largest step in s.
const STEP: f64 = 0.025;
/// The number of steps that the evolution to a scale between two of them is interpolated from.
const WIDTH: usize = 6;

/// The equations for one number of flavours.
pub(super) struct Equations {
    solution: Solution,
    /// P₀, P₁, … for the exact solution, and R₀, R₁, … for the truncated one.
    kernels: Vec<Kernels>,
    beta: Vec<f64>,
}

impl Equations {
    pub(super) fn new(
        mesh: &Mesh,
        loops: usize,
        flavours: u8,
        polarised: bool,
        solution: Solution,
    ) -> Self {
        let beta = beta(flavours)[..loops].to_vec();
        let mut kernels = Vec::<Kernels>::new();
        for level in 0..loops {
            let own = Kernels::splitting(mesh, level, flavours, polarised);
            let lower = (1..=level).map(|step| (-beta[step] / beta[0], &kernels[level - step]));
            kernels.push(match solution {
                Solution::Exact => own,
                Solution::Truncated => Kernels::combination(lower.chain([(1.0 / beta[0], &own)])),
            });
        }
        Self { solution, kernels, beta }
    }

    /// The derivative of the exact evolution, or of each term of the truncated one.
    fn slope(&self, mesh: &Mesh, s: f64, terms: &[Kernels]) -> Vec<Kernels> {
        let a = (-s).exp();
        let powers = (0..).map(|power| a.powi(power)).zip(&self.kernels);
        let factors = match self.solution {
            Solution::Exact => vec![Kernels::combination(
                powers.map(|(power, own)| (power / polynomial(a, &self.beta), own)),
            )],
            Solution::Truncated => powers.map(|own| Kernels::combination([own])).collect(),
        };
        let slope = |term: usize| {
            Kernels::products(
                mesh,
                &Vec::from_iter((0..=term).map(|own| [&factors[own], &terms[term - own]])),
            )
        };
        (0..terms.len()).into_par_iter().map(slope).collect()
    }
}

pub(super) struct Leg {
    start: f64,
    step: f64,
    /// The evolution from the start to each step.
    pub(super) steps: Vec<Kernels>,
}

impl Leg {
    /// Evolves from one value of s to another, with the classical Runge–Kutta method.
    pub(super) fn new(mesh: &Mesh, equations: &Equations, start: f64, end: f64) -> Self {
        let count = (((end - start).abs() / STEP).ceil() as usize).max(WIDTH - 1);
        let step = (end - start) / count as f64;
        let mut terms = vec![Kernels::one(mesh)];
        if equations.solution == Solution::Truncated {
            terms.resize(equations.kernels.len(), Kernels::zero(mesh));
        }
        let moved = |terms: &[Kernels], slopes: &[(f64, &[Kernels])]| {
            let changes =
                |term: usize| slopes.iter().map(move |(share, slope)| (share * step, &slope[term]));
            Vec::from_iter(
                (0..terms.len())
                    .map(|term| Kernels::combination(changes(term).chain([(1.0, &terms[term])]))),
            )
        };
        let mut steps = vec![terms[0].clone()];
        for done in 0..count {
            let slope = |share: f64, terms: &[Kernels]| {
                equations.slope(mesh, start + (done as f64 + share) * step, terms)
            };
            let first = slope(0.0, &terms);
            let second = slope(0.5, &moved(&terms, &[(0.5, &first)]));
            let third = slope(0.5, &moved(&terms, &[(0.5, &second)]));
            let fourth = slope(1.0, &moved(&terms, &[(1.0, &third)]));
            terms = moved(
                &terms,
                &[
                    (1.0 / 6.0, &first),
                    (1.0 / 3.0, &second),
                    (1.0 / 3.0, &third),
                    (1.0 / 6.0, &fourth),
                ],
            );
            steps.push(Kernels::combination(terms.iter().map(|term| (1.0, term))));
        }
        Self { start, step, steps }
    }

    /// The steps that give the evolution to `s`, each with its weight.
    pub(super) fn interpolate(&self, s: f64) -> impl Iterator<Item = (usize, f64)> {
        let (first, weights) =
            lagrange::around::<WIDTH>((s - self.start) / self.step, self.steps.len() - 1);
        (first..).zip(weights)
    }
}
