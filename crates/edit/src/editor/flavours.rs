//! Makes an FK table smaller by what is assumed of the heavy quarks at its scale.

use std::fmt;
use std::str::FromStr;

use partongrid_format::{Basis, Order, Pid, ScaleKind, Term};

use super::Editor;
use crate::Error;
use crate::error::require;
use crate::meaning::ChannelIndex;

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

    fn from_str(text: &str) -> Result<Self, Error> {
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
    /// The distribution that `pid` equals, or `None` if it vanishes.
    fn equal(self, pid: Pid) -> Option<Pid> {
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
}

impl Editor {
    /// Joins or deletes the channels of an FK table that are equal or zero by an assumption, and
    /// records it in the metadata key `fk_assumptions`. The prediction stays only for densities that
    /// meet the assumption. A table in the evolution basis stays in that basis.
    pub fn assume_flavours(&mut self, assumption: FlavourAssumption) -> Result<(), Error> {
        require!(
            self.parts.orders == [Order::new(0, 0)]
                && self.parts.descriptor.scales.fixed.contains(&ScaleKind::Factorisation),
            "the grid is not an FK table, which has one order without couplings, and fixed scales"
        );
        let count = |all: &[Vec<Term>]| all.iter().map(Vec::len).sum::<usize>();
        let quarks = Basis::Pdg.terms(&self.parts.channels)?;
        let evolution = Basis::Evolution.terms(&self.parts.channels).ok();
        let old = evolution.filter(|own| count(own) < count(&quarks)).unwrap_or(quarks);
        let equal = |term: Term| {
            let pids: Option<Vec<Pid>> =
                term.pids.iter().map(|&pid| assumption.equal(pid)).collect();
            Some(Term::new(term.factor, pids?))
        };
        let new = old.into_iter().map(|terms| terms.into_iter().filter_map(equal).collect());
        let new = Basis::to_channels(new, self.parts.descriptor.convolutions.len())?;

        // On a copy, so that a failure changes nothing.
        let mut editor = self.clone();
        let untraced = |terms: Vec<Term>| terms.into_iter().map(|term| (term, None)).collect();
        editor.set_channels(new.into_iter().map(|channel| untraced(channel.terms)).collect())?;
        // Of equal channels the last stays, so that they are numbered as PineAPPL numbers them.
        let (mut index, channels) = (ChannelIndex::default(), editor.parts.channels.iter());
        let last = |(id, channel)| Some(index.id_or(channel, id));
        let mut targets = Vec::from_iter(channels.enumerate().rev().map(last));
        targets.reverse();
        editor.move_channels(&targets, editor.traced())?;
        editor.shrink()?;
        editor.outdate_reference("a flavour assumption");
        editor.set_key("fk_assumptions", &assumption.to_string())?;
        *self = editor;
        Ok(())
    }
}
