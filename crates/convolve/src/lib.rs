//! Predictions from a grid and parton distributions.
//!
//! An [`Analysis`] answers questions about a grid: its prediction, uncertainties, orders, channels.
//!
//! ```
//! use partongrid_convolve::{Analysis, ConfidenceLevel, Sets};
//! use partongrid_format::GridReader;
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # std::env::set_current_dir("../..")?;
//! let grid = GridReader::open("testdata/drell-yan.pgrid")?;
//! let sets = Sets::open("testdata/ToyProton")?;
//! let analysis = Analysis::new(&grid);
//!
//! let first_bin = analysis.uncertainties(&sets, ConfidenceLevel::ONE_SIGMA)?.pdf()[0];
//! println!("{} −{} +{}", first_bin.central, first_bin.minus, first_bin.plus);
//! let channels = analysis.channels(&[sets.inputs()])?;
//! println!("channel {} gives the most", channels.parts()[channels.ranking(0)[0]]);
//! # Ok(())
//! # }
//! ```
//!
//! To use a grid many times, prepare it once. Then convolve it with any number of [`Inputs`] and [`ScaleFactors`]:
//!
//! ```
//! use partongrid_convolve::{Inputs, Options, PreparedGrid, ScaleFactors};
//! use partongrid_format::Grid;
//! use partongrid_lhapdf::Set;
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # std::env::set_current_dir("../..")?;
//! let grid = Grid::read("testdata/drell-yan.pgrid")?;
//! let prepared = PreparedGrid::new(&grid)?;
//!
//! let members = Set::open("testdata/ToyProton")?.members()?;
//! let inputs: Vec<Inputs> = members.iter().map(Inputs::new).collect();
//! let band = ScaleFactors::CENTRAL.band(7, grid.header())?;
//! let predictions = prepared.convolve(&inputs, &Options::new().scale_factors(band))?;
//!
//! assert_eq!(predictions.values().dim(), (members.len(), 7, grid.header().bins.len()));
//! println!("{:?} with {:?}", predictions.nominal(0), predictions.envelope(0));
//! # Ok(())
//! # }
//! ```
//!
//! A caller's own functions are wrapped in [`DensityFn`] and [`CouplingFn`], or implement
//! [`Density`] and [`Coupling`]. A [`Fit`] takes their values as arrays, and gives gradients too. A
//! [`Combination`] is a ratio of grids, or any other [`Expression`] in them.
//!
//! Work is spread over the current rayon pool. The number of threads never changes a digit. Four or
//! more inputs are summed together, in another order than one alone, which may change the last.

mod analysis;
mod assumption;
mod binding;
mod combination;
mod covariance;
mod deviation;
mod error;
mod evaluate;
mod fit;
mod functions;
mod integrand;
mod kernel;
mod label;
mod logarithms;
mod options;
mod predictions;
mod prepare;
mod prepared;
mod scales;
mod selection;
mod sets;
mod warning;

/// The version of `ndarray` that results come as.
pub use ndarray;
pub use partongrid_lhapdf::{ConfidenceLevel, Pid, Point, Q2, Uncertainty};

pub use analysis::{
    Analysis, Breakdown, Closure, ClosureCriteria, Pull, Pulls, Sensitivity, SensitivityMap,
    Uncertainties,
};
pub use combination::{Combination, Expression, Operand, SetChoice};
pub use covariance::Covariance;
pub use deviation::Deviation;
pub use error::{Error, FunctionError};
pub use fit::{Fit, FitFunction};
pub use functions::{Coupling, CouplingFn, Density, DensityFn, Inputs, Properties};
pub use integrand::Integrand;
pub use options::{Options, OutOfRange};
pub use predictions::{Envelope, Predictions};
pub use prepared::PreparedGrid;
pub use scales::ScaleFactors;
pub use selection::{OrderSelector, Selection};
pub use sets::Sets;
pub use warning::Warning;
