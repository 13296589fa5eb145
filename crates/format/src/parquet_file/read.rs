use std::fmt::Display;

use arrow_array::RecordBatch;
use arrow_select::concat::concat_batches;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
    ParquetRecordBatchReaderBuilder,
};
use parquet::errors::ParquetError;
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::statistics::Statistics;
use partongrid_support::{FileKind, contain, sniff};

use super::guard;
use super::pages::OwnLayout;
use crate::columns::size_in_memory;
use crate::container::blob::Blob;
use crate::findings::Findings;
use crate::limits;
use crate::parquet_file::unreadable::Unreadable;
use crate::table_name::Table;

/// The rows of a batch as read: few enough to stay in the processor's cache.
const BATCH_ROWS: usize = 1 << 13;

/// A batch with the number of its first row, or why it could not be read.
pub(crate) type NumberedBatch = Result<(usize, RecordBatch), Unreadable>;

/// The `parquet` crate may panic on a damaged file.
fn attempt<T, E: Display>(decode: impl FnOnce() -> Result<T, E>) -> Result<T, Unreadable> {
    contain(decode)
        .and_then(|result| result.map_err(|error| error.to_string()))
        .map_err(Unreadable::damaged)
}

/// A Parquet file whose footer has been read.
#[derive(Clone, Debug)]
pub(crate) struct ParquetFile {
    blob: Blob,
    metadata: ArrowReaderMetadata,
    rows: usize,
}

impl ParquetFile {
    pub(crate) fn open(blob: &Blob) -> Result<Self, Unreadable> {
        match sniff(&blob.head().map_err(Unreadable::other)?) {
            FileKind::Parquet => {}
            other => {
                return Err(Unreadable::other(format_args!(
                    "this is {other}, not a Parquet file{}",
                    other.remedy()
                )));
            }
        }
        guard::survey_footer(blob)?;
        // Only Parquet's own types count, so that every language sees the same table.
        let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
        let metadata = attempt(|| ArrowReaderMetadata::load(blob, options))?;
        let footer = metadata.metadata();
        let in_groups = footer
            .row_groups()
            .iter()
            .try_fold(0_usize, |sum, group| sum.checked_add(group.num_rows().try_into().ok()?));
        let rows =
            in_groups.filter(|&rows| i64::try_from(rows) == Ok(footer.file_metadata().num_rows()));
        let rows = rows.ok_or_else(|| Unreadable::damaged("its counts of rows disagree"))?;
        Ok(Self { blob: blob.clone(), metadata, rows })
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    /// A batch with the file's columns and no rows.
    pub(crate) fn empty_batch(&self) -> Result<RecordBatch, Unreadable> {
        attempt(|| Ok::<_, String>(RecordBatch::new_empty(self.metadata.schema().clone())))
    }

    /// Reads the row groups that `keep` accepts, given the range of `bin_id` in each where the
    /// footer states it. A batch comes with the number of its first row; an error is the last item.
    pub(crate) fn batches(&self, keep: impl Fn(i64, i64) -> bool) -> RowBatches {
        let mut first_row = 0;
        let mut groups = Vec::new();
        for (index, group) in self.metadata.metadata().row_groups().iter().enumerate() {
            let rows = first_row..first_row + group.num_rows() as usize;
            first_row = rows.end;
            if !rows.is_empty() && bin_range(group).is_none_or(|(min, max)| keep(min, max)) {
                groups.push((index, rows));
            }
        }
        RowBatches {
            file: self.clone(),
            budget: limits::GROUP_BYTES,
            groups: groups.into_iter(),
            current: None,
        }
    }

    /// The whole of a table that is held in memory.
    pub(crate) fn read_all(
        &self,
        table: Table,
        max_rows: usize,
        report: &mut Findings,
    ) -> Option<RecordBatch> {
        let max_bytes = limits::TABLE_BYTES;
        let chunks =
            self.metadata.metadata().row_groups().iter().flat_map(RowGroupMetaData::columns);
        let stated = chunks.fold(0_usize, |sum, chunk| {
            sum.saturating_add(chunk.uncompressed_size().max(0) as usize)
        });
        if !(report.within(table, "rows", self.rows, max_rows)
            && report.within(table, "bytes", stated, max_bytes))
        {
            return None;
        }
        let (mut batches, mut bytes) = (Vec::new(), 0);
        for batch in (RowBatches { budget: 2 * max_bytes, ..self.batches(|_, _| true) }) {
            let (_, batch) = batch.map_err(|cause| cause.report(table, report)).ok()?;
            bytes += size_in_memory(&batch);
            if !report.within(table, "bytes or more", bytes, max_bytes) {
                return None;
            }
            batches.push(batch);
        }
        attempt(|| concat_batches(self.metadata.schema(), &batches))
            .map_err(|cause| cause.report(table, report))
            .ok()
    }
}

fn bin_range(group: &RowGroupMetaData) -> Option<(i64, i64)> {
    let column =
        group.columns().iter().find(|column| column.column_path().parts() == ["bin_id"])?;
    match column.statistics()? {
        Statistics::Int32(range) => Some(((*range.min_opt()?).into(), (*range.max_opt()?).into())),
        Statistics::Int64(range) => Some((*range.min_opt()?, *range.max_opt()?)),
        _ => None,
    }
}

pub(crate) struct RowBatches {
    file: ParquetFile,
    /// For the pages of one row group.
    budget: usize,
    groups: std::vec::IntoIter<(usize, std::ops::Range<usize>)>,
    /// The row group being read, and its rows still to come.
    current: Option<(Group, std::ops::Range<usize>)>,
}

enum Group {
    Own(OwnLayout),
    Other(ParquetRecordBatchReader),
}

impl RowBatches {
    fn open_group(&self, index: usize, batch_rows: usize) -> Result<Group, ParquetError> {
        let ParquetFile { blob, metadata, .. } = self.file.clone();
        if let Some(own) =
            OwnLayout::open(&blob, metadata.schema(), metadata.metadata().row_group(index))
        {
            return Ok(Group::Own(own));
        }
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(blob, metadata);
        builder.with_row_groups(vec![index]).with_batch_size(batch_rows).build().map(Group::Other)
    }

    fn advance(&mut self) -> Result<Option<(usize, RecordBatch)>, Unreadable> {
        loop {
            let Some((reader, rows)) = &mut self.current else {
                let Some((index, rows)) = self.groups.next() else { return Ok(None) };
                let group = self.file.metadata.metadata().row_group(index);
                let text_bytes =
                    contain(|| guard::survey_group(&self.file.blob, group, self.budget))
                        .map_err(Unreadable::damaged)??;
                // One long text in a dictionary can stand for every row, so such go in small steps.
                let batch_rows = (limits::TABLE_BYTES / text_bytes.max(1)).clamp(1, BATCH_ROWS);
                self.current = Some((attempt(|| self.open_group(index, batch_rows))?, rows));
                continue;
            };
            let next = || match reader {
                Group::Own(own) => own.read(BATCH_ROWS),
                Group::Other(other) => other.next().transpose().map_err(|error| error.to_string()),
            };
            match attempt(next)? {
                Some(batch) if (1..=rows.len()).contains(&batch.num_rows()) => {
                    let first_row = rows.start;
                    rows.start += batch.num_rows();
                    return Ok(Some((first_row, batch)));
                }
                None if rows.start == rows.end => self.current = None,
                _ => {
                    return Err(Unreadable::damaged(
                        "its pages and its footer disagree on the rows",
                    ));
                }
            }
        }
    }
}

impl Iterator for RowBatches {
    type Item = NumberedBatch;

    fn next(&mut self) -> Option<Self::Item> {
        let item = self.advance().transpose();
        if let Some(Err(_)) = item {
            self.current = None;
            self.groups = Vec::new().into_iter();
        }
        item
    }
}
