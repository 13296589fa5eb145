//! `AlphaS_Type: analytic`: the expansion in 1 / ln(Q²/Λ²), to at most four loops.

use super::running::{Running, polynomial};
use crate::Error;
use crate::info::Info;

#[derive(Clone, Debug)]
pub(super) enum Analytic {
    Constant(f64),
    /// Λ² in GeV² for each number of flavours that has one, ascending.
    Running(Running, Vec<(usize, f64)>),
}

impl Analytic {
    pub(super) fn read(info: &Info) -> Result<Self, Error> {
        let running = Running::read(info)?;
        let mut lambdas = Vec::new();
        for flavours in 3..=5 {
            let lambda = info.number(&format!("AlphaS_Lambda{flavours}"))?;
            lambdas.extend(lambda.map(|lambda| (flavours, lambda * lambda)));
        }
        let usable = |&(flavours, _): &(usize, f64)| {
            flavours == running.flavours || (flavours < running.flavours && !running.is_fixed)
        };
        if !lambdas.iter().any(usable) {
            let key = format!("AlphaS_Lambda{}", running.flavours);
            return Err(info.fault(
                &key,
                "is missing, so the set has no αs: AlphaS_Type is analytic, or is not given",
            ));
        }
        if let Some((flavours, _)) = lambdas.iter().find(|lambda| usable(lambda) && lambda.1 == 0.0)
        {
            return Err(info.fault(
                &format!("AlphaS_Lambda{flavours}"),
                "is 0, so the set has no analytic αs",
            ));
        }
        // Without running LHAPDF gives 0.118, whatever AlphaS_MZ says.
        Ok(if running.loops == 0 { Self::Constant(0.118) } else { Self::Running(running, lambdas) })
    }

    pub(super) fn at(&self, q2: f64) -> f64 {
        let (running, lambdas) = match self {
            Self::Constant(value) => return *value,
            Self::Running(running, lambdas) => (running, lambdas),
        };
        let flavours = running.active_among(lambdas[0].0..=lambdas[lambdas.len() - 1].0, q2);
        let (_, lambda2) = lambdas[lambdas.partition_point(|&(known, _)| known <= flavours) - 1];
        if q2 <= lambda2 {
            return f64::INFINITY;
        }

        let [b0, b1, b2, b3, _] = running.beta(flavours);
        let t = (q2 / lambda2).ln();
        let l = t.ln();
        let by_loop = [
            1.0,
            -b1 * l,
            b1 * b1 * (l * l - l - 1.0) + b0 * b2,
            -b1.powi(3) * polynomial(&[0.5, -2.0, -2.5, 1.0], l) - 3.0 * b0 * b1 * b2 * l
                + 0.5 * b0 * b0 * b3,
        ];
        polynomial(&by_loop[..running.loops.min(4)], 1.0 / (b0 * b0 * t)) / (b0 * t)
    }
}
