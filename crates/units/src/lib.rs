//! The two quantities that grids and parton distributions both speak of, as types of their own,
//! so that a scale cannot be passed for its square.
//!
//! ```
//! use partongrid_units::{Pid, Q2};
//!
//! assert_eq!(Q2::from_q(10.0), Q2::new(100.0));
//! assert_eq!(Pid::new(2).conjugate(), Pid::new(-2));
//! assert_eq!(Pid::GLUON.conjugate(), Pid::GLUON);
//! ```

use std::fmt;

/// A squared scale.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Q2(f64);

impl Q2 {
    /// A squared scale with this value in GeV².
    pub const fn new(gev2: f64) -> Self {
        Self(gev2)
    }

    /// The square of a scale given in GeV.
    pub const fn from_q(gev: f64) -> Self {
        Self(gev * gev)
    }

    /// The value in GeV².
    pub const fn get(self) -> f64 {
        self.0
    }
}

/// A particle or parton, by its number in the PDG Monte Carlo scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(i32);

impl Pid {
    /// The gluon, 21.
    pub const GLUON: Self = Self(21);
    /// The photon, 22.
    pub const PHOTON: Self = Self(22);
    /// The proton, 2212.
    pub const PROTON: Self = Self(2212);

    /// The particle with this PDG id.
    pub const fn new(id: i32) -> Self {
        Self(id)
    }

    /// The PDG id.
    pub const fn get(self) -> i32 {
        self.0
    }

    /// The symbol of a quark, a lepton or a gauge boson, such as `ū` or `γ`.
    pub const fn symbol(self) -> Option<&'static str> {
        const QUARKS: [&str; 13] = ["t̄", "b̄", "c̄", "s̄", "ū", "d̄", "", "d", "u", "s", "c", "b", "t"];
        Some(match self.0 {
            -6..=-1 | 1..=6 => QUARKS[(self.0 + 6) as usize],
            11 => "e⁻",
            -11 => "e⁺",
            13 => "μ⁻",
            -13 => "μ⁺",
            15 => "τ⁻",
            -15 => "τ⁺",
            21 => "g",
            22 => "γ",
            23 => "Z",
            24 => "W⁺",
            -24 => "W⁻",
            _ => return None,
        })
    }

    /// The parton of an antiparticle that corresponds to this parton of the particle. Only the ids
    /// 21, 22, 23 and 25 keep their sign.
    pub const fn conjugate_parton(self) -> Self {
        if matches!(self.0, 21 | 22 | 23 | 25) { self } else { Self(self.0.wrapping_neg()) }
    }

    /// The antiparticle.
    pub const fn conjugate(self) -> Self {
        let (baryon_digit, quark, antiquark) =
            (self.0 / 1000 % 10, self.0 / 100 % 10, self.0 / 10 % 10);
        let is_nucleus = self.0 >= 1_000_000_000;
        let is_quarkonium = !is_nucleus && baryon_digit == 0 && quark > 0 && quark == antiquark;
        if is_quarkonium || matches!(self.0, 21 | 22 | 23 | 25 | 130 | 310) {
            self
        } else {
            Self(self.0.wrapping_neg())
        }
    }
}

impl From<i32> for Pid {
    fn from(id: i32) -> Self {
        Self(id)
    }
}

impl fmt::Display for Pid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::Pid;

    #[test]
    fn neutral_bosons_and_quarkonia_are_their_own_antiparticles() {
        for id in [21, 22, 23, 25, 111, 221, 130, 310, 443, 100_443] {
            assert_eq!(Pid::new(id).conjugate().get(), id);
        }
        for id in [1, -6, 11, 24, 211, 311, 421, 2212, -2212, 2112, 1_000_020_110] {
            assert_eq!(Pid::new(id).conjugate().get(), -id);
        }
    }
}
