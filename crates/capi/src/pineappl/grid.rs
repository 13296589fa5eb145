//! PineAPPL's grid can be filled, changed and convolved in any order. So here it is a finished grid,
//! the subgrids that have been set since, and a filler for the events that have come after those.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use partongrid::format::{Basis, Bin, EntriesBuilder, Fills, Header, HeaderParts, SubgridKey};
use partongrid::interp::{Filler, default_axes};
use partongrid::stand_in::StandIn;
use partongrid::{Error, Opened};
use partongrid_support::keys::{FILL_KINEMATICS, FILL_LIMITS, REFUSED_FILLS, fill_positions};

use super::beams;
use super::fill::Filling;
use super::subgrids::Dense;
use crate::pointers::Result;

/// A grid.
#[derive(Clone)]
pub(crate) struct Grid {
    finished: StandIn,
    replaced: BTreeMap<SubgridKey, Dense>,
    filling: Option<Filling>,
    /// The three together.
    filled: OnceLock<StandIn>,
    /// The three together, without a bare beam.
    whole: OnceLock<Arc<Opened>>,
}

impl Grid {
    pub(super) fn new(finished: StandIn) -> Box<Self> {
        let (filled, whole) = Default::default();
        Box::new(Self { finished, replaced: BTreeMap::new(), filling: None, filled, whole })
    }

    /// The header, whose counts of fills may be out of date.
    pub(super) fn header(&self) -> &Header {
        self.finished.header()
    }

    pub(super) fn basis(&self) -> Basis {
        self.finished.basis
    }

    /// The position of each of the grid's columns among the kinematics that C passes.
    pub(super) fn positions(&self) -> Result<Vec<usize>> {
        let (metadata, descriptor) = (&self.header().metadata, &self.header().descriptor);
        fill_positions(metadata, descriptor.scales.count, descriptor.convolutions.len()).ok_or_else(
            || Error::argument(format_args!("the key {FILL_KINEMATICS} is not for this grid")),
        )
    }

    #[inline]
    fn forget_sums(&mut self) {
        self.filled.take();
        self.whole.take();
    }

    #[inline]
    pub(super) fn filling(&mut self) -> Result<&mut Filling> {
        self.forget_sums();
        match self.filling {
            Some(ref mut filling) => Ok(filling),
            None => Ok(self.filling.insert(self.start_filling()?)),
        }
    }

    #[cold]
    fn start_filling(&self) -> Result<Filling> {
        let mut parts = self.header().clone().into_parts();
        // A grid without axes or counts is from an old file, and was not meant for exact tuples.
        if parts.descriptor.fills.is_none() && parts.descriptor.interpolation.is_none() {
            parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));
        }
        if let Some(text) = parts.metadata.get(FILL_LIMITS) {
            let edges =
                Vec::from_iter(text.split(' ').map(|edge| edge.parse().unwrap_or(f64::NAN)));
            if edges.len() != parts.bins.len() + 1 {
                return Err(Error::argument(format_args!(
                    "the key {FILL_LIMITS} is not for these bins"
                )));
            }
            parts.bins = Bin::lattice(&[edges])?;
            parts.descriptor.labels.observables.clear();
            parts.unknown_columns.clear();
        }
        let scales = parts.descriptor.scales.count;
        Ok(Filling::new(Filler::new(&Header::new(parts)?)?, self.positions()?, scales))
    }

    /// The subgrid just as it was set, unless events may have been added to it.
    pub(super) fn as_set(&self, key: SubgridKey) -> Option<&Dense> {
        self.replaced.get(&key).filter(|_| self.filling.is_none())
    }

    pub(super) fn set_subgrid(&mut self, key: SubgridKey, subgrid: Dense) -> Result {
        if self.filling.is_some() {
            self.change(|_| Ok(()))?;
        }
        self.replaced.insert(key, subgrid);
        self.forget_sums();
        Ok(())
    }

    /// What is convolved and written.
    pub(super) fn whole(&self) -> Result<Arc<Opened>> {
        if let Some(whole) = self.whole.get() {
            return Ok(whole.clone());
        }
        let grid = &self.filled()?.grid;
        let grid = beams::without_bare(grid)?.unwrap_or_else(|| grid.clone());
        Ok(self.whole.get_or_init(|| Arc::new(grid.into())).clone())
    }

    /// The grid with all that was set and filled so far.
    pub(super) fn filled(&self) -> Result<&StandIn> {
        if self.replaced.is_empty() && self.filling.is_none() {
            return Ok(&self.finished);
        } else if let Some(filled) = self.filled.get() {
            return Ok(filled);
        }
        let (mut parts, old) = (self.header().clone().into_parts(), self.finished.grid.entries());
        (parts.reference, parts.descriptor.reference) = (Vec::new(), None);
        let mut entries = vec![old.clone()];
        if !self.replaced.is_empty() {
            let kept = old.subgrids().filter(|(key, _)| !self.replaced.contains_key(key));
            entries = kept.map(|(_, rows)| old.slice(rows)).collect();
            let mut builder = EntriesBuilder::new(self.header());
            let (positions, scales) = (self.positions()?, parts.descriptor.scales.count);
            for (&key, subgrid) in &self.replaced {
                subgrid.push_to(&mut builder, key, &positions, scales)?;
            }
            entries.push(builder.finish()?);
        }
        if let Some(filler) = self.filling.as_ref().map(|own| own.filler.clone()) {
            add_counts(&mut parts, filler.fills());
            entries.push(filler.finish()?.entries().clone());
        }
        // Counts of zero would say that the grid is empty.
        parts
            .descriptor
            .fills
            .take_if(|fills| !self.replaced.is_empty() && *fills == Fills::default());
        let grid = partongrid::format::Grid::new(Header::new(parts)?, entries)?;
        Ok(self.filled.get_or_init(|| StandIn::new(grid, self.basis())))
    }

    pub(super) fn change(&mut self, change: impl FnOnce(&mut StandIn) -> Result) -> Result {
        let mut grid = self.filled()?.clone();
        change(&mut grid)?;
        *self = *Self::new(grid);
        Ok(())
    }

    /// For a change that concerns neither the entries nor the filler, which then goes on.
    pub(super) fn relabel(&mut self, change: impl FnOnce(&mut StandIn) -> Result) -> Result {
        self.forget_sums();
        change(&mut self.finished)
    }
}

/// That fills were refused stays on record even in a grid that has no counts.
fn add_counts(parts: &mut HeaderParts, new: &Fills) {
    if let Some(fills) = &mut parts.descriptor.fills {
        fills.add(new);
    } else if new.refused > 0 {
        let refused = parts.refused_fills().saturating_add(new.refused);
        parts.metadata.insert(REFUSED_FILLS.to_owned(), refused.to_string());
    }
}
