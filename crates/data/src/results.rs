//! What a comparison finds.

use partongrid_format::BinId;

use crate::{Treatment, Warning};

/// One bin of a comparison.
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
    /// The measured value after the fitted [shifts](Shift) of the correlated sources.
    pub shifted: f64,
}

/// How far a correlated source of error is moved to bring the data closest to the prediction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shift {
    /// The name of the source. For one that datasets share, it is the name that they share it under.
    pub source: String,
    /// The position of the source's dataset, unless datasets share it.
    pub dataset: Option<usize>,
    /// In standard deviations. A positive shift moves the data as varying the source up does.
    pub shift: f64,
}

/// One dataset of a [`GlobalComparison`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ComparedDataset {
    /// The name of the dataset.
    pub name: String,
    /// The selected bins that have data, in ascending order.
    pub bins: Vec<ComparedBin>,
    /// Its share of the global χ²: its own χ² once the sources that it shares with others have been shifted.
    pub chi2: f64,
    /// The number of its bins in χ².
    pub points: usize,
    /// Each source of the data's errors, and how it entered.
    pub sources: Vec<(String, Treatment)>,
}

/// Many datasets against their predictions with one set.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GlobalComparison {
    /// The datasets, in the sequence in which they were added.
    pub datasets: Vec<ComparedDataset>,
    /// The χ² of all bins, with their full covariance. It is the sum of the datasets' shares and `shared_chi2`.
    pub chi2: f64,
    /// The sum of the squared shifts of the sources that datasets share. The errors of the sets are among those.
    pub shared_chi2: f64,
    /// The number of bins in χ².
    pub points: usize,
    /// The fitted shift of each correlated source of the data.
    pub shifts: Vec<Shift>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}
