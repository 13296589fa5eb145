use crate::BinId;

/// A bin's extent in one observable: `low ≤ value < high`, or a point if the two are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// The lower edge, which may be −∞.
    pub low: f64,
    /// The upper edge, which may be +∞.
    pub high: f64,
}

impl Interval {
    /// From its edges.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// Whether it has zero width.
    pub fn is_point(self) -> bool {
        self.low == self.high
    }
}

/// A bin of the observables.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bin {
    /// One interval for each observable.
    pub edges: Vec<Interval>,
    /// What the bin's sum is divided by. Often, but not always, its width.
    pub norm: f64,
}

impl Bin {
    /// A bin in any number of observables.
    pub fn new(edges: impl IntoIterator<Item = Interval>, norm: f64) -> Self {
        Self { edges: edges.into_iter().collect(), norm }
    }

    /// A bin in one observable, whose norm is its width.
    pub fn between(low: f64, high: f64) -> Self {
        Self::new([Interval::new(low, high)], high - low)
    }
}

/// The generator's own result in a bin, divided by the norm as a prediction is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReferenceResult {
    /// The bin.
    pub bin: BinId,
    /// The result.
    pub value: f64,
    /// Its Monte Carlo error: absolute, one standard deviation.
    pub error: f64,
}

impl ReferenceResult {
    /// `value ± error` in `bin`.
    pub const fn new(bin: BinId, value: f64, error: f64) -> Self {
        Self { bin, value, error }
    }
}
