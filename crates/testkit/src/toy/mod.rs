//! The files of `testdata/` that no example makes. They are toys: plausible to look at, and no use for physics.

mod grid;
mod set;

use std::path::Path;

use partongrid_format::{Error, WriteOptions};
use partongrid_lhapdf::Member;

/// Writes them all into `folder`. Grids that are already there are an error.
pub fn write(folder: &Path) -> Result<(), Error> {
    crate::small::worked_example()
        .write(folder.join("worked-example.pgrid"), &WriteOptions::new())?;
    set::write(folder);
    let pdf =
        Member::open(&folder.join("ToyProton").to_string_lossy()).expect("the set just written");
    grid::fill(&pdf).write(folder.join("toy-nlo.pgrid"), &WriteOptions::new())
}
