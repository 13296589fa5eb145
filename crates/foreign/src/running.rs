//! The terms that the running of αs adds to the higher orders.
//!
//! With a = αs/2π at the scale μ, and L = ln(μ²/μ₀²),
//!
//! ```text
//! a(μ₀)ⁿ = aⁿ · [1 + n b₀ L · a + (n b₁ L + n (n + 1)/2 · b₀² L²) · a² + …]
//! ```
//!
//! fastNLO and APPLgrid both take five flavours at every scale.

use std::f64::consts::TAU;

const B0: f64 = 23.0 / 6.0;
const B1: f64 = 29.0 / 3.0;

/// What a term with αs to this `power` adds `steps` orders higher, as the coefficient of each power of L that
/// occurs. The factor 1/2π of each further αs is included. `None` means that this is past NNLO.
pub fn logarithms(power: u8, steps: u8) -> Option<Vec<(u8, f64)>> {
    let n = f64::from(power);
    let terms = match steps {
        1 => vec![(1, n * B0 / TAU)],
        2 => vec![(1, n * B1 / (TAU * TAU)), (2, n * (n + 1.0) / 2.0 * B0 * B0 / (TAU * TAU))],
        _ => return None,
    };
    Some(terms.into_iter().filter(|&(_, coefficient)| coefficient != 0.0).collect())
}
