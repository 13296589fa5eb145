use arrow_array::UInt64Array;

use crate::error::{Error, mismatch};
use crate::grid::entries::Entries;
use crate::grid::header::Header;
use crate::grid::subgrid::Subgrid;
use crate::ids::SubgridKey;
use crate::kernels;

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
        let columns = self.entries.id_columns();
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
    let ids = entries.id_columns();
    let nodes = entries.node_columns();
    let compare = |a: usize, b: usize| {
        let by_id = ids.iter().map(|column| column[a].cmp(&column[b]));
        let by_node = nodes.iter().map(|column| column[a].total_cmp(&column[b]));
        by_id.chain(by_node).find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    };
    // The rows of a run ascend, so only the first of each needs to be compared.
    let starts = partongrid_support::run_bounds(ids, &nodes);
    if starts
        .iter()
        .filter(|&&row| 0 < row && row < entries.len())
        .all(|&row| compare(row - 1, row).is_le())
    {
        return Ok(entries);
    }
    let mut rows: Vec<u64> = (0..entries.len() as u64).collect();
    rows.sort_by(|&a, &b| compare(a as usize, b as usize));
    let batch = kernels::take(entries.batch(), &UInt64Array::from(rows)).map_err(mismatch)?;
    Ok(Entries { batch, shape: entries.shape })
}
