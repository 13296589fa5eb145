//! `data.parquet`, `data_errors.parquet` and `data_correlations.parquet`

use arrow_array::{Int32Array, RecordBatch};
use arrow_schema::ArrowError;

use crate::columns::{Column, Columns, Decoded, assemble, integers, numbers, strings};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::ids::BinId;
use crate::model::measurement::{DataCorrelation, DataError, DataPoint};
use crate::table_name::Table;

/// A negative id names nothing.
pub(super) fn id(ids: &Int32Array, row: usize) -> usize {
    ids.value(row).try_into().unwrap_or(usize::MAX)
}

pub(crate) fn decode_points(
    batch: &RecordBatch,
    report: &mut Findings,
) -> Option<Decoded<Vec<DataPoint>>> {
    let mut columns = Columns::new(Table::Data, batch, 0, report);
    let (ids, values) =
        (["bin_id", "dataset_id"].map(|name| columns.integers(name)), columns.numbers("value"));
    let ([Some(bins), Some(datasets)], Some(values), Some(unknown)) = (ids, values, columns.rest())
    else {
        return None;
    };
    let point =
        |row| DataPoint::new(BinId::new(id(&bins, row)), id(&datasets, row), values.value(row));
    Some(Decoded { content: (0..batch.num_rows()).map(point).collect(), unknown })
}

pub(crate) fn decode_errors(
    batch: &RecordBatch,
    report: &mut Findings,
) -> Option<Decoded<Vec<DataError>>> {
    let mut columns = Columns::new(Table::DataErrors, batch, 0, report);
    let (bins, sources) = (columns.integers("bin_id"), columns.strings("source"));
    let ([down, up], unknown) = (["down", "up"].map(|name| columns.numbers(name)), columns.rest());
    let (bins, sources, down, up) = (bins?, sources?, down?, up?);
    let error = |row| {
        DataError::new(
            BinId::new(id(&bins, row)),
            sources.value(row),
            down.value(row),
            up.value(row),
        )
    };
    Some(Decoded { content: (0..batch.num_rows()).map(error).collect(), unknown: unknown? })
}

pub(crate) fn decode_correlations(
    batch: &RecordBatch,
    report: &mut Findings,
) -> Option<Decoded<Vec<DataCorrelation>>> {
    let mut columns = Columns::new(Table::DataCorrelations, batch, 0, report);
    let (sources, bins) =
        (columns.strings("source"), columns.numbered("bin_id", 2, Columns::integers));
    let (coefficients, unknown) = (columns.numbers("coefficient"), columns.rest());
    let (sources, bins, coefficients) = (sources?, bins?, coefficients?);
    let correlation = |row| DataCorrelation {
        source: sources.value(row).to_owned(),
        bins: [0, 1].map(|side| BinId::new(id(&bins[side], row))),
        coefficient: coefficients.value(row),
    };
    Some(Decoded { content: (0..batch.num_rows()).map(correlation).collect(), unknown: unknown? })
}

/// `None` for a table that is not one of a measurement.
pub(crate) fn encode(header: &Header, table: Table) -> Option<Result<RecordBatch, ArrowError>> {
    let own = &header.measurement;
    let (points, errors, correlations) =
        (|| own.points.iter(), || own.errors.iter(), || own.correlations.iter());
    let columns: Vec<Column> = match table {
        Table::Data => vec![
            integers("bin_id", points().map(|point| point.bin.index() as i32)),
            integers("dataset_id", points().map(|point| point.dataset as i32)),
            numbers("value", points().map(|point| point.value)),
        ],
        Table::DataErrors => vec![
            integers("bin_id", errors().map(|error| error.bin.index() as i32)),
            strings("source", errors().map(|error| &error.source)),
            numbers("down", errors().map(|error| error.down)),
            numbers("up", errors().map(|error| error.up)),
        ],
        Table::DataCorrelations => vec![
            strings("source", correlations().map(|own| &own.source)),
            integers("bin_id1", correlations().map(|own| own.bins[0].index() as i32)),
            integers("bin_id2", correlations().map(|own| own.bins[1].index() as i32)),
            numbers("coefficient", correlations().map(|own| own.coefficient)),
        ],
        _ => return None,
    };
    Some(assemble(columns, header.unknown_columns.get(&table)))
}
