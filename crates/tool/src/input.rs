//! A grid named on the command line, in either format.

use std::path::{Path, PathBuf};

use anyhow::Context;
use partongrid_edit::Editor;
use partongrid_format::{
    Batches, BinId, Error, FileInfo, Finding, Grid, GridReader, Header, Source, Table,
};

use crate::output::{progress, warn};

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    content: Content,
}

enum Content {
    Stored(Box<GridReader>),
    InMemory(Grid),
}

/// What the numbers in the metadata key `results` are.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(crate) enum Results {
    /// Divided by the norms, as a prediction is
    Differential,
    /// Integrated over each bin
    Integrated,
}

impl Input {
    /// Passes on the grid's warnings.
    pub(crate) fn open(path: &Path) -> anyhow::Result<Self> {
        let input = Self::open_quietly(path)?;
        if let Content::Stored(reader) = &input.content {
            warn_of(path, reader.warnings());
        }
        Ok(input)
    }

    /// Passes on only those of an import.
    pub(crate) fn open_quietly(path: &Path) -> anyhow::Result<Self> {
        let content = match is_pineappl(path) {
            true => Content::InMemory(import(path)?),
            false => Content::Stored(Box::new(GridReader::open(path)?)),
        };
        Ok(Self { path: path.to_owned(), content })
    }

    pub(crate) fn open_ignoring_seal(path: &Path) -> anyhow::Result<Self> {
        let content = Content::Stored(Box::new(GridReader::open_ignoring_seal(path)?));
        Ok(Self { path: path.to_owned(), content })
    }

    /// With the reference results that the metadata holds as text, if that is asked for.
    pub(crate) fn with_results(self, results: Option<Results>) -> anyhow::Result<Self> {
        let Some(results) = results else { return Ok(self) };
        let path = self.path.clone();
        let mut editor = Editor::new(&self.into_grid()?);
        let adopted =
            editor.adopt_results(results == Results::Integrated).and_then(|()| editor.finish());
        let (grid, _) = adopted.with_context(|| path.display().to_string())?;
        Ok(Self { path, content: Content::InMemory(grid) })
    }

    /// The grid, without showing how far it has been read.
    pub(crate) fn source(&self) -> &dyn Source {
        match &self.content {
            Content::Stored(reader) => reader.as_ref(),
            Content::InMemory(grid) => grid,
        }
    }

    /// `None` for a PineAPPL file.
    pub(crate) fn files(&self) -> Option<&[FileInfo]> {
        match &self.content {
            Content::Stored(reader) => Some(reader.files()),
            Content::InMemory(_) => None,
        }
    }

    pub(crate) fn entry_count(&self) -> u64 {
        match &self.content {
            Content::Stored(reader) => reader.entry_count(),
            Content::InMemory(grid) => grid.entries().len() as u64,
        }
    }

    pub(crate) fn into_grid(self) -> Result<Grid, Error> {
        match self.content {
            Content::Stored(_) => {
                Grid::new(self.header().clone(), self.batches(None).collect::<Result<Vec<_>, _>>()?)
            }
            Content::InMemory(grid) => Ok(grid),
        }
    }
}

impl Source for Input {
    fn header(&self) -> &Header {
        self.source().header()
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        let mut done = 0;
        Box::new(self.source().batches(bins).inspect(move |entries| {
            done += entries.as_ref().map_or(0, |entries| entries.len() as u64);
            progress::show(format!("{done} entries"), done, Some(self.entry_count()));
        }))
    }
}

/// Whether a path is named like a grid, or holds one.
pub(crate) fn is_grid(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    [".pgrid", ".zip", ".pineappl", ".pineappl.lz4"].iter().any(|suffix| name.ends_with(suffix))
        || path.join(Table::Entries.file_name()).is_file()
        || is_pineappl(path)
}

#[cfg(feature = "pineappl")]
pub(crate) fn is_pineappl(path: &Path) -> bool {
    partongrid_pineappl::recognises(path)
}

#[cfg(feature = "pineappl")]
pub(crate) fn import(path: &Path) -> anyhow::Result<Grid> {
    let import = partongrid_pineappl::import(path)?;
    import.warnings.iter().for_each(|warning| warn(format_args!("{}: {warning}", path.display())));
    Ok(import.grid)
}

#[cfg(not(feature = "pineappl"))]
pub(crate) fn is_pineappl(path: &Path) -> bool {
    path.is_file() && path.to_string_lossy().trim_end_matches(".lz4").ends_with(".pineappl")
}

#[cfg(not(feature = "pineappl"))]
pub(crate) fn import(path: &Path) -> anyhow::Result<Grid> {
    anyhow::bail!(
        "cannot import {}: this gridtool was built without the feature `pineappl`",
        path.display()
    )
}

pub(crate) fn warn_of(path: &Path, findings: &[Finding]) {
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
