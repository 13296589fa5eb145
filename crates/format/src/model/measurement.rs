//! What an experiment measured in the bins of a grid.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ids::BinId;
use crate::model::json::UnknownKeys;

/// Where some measured values come from: one table of a publication.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dataset {
    /// The name of the dataset.
    pub name: String,
    /// The DOI of the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doi: Option<String>,
    /// The experiment's description of the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// For a distribution that was divided by its total: the sum of the values, each times its
    /// bin's norm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normalised_to: Option<f64>,
    /// Free text on how the table was attached, by key.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub provenance: BTreeMap<String, String>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Dataset {
    /// A dataset of which only the name is known.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            doi: None,
            description: None,
            normalised_to: None,
            provenance: BTreeMap::new(),
            unknown: UnknownKeys::new(),
        }
    }
}

/// The measured value in a bin: in the unit of the prediction, and like it divided by the norm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DataPoint {
    /// The bin.
    pub bin: BinId,
    /// The position of the value's dataset among those of the descriptor.
    pub dataset: usize,
    /// The measured value.
    pub value: f64,
}

impl DataPoint {
    /// The value that a dataset has in a bin.
    pub const fn new(bin: BinId, dataset: usize, value: f64) -> Self {
        Self { bin, dataset, value }
    }
}

/// How a measured value moves when one source of error is varied by a standard deviation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DataError {
    /// The bin.
    pub bin: BinId,
    /// The name of the source.
    pub source: String,
    /// The shift of the value when the source is varied down. It is −σ for a symmetric error.
    pub down: f64,
    /// The shift of the value when the source is varied up.
    pub up: f64,
}

impl DataError {
    /// The error that one source gives the value in a bin.
    pub fn new(bin: BinId, source: impl Into<String>, down: f64, up: f64) -> Self {
        Self { bin, source: source.into(), down, up }
    }

    /// The mean size of the two shifts, with the sign of `up − down`.
    pub fn symmetrised(&self) -> f64 {
        f64::midpoint(self.down.abs(), self.up.abs()).copysign(self.up - self.down)
    }
}

/// The correlation of one source's errors in two bins.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DataCorrelation {
    /// The name of the source.
    pub source: String,
    /// The two bins, the lower first.
    pub bins: [BinId; 2],
    /// The correlation coefficient, from −1 to 1.
    pub coefficient: f64,
}

impl DataCorrelation {
    /// The correlation of a source between two bins, which may be given in either sequence.
    pub fn new(source: impl Into<String>, [a, b]: [BinId; 2], coefficient: f64) -> Self {
        Self { source: source.into(), bins: [a.min(b), a.max(b)], coefficient }
    }
}

/// The rows of the three tables of a measurement, as they are stored.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The measured values, at most one for each bin.
    pub points: Vec<DataPoint>,
    /// The errors, at most one for each measured value and source.
    pub errors: Vec<DataError>,
    /// The correlations. A source that has any is uncorrelated between the bins that are not
    /// listed.
    pub correlations: Vec<DataCorrelation>,
}

impl Measurement {
    /// The names of the sources of error, in the sequence in which they first occur.
    pub fn sources(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        self.errors
            .iter()
            .map(|error| error.source.as_str())
            .filter(|&name| seen.insert(name))
            .collect()
    }
}
