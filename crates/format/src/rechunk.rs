use crate::{Entries, Error};

/// Cuts a stream of entries into batches of one size, so that neither a file's bytes nor the
/// order of a sum depends on how the stream happened to be cut.
#[derive(Debug)]
pub struct Rechunker {
    size: usize,
    pending: Vec<Entries>,
    pending_rows: usize,
}

impl Rechunker {
    /// For batches of `size` rows.
    pub fn new(size: usize) -> Self {
        Self { size, pending: Vec::new(), pending_rows: 0 }
    }

    /// Takes more rows, and returns the batches that they complete.
    pub fn push(&mut self, entries: &Entries) -> Result<Vec<Entries>, Error> {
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
    pub fn flush(&mut self) -> Result<Option<Entries>, Error> {
        let pieces = std::mem::take(&mut self.pending);
        self.pending_rows = 0;
        pieces.first().map(|first| Entries::concat(first.shape, &pieces)).transpose()
    }
}
