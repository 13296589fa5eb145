//! The variables in which nodes are evenly spaced, from section 2.2 of arXiv:2008.12789.
//!
//! These use `libm`, not the system's functions, so that nodes are the same on every machine.

use partongrid_format::Q2;

/// (0.25 GeV)², below which τ is not defined.
pub(crate) const LAMBDA2: f64 = 0.0625;

/// y(x) = 5 (1 − x) − ln x: logarithmic at small x, and linear at large x.
pub fn y(x: f64) -> f64 {
    5.0 * (1.0 - x) - libm::log(x)
}

/// The inverse of [`y`], for y ≥ 0.
pub fn x_of_y(y: f64) -> f64 {
    // In t = −ln x the function rises and is concave, so Newton's steps from below only ever rise.
    let mut t = (y - 5.0).max(y / 6.0);
    loop {
        let next = t + (y - t + 5.0 * libm::expm1(-t)) / (1.0 + 5.0 * libm::exp(-t));
        if next <= t || next.is_nan() {
            return libm::exp(-t);
        }
        t = next;
    }
}

/// τ(Q²) = ln ln(Q² / (0.25 GeV)²).
pub fn tau(q2: Q2) -> f64 {
    libm::log(libm::log(q2.get() / LAMBDA2))
}

/// The inverse of [`tau`].
pub fn q2_of_tau(tau: f64) -> Q2 {
    Q2::new(LAMBDA2 * libm::exp(libm::exp(tau)))
}

/// ω(x) = (√x / (1 − 0.99 x))³. A density times this is far flatter than the density.
#[inline]
pub fn reweight(x: f64) -> f64 {
    let root = x.sqrt() / (1.0 - 0.99 * x);
    root * root * root
}
