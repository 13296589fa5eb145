//! Constants, quadrature and the polylogarithms that the splitting functions need.

use std::f64::consts::PI;
use std::sync::LazyLock;

pub(super) const CA: f64 = 3.0;
pub(super) const CF: f64 = 4.0 / 3.0;
pub(super) const TR: f64 = 0.5;
pub(super) const ZETA2: f64 = PI * PI / 6.0;
pub(super) const ZETA3: f64 = 1.202_056_903_159_594_3;

/// The points and weights of Gauss–Legendre quadrature from 0 to 1.
pub(super) fn gauss(count: usize) -> Vec<[f64; 2]> {
    let point = |index: usize| {
        let (mut t, mut slope) = ((PI * (index as f64 + 0.75) / (count as f64 + 0.5)).cos(), 1.0);
        for _ in 0..6 {
            let (lower, value) =
                (1..count).map(|n| n as f64).fold((1.0, t), |(lower, value), n| {
                    (value, ((2.0 * n + 1.0) * t * value - n * lower) / (n + 1.0))
                });
            slope = count as f64 * (t * value - lower) / (t * t - 1.0);
            t -= value / slope;
        }
        [(1.0 + t) / 2.0, 1.0 / ((1.0 - t * t) * slope * slope)]
    };
    (0..count).map(point).collect()
}

/// The integrals of s/(eˢ − 1) and s²/(eˢ − 1) from 0 to `end`.
fn debye(end: f64) -> [f64; 2] {
    static POINTS: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| gauss(8));
    if end < 2.0 {
        return POINTS.iter().fold([0.0; 2], |[first, second], &[t, weight]| {
            let term = end * weight * (end * t) / (end * t).exp_m1();
            [first + term, second + term * end * t]
        });
    }
    let ratio = (-end).exp();
    (1..20).fold([ZETA2, 2.0 * ZETA3], |[first, second], k| {
        let (power, over) = (ratio.powi(k), 1.0 / f64::from(k));
        [
            first - power * over * (end + over),
            second - power * over * (end * end + 2.0 * over * (end + over)),
        ]
    })
}

/// A momentum fraction z, with the functions of it that occur.
pub(super) struct Fraction {
    pub(super) z: f64,
    /// 1 − z, without the loss of digits near z = 1.
    pub(super) rest: f64,
    /// ln z
    pub(super) l0: f64,
    /// ln(1 − z)
    pub(super) l1: f64,
}

impl Fraction {
    /// The fraction e⁻ʸ.
    pub(super) fn new(y: f64) -> Self {
        let (z, rest) = ((-y).exp(), -(-y).exp_m1());
        Self { z, rest, l0: -y, l1: if z < 0.5 { (-z).ln_1p() } else { rest.ln() } }
    }

    /// Li₂(1 − z), and Nielsen's S₁,₂(1 − z).
    pub(super) fn polylogarithms(&self) -> [f64; 2] {
        let [first, second] = debye(-self.l0);
        [first, second / 2.0]
    }

    /// S₂(z) = −2 Li₂(−z) + ½ ln² z − 2 ln z ln(1 + z) − ζ₂
    pub(super) fn s2(&self) -> f64 {
        let u = self.z.ln_1p();
        2.0 * debye(u)[0] + u * u + self.l0 * (self.l0 / 2.0 - 2.0 * u) - ZETA2
    }
}

/// c₀ + c₁ t + c₂ t² + …
pub(super) fn polynomial(t: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * t + coefficient)
}
