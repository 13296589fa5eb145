//! A grid named on the command line, in either format.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use partongrid_edit::Editor;
use partongrid_format::{Batches, BinId, Error, Finding, Grid, GridReader, Header, Source};
use partongrid_frontend::{Opened, first_finding};

use crate::output::{progress, telling, warn};
use crate::search;

/// As a [`Source`], it shows how far it has been read.
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) opened: Opened,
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
        input.opened.findings(path).into_iter().for_each(warn);
        Ok(input)
    }

    /// Passes on only those of an import.
    pub(crate) fn open_quietly(path: &Path) -> anyhow::Result<Self> {
        if let [first, others @ ..] = &search::within(path)?[..] {
            bail!(
                "{} is a folder of grids, not a grid; it holds {} and {} more",
                path.display(),
                first.display(),
                others.len()
            );
        }
        Ok(Self {
            path: path.to_owned(),
            opened: telling(|warnings| Opened::open(path, warnings))?,
        })
    }

    pub(crate) fn open_ignoring_seal(path: &Path) -> anyhow::Result<Self> {
        let opened = Opened::Stored(Box::new(GridReader::open_ignoring_seal(path)?));
        Ok(Self { path: path.to_owned(), opened })
    }

    /// With the reference results that the metadata holds as text, if that is asked for.
    pub(crate) fn with_results(self, results: Option<Results>) -> anyhow::Result<Self> {
        let Some(results) = results else { return Ok(self) };
        let path = self.path.clone();
        let mut editor = Editor::new(&self.into_grid()?);
        let adopted =
            editor.adopt_results(results == Results::Integrated).and_then(|()| editor.finish());
        let (grid, _) = adopted.with_context(|| path.display().to_string())?;
        Ok(Self { path, opened: grid.into() })
    }

    pub(crate) fn into_grid(self) -> Result<Grid, Error> {
        match self.opened {
            Opened::Stored(_) => {
                Grid::new(self.header().clone(), self.batches(None).collect::<Result<Vec<_>, _>>()?)
            }
            Opened::InMemory(grid, _) => Ok(grid),
        }
    }
}

impl Source for Input {
    fn header(&self) -> &Header {
        self.opened.header()
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        let mut done = 0;
        Box::new(self.opened.batches(bins).inspect(move |entries| {
            done += entries.as_ref().map_or(0, |entries| entries.len() as u64);
            progress::show(format!("{done} entries"), done, Some(self.opened.entry_count()));
        }))
    }
}

pub(crate) fn warn_of(path: &Path, findings: &[Finding]) {
    first_finding(path, findings).into_iter().for_each(warn);
}
