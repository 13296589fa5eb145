//! The files of `testdata/` that no example makes. They are toys: plausible to look at, and no use for physics.

mod set;

use std::path::Path;

use partongrid_format::{Error, WriteOptions};

/// Writes them all into `folder`. Grids that are already there are an error.
pub fn write(folder: &Path) -> Result<(), Error> {
    crate::small::worked_example()
        .write(folder.join("worked-example.pgrid"), &WriteOptions::new())?;
    set::write(folder);
    Ok(())
}
