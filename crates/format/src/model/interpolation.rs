use serde::{Deserialize, Serialize};

use crate::model::json::UnknownKeys;

/// The variable in which an axis's nodes are evenly spaced.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NodeMap {
    /// y(x) = 5 (1 − x) − ln x
    LogLinear,
    /// τ(Q²) = ln ln(Q² / 0.0625 GeV²)
    LogLog,
    /// The logarithm of the value.
    Log,
    /// The value itself.
    Linear,
    /// A map of a later version, by name. It does not affect predictions.
    #[serde(untagged)]
    Unknown(String),
}

/// One axis of Lagrange interpolation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    /// The smallest node: an x, or a Q² in GeV².
    pub min: f64,
    /// The largest node.
    pub max: f64,
    /// The number of nodes.
    pub nodes: usize,
    /// The degree of the polynomials.
    pub order: usize,
    /// The spacing of the nodes.
    #[serde(deserialize_with = "super::json::by_name")]
    pub map: NodeMap,
    /// Whether the function interpolated was the density times (√x / (1 − 0.99 x))³.
    #[serde(default)]
    pub reweight: bool,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Axis {
    /// An axis without reweighting.
    pub fn new(min: f64, max: f64, nodes: usize, order: usize, map: NodeMap) -> Self {
        Self { min, max, nodes, order, map, reweight: false, unknown: UnknownKeys::new() }
    }
}

/// The axes with which a grid was filled. A convolution never needs them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interpolation {
    /// An axis for each scale column.
    pub q2: Vec<Axis>,
    /// An axis for each convolution.
    pub x: Vec<Axis>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Interpolation {
    /// Joins the axes of the scales and those of the momentum fractions.
    pub fn new(q2: Vec<Axis>, x: Vec<Axis>) -> Self {
        Self { q2, x, unknown: UnknownKeys::new() }
    }
}
