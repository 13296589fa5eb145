//! What an experiment measured in the bins of a grid.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ids::BinId;
use crate::model::json::UnknownKeys;

/// Where some measured values come from: one table of a publication.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dataset {
    /// What to call it.
    pub name: String,
    /// Its DOI.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub doi: Option<String>,
    /// What the experiment says of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// If the values were divided by their total: what they add up to, each times its bin's norm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub normalised_to: Option<f64>,
    /// Free text on how it got here.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub provenance: BTreeMap<String, String>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Dataset {
    /// With only a name.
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
    /// A position in the descriptor's datasets.
    pub dataset: usize,
    /// The value.
    pub value: f64,
}

impl DataPoint {
    /// From its fields.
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
    /// The shift when it is varied down: −σ for a symmetric error.
    pub down: f64,
    /// The shift when it is varied up.
    pub up: f64,
}

impl DataError {
    /// From its fields.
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
    /// From −1 to 1.
    pub coefficient: f64,
}

impl DataCorrelation {
    /// With the bins in either order.
    pub fn new(source: impl Into<String>, [a, b]: [BinId; 2], coefficient: f64) -> Self {
        Self { source: source.into(), bins: [a.min(b), a.max(b)], coefficient }
    }
}

/// The rows of the three tables of a measurement, as they are stored.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// At most one for each bin.
    pub points: Vec<DataPoint>,
    /// At most one for each point and source.
    pub errors: Vec<DataError>,
    /// A source that has any is uncorrelated between the bins that are not listed.
    pub correlations: Vec<DataCorrelation>,
}

impl Measurement {
    /// The names of the sources of error, as they first come.
    pub fn sources(&self) -> Vec<&str> {
        let mut seen = std::collections::HashSet::new();
        self.errors
            .iter()
            .map(|error| error.source.as_str())
            .filter(|&name| seen.insert(name))
            .collect()
    }
}
