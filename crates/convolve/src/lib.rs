//! Predictions from a grid and parton distributions.
//!
//! Prepare a grid once, then convolve it with any number of [`Inputs`] and [`ScaleFactors`]:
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
//! println!("{:?} with {:?}", predictions.central(0), predictions.envelope(0));
//! # Ok(())
//! # }
//! ```
//!
//! A caller's own functions are wrapped in [`DensityFn`] and [`CouplingFn`], or implement
//! [`Density`] and [`Coupling`]. [`convolve_stream`] needs no more memory for a large grid than
//! for a small one.
//!
//! Work is spread over the current rayon pool. The number of threads never changes a digit.

mod binding;
mod error;
mod evaluate;
mod functions;
mod kernel;
mod options;
mod predictions;
mod prepare;
mod scales;
mod selection;
mod warning;

use partongrid_format::{Grid, GridReader, Header};

pub use partongrid_lhapdf::{Pid, Point, Q2};

pub use error::{Error, FunctionError};
pub use functions::{Coupling, CouplingFn, Density, DensityFn, Inputs, Properties};
pub use options::{Options, OutOfRange};
pub use predictions::{Envelope, Predictions};
pub use scales::ScaleFactors;
pub use selection::{OrderSelector, Selection};
pub use warning::Warning;

use evaluate::Evaluation;
use prepare::{Layout, Part};

/// A grid rearranged for convolution.
#[derive(Debug)]
pub struct PreparedGrid {
    layout: Layout,
    parts: Vec<Part>,
}

impl PreparedGrid {
    /// Prepares all bins, orders and channels.
    pub fn new(grid: &Grid) -> Result<Self, Error> {
        Self::with_selection(grid, &Selection::all())
    }

    /// Prepares some. Functions are then evaluated only where those need them.
    pub fn with_selection(grid: &Grid, selection: &Selection) -> Result<Self, Error> {
        let layout = Layout::new(grid.header(), selection)?;
        let mut parts = Vec::new();
        prepare::for_each_part(&layout, [Ok(grid.entries().clone())], |part| {
            parts.push(part);
            Ok(())
        })?;
        Ok(Self { layout, parts })
    }

    /// The header of the grid.
    pub fn header(&self) -> &Header {
        &self.layout.header
    }

    /// A prediction for each of `inputs` and each choice of scale factors.
    pub fn convolve(&self, inputs: &[Inputs<'_>], options: &Options) -> Result<Predictions, Error> {
        let mut evaluation = Evaluation::new(&self.layout, inputs, options)?;
        self.parts.iter().try_for_each(|part| evaluation.add(part))?;
        evaluation.finish()
    }
}

/// Convolves a stored grid piece by piece. Row groups without a selected bin are not decoded.
pub fn convolve_stream(
    reader: &GridReader,
    selection: &Selection,
    inputs: &[Inputs<'_>],
    options: &Options,
) -> Result<Predictions, Error> {
    let layout = Layout::new(reader.header(), selection)?;
    let mut evaluation = Evaluation::new(&layout, inputs, options)?;
    let add = |part| evaluation.add(&part);
    // With all bins, no row is passed over unchecked.
    if layout.bins.len() == reader.header().bins.len() {
        prepare::for_each_part(&layout, reader.entries(), add)?;
    } else {
        prepare::for_each_part(&layout, reader.entries_around(&layout.bins), add)?;
    }
    evaluation.finish()
}
