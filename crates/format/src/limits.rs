//! Sizes past which a grid is refused. `docs/limits.md` lists them.

pub(crate) const CONVOLUTIONS: usize = 32;
pub(crate) const SCALES: usize = 32;
pub(crate) const DIMENSIONS: usize = 32;
pub(crate) const BINS: usize = 1_000_000;
pub(crate) const TERMS: usize = 1_000_000;
pub(crate) const ORDERS: usize = 10_000;
pub(crate) const METADATA_KEYS: usize = 100_000;
pub(crate) const FILES: usize = 10_000;
pub(crate) const DESCRIPTOR_BYTES: usize = 4 << 20;
/// For each table but the entries once decoded, and for all unknown files together.
pub(crate) const IN_MEMORY_BYTES: u64 = 256 << 20;
/// For all compressed members of a ZIP together.
pub(crate) const INFLATED_BYTES: u64 = 64 << 30;
pub(crate) const DENSE_CELLS: usize = 1 << 27;
