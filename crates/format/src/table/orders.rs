//! `orders.parquet`

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;

use crate::check;
use crate::columns::{Columns, Decoded, assemble, integers};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::ids::CorrectionId;
use crate::model::order::Order;
use crate::rule::Rule;
use crate::table_name::{CORRECTION_COLUMN, ORDER_COLUMNS, Table};

const NO_CORRECTION: i32 = -1;

/// `corrections` is their number, if the grid requires that feature.
pub(crate) fn decode(
    batch: &RecordBatch,
    corrections: Option<usize>,
    report: &mut Findings,
) -> Option<Decoded<Vec<Order>>> {
    let mut columns = Columns::new(Table::Orders, batch, 0, report);
    let [id, power_names @ ..] = ORDER_COLUMNS;
    let rows = columns.integers(id).and_then(|ids| columns.rows_by_id(id, &ids, Rule::OrderId));
    let [alphas, alpha, log_xir, log_xif, log_xia] =
        power_names.map(|name| powers(&mut columns, name));
    let owners = corrections.map(|_| columns.integers(CORRECTION_COLUMN));
    let unknown = columns.rest();

    let (alphas, alpha, log_xir, log_xif, log_xia) =
        (alphas?, alpha?, log_xir?, log_xif?, log_xia?);
    let owners = owners.map_or(Some(None), |column| column.map(Some))?;
    let order = |row: usize| {
        let owners = owners.as_ref().filter(|owners| owners.value(row) != NO_CORRECTION);
        Order {
            correction: owners.map(|owners| CorrectionId::new(super::measurement::id(owners, row))),
            ..Order::new(alphas[row], alpha[row]).with_logs(
                log_xir[row],
                log_xif[row],
                log_xia[row],
            )
        }
    };
    let stored = Vec::from_iter((0..batch.num_rows()).map(order));
    check::orders(&stored, corrections.unwrap_or(0), columns.report);
    let rows = rows?;
    columns.finish(rows.iter().copied().map(order).collect(), unknown?, &rows)
}

fn powers(columns: &mut Columns<'_>, name: &str) -> Option<Vec<u8>> {
    let powers = columns.integers(name)?;
    for (row, &power) in powers.values().iter().enumerate() {
        if u8::try_from(power).is_err() {
            let message = format_args!("{name} is {power}; it must lie between 0 and 255");
            columns.report.row(Rule::OrderPower, Table::Orders, row, message);
        }
    }
    powers.values().iter().map(|&power| power.try_into().ok()).collect()
}

pub(crate) fn encode(header: &Header) -> Result<RecordBatch, ArrowError> {
    let row = |(id, order): (i32, &Order)| {
        let [a, b, c, d, e] =
            [order.alphas, order.alpha, order.log_xir, order.log_xif, order.log_xia].map(i32::from);
        [id, a, b, c, d, e]
    };
    let rows: Vec<_> = (0..).zip(&header.orders).map(row).collect();
    let column = |(index, name)| integers(name, rows.iter().map(|row| row[index]));
    let mut columns = Vec::from_iter(ORDER_COLUMNS.into_iter().enumerate().map(column));
    if header.descriptor.requires_corrections() {
        let owner = |order: &Order| order.correction.map_or(NO_CORRECTION, |id| id.index() as i32);
        columns.push(integers(CORRECTION_COLUMN, header.orders.iter().map(owner)));
    }
    assemble(columns, header.unknown_columns.get(&Table::Orders))
}
