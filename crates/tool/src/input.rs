//! A grid named on the command line, in either format.

use std::path::Path;

use partongrid_format::{Entries, Error, Grid, GridReader, Header};

use crate::output::warn;

pub(crate) enum Input {
    Stored(Box<GridReader>),
    #[cfg(feature = "pineappl")]
    Imported(Grid),
}

impl Input {
    /// Passes on the warnings of an import, but not those of a stored grid.
    pub(crate) fn open(path: &Path) -> anyhow::Result<Self> {
        #[cfg(feature = "pineappl")]
        if partongrid_pineappl::recognises(path) {
            return import(path).map(Self::Imported);
        }
        Ok(Self::Stored(Box::new(GridReader::open(path)?)))
    }

    pub(crate) fn header(&self) -> &Header {
        match self {
            Self::Stored(reader) => reader.header(),
            #[cfg(feature = "pineappl")]
            Self::Imported(grid) => grid.header(),
        }
    }

    pub(crate) fn entries(&self) -> Box<dyn Iterator<Item = Result<Entries, Error>>> {
        match self {
            Self::Stored(reader) => Box::new(reader.entries()),
            #[cfg(feature = "pineappl")]
            Self::Imported(grid) => Box::new([Ok(grid.entries().clone())].into_iter()),
        }
    }

    pub(crate) fn into_grid(self) -> Result<Grid, Error> {
        match self {
            Self::Stored(reader) => reader.into_grid(),
            #[cfg(feature = "pineappl")]
            Self::Imported(grid) => Ok(grid),
        }
    }
}

#[cfg(feature = "pineappl")]
pub(crate) fn import(path: &Path) -> anyhow::Result<Grid> {
    let import = partongrid_pineappl::import(path)?;
    import.warnings.iter().for_each(|warning| warn(format_args!("{}: {warning}", path.display())));
    Ok(import.grid)
}

#[cfg(not(feature = "pineappl"))]
pub(crate) fn import(path: &Path) -> anyhow::Result<Grid> {
    anyhow::bail!(
        "cannot import {}: this gridtool was built without the feature `pineappl`",
        path.display()
    )
}

/// Opens a stored grid, and passes on its warnings.
pub(crate) fn open_stored(path: &Path) -> anyhow::Result<GridReader> {
    let reader = GridReader::open(path)?;
    warn_of(path, reader.warnings());
    Ok(reader)
}

pub(crate) fn warn_of(path: &Path, findings: &[partongrid_format::Finding]) {
    match findings {
        [] => {}
        [only] => warn(format_args!("{}: {only}", path.display())),
        [first, rest @ ..] => warn(format_args!(
            "{}: {first} (`gridtool validate` lists {} more)",
            path.display(),
            rest.len()
        )),
    }
}
