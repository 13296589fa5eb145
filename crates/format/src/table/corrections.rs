//! `corrections.parquet` and `correction_errors.parquet`

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;

use super::measurement::id;
use crate::columns::{Columns, Decoded, assemble, integers, numbers, strings};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::ids::{BinId, CorrectionId};
use crate::model::correction::{CorrectionError, CorrectionFactor};
use crate::table_name::{CORRECTION_COLUMN, Table};

pub(crate) fn decode_factors(
    batch: &RecordBatch,
    report: &mut Findings,
) -> Option<Decoded<Vec<CorrectionFactor>>> {
    let mut columns = Columns::new(Table::Corrections, batch, 0, report);
    let [corrections, bins] = [CORRECTION_COLUMN, "bin_id"].map(|name| columns.integers(name));
    let (factors, unknown) = (columns.numbers("factor"), columns.rest());
    let (corrections, bins, factors) = (corrections?, bins?, factors?);
    let factor = |row| {
        let correction = CorrectionId::new(id(&corrections, row));
        CorrectionFactor::new(correction, BinId::new(id(&bins, row)), factors.value(row))
    };
    Some(Decoded { content: (0..batch.num_rows()).map(factor).collect(), unknown: unknown? })
}

pub(crate) fn decode_errors(
    batch: &RecordBatch,
    report: &mut Findings,
) -> Option<Decoded<Vec<CorrectionError>>> {
    let mut columns = Columns::new(Table::CorrectionErrors, batch, 0, report);
    let [corrections, bins] = [CORRECTION_COLUMN, "bin_id"].map(|name| columns.integers(name));
    let (sources, [down, up]) =
        (columns.strings("source"), ["down", "up"].map(|name| columns.numbers(name)));
    let (unknown, corrections, bins, sources, down, up) =
        (columns.rest(), corrections?, bins?, sources?, down?, up?);
    let error = |row| CorrectionError {
        correction: CorrectionId::new(id(&corrections, row)),
        bin: BinId::new(id(&bins, row)),
        source: sources.value(row).to_owned(),
        down: down.value(row),
        up: up.value(row),
    };
    Some(Decoded { content: (0..batch.num_rows()).map(error).collect(), unknown: unknown? })
}

pub(crate) fn encode_factors(header: &Header) -> Result<RecordBatch, ArrowError> {
    let rows = || header.correction_factors.iter();
    let columns = vec![
        integers(CORRECTION_COLUMN, rows().map(|row| row.correction.index() as i32)),
        integers("bin_id", rows().map(|row| row.bin.index() as i32)),
        numbers("factor", rows().map(|row| row.factor)),
    ];
    assemble(columns, header.unknown_columns.get(&Table::Corrections))
}

pub(crate) fn encode_errors(header: &Header) -> Result<RecordBatch, ArrowError> {
    let rows = || header.correction_errors.iter();
    let columns = vec![
        integers(CORRECTION_COLUMN, rows().map(|row| row.correction.index() as i32)),
        integers("bin_id", rows().map(|row| row.bin.index() as i32)),
        strings("source", rows().map(|row| &row.source)),
        numbers("down", rows().map(|row| row.down)),
        numbers("up", rows().map(|row| row.up)),
    ];
    assemble(columns, header.unknown_columns.get(&Table::CorrectionErrors))
}
