//! The format as a user of the crate meets it.

mod containers;
mod damage;
mod descriptor;
mod foreign;
mod model;
mod outside;
mod round_trip;
mod rules;
mod writing;
