use std::ops::Add;
use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2, Axis, concatenate};
use partongrid_support::require_memory;

use crate::Error;

/// A matrix of this many bins has 800 MB.
const MAX_BINS: usize = 10_000;

/// The covariance between the selected bins.
#[derive(Clone, Debug)]
pub struct Covariance {
    shifts: Array2<f64>,
    /// Worked out when it is first asked for, since a χ² needs only the shifts.
    matrix: OnceLock<Array2<f64>>,
}

impl PartialEq for Covariance {
    fn eq(&self, other: &Self) -> bool {
        self.matrix() == other.matrix()
    }
}

impl Covariance {
    /// Fails if a covariance of so many bins is over the limit, or if there is no memory for it. Call
    /// this before a long convolution.
    pub fn check_size(bins: usize) -> Result<(), Error> {
        let what = format_args!("a covariance of {bins} bins");
        if bins > MAX_BINS {
            return Err(Error::Argument(format!("{what}; the limit is {MAX_BINS}")));
        }
        // There is a copy for the sum of two, or for the correlations.
        require_memory(what, 2 * size_of::<f64>() * bins.pow(2)).map_err(Error::Argument)
    }

    /// From the independent shifts of each bin.
    pub(crate) fn from_shifts(shifts: &[Vec<f64>]) -> Result<Self, Error> {
        Self::check_size(shifts.len())?;
        let count = shifts.first().map_or(0, Vec::len);
        let shifts = Array2::from_shape_fn((shifts.len(), count), |(bin, at)| shifts[bin][at]);
        Ok(Self { shifts, matrix: OnceLock::new() })
    }

    /// The independent shifts of the prediction, with a row for each bin and a column for each shift.
    /// The [matrix](Self::matrix) is this array times its transpose.
    pub fn shifts(&self) -> ArrayView2<'_, f64> {
        self.shifts.view()
    }

    /// The matrix, in the square of the prediction's unit.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.matrix.get_or_init(|| self.shifts.dot(&self.shifts.t())).view()
    }

    /// The correlation coefficients. They are NaN for a bin without uncertainty.
    pub fn correlation(&self) -> Array2<f64> {
        let matrix = self.matrix();
        let errors = matrix.diag().mapv(f64::sqrt);
        Array2::from_shape_fn(matrix.dim(), |(a, b)| match matrix[[a, b]] / errors[a] / errors[b] {
            coefficient if a == b && coefficient.is_finite() => 1.0,
            coefficient => coefficient.clamp(-1.0, 1.0),
        })
    }
}

/// The covariance of two independent sources together. Panics unless they have the same bins.
impl Add for Covariance {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let shifts = concatenate(Axis(1), &[self.shifts(), other.shifts()]);
        Self { shifts: shifts.expect("covariances of different bins"), matrix: OnceLock::new() }
    }
}
