//! The evolution basis, in which the operators mix few flavours, and what may be assumed of it.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use partongrid_format::{Basis, Pid, Term};

use crate::error::{Error, Result};

/// The ids of the evolution basis for quarks: Σ and the T's, and then V and the V's.
pub(crate) const QUARK_IDS: [i32; 12] =
    [100, 103, 108, 115, 124, 135, 200, 203, 208, 215, 224, 235];
pub(crate) const GLUON: i32 = 21;

/// A sum of densities: the coefficient of each id.
pub(crate) type Sum = BTreeMap<i32, f64>;

/// Rewrites a sum over the ids of either basis in one `basis`.
pub(crate) fn rewrite(sum: impl IntoIterator<Item = (i32, f64)>, basis: Basis) -> Result<Sum> {
    let terms = sum.into_iter().map(|(id, factor)| Term::new(factor, [id])).collect();
    let terms = basis.terms(&Basis::to_channels([terms], 1)?)?;
    Ok(terms.iter().flatten().map(|term| (term.pids[0].get(), term.factor)).collect())
}

/// Whether a parton is a quark, an antiquark or a gluon.
pub(crate) fn is_coloured(pid: Pid) -> bool {
    pid == Pid::GLUON || Basis::of(pid) == Some(Basis::Pdg)
}

/// What is assumed of the densities at the scale of an FK table, with PineAPPL's names.
///
/// `Nf4Ind` says that only the four lightest quarks occur. `Nf4Sym` also says that the heaviest of
/// them equals its antiquark. The number is from 3 to 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FlavourAssumption {
    quarks: i32,
    is_symmetric: bool,
}

impl FromStr for FlavourAssumption {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let both = |quarks| [false, true].map(|is_symmetric| Self { quarks, is_symmetric });
        let found = (3..=6).flat_map(both).find(|own| own.to_string().eq_ignore_ascii_case(text));
        found.ok_or_else(|| {
            Error::Argument(format!("{text:?} is not one of Nf3Ind to Nf6Ind, or Nf3Sym to Nf6Sym"))
        })
    }
}

impl fmt::Display for FlavourAssumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Nf{}{}", self.quarks, if self.is_symmetric { "Sym" } else { "Ind" })
    }
}

impl FlavourAssumption {
    pub(crate) const NOTHING: Self = Self::only(6);

    /// The assumption that only so many quarks occur.
    pub(crate) const fn only(quarks: u8) -> Self {
        Self { quarks: quarks as i32, is_symmetric: false }
    }

    /// Of two assumptions, the one that implies the other.
    pub(crate) fn and(self, other: Self) -> Self {
        std::cmp::min_by_key(self, other, |own| (own.quarks, !own.is_symmetric))
    }

    /// Of two assumptions, the one that the other implies.
    pub(crate) fn or(self, other: Self) -> Self {
        if self.and(other) == self { other } else { self }
    }

    /// The density that the one with this id is assumed to equal, or `None` if it is assumed to vanish. The
    /// id may be of either basis.
    pub fn equal(self, pid: Pid) -> Option<Pid> {
        // T and V with the index n² − 1 differ from Σ and V only by the n-th quark.
        let has_quark_from = |offset: i32, first: i32| (first..=6).any(|n| offset == n * n - 1);
        let first_symmetric = self.quarks + 1 - i32::from(self.is_symmetric);
        Some(Pid::new(match pid.get() {
            id @ -6..=6 if id.abs() > self.quarks => return None,
            id if self.is_symmetric && id == -self.quarks => self.quarks,
            id @ 100..200 if has_quark_from(id - 100, self.quarks + 1) => 100,
            id @ 200..300 if has_quark_from(id - 200, first_symmetric) => 200,
            id => id,
        }))
    }

    /// Rewrites a sum in the evolution basis, with only those ids that the assumption leaves.
    pub(crate) fn simplify(self, sum: impl IntoIterator<Item = (i32, f64)>) -> Result<Sum> {
        let mut simple = Sum::new();
        let all = rewrite(sum, Basis::Evolution)?;
        for (&id, factor) in &all {
            if let Some(equal) = self.equal(Pid::new(id)) {
                *simple.entry(equal.get()).or_default() += factor;
            }
        }
        let size: f64 = all.values().map(|factor| factor.abs()).sum();
        simple.retain(|_, factor| factor.abs() > 1e-15 * size);
        Ok(simple)
    }
}
