//! `AlphaS_Type: ode`: the renormalisation group equation, solved at knots and interpolated.
//!
//! LHAPDF walks in Q² with fixed steps and stops near each knot or threshold, not on it. That
//! shifts αs by some 1e-4 at a few GeV. To give the digits that users have today, this module
//! uses the same knots, step sizes and stopping distances.

use std::f64::consts::PI;

use super::running::{Running, polynomial};
use super::tabulated::{Tabulated, read_scales};
use crate::Error;
use crate::info::Info;
use crate::knots::Knots;

/// Above this Q² in GeV² the stopping distance no longer shows in αs, so steps grow with Q².
const FAR: f64 = 1e7;
/// αs counts as infinite past this.
const POLE: f64 = 2.0;
/// Ten times what the walk down from the Z mass needs.
const MAX_STEPS: u64 = 200_000_000;

pub(super) fn solve(info: &Info) -> Result<Tabulated, Error> {
    let running = Running::read(info)?;
    let mz = info.required("MZ", Info::number)?;
    if !(2.0..1000.0).contains(&mz) {
        return Err(info.fault("MZ", "must lie between 2 and 1000 GeV"));
    }
    let (mass_key, value_key) =
        match info.has("AlphaS_MassReference") && info.has("AlphaS_Reference") {
            true => ("AlphaS_MassReference", "AlphaS_Reference"),
            false => ("MZ", "AlphaS_MZ"),
        };
    let (mass, value) =
        (info.required(mass_key, Info::number)?, info.required(value_key, Info::number)?);
    if !((mass * mass).is_normal() && value > 0.0 && value < POLE) {
        return Err(info.fault(
            value_key,
            format_args!("must lie between 0 and {POLE}, at a positive {mass_key}"),
        ));
    }

    let mut knots =
        if info.has("AlphaS_Qs") { read_scales(info)? } else { default_knots(mz, &running) };
    if knots[knots.len() - 1] < mz * mz {
        knots.push(mz * mz);
    }
    let below = knots.partition_point(|&q2| q2 < mz * mz).max(1);
    let mut values = vec![f64::INFINITY; knots.len()];
    let start = Walk { running: &running, q2: mass * mass, alphas: value, steps: 0 };
    let finished = start.clone().visit(&knots, (0..below).rev(), -1, &mut values)
        && start.visit(&knots, below..knots.len(), 1, &mut values);
    if !finished {
        return Err(info.fault(
            "AlphaS_Type",
            format_args!("is ode, and solving it takes more than {MAX_STEPS} steps"),
        ));
    }
    Ok(Tabulated { knots: Knots::new(knots, true), values })
}

fn default_knots(mz: f64, running: &Running) -> Vec<f64> {
    let multiples = |first: u32, unit: f64, below: f64| {
        (first..).map(move |n| f64::from(n) * unit).take_while(move |&q| q < below)
    };
    let scales = (1..10)
        .map(|n| f64::from(n) / 10.0)
        .chain(multiples(4, 0.25, mz))
        .chain(multiples((mz / 4.0).ceil() as u32, 4.0, 1000.0))
        .chain(multiples(20, 50.0, 2000.0));
    let heavy =
        running.thresholds2[3..].iter().filter(|q2| q2.is_normal()).flat_map(|&q2| [q2, q2]);
    let mut knots: Vec<f64> = scales.map(|q| q * q).chain(heavy).collect();
    knots.sort_by(f64::total_cmp);
    knots
}

/// A point on the solution.
#[derive(Clone)]
struct Walk<'a> {
    running: &'a Running,
    q2: f64,
    alphas: f64,
    steps: u64,
}

impl Walk<'_> {
    /// Records αs at each of `indices`, which run in `direction`. False if it takes too long.
    fn visit(
        mut self,
        knots: &[f64],
        indices: impl Iterator<Item = usize>,
        direction: isize,
        values: &mut [f64],
    ) -> bool {
        let mut previous = f64::NAN;
        let mut leaves_threshold = false;
        for index in indices {
            let knot = knots[index];
            let ahead = |by: isize| {
                index.checked_add_signed(by * direction).and_then(|index| knots.get(index)).copied()
            };
            // A doubled knot is a threshold. Steps are finer towards it and, downwards, from it.
            let beyond_threshold = ahead(2).filter(|_| ahead(1) == Some(knot));
            if beyond_threshold.is_some() || knot != previous {
                let fine = beyond_threshold.is_some() || leaves_threshold;
                self.approach(knot, if fine { 5.0 } else { 1.0 });
                leaves_threshold = beyond_threshold.is_some() && direction < 0;
            }
            if self.alphas > POLE || self.alphas.is_nan() {
                break;
            }
            values[index] = self.alphas;
            if let Some(beyond) = beyond_threshold {
                let from = self.running.active(ahead(-1).unwrap_or(knot));
                self.alphas *= self.matching(from, self.running.active(beyond));
            }
            previous = knot;
        }
        self.steps < MAX_STEPS
    }

    fn approach(&mut self, target: f64, refinement: f64) {
        let (mut step, mut distance, max_change) =
            (2.0 / refinement, 0.001 / refinement, 0.01 / refinement);
        let mut beta = (usize::MAX, [0.0; 5]);
        while (target - self.q2).abs() > distance && self.alphas <= POLE && self.steps < MAX_STEPS {
            let left = target - self.q2;
            if self.q2 > FAR {
                step = left.abs().min(1e-3 * self.q2);
            } else if self.q2 > 1.0
                && step.abs() > distance
                && (step < 0.0 || left.abs() / step < 10.0)
            {
                step = distance / 2.1;
            } else if self.q2 < 1.0 && step.abs() > 0.01 {
                (step, distance) = (0.01, 0.0051);
            }
            step = step.copysign(left);

            let flavours = self.running.active(self.q2);
            if flavours != beta.0 {
                beta = (flavours, self.running.beta(flavours));
            }
            let mut taken = step;
            let mut change = self.runge_kutta(taken, &beta.1);
            while self.q2 > 1.0 && change.abs() > max_change {
                taken /= 2.0;
                change = self.runge_kutta(taken, &beta.1);
            }
            self.alphas += change;
            self.q2 += taken;
            self.steps += 1;
        }
    }

    /// The change of αs over one classical Runge–Kutta step.
    #[inline]
    fn runge_kutta(&self, step: f64, beta: &[f64; 5]) -> f64 {
        let [start, middle, end] = [0.0, 0.5, 1.0].map(|part| -step / (self.q2 + part * step));
        let stage = |factor: f64, alphas: f64| factor * alphas * alphas * polynomial(beta, alphas);
        let first = stage(start, self.alphas);
        let second = stage(middle, self.alphas + first / 2.0);
        let third = stage(middle, self.alphas + second / 2.0);
        (first + 2.0 * (second + third) + stage(end, self.alphas + third)) / 6.0
    }

    /// The jump of αs between two numbers of flavours, for an MS-bar mass: a series in αs/π whose
    /// coefficients are polynomials in ln(Q²/m²), with LHAPDF's rounding.
    fn matching(&self, from: usize, to: usize) -> f64 {
        if from == to {
            return 1.0;
        }
        let n = from.min(to) as f64;
        let series: [&[f64]; 4] = if to < from {
            [
                &[0.0, -0.166666],
                &[0.152778, -0.458333, 0.0277778],
                &[
                    0.972057 - 0.0846515 * n,
                    -1.65799 + 0.116319 * n,
                    0.0920139 - 0.0277778 * n,
                    -0.00462963,
                ],
                &[
                    polynomial(&[5.17035, -1.00993, -0.0219784], n),
                    polynomial(&[-8.42914, 1.30983, 0.0367852], n),
                    polynomial(&[0.629919, -0.143036, 0.00371335], n),
                    polynomial(&[-0.181617, -0.0244985, 0.00308642], n),
                    0.000771605,
                ],
            ]
        } else {
            [
                &[0.0, 0.166667],
                &[-0.152778, 0.458333, 0.0277778],
                &[
                    -0.972057 + 0.0846515 * n,
                    1.53067 - 0.116319 * n,
                    0.289931 + 0.0277778 * n,
                    0.00462963,
                ],
                &[
                    polynomial(&[-5.10032, 1.00993, 0.0219784], n),
                    polynomial(&[7.03696, -1.22518, -0.0367852], n),
                    polynomial(&[1.59462, 0.0267168, 0.00371335], n),
                    polynomial(&[0.280575, 0.0522762, -0.00308642], n),
                    0.000771605,
                ],
            ]
        };
        let log = (self.q2 / self.running.masses2[from.max(to) - 1]).ln();
        let terms = series.iter().zip(1..).take(self.running.loops);
        1.0 + terms
            .map(|(coefficients, power)| {
                polynomial(coefficients, log) * (self.alphas / PI).powi(power)
            })
            .sum::<f64>()
    }
}
