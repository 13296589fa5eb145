//! A grid that was read from another program's file.

use std::ops::Range;

use partongrid_format::{
    Batches, BinId, Entries, EntriesBuilder, Error, Header, Q2, Source, SubgridKey,
};
use partongrid_support::{Scratch, TemporaryError};

use crate::MEMORY_BYTES;
use crate::cells::{Cell, Cells};

const BATCH_ROWS: usize = 1 << 15;

/// A plain grid with sorted entries. A large one holds them in a temporary file.
#[derive(Debug)]
pub struct Converted {
    header: Header,
    store: Scratch,
    subgrids: Vec<Stored>,
    /// What was assumed, changed or left out. Each message names the file.
    pub warnings: Vec<String>,
}

#[derive(Debug)]
struct Stored {
    key: SubgridKey,
    axes: Vec<Range<u64>>,
    cells: Cells,
}

impl Converted {
    pub(crate) fn new(header: Header) -> Self {
        Self {
            header,
            store: Scratch::new(MEMORY_BYTES),
            subgrids: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(crate) fn push(
        &mut self,
        key: SubgridKey,
        axes: &[Vec<f64>],
        cells: &[Cell],
    ) -> Result<(), TemporaryError> {
        let bytes =
            |nodes: &[f64]| Vec::from_iter(nodes.iter().flat_map(|node| node.to_le_bytes()));
        let axes =
            axes.iter().map(|nodes| self.store.append(&bytes(nodes))).collect::<Result<_, _>>()?;
        self.subgrids.push(Stored { key, axes, cells: Cells::write(cells, &mut self.store)? });
        Ok(())
    }

    /// The number of entries.
    pub fn entry_count(&self) -> u64 {
        self.subgrids.iter().map(|own| own.cells.len() as u64).sum()
    }

    /// Adds some cells of a subgrid to a batch.
    fn add(
        &self,
        subgrid: &Stored,
        cells: &Cells,
        batch: &mut EntriesBuilder,
    ) -> Result<(), Error> {
        let failed = |error: TemporaryError| Error::Source(error.into());
        let nodes = |place: &Range<u64>| {
            let bytes = self.store.read(place.clone()).map_err(failed)?;
            Ok(Vec::from_iter(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes)))
        };
        let axes = subgrid.axes.iter().map(nodes).collect::<Result<Vec<_>, Error>>()?;
        let scales = self.header.descriptor.scales.count;
        for (numbers, weight) in cells.read(&self.store).map_err(failed)? {
            let mut nodes = [0.0; 4];
            for ((node, axis), number) in nodes.iter_mut().zip(&axes).zip(numbers) {
                *node = axis[usize::from(number)];
            }
            batch.push(
                subgrid.key,
                &nodes.map(Q2::new)[..scales],
                &nodes[scales..axes.len()],
                weight,
            )?;
        }
        Ok(())
    }
}

impl Source for Converted {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        let bins =
            bins.map(|bins| std::collections::HashSet::<BinId>::from_iter(bins.iter().copied()));
        let wanted = self
            .subgrids
            .iter()
            .filter(move |own| bins.as_ref().is_none_or(|bins| bins.contains(&own.key.bin)));
        let mut pieces =
            wanted.flat_map(|own| own.cells.pieces(BATCH_ROWS).map(move |cells| (own, cells)));
        let mut next = move || -> Result<Option<Entries>, Error> {
            let mut batch = EntriesBuilder::new(&self.header);
            while batch.len() < BATCH_ROWS
                && let Some((subgrid, cells)) = pieces.next()
            {
                self.add(subgrid, &cells, &mut batch)?;
            }
            (!batch.is_empty()).then(|| batch.finish()).transpose()
        };
        Box::new(std::iter::from_fn(move || next().transpose()))
    }
}
