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
//! The font, DejaVu Sans, is built in, so a PNG or a PDF is the same on every machine.

mod chart;
mod draw;
mod error;
mod figures;
mod files;
mod kinds;
mod options;
mod slices;
mod tex;
mod text;

pub use error::{Error, Warning};
pub use figures::Figures;
pub use options::{AxisScale, Panel, Plot};
