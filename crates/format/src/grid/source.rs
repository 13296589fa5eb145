use crate::error::Error;
use crate::grid::entries::Entries;
use crate::grid::header::Header;
use crate::grid::whole::Grid;
use crate::ids::BinId;

/// Entries that come a batch at a time.
pub type Batches<'a> = Box<dyn Iterator<Item = Result<Entries, Error>> + Send + 'a>;

/// A grid that can be read any number of times: a [`Grid`] in memory, or a
/// [`GridReader`](crate::GridReader).
pub trait Source: Sync {
    /// Everything but the entries.
    fn header(&self) -> &Header;

    /// All entries or, with `bins`, at least those of these bins.
    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_>;
}

impl Source for Grid {
    fn header(&self) -> &Header {
        self.header()
    }

    fn batches(&self, _: Option<&[BinId]>) -> Batches<'_> {
        Box::new([Ok(self.entries().clone())].into_iter())
    }
}
