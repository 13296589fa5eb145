//! The elements of one table that is a matrix, or a block of one.

use std::collections::HashMap;

use super::further::{Table, is_within};
use super::rows::Candidates;
use super::{Row, Slice};
use crate::hepdata::cells::{Position, Reading, Variable};
use crate::notation::{pattern, plain};
use crate::{Choice, Error, names, units};

pub(super) struct Elements<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) sides: [&'a [Slice<'a>]; 2],
    /// The column whose name and unit count.
    column: &'a Variable<Reading>,
    /// By the ids of two rows, the lower first.
    values: HashMap<[usize; 2], f64>,
}

impl<'a> Elements<'a> {
    pub(super) fn new(table: &'a Table<'a>) -> Result<Self, Error> {
        let (own, sides) = (table.own, table.sides()?);
        let variables: Vec<&Variable<Position>> = own.independent.iter().collect();
        let ids = Candidates::new(table.header, sides[1]).ids();
        let is_square = own.dependent.len() == ids.len()
            && own.rows == sides[0].iter().map(|slice| slice.table.rows).sum::<usize>();
        if is_square && !variables.is_empty() {
            let mut elements =
                Self { table, sides, column: &own.dependent[0], values: HashMap::new() };
            // A single pair of bins is square too, but names its bin twice.
            if let Ok(rows) = table.named(&variables, sides[0]) {
                if own.dependent.iter().any(|column| column.units != own.dependent[0].units) {
                    return Err(own.fault("the columns of the matrix have different units"));
                }
                // Columns that do not name their bins stand as the rows do, or else as the slice's rows.
                let in_turn = match std::ptr::eq(sides[0], sides[1]) {
                    true => rows.clone(),
                    false => ids.into_iter().map(Some).collect(),
                };
                let named = own
                    .headings()
                    .iter()
                    .find_map(|headings| table.named(&[headings], sides[1]).ok());
                for (column, id) in own.dependent.iter().zip(named.unwrap_or(in_turn)) {
                    elements.add(rows.iter().map(|row| Some([(*row)?, id?])), column)?;
                }
                return Ok(elements);
            }
        }

        let half = variables.len() / 2;
        if half == 0 || variables.len() != 2 * half {
            return Err(own.fault(
                "a matrix has its bins twice as independent variables, or a column for each bin",
            ));
        }
        // Two-dimensional bins may stand as x, x, y, y or as x, y, x, y.
        let alternate = variables.chunks(2).all(|pair| pair[0].name == pair[1].name);
        let side = |side: usize| -> Vec<&Variable<Position>> {
            let is_own = |at: &usize| if alternate { at % 2 == side } else { at / half == side };
            (0..variables.len()).filter(is_own).map(|at| variables[at]).collect()
        };
        let (rows, columns) = (table.named(&side(0), sides[0])?, table.named(&side(1), sides[1])?);
        let mut elements =
            Self { table, sides, column: Self::column(table)?, values: HashMap::new() };
        elements
            .add(rows.into_iter().zip(columns).map(|(a, b)| Some([a?, b?])), elements.column)?;
        Ok(elements)
    }

    /// The only column, or the only one that names the source.
    fn column(table: &Table<'a>) -> Result<&'a Variable<Reading>, Error> {
        let (all, source) = (&table.own.dependent, plain(table.source));
        let is_sum =
            |text: &str| pattern!(r"\+|\band\b|oplus|total").is_match(&text.replace(&source, ""));
        let names_source = |column: &&Variable<Reading>| {
            let texts = column.qualifiers.iter().map(|[_, value, _]| value).chain([&column.name]);
            all.len() == 1
                || texts
                    .map(|text| plain(text))
                    .any(|text| text.contains(&source) && !is_sum(&text))
        };
        match all.iter().filter(names_source).collect::<Vec<_>>()[..] {
            [only] => Ok(only),
            _ => Err(table.own.fault(format_args!(
                "it has {} matrices, and not just one whose name or qualifiers have {:?}",
                all.len(),
                table.source
            ))),
        }
    }

    fn add(
        &mut self,
        pairs: impl Iterator<Item = Option<[usize; 2]>>,
        column: &Variable<Reading>,
    ) -> Result<(), Error> {
        let own = self.table.own;
        for (pair, cell) in pairs.zip(&own.sound(column)?.cells) {
            let Some([a, b]) = pair else { continue };
            let Some(value) = own.strict_value(cell)? else { continue };
            let before = *self.values.entry([a.min(b), a.max(b)]).or_insert(value);
            if (before - value).abs() > 1e-6 * before.abs().max(value.abs()) {
                let cause = format!(
                    "the matrix has both {before} and {value} for the rows {} and {}, as a block between two slices may",
                    a + 1,
                    b + 1
                );
                let choice = Some(Choice::Block);
                return Err(Error::Table {
                    path: own.path.clone(),
                    line: Some(cell.line),
                    cause,
                    choice,
                });
            }
        }
        Ok(())
    }

    /// Whether it is about this pair of rows.
    pub(super) fn covers(&self, [a, b]: [&Row; 2]) -> bool {
        let [rows, columns] = self.sides;
        (is_within(a, rows) && is_within(b, columns))
            || (is_within(b, rows) && is_within(a, columns))
    }

    pub(super) fn get(&self, [a, b]: [&Row; 2]) -> Result<f64, Error> {
        self.values.get(&[a.id.min(b.id), a.id.max(b.id)]).copied().ok_or_else(|| {
            let cause =
                format!("the matrix has no value for the rows {} and {}; if it leaves out bins, attach only the others", a.id + 1, b.id + 1);
            self.table.own.fault(cause)
        })
    }

    /// What stands for a full correlation, if the diagonal or the name says so.
    pub(super) fn full_correlation(&self) -> Result<Option<f64>, Error> {
        let diagonal = || self.values.iter().filter(|([a, b], _)| a == b).map(|(_, value)| *value);
        if diagonal().next().is_none() {
            let is_percent =
                names::says_percent(&self.column.name) || units::is_percent(&self.column.units);
            return Ok(is_percent.then_some(100.0));
        }
        // A row without a measurement may have a zero there.
        let is_all = |full: &f64| {
            diagonal().any(|own| own != 0.0)
                && diagonal().all(|own| own == 0.0 || (own / full - 1.0).abs() < 2e-3)
        };
        [1.0, 100.0].into_iter().find(is_all).map(Some).ok_or_else(|| {
            self.table
                .own
                .fault("its diagonal is neither 1 nor 100 throughout; it may be a covariance")
        })
    }

    /// What turns an element of a covariance into the square of the unit of the values. `None` means
    /// that it is in per cent squared of them.
    pub(super) fn covariance_factor(&self) -> Result<Option<f64>, Error> {
        let (own, main) = (self.column, self.sides[0][0].column);
        let ask = |cause: String| Err(self.table.own.ask(Choice::CovarianceFactor, cause));
        if self.sides.into_iter().flatten().any(|slice| slice.column.units != main.units) {
            return Err(self.table.own.fault("the slices that it is for have different units"));
        }
        let powers = [own, main].map(|column| names::power_of_ten(&column.name, &column.units));
        if let [Some((power, unit)), Some((main_power, main_unit))] = &powers
            && *power == main_power.saturating_mul(2)
            && let Some(factor) = units::factor_of_square(unit, main_unit)
        {
            return Ok(Some(factor));
        }
        let is_in_percent = units::is_percent(&main.units) || names::says_percent(&main.name);
        if units::factor_of_square(&own.units, "%") == Some(1.0) && !is_in_percent {
            return Ok(None);
        }
        let says_more = |text: &str| {
            names::says_percent(text)
                || names::says_relative(text)
                || plain(text).contains("invers")
        };
        let qualifies = |[name, value, _]: &&[String; 3]| {
            names::qualifier_has_factor(name, value)
                || names::qualifier_has_unit(name, value, &own.units)
                || says_more(value)
        };
        if let Some([name, value, _]) =
            own.qualifiers.iter().filter(|own| !main.qualifiers.contains(own)).find(qualifies)
        {
            return ask(format!(
                "the qualifier \"{name}: {value}\" says that it is no plain covariance"
            ));
        }
        if says_more(&own.name) || names::says_multiplied(&own.name) {
            return ask(format!("the name {} says that it is no plain covariance", own.name));
        }
        // A squared unit in the name is none that a variable takes up by itself.
        let is_square = |text: &String| {
            units::factor_of_square(text, &main.units).is_some() && text.contains('2')
        };
        let in_name = names::remarks(&own.name).into_iter().find(is_square);
        if in_name.as_ref().is_some_and(|unit| {
            !own.units.is_empty()
                && units::factor_of_square(unit, &main.units)
                    != units::factor_of_square(&own.units, &main.units)
        }) {
            return ask(format!("the name {} has another unit than {:?}", own.name, own.units));
        }
        if own.units.is_empty() && in_name.is_none() && names::mentions_barns(&own.name) {
            return ask(format!("the name {} has a unit that is not understood", own.name));
        }
        let factor = match (in_name.as_deref().unwrap_or(&own.units), main.units.as_str()) {
            ("", _) => Some(1.0),
            (given, "") if units::Unit::parse(given).is_some() => Some(1.0),
            (given, main) => units::factor_of_square(given, main),
        };
        match factor {
            Some(factor) => Ok(Some(factor)),
            None => ask(format!(
                "its unit {:?} cannot be converted to the square of {:?}",
                own.units, main.units
            )),
        }
    }
}
