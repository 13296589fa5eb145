//! The running of αs across the thresholds of the heavy quarks.

use std::f64::consts::PI;
use std::fmt;

use partongrid_convolve::{Coupling, FunctionError, Q2};

use super::special::polynomial;

/// β₀, β₁ and β₂ in da/d ln μ² = −Σ βᵢ aⁱ⁺², with a = αs/4π.
pub(crate) fn beta(flavours: u8) -> [f64; 3] {
    let by_power: [&[f64]; 3] =
        [&[11.0, -2.0 / 3.0], &[102.0, -38.0 / 3.0], &[2857.0 / 2.0, -5033.0 / 18.0, 325.0 / 54.0]];
    by_power.map(|own| polynomial(flavours.into(), own))
}

/// Where charm, bottom and top become active.
#[derive(Clone, Debug, Default)]
pub(crate) struct Thresholds {
    /// The squared scales. It is 0 for a quark that is always active, and infinite for one that never is.
    pub(crate) q2: [f64; 3],
    /// The logarithm of each of those over the squared pole mass.
    pub(crate) logarithms: [f64; 3],
}

impl Thresholds {
    /// The number of active flavours. At a threshold its quark is active, as it is in LHAPDF's sets.
    pub(crate) fn flavours(&self, q2: f64) -> u8 {
        3 + self.q2.iter().filter(|&&own| own <= q2).count() as u8
    }

    /// The numbers of flavours that occur at some scale.
    pub(crate) fn range(&self) -> std::ops::RangeInclusive<u8> {
        self.flavours(0.0)..=self.flavours(f64::MAX)
    }
}

impl fmt::Display for Thresholds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scales = Vec::from_iter(
            self.q2.iter().filter(|own| own.is_normal()).map(|own| (own.sqrt() as f32).to_string()),
        );
        match scales.is_empty() {
            true => write!(f, "{} flavours at all scales", self.flavours(0.0)),
            false => write!(f, "thresholds at {} GeV", scales.join(" and ")),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Running {
    /// The value of a, its squared scale and its number of flavours.
    reference: (f64, f64, u8),
    pub(crate) loops: usize,
    /// Whether the solution is expanded in the leading one, as goes with a truncated evolution.
    is_expanded: bool,
    pub(crate) thresholds: Thresholds,
}

impl Running {
    pub(crate) fn new(
        alphas: f64,
        q2: f64,
        flavours: u8,
        loops: usize,
        is_expanded: bool,
        thresholds: Thresholds,
    ) -> Result<Self, String> {
        if !(0.0 < alphas && alphas < 1.0 && q2 > 0.0 && q2.is_finite()) {
            return Err(format!(
                "αs is {alphas} at {} GeV; it must lie between 0 and 1, at a scale above 0",
                q2.sqrt()
            ));
        } else if !thresholds.q2.is_sorted() {
            return Err("the thresholds of charm, bottom and top must be ascending".to_owned());
        } else if !thresholds.range().contains(&flavours) {
            return Err(format!("αs is given for {flavours} flavours, which no scale has"));
        }
        Ok(Self { reference: (alphas / (4.0 * PI), q2, flavours), loops, is_expanded, thresholds })
    }

    /// αs/4π with one of the numbers of flavours that occur. It is NaN past the Landau pole.
    pub(crate) fn a(&self, q2: f64, flavours: u8) -> f64 {
        let (mut a, mut from, mut own) = self.reference;
        while own != flavours {
            let next = if own < flavours { own + 1 } else { own - 1 };
            let quark = usize::from(own.max(next)) - 4;
            let (threshold, log) = (self.thresholds.q2[quark], self.thresholds.logarithms[quark]);
            a = self.run(a, (threshold / from).ln(), own);
            // The decoupling relation of hep-ph/9706430, for pole masses.
            let (first, second) =
                (2.0 / 3.0 * log, polynomial(log, &[14.0 / 3.0, 38.0 / 3.0, 4.0 / 9.0]));
            let series = if next > own {
                [1.0, first, second]
            } else {
                [1.0, -first, 2.0 * first * first - second]
            };
            (a, from, own) = (a * polynomial(a, &series[..self.loops]), threshold, next);
        }
        self.run(a, (q2 / from).ln(), own)
    }

    /// Runs over this distance in ln μ².
    fn run(&self, start: f64, distance: f64, flavours: u8) -> f64 {
        const STEPS: u8 = 100;
        let beta = beta(flavours);
        let positive = |own: f64| if own > 0.0 { own } else { f64::NAN };
        let leading = start / positive(1.0 + beta[0] * start * distance);
        if self.loops == 1 {
            return leading;
        } else if self.is_expanded {
            let [b1, b2] = [beta[1] / beta[0], beta[2] / beta[0]];
            let next = leading * (1.0 + b1 * leading * (leading / start).ln());
            let third = leading
                * (1.0
                    + leading * (leading - start) * (b2 - b1 * b1)
                    + next * b1 * (next / start).ln());
            return positive(if self.loops == 2 { next } else { third });
        }
        // 1/a is nearly linear in ln μ², so few Runge–Kutta steps give all its digits.
        let change = |inverse: f64| {
            distance / f64::from(STEPS) * polynomial(1.0 / positive(inverse), &beta[..self.loops])
        };
        let inverse = (0..STEPS).fold(1.0 / start, |inverse, _| {
            let first = change(inverse);
            let second = change(inverse + first / 2.0);
            let third = change(inverse + second / 2.0);
            inverse + (first + 2.0 * (second + third) + change(inverse + third)) / 6.0
        });
        1.0 / positive(inverse)
    }

    pub(crate) fn alphas(&self, q2: f64) -> f64 {
        4.0 * PI * self.a(q2, self.thresholds.flavours(q2))
    }
}

impl Coupling for Running {
    fn alphas(&self, q2: &[Q2], out: &mut [f64]) -> Result<(), FunctionError> {
        out.iter_mut().zip(q2).for_each(|(out, q2)| *out = self.alphas(q2.get()));
        Ok(())
    }
}
