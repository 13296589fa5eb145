//! `reference.parquet`

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;

use crate::check;
use crate::columns::{Columns, Decoded, assemble, integers, numbers};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::ids::BinId;
use crate::model::bin::ReferenceResult;
use crate::table_name::Table;

pub(crate) fn decode(
    batch: &RecordBatch,
    bins: usize,
    report: &mut Findings,
) -> Option<Decoded<Vec<ReferenceResult>>> {
    let mut columns = Columns::new(Table::Reference, batch, 0, report);
    let (ids, values, errors) =
        (columns.integers("bin_id"), columns.numbers("value"), columns.numbers("error"));
    let unknown = columns.rest();

    let (ids, values, errors) = (ids?, values?, errors?);
    let result = |row: usize| {
        let bin = BinId::new(ids.value(row).try_into().unwrap_or(usize::MAX));
        ReferenceResult::new(bin, values.value(row), errors.value(row))
    };
    let content: Vec<_> = (0..batch.num_rows()).map(result).collect();
    check::reference(&content, bins, report);
    Some(Decoded { content, unknown: unknown? })
}

pub(crate) fn encode(header: &Header) -> Result<RecordBatch, ArrowError> {
    let results = || header.reference.iter();
    let columns = vec![
        integers("bin_id", results().map(|result| result.bin.index() as i32)),
        numbers("value", results().map(|result| result.value)),
        numbers("error", results().map(|result| result.error)),
    ];
    assemble(columns, header.unknown_columns.get(&Table::Reference))
}
