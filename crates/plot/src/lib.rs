//! Figures of a grid, as SVG, PNG and PDF.
//!
//! ```
//! use partongrid_convolve::{Analysis, Sets};
//! use partongrid_format::GridReader;
//! use partongrid_plot::Plot;
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # std::env::set_current_dir("../..")?;
//! let grid = GridReader::open("testdata/drell-yan.pgrid")?;
//! let sets = [Sets::open("testdata/ToyProton")?];
//! let figures = Plot::new().title("Drell–Yan").distribution(&Analysis::new(&grid), &sets)?;
//!
//! assert!(figures.svg(0).contains("Drell–Yan"));
//! assert!(figures.pdf()?.starts_with(b"%PDF"));
//! # Ok(())
//! # }
//! ```
//!
//! The fonts are built in, so a PNG or a PDF is the same on every machine.

mod appearance;
mod chart;
mod draw;
mod error;
mod figures;
mod files;
mod kinds;
mod numbers;
mod options;
mod overlay;
mod slices;
mod tex;
mod text;

pub use appearance::{Font, Legend, Slices};
pub use error::{Error, Warning};
pub use figures::Figures;
pub use numbers::DrawnValue;
pub use options::{AxisScale, Panel, Plot};
