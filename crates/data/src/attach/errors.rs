//! The errors that stand beside each value.

use std::collections::HashMap;

use super::{Attach, Errors, Row};
use crate::hepdata::cells::{Amount, Reading, Variable};
use crate::{Choice, DataTable, Error};

pub(super) fn mentions_percent(text: &str) -> bool {
    ["percent", "per cent", "relative"].iter().any(|word| text.to_lowercase().contains(word))
}

/// Makes them absolute. +5 % of a negative value is a shift downwards.
pub(super) fn read(
    attach: &Attach,
    table: &DataTable,
    column: &Variable<Reading>,
    rows: &mut [Row],
) -> Result<(), Error> {
    let bare = attach.errors.map_or_else(|| check_absolute(table, column, rows), Ok)?;
    for row in rows {
        let absolute = |Amount { number, is_percent }| match is_percent || bare == Errors::Percent {
            true => number / 100.0 * row.value,
            false => number,
        };
        let mut seen = HashMap::new();
        for error in &column.cells[row.index].errors {
            // Tables often have several errors that are all called sys.
            let name = match *seen.entry(&error.label).and_modify(|count| *count += 1).or_insert(1)
            {
                1 => error.label.clone(),
                count => format!("{} {count}", error.label),
            };
            row.errors.push((name, error.shifts.map(absolute)));
        }
    }
    Ok(())
}

/// By HEPData's rules a bare error is absolute, but some records mean per cent.
fn check_absolute(
    table: &DataTable,
    column: &Variable<Reading>,
    rows: &[Row],
) -> Result<Errors, Error> {
    let largest = |row: &Row| {
        let shifts = column.cells[row.index].errors.iter().flat_map(|error| error.shifts);
        shifts
            .filter(|shift| !shift.is_percent)
            .fold(0.0, |most, shift| shift.number.abs().max(most))
    };
    let cause = if rows.iter().any(|row| largest(row) > 0.0)
        && mentions_percent(&table.about.description)
    {
        "its description speaks of relative errors, but they have no % sign"
    } else if 2 * rows.iter().filter(|row| largest(row) > row.value.abs()).count() > rows.len() {
        "most of its errors are larger than their values, as if they were in per cent"
    } else {
        return Ok(Errors::Absolute);
    };
    Err(table.ask(Choice::Errors, cause))
}
