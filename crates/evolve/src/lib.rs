//! Makes FK tables: grids in which the evolution of the densities from a starting scale is built in.
//!
//! An [`Evolution`] applies [`Operators`] to a grid. They come from an archive that the program eko wrote, or
//! from our own solver of the DGLAP equations for a [`Theory`].
//!
//! ```
//! use partongrid_evolve::{Evolution, EvolutionOrder, Operators, Theory};
//! use partongrid_format::{Grid, GridWriter, WriteOptions};
//!
//! # std::env::set_current_dir("../..")?;
//! # let folder = tempfile::tempdir()?;
//! let mut theory = Theory::default();
//! (theory.evolution_order, theory.q0) = (Some(EvolutionOrder::Lo), Some(1.65));
//! (theory.alphas_value, theory.masses) = (Some(0.118), Some([1.51, 4.92, 172.5]));
//!
//! let grid = Grid::read("testdata/drell-yan.pgrid")?;
//! let table = Evolution::new(&grid).apply(&[Operators::solve(&theory)?])?;
//! GridWriter::copy(&table, folder.path().join("fk.pgrid"), &WriteOptions::new())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`ScaleLogs`] uses the same splitting functions to work out the scale logarithms that a grid lacks.

mod arrays;
mod cells;
mod contract;
mod dglap;
mod eko;
mod error;
mod evolution;
mod flavours;
mod folding;
mod lagrange;
mod lattice;
mod listed;
mod logs;
mod needs;
mod operator;
mod operators;
mod records;
mod step;
mod table;
mod tensor;
mod weights;

pub use dglap::theory::{EvolutionOrder, Solution, Theory};
pub use error::Error;
pub use evolution::{Agreement, Evolution};
pub use flavours::FlavourAssumption;
pub use listed::OperatorLayout;
pub use logs::ScaleLogs;
pub use needs::Needs;
pub use operators::Operators;
pub use table::{DenseTable, FkTable};
