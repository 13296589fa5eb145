use ndarray::{Array3, ArrayView1, ArrayView3, s};
use partongrid_format::BinId;

use crate::{Covariance, Error, ScaleFactors, Warning};

/// How far the scale choices reach from the central one: absolute, and not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Envelope {
    /// The distance from the central value down to the lowest one.
    pub minus: f64,
    /// The distance from the central value up to the highest one.
    pub plus: f64,
}

/// The result of a convolution. Every value is finite.
#[derive(Clone, Debug, PartialEq)]
pub struct Predictions {
    pub(crate) bins: Vec<BinId>,
    pub(crate) scale_factors: Vec<ScaleFactors>,
    pub(crate) values: Array3<f64>,
    pub(crate) warnings: Vec<Warning>,
}

impl Predictions {
    /// The values by inputs, then scale choice, then bin.
    pub fn values(&self) -> ArrayView3<'_, f64> {
        self.values.view()
    }

    /// The selected bins: the last axis of the values.
    pub fn bins(&self) -> &[BinId] {
        &self.bins
    }

    /// The scale choices: the middle axis of the values.
    pub fn scale_factors(&self) -> &[ScaleFactors] {
        &self.scale_factors
    }

    /// Each bin at the first scale choice, for the inputs at `index`. Panics if there are none.
    pub fn nominal(&self, index: usize) -> Vec<f64> {
        self.values.slice(s![index, 0, ..]).to_vec()
    }

    /// Each bin's scale band, for the inputs at `index`. Panics if there are none.
    pub fn envelope(&self, index: usize) -> Vec<Envelope> {
        let envelope = |choices: ArrayView1<'_, f64>| Envelope {
            minus: choices[0] - choices.fold(f64::INFINITY, |min, &value| min.min(value)),
            plus: choices.fold(f64::NEG_INFINITY, |max, &value| max.max(value)) - choices[0],
        };
        self.values.slice(s![index, .., ..]).columns().into_iter().map(envelope).collect()
    }

    /// Each bin's scale error by the covariance method, for the inputs at `index`: the root of
    /// s/(N − 1) · Σ (value − central)² over the N choices, where s is 1 for three and else 2.
    /// Panics if there are no such inputs.
    pub fn scale_errors(&self, index: usize) -> Vec<f64> {
        let error = |shifts: Vec<f64>| shifts.into_iter().fold(0.0, f64::hypot);
        self.scale_shifts(index).map(error).collect()
    }

    /// The covariance between the bins that the scale choices give, for the inputs at `index`. Its
    /// diagonal holds the squares of the [scale errors](Self::scale_errors).
    pub fn scale_covariance(&self, index: usize) -> Result<Covariance, Error> {
        Covariance::from_shifts(&self.scale_shifts(index).collect::<Vec<_>>())
    }

    fn scale_shifts(&self, index: usize) -> impl Iterator<Item = Vec<f64>> {
        let varied = self.scale_factors.len() - 1;
        let weight = (if varied == 2 { 1.0 } else { 2.0 } / varied as f64).sqrt();
        (0..self.bins.len()).map(move |bin| {
            let choices = self.values.slice(s![index, .., bin]);
            choices.iter().skip(1).map(|value| weight * (value - choices[0])).collect()
        })
    }

    pub(crate) fn add_warnings(&mut self, warnings: Vec<Warning>) {
        crate::warning::add_distinct(&mut self.warnings, warnings);
    }

    /// What the user should be told.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
