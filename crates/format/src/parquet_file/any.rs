use std::fs::File;
use std::io;
use std::sync::{Arc, Mutex};

use arrow_array::RecordBatch;

use super::read::RowBatches;
use crate::container::blob::Blob;
use crate::parquet_file::read::ParquetFile;

/// Reads any Parquet file a batch at a time, such as a generator's table of events.
///
/// It has the guards with which a grid's tables are read, so a damaged file gives an error and neither a
/// panic nor a lack of memory. The first batch has no rows, so that the columns are always known.
pub struct ParquetBatches {
    rows: usize,
    empty: Option<RecordBatch>,
    batches: RowBatches,
}

impl ParquetBatches {
    /// Reads the footer of a Parquet file.
    pub fn open(file: File) -> io::Result<Self> {
        let size = file.metadata()?.len();
        let blob = Blob::in_file(Arc::new(Mutex::new(file)), 0, size, None);
        let file = ParquetFile::open(&blob).map_err(io::Error::other)?;
        let empty = Some(file.empty_batch().map_err(io::Error::other)?);
        Ok(Self { rows: file.rows(), empty, batches: file.batches(|_, _| true) })
    }

    /// The number of rows in the whole file.
    pub fn rows(&self) -> usize {
        self.rows
    }
}

impl Iterator for ParquetBatches {
    type Item = io::Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.empty.take().map(|batch| Ok((0, batch))).or_else(|| self.batches.next())?;
        Some(next.map(|(_, batch)| batch).map_err(io::Error::other))
    }
}

impl std::fmt::Debug for ParquetBatches {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ParquetBatches").field("rows", &self.rows).finish_non_exhaustive()
    }
}
