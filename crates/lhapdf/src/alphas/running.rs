//! What the analytic and the numerical solution share: loops, flavours and the β function.

use crate::Error;
use crate::info::Info;

const QUARKS: [&str; 6] = ["Down", "Up", "Strange", "Charm", "Bottom", "Top"];

#[derive(Clone, Debug)]
pub(super) struct Running {
    /// `AlphaS_OrderQCD`, which LHAPDF takes as the number of loops: at 0, αs is constant.
    pub(super) loops: usize,
    /// In GeV², from the down quark to the top.
    pub(super) masses2: [f64; 6],
    /// Where each quark becomes active, in GeV².
    pub(super) thresholds2: [f64; 6],
    pub(super) is_fixed: bool,
    /// The number of flavours if it is fixed, else the most.
    pub(super) flavours: usize,
}

impl Running {
    pub(super) fn read(info: &Info) -> Result<Self, Error> {
        let count = |keys: &[&str], most: i32| match keys.iter().find(|key| info.has(key)) {
            None => Ok(5),
            Some(key) => match info.required(key, Info::integer)? {
                count if (0..=most).contains(&count) => Ok(count as usize),
                _ => Err(info.fault(key, format_args!("must lie between 0 and {most}"))),
            },
        };
        let flavours = count(&["AlphaS_NumFlavors", "NumFlavors"], 6)?;
        let (is_fixed, flavours) =
            match info.word("AlphaS_FlavorScheme")?.or(info.word("FlavorScheme")?).as_deref() {
                Some("fixed") => (true, flavours),
                Some("variable") | None => (false, flavours),
                Some(_) => (false, 5),
            };
        let masses2 = squares(info, "M")
            .ok_or_else(|| info.fault("MCharm", "and the other quark masses are missing"))?;
        let thresholds2 = squares(info, "Threshold").unwrap_or(masses2);
        Ok(Self {
            loops: count(&["AlphaS_OrderQCD"], 5)?,
            masses2,
            thresholds2,
            is_fixed,
            flavours,
        })
    }

    /// The number of the heaviest quark whose threshold lies below `q2`.
    pub(super) fn active(&self, q2: f64) -> usize {
        if self.is_fixed {
            return self.flavours;
        }
        self.thresholds2
            .iter()
            .rposition(|&threshold| threshold < q2)
            .map_or(0, |index| index + 1)
            .min(self.flavours)
    }

    /// The same among the quarks of these numbers, of which the first is always active.
    pub(super) fn active_among(&self, numbers: std::ops::RangeInclusive<usize>, q2: f64) -> usize {
        let first = *numbers.start();
        let active =
            numbers.rev().find(|&number| self.is_fixed || self.thresholds2[number - 1] < q2);
        active.unwrap_or(first).min(self.flavours).max(first)
    }

    /// b₀ to b₄ in dαs/d ln Q² = −Σ bᵢ αs^(i+2), with zeros past the number of loops. They are
    /// rounded as LHAPDF rounds them, since the last digits of αs depend on that.
    pub(super) fn beta(&self, flavours: usize) -> [f64; 5] {
        const BY_POWER_OF_FLAVOURS: [&[f64]; 5] = [
            &[0.875352187, -0.053051647],
            &[0.6459225457, -0.0802126037],
            &[0.719864327, -0.140904490, 0.00303291339],
            &[1.172686, -0.2785458, 0.01624467, 0.0000601247],
            &[1.714138, -0.5940794, 0.05607482, -0.0007380571, -0.00000587968],
        ];
        std::array::from_fn(|i| {
            if i < self.loops { polynomial(BY_POWER_OF_FLAVOURS[i], flavours as f64) } else { 0.0 }
        })
    }
}

/// Σ coefficients[i] · xⁱ
#[inline]
pub(super) fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// Every key that may give a quark's mass or threshold.
pub(crate) fn mass_keys() -> impl Iterator<Item = String> {
    let stems = ["M", "Threshold", "AlphaS_M", "AlphaS_Threshold"].into_iter();
    stems.flat_map(|stem| QUARKS.map(|quark| format!("{stem}{quark}")))
}

/// The squares of `AlphaS_{stem}Down` to `AlphaS_{stem}Top` if all six are given, or else of the
/// same keys without `AlphaS_`.
fn squares(info: &Info, stem: &str) -> Option<[f64; 6]> {
    let families =
        ["AlphaS_", ""].map(|prefix| QUARKS.map(|quark| format!("{prefix}{stem}{quark}")));
    let keys = families.iter().find(|keys| keys.iter().all(|key| info.has(key)))?;
    let mut squares = [0.0; 6];
    for (square, key) in squares.iter_mut().zip(keys) {
        // LHAPDF reads a mass that is no number as 0.
        *square = info.required(key, Info::number).unwrap_or(0.0).powi(2).min(f64::MAX);
    }
    Some(squares)
}
