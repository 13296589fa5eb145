use super::rows::{Blocks, Rows};
use crate::Error;

/// A position in rows that come a block at a time.
pub(crate) struct Cursor<'a> {
    /// The block that holds the current row, unless the cursor is done.
    pub(crate) block: Rows,
    /// The position of the current row in the block.
    pub(crate) row: usize,
    rest: Blocks<'a>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(blocks: Blocks<'a>) -> Result<Self, Error> {
        let mut cursor = Self { block: Rows::default(), row: 0, rest: Box::new(blocks.fuse()) };
        cursor.advance(0)?;
        Ok(cursor)
    }

    pub(crate) fn is_done(&self) -> bool {
        self.row == self.block.len()
    }

    pub(crate) fn weight(&self) -> f64 {
        self.block.weights[self.row]
    }

    /// Moves on by so many rows, which must be in the current block.
    #[inline]
    pub(crate) fn advance(&mut self, count: usize) -> Result<(), Error> {
        self.row += count;
        while self.is_done() {
            let Some(block) = self.rest.next() else { break };
            (self.block, self.row) = (block?, 0);
        }
        Ok(())
    }
}
