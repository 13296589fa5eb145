//! The correlations of one source of error, from a matrix or from its blocks.

use ndarray::Array2;
use partongrid_format::DataCorrelation;

use super::Row;
use super::elements::Elements;
use super::further::{Table, is_within};
use crate::{Error, Warning, cholesky};

/// The format holds a million correlations.
const MAX_ROWS: usize = 1414;

pub(super) struct Matrix<'a> {
    blocks: Vec<Elements<'a>>,
}

impl<'a> Matrix<'a> {
    /// From at least one table, all about one source.
    pub(super) fn new(tables: &'a [Table<'a>], rows: &[Row]) -> Result<Self, Error> {
        if rows.len() > MAX_ROWS {
            return Err(tables[0]
                .own
                .fault(format_args!("a matrix of {} bins; the limit is {MAX_ROWS}", rows.len())));
        }
        Ok(Self { blocks: tables.iter().map(Elements::new).collect::<Result<_, _>>()? })
    }

    fn is_about(&self, row: &Row) -> bool {
        self.blocks.iter().flat_map(|block| block.sides).any(|side| is_within(row, side))
    }

    /// The block for a pair of rows, with its place. Two slices without one are uncorrelated.
    fn block(&self, pair: [&Row; 2]) -> Result<Option<(usize, &Elements<'a>)>, Error> {
        let mut all = self.blocks.iter().enumerate().filter(|(_, block)| block.covers(pair));
        match (all.next(), all.next()) {
            (Some((_, first)), Some((_, second))) => Err(second.table.own.fault(format_args!(
                "{} is a matrix of {:?} for the same bins",
                first.table.own.file_name(),
                first.table.source
            ))),
            (only, _) => Ok(only),
        }
    }

    /// `coefficient` gets the place of a block, its element, and the places of the two rows.
    fn coefficients(
        &self,
        rows: &[Row],
        coefficient: impl Fn(usize, f64, [usize; 2]) -> f64,
    ) -> Result<(Vec<DataCorrelation>, Option<Warning>), Error> {
        let (count, source) = (rows.len(), self.blocks[0].table.source);
        // Rounding to two decimals moves an eigenvalue by up to about 0.006 √count, and so may take a
        // singular matrix below zero.
        let mut matrix = Array2::eye(count) * (1.0 + 0.01 * (count as f64).sqrt());
        let mut all = Vec::new();
        for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            let pair = [&rows[a], &rows[b]];
            let Some((place, block)) = self.block(pair)? else { continue };
            let element = block.get(pair)?;
            let coefficient =
                if element == 0.0 { 0.0 } else { coefficient(place, element, [a, b]) };
            // Printed digits may take a full correlation a little past 1.
            if coefficient.abs() > 1.002 {
                let [a, b] = pair.map(|row| row.id + 1);
                return Err(block.table.own.fault(format_args!(
                    "the rows {a} and {b} have the correlation {coefficient}"
                )));
            }
            matrix[[b, a]] = coefficient.clamp(-1.0, 1.0);
            all.push(DataCorrelation::new(source, pair.map(|row| row.bin), matrix[[b, a]]));
        }
        let is_possible = cholesky::factorise(matrix.view_mut(), 0.0);
        Ok((all, (!is_possible).then(|| Warning::ImpossibleMatrix { name: source.to_owned() })))
    }

    pub(super) fn correlations(
        &self,
        rows: &[Row],
    ) -> Result<(Vec<DataCorrelation>, Option<Warning>), Error> {
        self.blocks[0].table.check_source(rows.iter().filter(|row| self.is_about(row)))?;
        let stated: Vec<Option<f64>> =
            self.blocks.iter().map(Elements::full_correlation).collect::<Result<_, _>>()?;
        // A block without a diagonal is written as the others are.
        let usual = stated.iter().flatten().next().copied().unwrap_or(1.0);
        self.coefficients(rows, |place, element, _| element / stated[place].unwrap_or(usual))
    }

    /// Gives the rows their errors too. `factor` overrules the units of the matrix.
    pub(super) fn covariances(
        &self,
        factor: Option<f64>,
        rows: &mut [Row],
    ) -> Result<(Vec<DataCorrelation>, Option<Warning>), Error> {
        let factors = self
            .blocks
            .iter()
            .map(|block| factor.map_or_else(|| block.covariance_factor(), |own| Ok(Some(own))));
        let factors: Vec<Option<f64>> = factors.collect::<Result<_, _>>()?;
        let values: Vec<f64> = rows.iter().map(|row| row.value).collect();
        let absolute = |place: usize, element: f64, [a, b]: [usize; 2]| {
            element * factors[place].unwrap_or(1e-4 * values[a] * values[b])
        };

        let Table { own, source, .. } = *self.blocks[0].table;
        let (mut sizes, mut diagonal) = (vec![0.0; rows.len()], Vec::new());
        for (at, row) in rows.iter_mut().enumerate().filter(|(_, row)| self.is_about(row)) {
            let Some((place, block)) = self.block([row, row])? else {
                return Err(
                    own.fault("a block between two slices needs the covariance of each slice too")
                );
            };
            diagonal.push(block.get([row, row])?);
            let size = absolute(place, diagonal[diagonal.len() - 1], [at; 2]).sqrt();
            // The error that it stands for shows whether the matrix is in the table's unit.
            if let Some(at) = row.errors.iter().position(|(name, _)| name == source) {
                let stated =
                    row.errors.remove(at).1.iter().map(|shift| shift.abs() / 2.0).sum::<f64>();
                if stated > 0.0 && size >= 0.0 && !(0.5..=2.0).contains(&(size / stated)) {
                    return Err(block.table.own.fault(format_args!(
                        "it gives row {} the error {size:e}, but {source:?} is {stated:e} there; it may be a correlation matrix, or have another unit",
                        row.id + 1
                    )));
                }
            }
            row.errors.push((source.to_owned(), [-size, size]));
            sizes[at] = size;
        }
        let is_all = |full: &f64| diagonal.iter().all(|own| own == full);
        if sizes.iter().any(|size| size.is_nan()) || [1.0, 100.0].iter().any(is_all) {
            return Err(own.fault("its diagonal is negative, or that of a correlation matrix"));
        }
        self.coefficients(rows, |place, element, [a, b]| {
            absolute(place, element, [a, b]) / sizes[a] / sizes[b]
        })
    }
}
