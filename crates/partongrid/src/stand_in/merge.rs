//! PineAPPL's merge.

use partongrid_edit::{Merger, Weight};
use partongrid_format::{Basis, Header};

use super::{Result, StandIn};
use crate::Warnings;

/// A sum of grids. The first keeps its bins, orders and channels, and new ones are put after them.
#[derive(Debug)]
pub struct Merge {
    merger: Merger,
    first: Header,
    basis: Basis,
}

impl Merge {
    /// Starts from the first grid, which messages call `name`.
    pub fn new(name: &str, first: &StandIn) -> Result<Self> {
        let mut merger = Merger::sum().appending_bins();
        merger.add(name, &first.grid, &Weight::ONE)?;
        Ok(Self { merger, first: first.header().clone(), basis: first.basis })
    }

    /// Adds a further grid. Its new orders and channels count only if they have weights, and are
    /// numbered as they come up when going through the orders, then the bins, then the channels.
    pub fn add(&mut self, name: &str, mut other: StandIn, warnings: &mut Warnings) -> Result {
        let header = other.header();
        if (&header.orders, &header.channels) != (&self.first.orders, &self.first.channels) {
            let keys = other.grid.entries().subgrids().map(|(key, _)| key);
            let mut keys = Vec::from_iter(keys.map(|key| (key.order, key.bin, key.channel)));
            keys.sort_unstable();
            let orders = distinct(keys.iter().map(|key| key.0.index()));
            other.select(&orders, &distinct(keys.iter().map(|key| key.2.index())), warnings)?;
        }
        Ok(self.merger.add(name, &other.grid, &Weight::ONE)?)
    }

    /// The sum of all grids that were added.
    pub fn finish(self, warnings: &mut Warnings) -> Result<StandIn> {
        let (grid, said) = self.merger.finish()?;
        warnings.add(said);
        let (old, new) = (&self.first, grid.header());
        if !(new.orders.starts_with(&old.orders) && new.channels.starts_with(&old.channels)) {
            warnings.add([
                "a merge has joined equal orders or channels, so later ones have other ids now",
            ]);
        }
        warnings.add(new.warnings().first().filter(|_| old.warnings().is_empty()));
        let mut sum = StandIn { grid, basis: self.basis };
        sum.forget_fill_limits_unless(old.bins.len())?;
        Ok(sum)
    }
}

/// Each id once, where it first stands.
fn distinct(ids: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    ids.filter(|&id| seen.insert(id)).collect()
}
