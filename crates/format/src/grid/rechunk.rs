use std::collections::VecDeque;

use crate::error::Error;
use crate::grid::entries::Entries;
use crate::grid::source::Batches;

/// Cuts a stream of entries into batches of one size, so that neither a file's bytes nor the
/// order of a sum depends on how the stream happened to be cut.
#[derive(Debug)]
pub(crate) struct Rechunker {
    size: usize,
    pending: Vec<Entries>,
    pending_rows: usize,
}

impl Rechunker {
    /// For batches of `size` rows.
    pub(crate) fn new(size: usize) -> Self {
        Self { size, pending: Vec::new(), pending_rows: 0 }
    }

    /// Takes more rows, and returns the batches that they complete.
    pub(crate) fn push(&mut self, entries: &Entries) -> Result<Vec<Entries>, Error> {
        let mut full = Vec::new();
        let mut start = 0;
        while start < entries.len() {
            let end = entries.len().min(start + self.size - self.pending_rows);
            self.pending.push(entries.slice(start..end));
            self.pending_rows += end - start;
            start = end;
            if self.pending_rows == self.size {
                full.extend(self.flush()?);
            }
        }
        Ok(full)
    }

    /// The rows left over, if any.
    pub(crate) fn flush(&mut self) -> Result<Option<Entries>, Error> {
        let pieces = std::mem::take(&mut self.pending);
        self.pending_rows = 0;
        pieces.first().map(|first| Entries::concat(first.shape, &pieces)).transpose()
    }
}

/// Cuts entries anew into batches of exactly `rows` rows, except for the last batch.
///
/// What is done with the result does not depend on how the source happened to cut its entries. Rows are
/// copied only where a new batch spans several old ones. Panics if `rows` is zero.
pub fn rebatch(batches: Batches<'_>, rows: usize) -> Batches<'_> {
    assert!(rows > 0, "a batch needs rows");
    let (mut batches, mut rechunker) = (batches.fuse(), Rechunker::new(rows));
    let mut waiting = VecDeque::new();
    let mut next = move || {
        while waiting.is_empty() {
            let Some(entries) = batches.next() else { return rechunker.flush() };
            waiting.extend(rechunker.push(&entries?)?);
        }
        Ok(waiting.pop_front())
    };
    Box::new(std::iter::from_fn(move || next().transpose()))
}
