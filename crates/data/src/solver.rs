//! Applies the inverse of the covariance of many datasets, without ever forming it.
//!
//! The covariance is C = D + B·Bᵀ. D has a block for each dataset, and each column of B is a shift of some datasets.
//! With D = L·Lᵀ, the χ² of the residuals r is the least value of |L⁻¹(r − Bλ)|² + |λ|², which needs only a matrix with
//! a row for each shift. A dataset's own correlated sources go into B if it has few, so that its block is diagonal.

use std::collections::{HashMap, HashSet};

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Axis, concatenate, s};
use partongrid_format::BinId;

use crate::measured::Measured;
use crate::{Error, Treatment, cholesky, covariance};

/// A bin whose error the others explain to this part of its variance adds only rounding.
const SINGULAR: f64 = 1e-12;
const MAX_SHIFTS: usize = 10_000;

/// A dataset with the shifts of its prediction, which have a row for each of its bins.
pub(crate) struct Input<'a> {
    pub(crate) measured: &'a Measured,
    /// Those of the sets, which are the same for all datasets.
    pub(crate) common: ArrayView2<'a, f64>,
    /// Those that only this dataset has.
    pub(crate) own: ArrayView2<'a, f64>,
}

#[derive(Debug)]
struct Block {
    /// The positions of its counted bins among the bins of all datasets.
    rows: Vec<usize>,
    /// L is these errors times `lower`, since values may span many decades. Without `lower` it is diagonal.
    errors: Array1<f64>,
    lower: Option<Array2<f64>>,
    /// The columns of L⁻¹B that it has, and the position of each in B. Those that are its own come last.
    shifts: Array2<f64>,
    columns: Vec<usize>,
    first_own: usize,
}

#[derive(Debug)]
pub(crate) struct Solver {
    blocks: Vec<Block>,
    /// The Cholesky factor of 1 + (L⁻¹B)ᵀ(L⁻¹B).
    lower: Array2<f64>,
    /// So many of the first columns of B are not one dataset's own.
    shared: usize,
}

/// Each has a column for each member.
pub(crate) struct Solution {
    /// C⁻¹r, which is zero in a bin that does not count.
    pub(crate) weights: Array2<f64>,
    /// The share of χ² of each dataset, and then that of the shifts that they share.
    pub(crate) shares: Array2<f64>,
}

impl Solver {
    pub(crate) fn new(inputs: &[Input<'_>]) -> Result<Self, Error> {
        // What one dataset alone has is its own.
        let common = inputs.first().filter(|_| inputs.len() > 1).map(|own| own.common.ncols());
        let mut names = HashMap::new();
        for Input { measured, .. } in inputs.iter().filter(|_| common.is_some()) {
            for name in measured
                .with(Treatment::Correlated)
                .filter_map(|own| measured.sources.shared.get(own))
            {
                let next = common.unwrap_or(0) + names.len();
                names.entry(name.as_str()).or_insert(next);
            }
        }
        let shared = common.unwrap_or(0) + names.len();
        let (mut blocks, mut start, mut count) = (Vec::new(), 0, shared);
        for input in inputs {
            let block = Block::new(input, start, common.map(|_| &names), &mut count);
            blocks.push(block.ok_or_else(|| not_definite().of(&input.measured.name))?);
            start += input.measured.bins.len();
        }
        if count > MAX_SHIFTS {
            return Err(Error::Argument(format!(
                "there are {count} correlated sources; the limit is {MAX_SHIFTS}"
            )));
        }
        let what = format_args!("a χ² with {count} correlated sources");
        partongrid_support::require_memory(what, 2 * size_of::<f64>() * count.pow(2))
            .map_err(Error::Argument)?;
        let mut lower = Array2::eye(count);
        for Block { shifts, columns, .. } in &blocks {
            for ((a, b), product) in shifts.t().dot(shifts).indexed_iter() {
                lower[[columns[a], columns[b]]] += product;
            }
        }
        cholesky::factorise(lower.view_mut(), 0.0)
            .then_some(Self { blocks, lower, shared })
            .ok_or_else(not_definite)
    }

    /// `residuals` has a row for each bin of each dataset.
    pub(crate) fn solve(&self, residuals: ArrayView2<'_, f64>) -> Result<Solution, Error> {
        let members = residuals.ncols();
        let (mut best, mut whitened) = (Array2::zeros((self.lower.nrows(), members)), Vec::new());
        for block in &self.blocks {
            let mut own = residuals.select(Axis(0), &block.rows);
            block.whiten(own.view_mut());
            for (row, &column) in block.shifts.t().dot(&own).rows().into_iter().zip(&block.columns)
            {
                best.row_mut(column).scaled_add(1.0, &row);
            }
            whitened.push(own);
        }
        cholesky::solve(self.lower.view(), best.view_mut());
        cholesky::solve_transposed(self.lower.view(), best.view_mut());

        let squares = |rows: ArrayView2<'_, f64>| (&rows * &rows).sum_axis(Axis(0));
        let (mut weights, mut shares) =
            (Array2::zeros(residuals.dim()), Array2::zeros((self.blocks.len() + 1, members)));
        for ((block, mut left), mut share) in
            self.blocks.iter().zip(whitened).zip(shares.rows_mut())
        {
            let own = best.select(Axis(0), &block.columns);
            left -= &block.shifts.dot(&own);
            share.assign(&(squares(left.view()) + squares(own.slice(s![block.first_own.., ..]))));
            block
                .lower
                .iter()
                .for_each(|lower| cholesky::solve_transposed(lower.view(), left.view_mut()));
            for ((row, &place), error) in
                left.rows().into_iter().zip(&block.rows).zip(&block.errors)
            {
                weights.row_mut(place).scaled_add(error.recip(), &row);
            }
        }
        shares.row_mut(self.blocks.len()).assign(&squares(best.slice(s![..self.shared, ..])));
        match shares.iter().all(|share| share.is_finite()) {
            true => Ok(Solution { weights, shares }),
            false => Err(Error::Argument("χ² is not finite".to_owned())),
        }
    }
}

fn not_definite() -> Error {
    let cause = "the covariance is not positive definite, so there is no χ²; each bin needs an error of its own, and a matrix must be a possible one";
    Error::Argument(cause.to_owned())
}

/// A column for each of some sources, with a row for each of the ascending `bins`.
fn columns_of(measured: &Measured, sources: &[&str], bins: &[BinId]) -> Array2<f64> {
    let positions: HashMap<&str, usize> = sources.iter().copied().zip(0..).collect();
    let mut columns = Array2::zeros((bins.len(), sources.len()));
    for error in &measured.measurement.errors {
        if let (Ok(row), Some(&column)) =
            (bins.binary_search(&error.bin), positions.get(error.source.as_str()))
        {
            columns[[row, column]] = error.symmetrised();
        }
    }
    columns
}

fn side_by_side(left: ArrayView2<'_, f64>, right: ArrayView2<'_, f64>) -> Array2<f64> {
    concatenate(Axis(1), &[left.view(), right.view()]).expect("both have a row for each bin")
}

impl Block {
    /// Its bins start at `start`. `shared` has the column of each shared source, unless there is only this dataset.
    /// `count` counts the columns of B. Returns `None` unless the block is positive definite.
    fn new(
        input: &Input<'_>,
        start: usize,
        shared: Option<&HashMap<&str, usize>>,
        count: &mut usize,
    ) -> Option<Self> {
        let Input { measured, common, own } = input;
        let bins = Vec::from_iter(measured.counted.iter().map(|&place| measured.bins[place]));
        let [common, own] = [common, own].map(|shifts| shifts.select(Axis(0), &measured.counted));
        let (common, theory) = match shared {
            Some(_) => (common, own),
            None => (Array2::zeros((bins.len(), 0)), side_by_side(common.view(), own.view())),
        };
        let column_of = |source: &str| Some(shared?[measured.sources.shared.get(source)?.as_str()]);
        let (with_others, alone): (Vec<_>, Vec<_>) =
            measured.with(Treatment::Correlated).partition(|own| column_of(own).is_some());
        let mut shifts =
            side_by_side(common.view(), columns_of(measured, &with_others, &bins).view());
        let mut columns = Vec::from_iter(
            (0..common.ncols()).chain(with_others.iter().filter_map(|own| column_of(own))),
        );
        let first_own = columns.len();

        let (errors, lower) =
            if let Some((errors, own)) = diagonal(measured, &bins, &alone, theory.view()) {
                shifts = side_by_side(shifts.view(), own.view());
                columns.extend(*count..*count + own.ncols());
                *count += own.ncols();
                (errors, None)
            } else {
                let mut treatments = measured.sources.treatments.clone();
                treatments.retain(|own| column_of(&own.0).is_none());
                let mut matrix = covariance::of_data(&measured.measurement, &bins, &treatments);
                if !theory.is_empty() {
                    cholesky::add_product(matrix.view_mut(), 1.0, theory.view(), theory.view());
                }
                let errors = matrix.diag().mapv(f64::sqrt);
                for (mut row, error) in matrix.rows_mut().into_iter().zip(&errors) {
                    row.zip_mut_with(&errors, |value, other| *value = *value / error / other);
                }
                cholesky::factorise(matrix.view_mut(), SINGULAR).then_some(())?;
                (errors, Some(matrix))
            };
        let rows = measured.counted.iter().map(|place| start + place).collect();
        let block = Self { rows, errors, lower, shifts: Array2::zeros((0, 0)), columns, first_own };
        block.whiten(shifts.view_mut());
        Some(Self { shifts, ..block })
    }

    /// Multiplies by L⁻¹.
    fn whiten(&self, mut columns: ArrayViewMut2<'_, f64>) {
        columns.rows_mut().into_iter().zip(&self.errors).for_each(|(mut row, &error)| row /= error);
        self.lower.iter().for_each(|lower| cholesky::solve(lower.view(), columns.view_mut()));
    }
}

/// The uncorrelated error of each bin, and the shifts of the sources that are `alone` and of the `theory`. `None` means
/// that the errors are not all of these kinds, or that a dense block is quicker or more exact.
fn diagonal(
    measured: &Measured,
    bins: &[BinId],
    alone: &[&str],
    theory: ArrayView2<'_, f64>,
) -> Option<(Array1<f64>, Array2<f64>)> {
    (measured.with(Treatment::Matrix).next().is_none()
        && 4 * (alone.len() + theory.ncols()) <= bins.len())
    .then_some(())?;
    let (uncorrelated, mut variances) = (
        HashSet::<&str>::from_iter(measured.with(Treatment::Uncorrelated)),
        Array1::zeros(bins.len()),
    );
    for error in
        measured.measurement.errors.iter().filter(|own| uncorrelated.contains(own.source.as_str()))
    {
        bins.binary_search(&error.bin)
            .iter()
            .for_each(|&row| variances[row] += error.symmetrised().powi(2));
    }
    let shifts = side_by_side(columns_of(measured, alone, bins).view(), theory);
    let is_exact = shifts
        .rows()
        .into_iter()
        .zip(&variances)
        .all(|(row, &variance): (_, &f64)| variance > 1e-8 * row.dot(&row));
    is_exact.then(|| (variances.mapv(f64::sqrt), shifts))
}
