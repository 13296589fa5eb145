use crate::{BinId, Entries, Error, Grid, GridReader, Header};

/// Entries that come a batch at a time.
pub type Batches<'a> = Box<dyn Iterator<Item = Result<Entries, Error>> + Send + 'a>;

/// A grid that can be read any number of times: a [`Grid`] in memory, or a [`GridReader`].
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

impl Source for GridReader {
    fn header(&self) -> &Header {
        self.header()
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        match bins {
            Some(bins) => Box::new(self.entries_around(bins)),
            None => Box::new(self.entries()),
        }
    }
}
