//! A grid whose values have been checked. Every value of these types is valid.

pub(crate) mod corrected;
pub(crate) mod entries;
pub(crate) mod header;
pub(crate) mod node_range;
pub(crate) mod rechunk;
pub(crate) mod source;
pub(crate) mod subgrid;
pub(crate) mod whole;
