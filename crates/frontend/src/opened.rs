use std::borrow::Cow;
use std::path::Path;
use std::sync::OnceLock;

use partongrid_convolve::{Analysis, Inputs, Options, Predictions, PreparedGrid, Selection};
use partongrid_format::{
    Batches, BinId, FileInfo, Finding, Grid, GridReader, GridWriter, Header, Source, WriteOptions,
};

use crate::{Failure, Warnings, pineappl};

/// A grid of either format.
#[derive(Debug)]
pub enum Opened {
    /// Read anew for each use, a batch at a time.
    Stored(Box<GridReader>),
    /// Prepared on its first convolution.
    InMemory(Grid, OnceLock<PreparedGrid>),
}

impl From<Grid> for Opened {
    fn from(grid: Grid) -> Self {
        Self::InMemory(grid, OnceLock::new())
    }
}

impl Opened {
    /// Leaves the entries of a partongrid grid in their file. Warns only of what an import changes.
    pub fn open(path: &Path, warnings: &mut Warnings) -> Result<Self, Failure> {
        Ok(match pineappl::recognises(path) {
            true => pineappl::import(path, warnings)?.into(),
            false => Self::Stored(Box::new(GridReader::open(path)?)),
        })
    }

    /// Takes all into memory.
    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self, Failure> {
        let opened = Self::open(path, warnings)?;
        warnings.add(opened.findings(path));
        Ok(opened.grid()?.into_owned().into())
    }

    /// The recommendations that a stored grid does not follow, as one line.
    pub fn findings(&self, path: &Path) -> Option<String> {
        let Self::Stored(reader) = self else { return None };
        first_finding(path, reader.warnings())
    }

    /// `None` for a grid in memory.
    pub fn files(&self) -> Option<&[FileInfo]> {
        let Self::Stored(reader) = self else { return None };
        Some(reader.files())
    }

    /// The grid in memory.
    pub fn grid(&self) -> Result<Cow<'_, Grid>, Failure> {
        Ok(match self {
            Self::Stored(reader) => Cow::Owned(reader.clone().into_grid()?),
            Self::InMemory(grid, _) => Cow::Borrowed(grid),
        })
    }

    /// The number of entries.
    pub fn entry_count(&self) -> u64 {
        match self {
            Self::Stored(reader) => reader.entry_count(),
            Self::InMemory(grid, _) => grid.entries().len() as u64,
        }
    }

    /// As a PineAPPL file if the path is named like one.
    pub fn write(
        &self,
        path: &Path,
        overwrite: bool,
        warnings: &mut Warnings,
    ) -> Result<(), Failure> {
        let options = WriteOptions::new().overwrite(overwrite);
        if pineappl::is_named_so(path) {
            return pineappl::export(&*self.grid()?, path, &options, warnings);
        }
        let mut writer = GridWriter::create(path, self.header(), &options)?;
        self.batches(None).try_for_each(|entries| writer.write(&entries?))?;
        Ok(writer.finish()?)
    }

    /// As [`Analysis::convolve`], and to the same digits.
    pub fn convolve(
        &self,
        inputs: &[Inputs<'_>],
        selection: &Selection,
        options: &Options,
    ) -> Result<Predictions, Failure> {
        if let (Self::InMemory(grid, prepared), true) = (self, *selection == Selection::all()) {
            if prepared.get().is_none() {
                // Not `get_or_init`: a thread that waits in it could be asked to do this again.
                drop(prepared.set(PreparedGrid::new(grid)?));
            }
            if let Some(prepared) = prepared.get() {
                return Ok(prepared.convolve(inputs, options)?);
            }
        }
        Ok(Analysis::new(self)
            .with_selection(selection.clone())
            .with_options(options.clone())
            .convolve(inputs)?)
    }

    fn source(&self) -> &dyn Source {
        match self {
            Self::Stored(reader) => reader.as_ref(),
            Self::InMemory(grid, _) => grid,
        }
    }
}

/// With the number of the others.
pub fn first_finding(path: &Path, findings: &[Finding]) -> Option<String> {
    let (first, rest) = findings.split_first()?;
    let more = format!(" (`gridtool validate` lists {} more)", rest.len());
    Some(format!("{}: {first}{}", path.display(), if rest.is_empty() { "" } else { &more }))
}

impl Source for Opened {
    fn header(&self) -> &Header {
        self.source().header()
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        self.source().batches(bins)
    }
}
