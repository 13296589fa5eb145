//! The errors that stand beside each value.

use std::collections::{HashMap, HashSet};

use super::{Attach, Errors, Row};
use crate::hepdata::cells::{Amount, Reading, Variable};
use crate::{Choice, DataTable, Error, Warning, names, units};

fn mentions_percent(text: &str) -> bool {
    ["percent", "per cent", "relative"].iter().any(|word| text.to_lowercase().contains(word))
}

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
    let has_bare = rows.iter().any(|row| largest(row) > 0.0);
    let bare = rows
        .iter()
        .flat_map(|row| &column.cells[row.index].errors)
        .filter(|error| error.shifts.iter().any(|shift| !shift.is_percent && shift.number != 0.0));
    let labels: std::collections::BTreeSet<&String> = bare.map(|error| &error.label).collect();
    let is_in_percent = units::is_percent(&column.units) || names::says_percent(&column.name);
    let says_percent = |text: &str| names::says_percent(text) && !is_in_percent;
    let is_odd = |label: &&&String| {
        let says_scaled = names::says_factor(label, &column.units) && !names::says_percent(label);
        says_percent(label) || names::says_relative(label) || says_scaled
    };
    let is_about_errors = |[name, value, unit]: &[String; 3]| {
        let text = format!("{name} {value}");
        let names_errors = crate::notation::pattern!(r"(?i)uncert|error").is_match(&text);
        says_percent(value)
            || (names_errors
                && (says_percent(name) || says_percent(unit) || names::says_relative(&text)))
    };
    let cause = if let Some(label) = labels.iter().find(is_odd) {
        &format!(
            "the label {label:?} speaks of a factor, a unit or a relative error; it is absolute only if it is in the unit of the values"
        )
    } else if has_bare && column.qualifiers.iter().any(is_about_errors) {
        "a qualifier speaks of relative errors, but they have no % sign"
    } else if has_bare && mentions_percent(&table.about.description) {
        "its description speaks of relative errors, but they have no % sign"
    } else if 2 * rows.iter().filter(|row| largest(row) > row.value.abs()).count() > rows.len() {
        "most of its errors are larger than their values, as if they were in per cent"
    } else {
        return Ok(Errors::Absolute);
    };
    Err(table.ask(Choice::Errors, cause))
}
