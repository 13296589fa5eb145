//! Tables that say more about the errors of another: matrices and breakdowns.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use nalgebra::DMatrix;
use partongrid_format::DataCorrelation;

use super::bins::{Key, cell_key};
use super::{Errors, Row};
use crate::hepdata::cells::Position;
use crate::{Choice, DataTable, Error, Warning, units};

pub(super) struct Table<'a> {
    own: &'a DataTable,
    main: &'a DataTable,
    /// Of the main table's values.
    units: &'a str,
    source: &'a str,
}

/// By pairs of rows of the main table, the lower first.
type Matrix = HashMap<[usize; 2], f64>;

/// Those above the diagonal.
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(move |a| (a + 1..count).map(move |b| (a, b)))
}

impl<'a> Table<'a> {
    pub(super) fn new(
        own: &'a DataTable,
        main: &'a DataTable,
        units: &'a str,
        source: &'a str,
    ) -> Self {
        Self { own, main, units, source }
    }

    /// From one of our columns to the main table's unit, or to its square. A unit that is not stated
    /// is taken to be that one.
    fn factor(&self, given: &str, squared: bool) -> Result<f64, Error> {
        let factor = match squared {
            _ if given.is_empty() || (self.units.is_empty() && !given.contains('%')) => Some(1.0),
            true => units::factor_of_square(given, self.units),
            false => units::factor(given, self.units),
        };
        factor.ok_or_else(|| {
            let of = if squared { "the square of " } else { "" };
            let main = self.units;
            self.own.fault(format_args!("its unit {given:?} cannot be converted to {of}{main:?}"))
        })
    }

    /// The row of the main table that each of our rows names in these `variables`: by its edges, or
    /// else by its number.
    fn main_rows(&self, variables: Range<usize>) -> Result<Vec<usize>, Error> {
        let keys = |table: &DataTable, variables: Range<usize>, row: usize| -> Option<Vec<Key>> {
            table.independent[variables]
                .iter()
                .map(|own| cell_key(&own.cells[row], false, 1.0))
                .collect()
        };
        let (count, width) = (self.main.rows(), self.main.independent.len());
        let known: HashMap<_, _> =
            (0..count).filter_map(|row| Some((keys(self.main, 0..width, row)?, row))).collect();
        let by_edges = (0..self.own.rows())
            .map(|row| known.get(&keys(self.own, variables.clone(), row)?).copied());
        if let Some(rows) = by_edges.collect::<Option<_>>().filter(|_| known.len() == count) {
            return Ok(rows);
        }

        let whole =
            |cell: &Position| usize::try_from(partongrid_units::numbers::whole(cell.point?)?).ok();
        let numbers: Option<Vec<usize>> =
            self.own.independent[variables.start].cells.iter().map(whole).collect();
        let rows = numbers.filter(|_| variables.len() == 1).and_then(|numbers| {
            // Counted from 0 or from 1, but only if both ends bear that out.
            let (first, last) = (*numbers.iter().min()?, *numbers.iter().max()?);
            (first <= 1 && last - first + 1 == count)
                .then(|| numbers.iter().map(|number| number - first).collect())
        });
        rows.ok_or_else(|| {
            self.own.fault(format_args!(
                "it has neither the edges nor the numbers of the {count} rows of {}",
                self.main.file_name()
            ))
        })
    }

    fn matrix(&self) -> Result<Matrix, Error> {
        let half = self.own.independent.len() / 2;
        let ([column], true) =
            (&self.own.dependent[..], half > 0 && self.own.independent.len() == 2 * half)
        else {
            return Err(self.own.fault(
                "a matrix has one dependent variable, and its bins twice as independent ones",
            ));
        };
        let pairs = self.main_rows(0..half)?.into_iter().zip(self.main_rows(half..2 * half)?);
        let mut matrix = Matrix::new();
        for ((a, b), cell) in pairs.zip(&column.cells) {
            let Some(value) = self.own.value(cell)? else { continue };
            let before = *matrix.entry([a.min(b), a.max(b)]).or_insert(value);
            if (before - value).abs() > 1e-6 * before.abs().max(value.abs()) {
                let cause = format!(
                    "the matrix has both {before} and {value} for the rows {} and {}",
                    a + 1,
                    b + 1
                );
                return Err(Error::at(&self.own.path, Some(cell.line), cause));
            }
        }
        Ok(matrix)
    }

    fn element(&self, matrix: &Matrix, [a, b]: [&Row; 2]) -> Result<f64, Error> {
        let missing = || {
            self.own.fault(format_args!(
                "the matrix has no value for the rows {} and {}",
                a.index + 1,
                b.index + 1
            ))
        };
        matrix.get(&[a.index, b.index]).copied().ok_or_else(missing)
    }

    /// `divisors` gives each row's part of what turns an element into a coefficient.
    fn coefficients(
        &self,
        matrix: &Matrix,
        rows: &[Row],
        divisors: &[f64],
    ) -> Result<Vec<DataCorrelation>, Error> {
        let mut all = Vec::new();
        for (a, b) in pairs(rows.len()) {
            let element = self.element(matrix, [&rows[a], &rows[b]])?;
            let coefficient =
                if element == 0.0 { 0.0 } else { element / divisors[a] / divisors[b] };
            // Printed digits may take a full correlation a little past 1.
            if coefficient.abs() > 1.002 {
                let (a, b) = (rows[a].index + 1, rows[b].index + 1);
                return Err(self.own.fault(format_args!(
                    "the rows {a} and {b} have the correlation {coefficient}"
                )));
            }
            all.push(DataCorrelation::new(
                self.source,
                [rows[a].bin, rows[b].bin],
                coefficient.clamp(-1.0, 1.0),
            ));
        }
        Ok(all)
    }

    /// Of the [`coefficients`](Self::coefficients) between so many rows. Rounding them to two decimals
    /// moves an eigenvalue by up to about 0.006 √count, and so may take a singular matrix below zero.
    pub(super) fn doubt(&self, coefficients: &[DataCorrelation], count: usize) -> Option<Warning> {
        let mut matrix =
            DMatrix::from_diagonal_element(count, count, 1.0 + 0.01 * (count as f64).sqrt());
        for ((a, b), own) in pairs(count).zip(coefficients) {
            matrix[(b, a)] = own.coefficient;
        }
        matrix
            .cholesky()
            .is_none()
            .then(|| Warning::ImpossibleMatrix { name: self.source.to_owned() })
    }

    fn check_source(&self, rows: &[Row]) -> Result<(), Error> {
        match rows.iter().find(|row| row.errors.iter().all(|(name, _)| name != self.source)) {
            Some(row) => {
                let names: Vec<&String> = row.errors.iter().map(|(name, _)| name).collect();
                Err(self.main.fault(format_args!(
                    "row {} has no error {:?}; it has {names:?}",
                    row.index + 1,
                    self.source
                )))
            }
            None => Ok(()),
        }
    }

    pub(super) fn correlations(&self, rows: &[Row]) -> Result<Vec<DataCorrelation>, Error> {
        self.check_source(rows)?;
        let matrix = self.matrix()?;
        let diagonal = rows
            .iter()
            .map(|row| self.element(&matrix, [row; 2]))
            .collect::<Result<Vec<_>, _>>()?;
        let is_all = |full: &f64| diagonal.iter().all(|own| (own / full - 1.0).abs() < 2e-3);
        let full = [1.0_f64, 100.0].into_iter().find(is_all);
        let full = full.ok_or_else(|| {
            self.own.fault("its diagonal is neither 1 nor 100 throughout; it may be a covariance")
        })?;
        self.coefficients(&matrix, rows, &vec![full.sqrt(); rows.len()])
    }

    pub(super) fn covariances(&self, rows: &mut [Row]) -> Result<Vec<DataCorrelation>, Error> {
        let mut matrix = self.matrix()?;
        let factor = self.factor(&self.own.dependent[0].units, true)?;
        matrix.values_mut().for_each(|element| *element *= factor);
        let sizes = rows
            .iter()
            .map(|row| self.element(&matrix, [row; 2]).map(f64::sqrt))
            .collect::<Result<Vec<_>, _>>()?;
        if sizes.iter().any(|size| size.is_nan())
            || [1.0, 10.0].iter().any(|full| sizes.iter().all(|size| size == full))
        {
            return Err(self
                .own
                .fault("its diagonal is negative, or that of a correlation matrix"));
        }
        for (row, &size) in rows.iter_mut().zip(&sizes) {
            // The error that it stands for shows whether the matrix is in the table's unit.
            if let Some(at) = row.errors.iter().position(|(name, _)| name == self.source) {
                let stated =
                    row.errors.remove(at).1.iter().map(|shift| shift.abs() / 2.0).sum::<f64>();
                if stated > 0.0 && !(0.5..=2.0).contains(&(size / stated)) {
                    let cause = format!(
                        "it gives row {} the error {size:e}, but {:?} is {stated:e} there",
                        row.index + 1,
                        self.source
                    );
                    return Err(self.own.fault(cause));
                }
            }
            row.errors.push((self.source.to_owned(), [-size, size]));
        }
        self.coefficients(&matrix, rows, &sizes)
    }

    pub(super) fn break_down(
        &self,
        bare: Option<Errors>,
        rows: &mut [Row],
    ) -> Result<Option<Warning>, Error> {
        self.check_source(rows)?;
        let (own, named) = (self.own, |word: &str| {
            self.own.dependent.iter().find(|own| own.name.to_lowercase().contains(word))
        });
        let columns = match &own.dependent[..] {
            [only] => Some((only, None)),
            [_, _] => named("up")
                .zip(named("down"))
                .filter(|(up, down)| up.name != down.name)
                .map(|(up, down)| (up, Some(down))),
            _ => None,
        };
        let (Some((up, down)), [_, .., names]) = (columns, &own.independent[..]) else {
            return Err(own.fault("a breakdown has the bin and then the source as independent variables, and one column or two called up and down"));
        };
        if down.is_some_and(|down| down.units != up.units) {
            return Err(own.fault("its two columns have different units"));
        }
        let is_percent = match (up.units.as_str(), bare) {
            ("", Some(bare)) => bare == Errors::Percent,
            ("", None) => {
                let cause = "it does not say whether its errors are in per cent";
                return Err(own.ask(Choice::BreakdownErrors, cause));
            }
            (units, _) => units == "%" || units.eq_ignore_ascii_case("pct"),
        };
        let factor = if is_percent { 0.01 } else { self.factor(&up.units, false)? };

        let places: HashMap<usize, usize> =
            rows.iter().enumerate().map(|(place, row)| (row.index, place)).collect();
        let (mut mirrored, mut is_covered) = (BTreeSet::new(), vec![false; rows.len()]);
        rows.iter_mut().for_each(|row| row.errors.retain(|(name, _)| name != self.source));
        for (at, index) in self.main_rows(0..own.independent.len() - 1)?.into_iter().enumerate() {
            let Some(&place) = places.get(&index) else { continue };
            let name = format!("{}: {}", self.source, names.cells[at].text);
            let shifts = match (
                down.map_or(Ok(None), |down| own.value(&down.cells[at]))?,
                own.value(&up.cells[at])?,
            ) {
                (Some(down), Some(up)) => [down, up],
                (None, None) => continue,
                (lower, upper) => {
                    mirrored.extend(down.map(|_| name.clone()));
                    let up = upper.unwrap_or(-lower.unwrap_or(0.0));
                    [-up, up]
                }
            };
            let unit = if is_percent { factor * rows[place].value } else { factor };
            rows[place].errors.push((name, shifts.map(|shift| unit * shift)));
            is_covered[place] = true;
        }
        match is_covered.iter().position(|&covered| !covered) {
            Some(place) => {
                Err(own.fault(format_args!("it has no errors for row {}", rows[place].index + 1)))
            }
            None => Ok((!mirrored.is_empty())
                .then(|| Warning::Mirrored { sources: Vec::from_iter(mirrored) })),
        }
    }
}
