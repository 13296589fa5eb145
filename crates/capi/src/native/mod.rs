//! The functions of `partongrid.h`.

mod convolve;
mod edit;
mod filler;
pub(crate) mod grid;
pub(crate) mod setup;
mod status;
