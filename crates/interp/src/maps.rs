//! The variables in which nodes are evenly spaced, from section 2.2 of arXiv:2008.12789.
//!
//! These use `libm`, not the system's functions, so that nodes are the same on every machine.

use partongrid_format::Q2;

/// (0.25 GeV)², below which τ is not defined.
pub(crate) const LAMBDA2: f64 = 0.0625;

/// y(x) = 5 (1 − x) − ln x: logarithmic at small x, and linear at large x.
pub(crate) fn y(x: f64) -> f64 {
    5.0 * (1.0 - x) - libm::log(x)
}

/// The inverse of [`y`], for y ≥ 0.
pub(crate) fn x_of_y(y: f64) -> f64 {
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
pub(crate) fn tau(q2: Q2) -> f64 {
    libm::log(libm::log(q2.get() / LAMBDA2))
}

/// The inverse of [`tau`].
pub(crate) fn q2_of_tau(tau: f64) -> Q2 {
    Q2::new(LAMBDA2 * libm::exp(libm::exp(tau)))
}

/// ω(x) = (√x / (1 − 0.99 x))³. A density times this is far flatter than the density.
#[inline]
pub(crate) fn reweight(x: f64) -> f64 {
    let root = x.sqrt() / (1.0 - 0.99 * x);
    root * root * root
}

#[cfg(test)]
mod tests {
    use partongrid_testkit::assert_close;

    use super::*;

    #[test]
    fn the_maps_are_inverted_everywhere() {
        assert_eq!(format!("{:.14}", x_of_y(3.751520963950722)), "0.42216677535896");
        assert_eq!(x_of_y(0.0), 1.0);
        for step in 0..=250_000 {
            let y = f64::from(step) * 1e-4;
            let x = x_of_y(y);
            assert!((5.0 * (1.0 - x) - x.ln() - y).abs() <= 1e-14, "at y = {y}");
        }
        assert_close(tau(Q2::new(0.0625 * 7.0_f64.exp())), 7.0_f64.ln(), 1e-15);
        assert_close(q2_of_tau(7.0_f64.ln()).get(), 0.0625 * 7.0_f64.exp(), 1e-14);
        assert_close(reweight(0.25), (0.5_f64 / 0.7525).powi(3), 1e-15);
    }
}
