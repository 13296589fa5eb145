//! The partongrid file format: its model, a reader, a writer and a validator.
//!
//! A [`Grid`] is a [`Header`] (bins, orders, channels, descriptor and free text) and its
//! [`Entries`]. Both are checked when they are made, so every value of these types is valid.
//!
//! ```
//! use partongrid_format::*;
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let header = Header::new(HeaderParts::new(
//!     Descriptor::new(vec![Convolution::pdf(Pid::PROTON)], Scales::single()),
//!     vec![Bin::between(0.0, 2.0)],
//!     vec![Order::new(0, 2)],
//!     vec![Channel::new([Term::new(1.0, [21])])],
//! ))?;
//! let key = SubgridKey::new(BinId::new(0), OrderId::new(0), ChannelId::new(0));
//! let mut entries = EntriesBuilder::new(&header);
//! entries.push(key, &[Q2::new(100.0)], &[0.1], 3.0)?;
//! let grid = Grid::new(header, [entries.finish()?])?;
//!
//! # let folder = tempfile::tempdir()?;
//! let path = folder.path().join("example.pgrid");
//! grid.write(&path, &WriteOptions::new())?;
//! assert_eq!(Grid::read(&path)?.entries().weights(), [3.0]);
//! # Ok(())
//! # }
//! ```
//!
//! [`GridReader`] and [`GridWriter`] do the same a batch at a time, for grids of any size, and
//! [`validate`] lists all that is wrong with a stored one.

mod advice;
mod check;
mod container;
mod error;
mod keys;
mod limits;
mod memory;
mod model;
mod node_range;
mod panics;
mod reader;
mod rechunk;
mod report;
mod rule;
mod runs;
mod seal;
mod simd;
mod source;
mod table;
mod text;
mod writer;

/// The version of `ndarray` that subgrids come as.
pub use ndarray;
pub use partongrid_units::{Pid, Q2};
/// The version of Arrow that tables go in and out as.
pub use {arrow_array, arrow_schema};

pub use advice::{Advice, advice};
pub use error::Error;
pub use model::basis::Basis;
pub use model::bin::{Bin, Interval, ReferenceResult};
pub use model::channel::{Channel, Term};
pub use model::descriptor::{
    Convolution, ConvolutionKind, Descriptor, Fills, Label, Labels, ReferenceInfo, Version,
};
pub use model::entries::{Entries, EntriesBuilder};
pub use model::grid::Grid;
pub use model::header::{Header, HeaderParts};
pub use model::ids::{BinId, ChannelId, OrderId, SubgridKey};
pub use model::interpolation::{Axis, Interpolation, NodeMap};
pub use model::measurement::{DataCorrelation, DataError, DataPoint, Dataset, Measurement};
pub use model::order::Order;
pub use model::scales::{Scale, ScaleForm, ScaleKind, Scales};
pub use model::subgrid::Subgrid;
pub use node_range::{NodeRange, node_ranges};
pub use reader::{FileInfo, GridReader, validate};
pub use report::{Finding, Report};
pub use rule::{Rule, Severity};
pub use source::{Batches, Source};
pub use table::Table;
pub use writer::{GridWriter, WriteOptions};

/// Shared with the other partongrid crates. Not part of the interface: it may change at any time.
#[doc(hidden)]
pub mod internal {
    pub use partongrid_units::by_name;

    pub use crate::check::check_channel;
    pub use crate::check::overlap::overlaps;
    pub use crate::container::single::StagedFile;
    pub use crate::container::sniff::{FileKind, sniff};
    pub use crate::container::staging::is_named_as_pgrid;
    pub use crate::keys::{
        FILL_KINEMATICS, REFUSED_FILLS, adopt_label, fill_kinematics_text, fill_positions,
        label_keys, refused_fills,
    };
    pub use crate::memory::require as require_memory;
    pub use crate::model::ids::{check_id, id_mask};
    pub use crate::model::remeasure::take_rows;
    pub use crate::panics::contain;
    pub use crate::rechunk::Rechunker;
    pub use crate::runs::run_bounds;
    pub use crate::simd::vectorised;
    pub use crate::table::parquet::read_any;
    pub use crate::text::{decode as decode_text, read as read_text, read_from as read_text_from};
}
