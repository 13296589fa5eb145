//! A grid's measurement against its prediction.

use std::collections::{BTreeMap, HashSet};

use ndarray::Array2;
use partongrid_convolve::{Analysis, ConfidenceLevel, Sets};
use partongrid_format::{BinId, DataPoint, Header};

use crate::covariance::{self, Treatment};
use crate::{Error, Warning, cholesky};

/// Their covariance has 200 MB, and one copy is needed.
const MAX_POINTS: usize = 5000;

/// How to compare. Errors are uncorrelated between bins unless they are said to be, or come with
/// a matrix. An asymmetric one counts with the mean of its two sizes.
#[derive(Clone, Debug, Default)]
pub struct Compare {
    correlated: Vec<String>,
    ignored: Vec<String>,
    pdf_errors: bool,
}

/// One bin of a [`Comparison`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComparedBin {
    /// The bin.
    pub bin: BinId,
    /// The measured value.
    pub data: f64,
    /// All errors of the measured value, added in quadrature.
    pub data_error: f64,
    /// The prediction, normalised if the data are.
    pub value: f64,
    /// The errors of the data and of the theory in quadrature.
    pub error: f64,
    /// The prediction minus the data, over the error of data and theory together.
    pub pull: f64,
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
        Self { correlated: sources.into_iter().map(Into::into).collect(), ..self }
    }

    /// Names the sources of error to leave out. A `*` at the end of a name stands for anything.
    pub fn ignore(self, sources: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { ignored: sources.into_iter().map(Into::into).collect(), ..self }
    }

    /// Whether to add the covariance of the sets, at one standard deviation.
    pub fn pdf_errors(self, pdf_errors: bool) -> Self {
        Self { pdf_errors, ..self }
    }

    /// Compares the prediction at the first scale choice. If there are more, their covariance is
    /// added.
    pub fn apply(&self, analysis: &Analysis<'_>, sets: &Sets) -> Result<Comparison, Error> {
        let header = analysis.header();
        let sources = covariance::treatments(&header.measurement, &self.correlated, &self.ignored)?;
        let analysis = analysis.as_measured()?;
        let selected = analysis.selection().bin_ids(header)?.len();
        if selected > MAX_POINTS {
            return Err(Error::Argument(format!(
                "{selected} measured bins; the limit is {MAX_POINTS}, so select fewer"
            )));
        }
        let what = format_args!("the χ² of {selected} bins");
        let has_scales = analysis.options().scale_choices().len() > 1;
        partongrid_support::require_memory(what, 2 * size_of::<f64>() * selected.pow(2))
            .map_err(Error::Argument)?;
        let (predictions, pdf) = if self.pdf_errors {
            let all = analysis.uncertainties(sets, ConfidenceLevel::ONE_SIGMA)?;
            (all.prediction().clone(), Some(all.pdf_covariance()?))
        } else {
            (analysis.convolve(&[sets.inputs()])?, None)
        };
        let ids = predictions.bins();
        let mut covariance = covariance::of_data(&header.measurement, ids, &sources);
        let of_data = covariance.diag().to_owned();
        let of_scales = has_scales.then(|| predictions.scale_covariance(0)).transpose()?;
        let theory = pdf.into_iter().chain(of_scales).reduce(|a, b| a + b);
        let theory = theory.map_or(Array2::zeros((ids.len(), 0)), |own| own.shifts().to_owned());
        if !theory.is_empty() {
            cholesky::add_product(covariance.view_mut(), 1.0, theory.view(), theory.view());
        }

        let points: BTreeMap<BinId, &DataPoint> =
            header.measurement.points.iter().map(|point| (point.bin, point)).collect();
        let compared =
            ids.iter().zip(predictions.nominal(0)).enumerate().map(|(at, (&bin, value))| {
                let (data, error) = (points[&bin].value, covariance[[at, at]].sqrt());
                ComparedBin {
                    bin,
                    data,
                    data_error: of_data[at].sqrt(),
                    value,
                    error,
                    pull: (value - data) / error,
                }
            });
        let bins: Vec<ComparedBin> = compared.collect();
        if let Some(own) = bins.iter().find(|own| own.error == 0.0) {
            return Err(Error::Argument(format!(
                "bin {} has no error, so there is no χ²",
                own.bin
            )));
        }

        let mut warnings: Vec<Warning> =
            predictions.warnings().iter().cloned().map(Warning::Convolution).collect();
        warnings.extend(total_error(&sources));
        warnings.extend(crate::attach::normalised::doubts(header));
        let mut places: Vec<usize> = (0..ids.len()).collect();
        for (bin, dataset) in dependent_bins(header, ids, &sources) {
            places.retain(|&place| ids[place] != bin);
            warnings.push(Warning::DependentBin { bin, dataset });
        }
        let residuals: Vec<f64> = bins.iter().map(|own| own.value - own.data).collect();
        let chi2 =
            covariance::chi2_by_shifts(&header.measurement, ids, &sources, &theory, &residuals)
                .or_else(|| covariance::chi2(&covariance, &residuals, &places));
        let chi2 = chi2.ok_or_else(|| {
            let cause = "the covariance is not positive definite, so there is no χ²; each bin needs an error of its own, and a matrix must be a possible one";
            Error::Argument(cause.to_owned())
        })?;
        Ok(Comparison { bins, covariance, chi2, points: places.len(), sources, warnings })
    }
}

fn total_error(sources: &[(String, Treatment)]) -> Option<Warning> {
    let used: Vec<&String> = sources
        .iter()
        .filter(|(_, own)| *own != Treatment::Ignored)
        .map(|(name, _)| name)
        .collect();
    let total = used
        .iter()
        .find(|name| name.to_lowercase().starts_with("tot"))
        .filter(|_| used.len() > 1)?;
    Some(Warning::TotalError { name: (*total).clone() })
}

/// The last bin of each normalised dataset that is there whole, and whose errors know of that.
fn dependent_bins(
    header: &Header,
    bins: &[BinId],
    sources: &[(String, Treatment)],
) -> Vec<(BinId, String)> {
    let by_matrix: HashSet<&String> =
        sources.iter().filter(|(_, own)| *own == Treatment::Matrix).map(|(name, _)| name).collect();
    let correlations =
        header.measurement.correlations.iter().filter(|own| by_matrix.contains(&own.source));
    let correlated: HashSet<BinId> = correlations.flat_map(|own| own.bins).collect();
    let normalised = header
        .descriptor
        .datasets
        .iter()
        .enumerate()
        .filter(|(_, dataset)| dataset.normalised_to.is_some());
    let last_bins = normalised.filter_map(|(id, dataset)| {
        let own = || {
            header
                .measurement
                .points
                .iter()
                .filter(move |point| point.dataset == id)
                .map(|point| point.bin)
        };
        let is_whole =
            own().all(|bin| bins.binary_search(&bin).is_ok() && correlated.contains(&bin));
        own().max().filter(|_| is_whole).map(|bin| (bin, dataset.name.clone()))
    });
    last_bins.collect()
}
