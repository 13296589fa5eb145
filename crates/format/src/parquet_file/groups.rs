//! Writes the table of entries. Its row groups are encoded on all threads, and stand in the file in their sequence.

use std::io::Write;

use arrow_array::RecordBatch;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::errors::ParquetError;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::ColumnDescPtr;
use partongrid_pages::encode;
use rayon::prelude::*;

use super::write;
use crate::grid::entries::Entries;
use crate::table_name::Table;

/// An encoded row group: the known columns, and the further ones.
type Group = (Vec<encode::Chunk>, Vec<ArrowColumnChunk>);

pub(crate) struct GroupWriter<W: Write + Send> {
    file: SerializedFileWriter<W>,
    columns: Vec<ColumnDescPtr>,
    further: ArrowRowGroupWriterFactory,
    waiting: Vec<Entries>,
    /// These go into the file while the next ones are encoded.
    encoded: Vec<Group>,
}

/// How many row groups like these `entries` are encoded together. Further columns may be large.
pub(crate) fn groups_at_once(entries: &Entries) -> usize {
    if entries.unknown_columns().is_some() { 1 } else { rayon::current_num_threads().min(8) }
}

impl<W: Write + Send> GroupWriter<W> {
    pub(crate) fn new(sink: W, like: &RecordBatch) -> Result<Self, ParquetError> {
        let (file, further) =
            write::writer(sink, like, Table::Entries)?.into_serialized_writer()?;
        let columns = file.schema_descr().columns().to_vec();
        Ok(Self { file, columns, further, waiting: Vec::new(), encoded: Vec::new() })
    }

    /// Adds a row group, which must have between 1 and [`GROUP_ROWS`](write::GROUP_ROWS) rows.
    pub(crate) fn write(&mut self, group: Entries) -> Result<(), ParquetError> {
        let is_due = self.waiting.len() + 1 >= groups_at_once(&group);
        self.waiting.push(group);
        if is_due { self.advance() } else { Ok(()) }
    }

    /// Writes the footer, and returns the sink.
    pub(crate) fn finish(mut self) -> Result<W, ParquetError> {
        self.advance()?;
        append(&mut self.file, self.encoded)?;
        self.file.into_inner()
    }

    fn advance(&mut self) -> Result<(), ParquetError> {
        let Self { file, columns, further, waiting, encoded } = self;
        let (waiting, before) = (std::mem::take(waiting), std::mem::take(encoded));
        let (appended, next): (_, Vec<_>) = rayon::join(
            || append(file, before),
            || waiting.par_iter().map(|group| encode_group(group, columns, further)).collect(),
        );
        appended?;
        *encoded = next.into_iter().collect::<Result<_, _>>()?;
        Ok(())
    }
}

fn encode_group(
    group: &Entries,
    columns: &[ColumnDescPtr],
    further: &ArrowRowGroupWriterFactory,
) -> Result<Group, ParquetError> {
    let mut known = Vec::new();
    for ids in group.id_columns() {
        known.push(encode::ids(columns[known.len()].clone(), ids)?);
    }
    for nodes in group.node_columns() {
        known.push(encode::nodes(columns[known.len()].clone(), nodes)?);
    }
    known.push(encode::weights(columns[known.len()].clone(), group.weights())?);

    let mut others = Vec::new();
    if let Some(batch) = group.unknown_columns() {
        let mut writers = further.create_column_writers(0)?.into_iter().skip(known.len());
        for (field, column) in batch.schema_ref().fields().iter().zip(batch.columns()) {
            for (leaf, mut writer) in compute_leaves(field, column)?.iter().zip(&mut writers) {
                writer.write(leaf)?;
                others.push(writer.close()?);
            }
        }
    }
    Ok((known, others))
}

fn append<W: Write + Send>(
    file: &mut SerializedFileWriter<W>,
    groups: Vec<Group>,
) -> Result<(), ParquetError> {
    for (known, others) in groups {
        let mut group = file.next_row_group()?;
        known.into_iter().try_for_each(|(bytes, close)| group.append_column(&bytes, close))?;
        others.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
        group.close()?;
    }
    Ok(())
}
