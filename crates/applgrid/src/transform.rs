//! The variables y and τ, in which the nodes of x and Q² are evenly spaced.

use std::f64::consts::LN_10;

/// The λ of a file that states none, in GeV².
pub(crate) const DEFAULT_LAMBDA: f64 = 0.0625;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Transform {
    /// y = ln(1/x − 1)
    F,
    /// y = −ln x
    F0,
    /// y = √(−ln x)
    F1,
    /// y = −ln x + a (1 − x)
    F2 { a: f64 },
    /// y = √(−log₁₀ x)
    F3,
    /// y = −log₁₀ x
    F4,
    /// τ = ln ln(Q²/λ)
    H0 { lambda: f64 },
    /// τ = ln ln(Q/λ)
    H1 { lambda: f64 },
}

impl Transform {
    pub(crate) fn of_x(name: &str, a: f64) -> Result<Self, String> {
        Self::named(name, &[Self::F, Self::F0, Self::F1, Self::F2 { a }, Self::F3, Self::F4])
    }

    pub(crate) fn of_scale(name: &str, lambda: f64) -> Result<Self, String> {
        Self::named(name, &[Self::H0 { lambda }, Self::H1 { lambda }])
    }

    fn named(name: &str, known: &[Self]) -> Result<Self, String> {
        known.iter().copied().find(|own| own.name() == name).ok_or_else(|| {
            let names = Vec::from_iter(known.iter().map(|own| own.name())).join(", ");
            format!("its transform {name:?} is none of {names}")
        })
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::F => "f",
            Self::F0 => "f0",
            Self::F1 => "f1",
            Self::F2 { .. } => "f2",
            Self::F3 => "f3",
            Self::F4 => "f4",
            Self::H0 { .. } => "h0",
            Self::H1 { .. } => "h1",
        }
    }

    /// The y of an x, or the τ of a Q².
    pub(crate) fn forward(self, value: f64) -> f64 {
        match self {
            Self::F => (1.0 / value - 1.0).ln(),
            Self::F0 => -value.ln(),
            Self::F1 => (-value.ln()).sqrt(),
            Self::F2 { a } => a * (1.0 - value) - value.ln(),
            Self::F3 => (-value.log10()).sqrt(),
            Self::F4 => -value.log10(),
            Self::H0 { lambda } => (value / lambda).ln().ln(),
            Self::H1 { lambda } => (value.sqrt() / lambda).ln().ln(),
        }
    }

    /// The x of a y, or the Q² of a τ.
    pub(crate) fn inverse(self, node: f64) -> f64 {
        match self {
            Self::F => 1.0 / (1.0 + node.exp()),
            Self::F0 => (-node).exp(),
            Self::F1 => (-node * node).exp(),
            Self::F2 { a } => solve_f2(node, a),
            Self::F3 => (-node * node * LN_10).exp(),
            Self::F4 => (-node * LN_10).exp(),
            Self::H0 { lambda } => lambda * node.exp().exp(),
            Self::H1 { lambda } => (lambda * node.exp().exp()).powi(2),
        }
    }
}

/// Newton's iteration for u = −ln x. It starts and stops where APPLgrid's does, since a grid whose weights cancel
/// shows even that rounding. It gives NaN if there is no solution.
fn solve_f2(y: f64, a: f64) -> f64 {
    let mut u = y;
    for _ in 0..100 {
        let x = (-u).exp();
        let residual = y - u - a * (1.0 - x);
        if residual.abs() < 1e-12 {
            return x;
        }
        u += residual / (1.0 + a * x);
    }
    f64::NAN
}
