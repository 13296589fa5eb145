//! From a HEPData table to a grid's measurement.

mod bins;
mod errors;
mod further;
mod values;

use std::collections::HashSet;

use partongrid_format::{
    BinId, DataCorrelation, DataError, DataPoint, Dataset, Header, Measurement,
};

use crate::hepdata::cells::{Reading, Variable};
use crate::{Choice, DataTable, Error, Warning};

/// What the values of a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// Just what the grid predicts.
    AsPredicted,
    /// Divided by the widths of the table's own bins.
    PerWidth,
    /// Integrated over each bin.
    Integrated,
}

/// From `as-predicted`, `per-width` or `integrated`.
impl std::str::FromStr for Values {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = [
            (Self::AsPredicted, "as-predicted"),
            (Self::PerWidth, "per-width"),
            (Self::Integrated, "integrated"),
        ];
        partongrid_format::internal::by_name(&names, text).map_err(Error::Argument)
    }
}

/// What errors without a `%` sign are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Errors {
    /// In the unit of the values.
    Absolute,
    /// In per cent of them.
    Percent,
}

/// From `absolute` or `percent`.
impl std::str::FromStr for Errors {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = [(Self::Absolute, "absolute"), (Self::Percent, "percent")];
        partongrid_format::internal::by_name(&names, text).map_err(Error::Argument)
    }
}

/// How to attach a table. What it leaves open and no option settles is an error that names a
/// [`Choice`].
#[derive(Clone, Debug, Default)]
pub struct Attach {
    column: Option<String>,
    bins: Option<Vec<BinId>>,
    observables: Option<Vec<usize>>,
    by_position: bool,
    values: Option<Values>,
    factor: Option<f64>,
    normalised_to: Option<f64>,
    errors: Option<Errors>,
    breakdown_errors: Option<Errors>,
    further: Vec<(Further, String, DataTable)>,
    name: Option<String>,
    doi: Option<String>,
    replace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Further {
    Breakdown,
    Correlation,
    Covariance,
}

/// The result of [`Attach::apply`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Attached {
    /// The header with the data, which takes the same entries.
    pub header: Header,
    /// The bins that got a value, in the order of the table.
    pub bins: Vec<BinId>,
    /// What the table's numbers were multiplied by in each of those.
    pub factors: Vec<f64>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

/// A row of the table that has a value and a bin. Its numbers are still in the table's unit.
struct Row {
    index: usize,
    bin: BinId,
    value: f64,
    /// Each source with its shifts down and up.
    errors: Vec<(String, [f64; 2])>,
}

impl Attach {
    /// With nothing settled.
    pub fn new() -> Self {
        Self::default()
    }

    /// The dependent variable: its number from 1, or its name or the value of one of its qualifiers.
    pub fn column(self, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// The only bins that rows may go to, such as those of one slice.
    pub fn bins(self, bins: impl IntoIterator<Item = BinId>) -> Self {
        Self { bins: Some(bins.into_iter().collect()), ..self }
    }

    /// The observable, counted from 0, that each independent variable is.
    pub fn observables(self, observables: impl IntoIterator<Item = usize>) -> Self {
        Self { observables: Some(observables.into_iter().collect()), ..self }
    }

    /// Whether the rows go to the bins in turn, whatever their edges.
    pub fn by_position(self, by_position: bool) -> Self {
        Self { by_position, ..self }
    }

    /// What the values are.
    pub fn values(self, values: Values) -> Self {
        Self { values: Some(values), ..self }
    }

    /// What turns the table's unit into the grid's. The units are then not looked at.
    pub fn factor(self, factor: f64) -> Self {
        Self { factor: Some(factor), ..self }
    }

    /// Says that the values were divided by their total, and what the bins matched add up to.
    pub fn normalised_to(self, total: f64) -> Self {
        Self { normalised_to: Some(total), ..self }
    }

    /// What errors without a `%` sign are.
    pub fn errors(self, kind: Errors) -> Self {
        Self { errors: Some(kind), ..self }
    }

    /// What the numbers of a [breakdown](Self::breakdown) are, if it states no unit.
    pub fn breakdown_errors(self, kind: Errors) -> Self {
        Self { breakdown_errors: Some(kind), ..self }
    }

    /// Replaces the error `source` by its parts, from a table with a row for each bin and part, and
    /// a column for each direction. They are called `source: part`.
    pub fn breakdown(self, source: impl Into<String>, table: DataTable) -> Self {
        self.with(Further::Breakdown, source.into(), table)
    }

    /// Correlates the error `source` by a matrix whose diagonal is 1 or 100.
    pub fn correlation(self, source: impl Into<String>, table: DataTable) -> Self {
        self.with(Further::Correlation, source.into(), table)
    }

    /// Adds or replaces the error `source` by a matrix. If that states no unit, it has the square of
    /// the table's.
    pub fn covariance(self, source: impl Into<String>, table: DataTable) -> Self {
        self.with(Further::Covariance, source.into(), table)
    }

    fn with(mut self, kind: Further, source: String, table: DataTable) -> Self {
        self.further.push((kind, source, table));
        self
    }

    /// What to call the dataset, in place of the table's name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// The table's DOI, in place of the one that its record gives.
    pub fn doi(self, doi: impl Into<String>) -> Self {
        Self { doi: Some(doi.into()), ..self }
    }

    /// Whether data that those bins have already make way.
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }

    /// Matches the rows with the bins, and converts them to what the grid predicts.
    pub fn apply(&self, header: &Header, table: &DataTable) -> Result<Attached, Error> {
        for number in [self.factor, self.normalised_to].into_iter().flatten() {
            if !(number > 0.0 && number.is_finite()) {
                return Err(Error::Argument(format!(
                    "a factor or a total of {number} is not positive and finite"
                )));
            }
        }
        let column = self.choose_column(table)?;
        let matched = bins::matched(self, header, table, column)?;
        let (mut rows, mut left_out) = (Vec::new(), Vec::new());
        for (index, (cell, bin)) in column.cells.iter().zip(&matched.bins).enumerate() {
            match bin {
                Some(bin) => rows.extend(table.value(cell)?.map(|value| Row {
                    index,
                    bin: *bin,
                    value,
                    errors: Vec::new(),
                })),
                None => left_out.extend(cell.value.map(|_| index + 1)),
            }
        }
        if rows.is_empty() {
            return Err(table.fault("the rows that match a bin have no values"));
        }
        let mut warnings = Vec::from_iter(
            left_out.first().map(|&first| Warning::RowsLeftOut { first, count: left_out.len() }),
        );

        errors::read(self, table, column, &mut rows)?;
        let mut correlations = Vec::new();
        for (kind, source, own) in &self.further {
            let further = further::Table::new(own, table, &column.units, source);
            let matrix = match kind {
                Further::Breakdown => {
                    warnings.extend(further.break_down(self.breakdown_errors, &mut rows)?);
                    continue;
                }
                Further::Correlation => further.correlations(&rows)?,
                Further::Covariance => further.covariances(&mut rows)?,
            };
            warnings.extend(further.doubt(&matrix, rows.len()));
            correlations.extend(matrix);
        }
        let conversion =
            values::Subject { attach: self, header, table, column, matched: &matched, rows: &rows };
        let conversion = conversion.conversion(!left_out.is_empty(), &mut warnings)?;

        let bins: Vec<BinId> = rows.iter().map(|row| row.bin).collect();
        let (mut parts, taken) = (header.clone().into_parts(), HashSet::<&BinId>::from_iter(&bins));
        if self.replace {
            parts.retain_data(|bin| !taken.contains(&bin))?;
        } else if let Some(point) =
            parts.measurement.points.iter().find(|point| taken.contains(&point.bin))
        {
            return Err(
                table.ask(Choice::Replace, format_args!("bin {} has data already", point.bin))
            );
        }
        let dataset = self.dataset(table, column, &conversion);
        parts.add_data(&[dataset], measurement(rows, &conversion.factors, correlations))?;
        Ok(Attached { header: Header::new(parts)?, bins, factors: conversion.factors, warnings })
    }

    fn choose_column<'a>(&self, table: &'a DataTable) -> Result<&'a Variable<Reading>, Error> {
        let has_errors =
            |column: &Variable<Reading>| column.cells.iter().any(|cell| !cell.errors.is_empty());
        // A column of bin numbers is no measurement.
        let any_has_errors = table.dependent.iter().any(has_errors);
        let fits = |(number, column): &(usize, &Variable<Reading>)| match &self.column {
            None => has_errors(column) == any_has_errors,
            Some(text) if text.parse::<usize>().is_ok_and(|own| own <= table.dependent.len()) => {
                text.parse() == Ok(*number)
            }
            Some(text) => {
                let texts =
                    column.qualifiers.iter().map(|[_, value, _]| value).chain([&column.name]);
                texts.into_iter().any(|own| own.eq_ignore_ascii_case(text))
            }
        };
        if let [(_, only)] = (1..).zip(&table.dependent).filter(fits).collect::<Vec<_>>()[..] {
            return Ok(only);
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

    fn dataset(
        &self,
        table: &DataTable,
        column: &Variable<Reading>,
        conversion: &values::Conversion,
    ) -> Dataset {
        let stated = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        let stem = || table.file_name().trim_end_matches(".yaml").to_owned();
        let mut dataset =
            Dataset::new(self.name.clone().or(stated(&table.about.name)).unwrap_or_else(stem));
        dataset.doi = self.doi.as_ref().or(Some(&table.about.doi)).and_then(stated);
        dataset.description = stated(&table.about.description);
        dataset.normalised_to = conversion.normalised_to;

        let qualifiers = column
            .qualifiers
            .iter()
            .map(|[name, value, units]| format!("{name}: {value} {units}").trim().to_owned());
        let further = self
            .further
            .iter()
            .map(|(kind, source, own)| format!("{kind:?} of {source}: {}", own.file_name()));
        let provenance = [
            ("file", table.file_name()),
            ("text_sha256", table.sha256.clone()),
            ("location", table.about.location.clone()),
            ("column", column.name.clone()),
            ("units", column.units.clone()),
            ("qualifiers", qualifiers.collect::<Vec<_>>().join("; ")),
            ("values", conversion.account.clone()),
            ("further_tables", further.collect::<Vec<_>>().join("; ")),
        ];
        dataset.provenance.extend(
            provenance.iter().filter_map(|(key, text)| Some(((*key).to_owned(), stated(text)?))),
        );
        dataset
    }
}

fn measurement(rows: Vec<Row>, factors: &[f64], correlations: Vec<DataCorrelation>) -> Measurement {
    let mut measurement = Measurement::default();
    for (Row { bin, value, errors, .. }, factor) in rows.into_iter().zip(factors) {
        measurement.points.push(DataPoint::new(bin, 0, factor * value));
        let error = |(source, [down, up]): (String, [f64; 2])| {
            DataError::new(bin, source, factor * down, factor * up)
        };
        measurement.errors.extend(errors.into_iter().map(error));
    }
    measurement.correlations = correlations;
    measurement
}
