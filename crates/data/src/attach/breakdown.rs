//! A table that lists the parts of an error.

use std::collections::{BTreeSet, HashMap};

use super::further::{Table, is_within};
use super::{Errors, Row};
use crate::hepdata::cells::{Reading, Variable};
use crate::{Choice, Error, Warning, names, units};

/// Replaces the table's error by its parts. `bare` is what numbers without a unit are.
pub(super) fn apply(
    table: &Table<'_>,
    bare: Option<Errors>,
    rows: &mut [Row],
) -> Result<Option<Warning>, Error> {
    let (own, [slices, _]) = (table.own, table.sides()?);
    table.check_source(rows.iter().filter(|row| is_within(row, slices)))?;
    let named =
        |word: &str| own.dependent.iter().find(|own| own.name.to_lowercase().contains(word));
    let columns = match &own.dependent[..] {
        [only] => Some((only, None)),
        [_, _] => named("up")
            .zip(named("down"))
            .filter(|(up, down)| up.name != down.name)
            .map(|(up, down)| (up, Some(down))),
        _ => None,
    };
    let (Some((up, down)), [bins @ .., parts], 2..) =
        (columns, &own.independent[..], own.independent.len())
    else {
        return Err(own.fault("a breakdown has the bin and then the source as independent variables, and one column or two called up and down"));
    };
    for column in &own.dependent {
        if own.sound(column)?.units != up.units {
            return Err(own.fault("its two columns have different units"));
        }
        if !column.units.is_empty()
            && names::says_factor(&column.name, &column.units)
            && !names::says_multiplied(&column.name)
        {
            return Err(own.fault(format_args!(
                "the name {} has another unit than {:?}",
                column.name, column.units
            )));
        }
        let power = |column: &Variable<Reading>| names::power_of_ten(&column.name, "");
        let is_as_the_values = power(column).is_some()
            && slices.iter().all(|slice| power(slice.column) == power(column));
        if names::says_multiplied(&column.name) && !is_as_the_values {
            return Err(own.fault(format_args!(
                "the name {} has a factor that the values lack; multiply its numbers out",
                column.name
            )));
        }
    }
    let is_percent = match (up.units.as_str(), bare) {
        ("", _) if names::says_percent(&up.name) && bare != Some(Errors::Absolute) => true,
        ("", Some(bare)) => bare == Errors::Percent,
        ("", None) => {
            return Err(own.ask(
                Choice::BreakdownErrors,
                "it does not say whether its errors are in per cent",
            ));
        }
        (unit, Some(bare)) if (bare == Errors::Percent) != units::is_percent(unit) => {
            return Err(own.fault(format_args!(
                "its errors are in {unit:?}, unlike what they were said to be"
            )));
        }
        (unit, _) => units::is_percent(unit),
    };
    let factor = |row: &Row| {
        let (given, main) = (&up.units, &table.slices[row.slice].column.units);
        let factor = match is_percent {
            true => Some(0.01 * row.value),
            false
                if given.is_empty() || (main.is_empty() && units::Unit::parse(given).is_some()) =>
            {
                Some(1.0)
            }
            false => units::factor(given, main),
        };
        factor.ok_or_else(|| {
            own.fault(format_args!("its unit {given:?} cannot be converted to {main:?}"))
        })
    };

    let mut rows: Vec<&mut Row> = rows.iter_mut().filter(|row| is_within(row, slices)).collect();
    let factors: Vec<f64> = rows.iter().map(|row| factor(row)).collect::<Result<_, _>>()?;
    let places: HashMap<usize, usize> =
        rows.iter().enumerate().map(|(place, row)| (row.id, place)).collect();
    let (mut mirrored, mut is_covered) = (BTreeSet::new(), vec![false; rows.len()]);
    rows.iter_mut().for_each(|row| row.errors.retain(|(name, _)| name != table.source));
    for (at, id) in table.named(&Vec::from_iter(bins), slices)?.into_iter().enumerate() {
        let Some(&place) = id.and_then(|id| places.get(&id)) else { continue };
        let name = format!("{}: {}", table.source, parts.cells[at].text);
        let lower = down.map_or(Ok(None), |down| own.strict_value(&down.cells[at]))?;
        let shifts = match (lower, own.strict_value(&up.cells[at])?) {
            (Some(down), Some(up)) => [down, up],
            (None, None) => continue,
            (lower, upper) => {
                mirrored.extend(down.map(|_| name.clone()));
                let up = upper.unwrap_or(-lower.unwrap_or(0.0));
                [-up, up]
            }
        };
        rows[place].errors.push((name, shifts.map(|shift| factors[place] * shift)));
        is_covered[place] = true;
    }
    match is_covered.iter().position(|&covered| !covered) {
        Some(place) => {
            Err(own.fault(format_args!("it has no errors for row {}", rows[place].id + 1)))
        }
        None => {
            Ok((!mirrored.is_empty())
                .then(|| Warning::Mirrored { sources: Vec::from_iter(mirrored) }))
        }
    }
}
