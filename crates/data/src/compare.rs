//! A grid's measurement against its prediction.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use ndarray::Array2;
use partongrid_convolve::{Analysis, Sets};

use crate::{
    ComparedBin, Error, ErrorSources, GlobalCompare, Shift, Treatment, Warning, cholesky,
    covariance,
};

/// How to compare. Errors are uncorrelated between bins unless they are said to be, or come with
/// a matrix. An asymmetric one counts with the mean of its two sizes.
#[derive(Clone, Debug, Default)]
pub struct Compare {
    sources: ErrorSources,
    pdf_errors: bool,
    /// The sets are only read, so a panic cannot leave them half changed.
    t0: Option<Arc<AssertUnwindSafe<Sets>>>,
}

/// The result of [`Compare::apply`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The selected bins that have data, in ascending order.
    pub bins: Vec<ComparedBin>,
    /// The covariance between the compared bins, of the data and the theory together.
    pub covariance: Array2<f64>,
    /// The χ² of the compared bins, with their full covariance.
    pub chi2: f64,
    /// The number of bins in χ².
    pub points: usize,
    /// Each source of the data's errors, and how it entered.
    pub sources: Vec<(String, Treatment)>,
    /// The fitted shift of each correlated source.
    pub shifts: Vec<Shift>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

impl Compare {
    /// A comparison with only the errors of the data.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the sources of error that shift all bins together. A `*` at the end of a name stands
    /// for anything.
    pub fn correlated(self, sources: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { sources: self.sources.correlated(sources), ..self }
    }

    /// Names the sources of error to leave out. A `*` at the end of a name stands for anything.
    pub fn ignore(self, sources: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { sources: self.sources.ignore(sources), ..self }
    }

    /// Replaces all that was said of the sources of error.
    pub fn sources(self, sources: ErrorSources) -> Self {
        Self { sources, ..self }
    }

    /// Takes the [multiplicative](ErrorSources::multiplicative) errors of the prediction with these sets, which is the
    /// t0 rule.
    pub fn t0(self, sets: Sets) -> Self {
        Self { t0: Some(Arc::new(AssertUnwindSafe(sets))), ..self }
    }

    /// Whether to add the covariance of the sets, at one standard deviation.
    pub fn pdf_errors(self, pdf_errors: bool) -> Self {
        Self { pdf_errors, ..self }
    }

    /// Compares the prediction at the first scale choice. If there are more, their covariance is
    /// added.
    pub fn apply(&self, analysis: &Analysis<'_>, sets: &Sets) -> Result<Comparison, Error> {
        let global = GlobalCompare::new(std::slice::from_ref(sets)).pdf_errors(self.pdf_errors);
        let mut global = self.t0.iter().map(|own| &own.0).fold(global, GlobalCompare::t0);
        global.add("", analysis, &self.sources)?;
        let mut found = global.finish()?.remove(0);
        let ((measured, theories), dataset) = (&global.datasets[0], found.datasets.remove(0));
        let mut covariance =
            covariance::of_data(&measured.measurement, &measured.bins, &dataset.sources);
        for shifts in
            [&theories[0].of_sets, &theories[0].of_scales].into_iter().filter(|own| !own.is_empty())
        {
            cholesky::add_product(covariance.view_mut(), 1.0, shifts.view(), shifts.view());
        }
        Ok(Comparison {
            bins: dataset.bins,
            covariance,
            chi2: found.chi2,
            points: found.points,
            sources: dataset.sources,
            shifts: found.shifts,
            warnings: found.warnings,
        })
    }
}
