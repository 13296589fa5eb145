//! Reads and writes Parquet files, whatever table they hold.

pub(crate) mod any;
mod guard;
mod pages;
pub(crate) mod read;
mod unreadable;
pub(crate) mod write;
