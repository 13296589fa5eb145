use partongrid_format::{BinId, Convolution};

use crate::{Pid, Point, Q2};

/// What a [`Density`](crate::Density) or a [`Coupling`](crate::Coupling) may fail with.
pub type FunctionError = Box<dyn std::error::Error + Send + Sync>;

/// Why there is no prediction.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grid could not be read.
    #[error(transparent)]
    Grid(#[from] partongrid_format::Error),
    /// A set could not be found or read, or has no uncertainty.
    #[error(transparent)]
    Set(#[from] partongrid_lhapdf::Error),
    /// A further member of a set could not be read.
    #[error("the uncertainty of {set} needs all its {count} members: {error}")]
    #[non_exhaustive]
    Members {
        /// The set's name.
        set: String,
        /// The number of its members.
        count: usize,
        /// Whether other sets are varied too.
        is_one_of_several: bool,
        /// What is wrong with the first that failed.
        error: Box<partongrid_lhapdf::Error>,
    },
    /// A density or the coupling failed.
    #[error(transparent)]
    Function(FunctionError),
    /// A selection or a scale factor does not suit the grid, or makes no sense.
    #[error("{0}")]
    Argument(String),
    /// The densities are neither one for each convolution, nor one that can serve them all.
    #[error(
        "the grid needs a set for each of these, in this order: {}; it was given {given}",
        list(convolutions)
    )]
    #[non_exhaustive]
    Count {
        /// The grid's convolutions.
        convolutions: Vec<Convolution>,
        /// The number of densities.
        given: usize,
    },
    /// A density says that it is something else than its convolution needs.
    #[error("convolution {} is with the {convolution}, but {function} {is}", index + 1)]
    #[non_exhaustive]
    Unsuitable {
        /// The position of the convolution, from 0.
        index: usize,
        /// What the grid needs.
        convolution: Box<Convolution>,
        /// The density's name.
        function: String,
        /// What it is instead.
        is: String,
    },
    /// The beams are folded, and were given different densities.
    #[error(
        "the grid's beams are folded, which holds only if both have one density; for {first} on {second} use the grid from before folding"
    )]
    #[non_exhaustive]
    Folded {
        /// The name of the first beam's density.
        first: String,
        /// The name of the second's.
        second: String,
    },
    /// The grid needs αs, and the inputs have none.
    #[error("the grid needs αs, but no coupling was given with {function}")]
    #[non_exhaustive]
    NoCoupling {
        /// The name of the first density.
        function: String,
    },
    /// A closure test was asked for, but no selected bin has a reference result.
    #[error("the grid has no reference results to compare with")]
    NoReference,
    /// No selected bin has data.
    #[error("the grid has no data to compare with in those bins; attach some first")]
    NoData,
    /// A node is out of range, and [`OutOfRange::Error`](crate::OutOfRange::Error) was chosen.
    #[error("the grid leaves the range of {set}: {excess}")]
    #[non_exhaustive]
    OutOfRange {
        /// The set's name.
        set: String,
        /// Where the range is left, and by how much.
        excess: String,
    },
    /// A density is infinite or NaN at a node.
    #[error("{function} gives x·f = {value} for parton {pid} at x = {:?}, Q² = {:?} GeV²", point.x, point.q2.get())]
    #[non_exhaustive]
    DensityNotFinite {
        /// The density's name.
        function: String,
        /// The parton.
        pid: Pid,
        /// The node.
        point: Point,
        /// What it gave.
        value: f64,
    },
    /// αs is infinite or NaN at a node.
    #[error("{function} gives αs = {value} at Q² = {:?} GeV²; the scale may be below its Landau pole", q2.get())]
    #[non_exhaustive]
    CouplingNotFinite {
        /// The coupling's name.
        function: String,
        /// The scale.
        q2: Q2,
        /// What it gave.
        value: f64,
    },
    /// One grid of a combination failed.
    #[error("{grid}: {error}")]
    #[non_exhaustive]
    OfGrid {
        /// The name of the grid.
        grid: String,
        /// What went wrong.
        error: Box<Error>,
    },
    /// A scale or a sum is beyond what a float64 holds.
    #[error("{what} in bin {bin} is beyond the range of a float64")]
    #[non_exhaustive]
    Overflow {
        /// The bin.
        bin: BinId,
        /// The quantity that has overflowed.
        what: &'static str,
    },
}

pub(crate) fn list(items: impl IntoIterator<Item: ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
