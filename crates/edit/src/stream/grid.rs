use partongrid_format::{Batches, BinId, Header, Source};

use super::steps::Stream;

/// The result of an edit or a merge, whose entries are worked out a batch at a time whenever they are read.
///
/// It is a [`Source`], so it can be written, convolved, merged or edited further. Its entries are sorted.
/// It keeps the grid that was edited open, or holds a temporary file. Cloning copies no entries.
#[derive(Clone, Debug)]
pub struct StreamedGrid {
    header: Header,
    rows: Stream<'static>,
    entry_count: u64,
}

impl StreamedGrid {
    /// Takes rows that are sorted, and their number.
    pub(crate) fn new(header: Header, (rows, count): (Stream<'static>, usize)) -> Self {
        Self { header, rows, entry_count: count as u64 }
    }

    /// The number of entries.
    pub fn entry_count(&self) -> u64 {
        self.entry_count
    }
}

impl Source for StreamedGrid {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, _: Option<&[BinId]>) -> Batches<'_> {
        let blocks = self.rows.blocks().filter(|rows| !matches!(rows, Ok(rows) if rows.len() == 0));
        Box::new(blocks.map(|rows| {
            rows.and_then(|rows| rows.into_entries(&self.header)).map_err(crate::Error::of_source)
        }))
    }
}
