//! `bins.parquet`

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;

use crate::columns::{Columns, Decoded, assemble, integers, numbers};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::model::bin::{Bin, Interval};
use crate::rule::Rule;
use crate::table_name::Table;
use crate::{check, limits};

pub(crate) fn decode(batch: &RecordBatch, report: &mut Findings) -> Option<Decoded<Vec<Bin>>> {
    let mut columns = Columns::new(Table::Bins, batch, 0, report);
    let has = |number: &usize| {
        columns.has(&format!("low{number}")) || columns.has(&format!("high{number}"))
    };
    let dimensions = (1..=limits::DIMENSIONS + 1).take_while(has).count().max(1);
    if !columns.report.within(Table::Bins, "observables or more", dimensions, limits::DIMENSIONS) {
        return None;
    }
    let ids = columns.integers("bin_id");
    let lows = columns.numbered("low", dimensions, Columns::numbers);
    let highs = columns.numbered("high", dimensions, Columns::numbers);
    let norms = columns.numbers("norm");
    let unknown = columns.rest();
    let rows = ids.and_then(|ids| columns.rows_by_id("bin_id", &ids, Rule::BinId));

    let (lows, highs, norms) = (lows?, highs?, norms?);
    let bin = |row: usize| {
        let edges = lows
            .iter()
            .zip(&highs)
            .map(|(low, high)| Interval::new(low.value(row), high.value(row)));
        Bin::new(edges, norms.value(row))
    };
    check::bins(&(0..batch.num_rows()).map(bin).collect::<Vec<_>>(), columns.report);
    let rows = rows?;
    columns.finish(rows.iter().copied().map(bin).collect(), unknown?, &rows)
}

pub(crate) fn encode(header: &Header) -> Result<RecordBatch, ArrowError> {
    let bins = || header.bins.iter();
    let mut columns = vec![integers("bin_id", 0..header.bins.len() as i32)];
    for index in 0..header.observable_count() {
        columns.push(numbers(format!("low{}", index + 1), bins().map(|bin| bin.edges[index].low)));
        columns
            .push(numbers(format!("high{}", index + 1), bins().map(|bin| bin.edges[index].high)));
    }
    columns.push(numbers("norm", bins().map(|bin| bin.norm)));
    assemble(columns, header.unknown_columns.get(&Table::Bins))
}
