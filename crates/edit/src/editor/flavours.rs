//! Makes an FK table smaller by what is assumed of the heavy quarks at its scale.

use partongrid_evolve::FlavourAssumption;
use partongrid_format::{Basis, Pid, Term};

use super::Editor;
use crate::Error;
use crate::error::require;
use crate::meaning::ChannelIndex;

impl Editor {
    /// Joins or deletes the channels of an FK table that are equal or zero by an assumption, and
    /// records it in the metadata key `fk_assumptions`. The prediction stays only for densities that
    /// meet the assumption. A table in the evolution basis stays in that basis.
    pub fn assume_flavours(&mut self, assumption: FlavourAssumption) -> Result<(), Error> {
        require!(
            self.parts.is_fk_table(),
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
