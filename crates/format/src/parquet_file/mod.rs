//! Reads and writes Parquet files, whatever table they hold.

pub(crate) mod any;
pub(crate) mod groups;
mod guard;
mod pages;
pub(crate) mod read;
mod unreadable;
pub(crate) mod write;
