use std::path::Path;

use arrow_array::UInt64Array;
use arrow_select::take::take_record_batch;

use super::entries::mismatch;
use crate::{Entries, Error, GridReader, GridWriter, Header, Subgrid, SubgridKey, WriteOptions};

/// A whole grid in memory, with its entries sorted by their key columns.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    header: Header,
    entries: Entries,
}

impl Grid {
    /// Joins a header and batches of entries that were made for it, in any order.
    pub fn new(header: Header, entries: impl IntoIterator<Item = Entries>) -> Result<Self, Error> {
        let pieces: Vec<Entries> = entries.into_iter().collect();
        pieces.iter().try_for_each(|piece| piece.check_fits(&header))?;
        let entries = Entries::concat(header.shape(), &pieces)?;
        drop(pieces);
        Ok(Self { header, entries: sorted(entries)? })
    }

    /// Reads a folder or a ZIP, and verifies its checksums.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        GridReader::open(path)?.into_grid()
    }

    /// Writes a folder or, if the name ends in `.zip`, a ZIP. See [`GridWriter`].
    pub fn write(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<(), Error> {
        let mut writer = GridWriter::create(path, &self.header, options)?;
        writer.write(&self.entries)?;
        writer.finish()
    }

    /// Everything but the entries.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// All entries. Rows with equal keys keep the order in which they were given.
    pub fn entries(&self) -> &Entries {
        &self.entries
    }

    /// The entries of one bin, order and channel as a dense array.
    pub fn subgrid(&self, key: SubgridKey) -> Result<Subgrid, Error> {
        let mut rows = 0..self.entries.len();
        let columns =
            [self.entries.bin_ids(), self.entries.order_ids(), self.entries.channel_ids()];
        let ids = [key.bin.index(), key.order.index(), key.channel.index()];
        for ((column, id), count) in columns.into_iter().zip(ids).zip(self.header.shape().ids) {
            if id >= count {
                return Err(Error::Mismatch(format!("the grid has no {key}")));
            }
            let column = &column[rows.clone()];
            rows = rows.start + column.partition_point(|&found| (found as usize) < id)
                ..rows.start + column.partition_point(|&found| found as usize <= id);
        }
        Subgrid::new(key, &self.entries.slice(rows))
    }
}

fn sorted(entries: Entries) -> Result<Entries, Error> {
    let ids = [entries.bin_ids(), entries.order_ids(), entries.channel_ids()];
    let nodes: Vec<&[f64]> = entries.q2_columns().chain(entries.x_columns()).collect();
    let compare = |a: usize, b: usize| {
        let by_id = ids.iter().map(|column| column[a].cmp(&column[b]));
        let by_node = nodes.iter().map(|column| column[a].total_cmp(&column[b]));
        by_id.chain(by_node).find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    };
    if (1..entries.len()).all(|row| compare(row - 1, row).is_le()) {
        return Ok(entries);
    }
    let mut rows: Vec<u64> = (0..entries.len() as u64).collect();
    rows.sort_by(|&a, &b| compare(a as usize, b as usize));
    let batch = take_record_batch(entries.batch(), &UInt64Array::from(rows)).map_err(mismatch)?;
    Ok(Entries { batch, shape: entries.shape })
}
