//! Sums one chunk, with the vector instructions that the processor has.
//!
//! For one member the lanes of a vector hold the products of a channel. For many they hold members:
//! a *tile* of them goes through the weights together.

mod aligned;
mod gradient;
mod rows;
mod sheet;
mod single;
mod tile;

pub(crate) use aligned::Aligned;
pub(crate) use gradient::{Gradient, node_shares};
pub(crate) use single::Single;
pub(crate) use tile::{Tile, Tiled, split_into_tiles};

use crate::prepare::{Chunk, Panel, Place, Sheet};

/// The densities of one convolution at a part's nodes.
pub(crate) struct Densities<'a> {
    /// x·f by row, then column, then member, from the first member of the tile on. Lanes without a
    /// member see whatever follows, and their sums are not used.
    pub(crate) values: &'a [f64],
    /// The numbers of columns and of members.
    pub(crate) width: usize,
    pub(crate) members: usize,
    /// For each node.
    pub(crate) places: &'a [Place],
    /// The column of each of the convolution's flavours.
    pub(crate) columns: &'a [usize],
}

impl Densities<'_> {
    #[inline(always)]
    fn position(&self, place: Place, flavour: usize) -> usize {
        (place.row * self.width + self.columns[flavour]) * self.members
    }
}

/// What multiplies the sum of a run, for scale choices that share their densities.
#[derive(Debug)]
pub(crate) struct Factors {
    pub(crate) choices: usize,
    /// By coupling, then choice, then the member within a tile.
    pub(crate) values: Aligned,
    /// For each coupling, whether any of its factors is not zero.
    pub(crate) counts: Vec<bool>,
}

impl Factors {
    #[inline(always)]
    fn counts_in(&self, panel: &Panel) -> bool {
        panel.couplings.iter().any(|&coupling| self.counts[coupling as usize])
    }

    /// The sheets of `chunk` in which any factor is not zero, each with its index in the chunk.
    #[inline(always)]
    fn sheets_that_count<'a>(&self, chunk: &'a Chunk) -> impl Iterator<Item = (usize, &'a Sheet)> {
        let sheets = chunk.sheets.iter().enumerate();
        sheets.filter(|(_, sheet)| chunk.panels(sheet).iter().any(|panel| self.counts_in(panel)))
    }
}

#[cfg(test)]
mod tests;
