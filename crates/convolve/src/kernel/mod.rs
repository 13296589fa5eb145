//! Sums one chunk, with the vector instructions that the processor has.
//!
//! For one member the lanes of a vector hold neighbouring x, or products. For many they hold members: a *tile*
//! of them goes through the weights together.

mod aligned;
mod gradient;
mod single;
mod tile;

pub(crate) use aligned::Aligned;
pub(crate) use gradient::Gradient;
pub(crate) use single::{Single, lay_out};
pub(crate) use tile::{Tile, Tiled, split_into_tiles};

use crate::prepare::{Block, Chunk, Sheet};

/// The densities f of one convolution at a part's nodes.
pub(crate) struct Densities<'a> {
    /// By node, then column, then the member within a tile.
    pub(crate) values: &'a [f64],
    pub(crate) width: usize,
    /// The column of each of the convolution's flavours.
    pub(crate) columns: &'a [usize],
}

/// What multiplies the sum of a block, for scale choices that share their densities.
#[derive(Debug)]
pub(crate) struct Factors {
    pub(crate) choices: usize,
    /// By coupling, then choice, then the member within a tile.
    pub(crate) values: Aligned,
    /// For each coupling, whether any of its factors is not zero.
    pub(crate) counts: Vec<bool>,
}

impl Factors {
    /// Each with the block after it, which marks its end; `None` if there are none.
    #[inline(always)]
    fn blocks_that_count<'a>(
        &'a self,
        chunk: &'a Chunk,
        sheet: &Sheet,
    ) -> Option<impl Iterator<Item = &'a [Block]> + Clone + use<'a>> {
        let blocks =
            chunk.blocks_of(sheet).windows(2).filter(|pair| self.counts[pair[0].coupling as usize]);
        blocks.clone().next().map(|_| blocks)
    }
}

#[cfg(test)]
mod tests;
