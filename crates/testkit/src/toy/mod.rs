//! The files of `testdata/`. They are toys: plausible to look at, and no use for physics.

mod grid;
mod set;

use std::path::Path;

use partongrid_format::{Error, WriteOptions};

/// Writes them all into `folder`. Grids that are already there are an error.
pub fn write(folder: &Path) -> Result<(), Error> {
    grid::drell_yan().write(folder.join("toy.pgrid"), &WriteOptions::new())?;
    crate::small::worked_example()
        .write(folder.join("worked-example.pgrid"), &WriteOptions::new())?;
    set::write(folder);
    Ok(())
}
