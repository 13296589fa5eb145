use crate::error::Error;
use crate::findings::Findings;
use crate::ids::BinId;
use crate::limits;
use crate::rule::Rule;
use crate::table_name::Table;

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
    /// The interval between these edges.
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    /// How far an edge may be off by rounding alone.
    pub(crate) fn rounding(self) -> f64 {
        let size = |edge: f64| if edge.is_finite() { edge.abs() } else { 0.0 };
        1e-12 * size(self.low).max(size(self.high))
    }

    /// Whether `other` has the same edges as this interval, but for rounding.
    pub fn is_close_to(self, other: Self) -> bool {
        let close =
            |a: f64, b: f64| a == b || (a - b).abs() <= self.rounding().max(other.rounding());
        close(self.low, other.low) && close(self.high, other.high)
    }

    /// Whether this interval lies wholly within `other`, but for rounding.
    pub fn is_within(self, other: Self) -> bool {
        other.low - self.rounding() <= self.low && self.high <= other.high + self.rounding()
    }

    /// Whether the interval has zero width.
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
    /// What the bin's sum is divided by to give a prediction. That is often the bin's width, but
    /// not always.
    pub norm: f64,
}

impl Bin {
    /// A bin in any number of observables.
    pub fn new(edges: impl IntoIterator<Item = Interval>, norm: f64) -> Self {
        Self { edges: edges.into_iter().collect(), norm }
    }

    /// A bin whose norm is the product of its widths. Widths that are zero or infinite are left
    /// out.
    pub fn with_volume(edges: impl IntoIterator<Item = Interval>) -> Self {
        let edges: Vec<Interval> = edges.into_iter().collect();
        let widths = edges.iter().map(|edges| edges.high - edges.low);
        Self { norm: widths.filter(|width| width.is_finite() && *width != 0.0).product(), edges }
    }

    /// Every combination of the bins between neighbouring edges, given for each observable. The
    /// last observable runs fastest, and norms are [volumes](Self::with_volume).
    pub fn lattice(edges: &[Vec<f64>]) -> Result<Vec<Self>, Error> {
        let mut report = Findings::default();
        let count = edges
            .iter()
            .fold(1_usize, |count, edges| count.saturating_mul(edges.len().saturating_sub(1)));
        report.within(Table::Bins, "bins", count, limits::BINS);
        report.within(Table::Bins, "observables", edges.len(), limits::DIMENSIONS);
        for (number, _) in (1..)
            .zip(edges)
            .filter(|(_, edges)| edges.len() < 2 || !edges.is_sorted_by(|a, b| a < b))
        {
            report.table(
                Rule::BinEdges,
                Table::Bins,
                format!("observable {number} needs at least two edges, ascending"),
            );
        }
        report.conclude(None, Some(()))?;

        let bins = edges.iter().fold(vec![Vec::new()], |bins, edges| {
            let split = |bin: &Vec<Interval>| {
                edges
                    .windows(2)
                    .map(|pair| [&bin[..], &[Interval::new(pair[0], pair[1])]].concat())
                    .collect::<Vec<_>>()
            };
            bins.iter().flat_map(split).collect()
        });
        Ok(bins.into_iter().map(Self::with_volume).collect())
    }

    /// A bin in one observable, whose norm is its width.
    pub fn between(low: f64, high: f64) -> Self {
        Self::new([Interval::new(low, high)], high - low)
    }
}

/// Writes, for instance, `[0, 2.5) × 7`.
impl std::fmt::Display for Bin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let text = |edges: &Interval| {
            if edges.is_point() {
                edges.low.to_string()
            } else {
                format!("[{}, {})", edges.low, edges.high)
            }
        };
        f.write_str(&self.edges.iter().map(text).collect::<Vec<_>>().join(" × "))
    }
}

/// The generator's own result in a bin, divided by the norm as a prediction is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReferenceResult {
    /// The bin.
    pub bin: BinId,
    /// The generator's result.
    pub value: f64,
    /// The Monte Carlo error of the result: absolute, and one standard deviation.
    pub error: f64,
}

impl ReferenceResult {
    /// The result `value ± error` in `bin`.
    pub const fn new(bin: BinId, value: f64, error: f64) -> Self {
        Self { bin, value, error }
    }
}
