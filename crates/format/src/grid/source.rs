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
    /// The bins, orders, channels and all else but the entries.
    fn header(&self) -> &Header;

    /// Starts a pass over the entries. If `bins` is given, the entries of other bins may be left
    /// out. Every pass must give the same entries in the same sequence.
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
