//! Chooses the dependent variable.

use crate::hepdata::cells::{Reading, Variable};
use crate::{Choice, DataTable, Error};

/// The column that `wanted` names, or else the only one with errors.
pub(super) fn choose<'a>(
    table: &'a DataTable,
    wanted: Option<&String>,
) -> Result<&'a Variable<Reading>, Error> {
    let has_errors = |column: &Variable<Reading>| {
        column.fault.is_some()
            || column.cells.iter().any(|cell| !cell.errors.is_empty() || cell.fault.is_some())
    };
    // A column of bin numbers is no measurement.
    let any_has_errors = table.dependent.iter().any(has_errors);
    let fits = |(number, column): &(usize, &Variable<Reading>)| match wanted {
        None => has_errors(column) == any_has_errors,
        Some(text) if text.parse::<usize>().is_ok_and(|own| own <= table.dependent.len()) => {
            text.parse() == Ok(*number)
        }
        Some(text) => {
            let texts = column.qualifiers.iter().map(|[_, value, _]| value).chain([&column.name]);
            texts.into_iter().any(|own| own.eq_ignore_ascii_case(text))
        }
    };
    if let [(_, only)] = (1..).zip(&table.dependent).filter(fits).collect::<Vec<_>>()[..] {
        return table.sound(only);
    }
    let describe = |(number, column): (usize, &Variable<Reading>)| {
        let is_own = |own: &&[String; 3]| {
            !table.dependent.iter().all(|other| other.qualifiers.contains(own))
        };
        let own = column
            .qualifiers
            .iter()
            .filter(is_own)
            .take(4)
            .map(|[_, value, _]| format!(" ({value})"));
        format!("{number}: {}{}", column.name, own.collect::<String>())
    };
    let all: Vec<String> = (1..=20).zip(&table.dependent).map(describe).collect();
    Err(table.ask(Choice::Column, format_args!("its columns are {}", all.join("; "))))
}
