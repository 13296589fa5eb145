//! The errors that stand beside each value.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Attach, Errors, Row};
use crate::hepdata::cells::{Amount, RawError, Reading, Variable};
use crate::{Choice, DataTable, Error, Warning, names, units};

/// Makes them absolute. +5 % of a negative value is a shift downwards.
pub(super) fn read(
    attach: &Attach,
    table: &DataTable,
    column: &Variable<Reading>,
    rows: &mut [Row],
) -> Result<Option<Warning>, Error> {
    let bare = attach.errors.map_or_else(|| check_absolute(table, column, rows), Ok)?;
    let mut limit = None;
    for row in rows {
        let absolute =
            |Amount { number, is_percent, .. }| match is_percent || bare == Errors::Percent {
                true => number / 100.0 * row.value,
                false => number,
            };
        let errors = &column.cells[row.index].errors;
        let labels: HashSet<&String> = errors.iter().map(|error| &error.label).collect();
        let mut counts = HashMap::new();
        for error in errors {
            // Tables often have several errors that are all called sys.
            let (count, mut name) = (counts.entry(&error.label).or_insert(0), error.label.clone());
            *count += 1;
            if *count > 1 {
                let numbered = |count: usize| format!("{} {count}", error.label);
                *count = (*count..).find(|&own| !labels.contains(&numbered(own))).unwrap_or(0);
                name = numbered(*count);
            }
            if error.shifts.iter().any(|shift| shift.is_limit) {
                limit.get_or_insert(Warning::ErrorIsLimit { first: row.index + 1 });
            }
            row.errors.push((name, error.shifts.map(absolute)));
        }
    }
    Ok(limit)
}

/// By HEPData's rules an error without a % sign is absolute, but some records mean per cent.
fn check_absolute(
    table: &DataTable,
    column: &Variable<Reading>,
    rows: &[Row],
) -> Result<Errors, Error> {
    let largest = |row: &Row| {
        let sizes = column.cells[row.index].errors.iter().flat_map(bare_numbers);
        sizes.fold(0.0, |most, number| number.abs().max(most))
    };
    let largest = Vec::from_iter(rows.iter().map(largest));
    let too_large = rows.iter().zip(&largest).filter(|(row, size)| **size > row.value.abs());

    let cause = if largest.iter().all(|&size| size == 0.0) {
        return Ok(Errors::Absolute);
    } else if let Some(label) = doubtful_label(column, rows) {
        &format!(
            "the label {label:?} speaks of a factor, a unit or a relative error; it is absolute only if it is in the unit of the values"
        )
    } else if has_doubtful_qualifier(column) {
        "a qualifier speaks of relative errors, but they have no % sign"
    } else if names::describes_relative_errors(&table.about.description) {
        "its description speaks of relative errors, but they have no % sign"
    } else if 2 * too_large.count() > rows.len() {
        "most of its errors are larger than their values, as if they were in per cent"
    } else {
        return Ok(Errors::Absolute);
    };
    Err(table.ask(Choice::Errors, cause))
}

/// The two sides of an error, with zero for one that has a % sign.
fn bare_numbers(error: &RawError) -> [f64; 2] {
    error.shifts.map(|shift| if shift.is_percent { 0.0 } else { shift.number })
}

/// If the values are in per cent themselves, errors in per cent are absolute.
fn is_in_percent(column: &Variable<Reading>) -> bool {
    units::is_percent(&column.units) || names::says_percent(&column.name)
}

/// The first label which says that an error without a % sign is not in the unit of the values.
fn doubtful_label<'a>(column: &'a Variable<Reading>, rows: &[Row]) -> Option<&'a String> {
    let mut seen = BTreeSet::new();
    let errors = rows.iter().flat_map(|row| &column.cells[row.index].errors);
    let mut firsts = errors.filter(|own| bare_numbers(own) != [0.0; 2] && seen.insert(&own.label));
    let is_doubtful = |error: &&RawError| {
        let label = &error.label;
        names::says_relative(label)
            || match names::label_says_percent(label, bare_numbers(error)) {
                true => !is_in_percent(column),
                false => names::says_factor(label, &column.units),
            }
    };
    firsts.find(is_doubtful).map(|error| &error.label)
}

fn has_doubtful_qualifier(column: &Variable<Reading>) -> bool {
    let says_percent = |text: &str| names::says_percent(text) && !is_in_percent(column);
    column.qualifiers.iter().any(|[name, value, unit]| {
        let text = format!("{name} {value}");
        says_percent(value)
            || (names::mentions_errors(&text)
                && (says_percent(name) || says_percent(unit) || names::says_relative(&text)))
    })
}
