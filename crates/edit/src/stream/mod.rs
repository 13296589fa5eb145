//! Entries that are changed and compared a block at a time, so that memory does not follow their number.
//!
//! A [`Stream`] is an origin of entries with a list of *steps*, each of which changes one block of
//! [`Rows`]. Nothing is read until a pass over the stream asks for it. What needs the rows in another
//! sequence goes through a [`Sorter`] into a [`Spool`], which is the origin of the next stream.
//!
//! ```text
//! Source ─→ step ─→ step ─→ Sorter ─→ Spool ─→ step ─→ StreamedGrid
//!           scale   swap x            memory, then     round
//!                                     a temporary file
//! ```

mod cursor;
mod grid;
mod rows;
mod sorter;
mod spool;
mod steps;

pub(crate) use cursor::Cursor;
pub use grid::StreamedGrid;
pub(crate) use rows::{BIN, CHANNEL, ORDER, Rows};
pub(crate) use sorter::Sorter;
pub(crate) use spool::{Room, Spool};
pub(crate) use steps::Stream;

#[cfg(test)]
mod tests;
