//! Fills grids from Monte Carlo events, by Lagrange interpolation or as exact tuples.
//!
//! ```
//! use partongrid_format::*;
//! use partongrid_interp::{Event, Filler, default_axes};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let mut descriptor = Descriptor::new(vec![Convolution::pdf(Pid::PROTON); 2], Scales::single());
//! // Without axes, every fill is kept as an exact tuple.
//! descriptor.interpolation = Some(default_axes(&descriptor));
//! let bins = Bin::lattice(&[vec![0.0, 1.2, 2.4]])?;
//! let parts = HeaderParts::new(descriptor, bins, vec!["a2".parse()?], vec!["(22, 22)".parse()?]);
//!
//! let mut filler = Filler::new(&Header::new(parts)?)?;
//! let (observables, q2, x) = ([0.7], [Q2::new(8100.0)], [0.02, 0.005]);
//! let event = Event::new(&observables, &q2, &x);
//! filler.fill(OrderId::new(0), ChannelId::new(0), event, 1.5)?;
//! let grid = filler.finish()?;
//! assert_eq!(grid.entries().len(), 16);
//! # Ok(())
//! # }
//! ```
//!
//! Threads fill a clone each and [`join`](Filler::join) them. [`read_setup`] and
//! [`Filler::fill_file`] take the same from files, which a generator in any language can write.

mod axis;
mod bins;
mod counts;
mod error;
mod events;
mod filler;
mod maps;
mod propose;
mod reference;
mod refill;
mod setup;
mod subgrid;
mod tree;

pub use axis::{default_axes, nodes};
pub use counts::fill_warnings;
pub use error::{Error, Warning};
pub use events::Progress;
pub use filler::{Event, Filler, Outcome};
pub use propose::propose_axes;
pub use refill::{interpolate, interpolate_batches, interpolate_exact};
pub use setup::{parse_setup, read_setup};
