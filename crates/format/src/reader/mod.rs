//! Reads a stored grid, and validates one.

mod load;

use std::path::{Path, PathBuf};

use crate::table::parquet::ParquetFile;
use crate::{BinId, Entries, Error, Finding, Grid, Header, Report, Table, table};

/// One file of a stored grid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// Its name within the grid.
    pub name: String,
    /// Its size.
    pub bytes: u64,
    /// Its number of rows, if it is a Parquet file.
    pub rows: Option<u64>,
    /// Whether the descriptor has a checksum for it.
    pub sealed: bool,
}

/// An open grid, whose entries are decoded and checked a batch at a time.
#[derive(Clone, Debug)]
pub struct GridReader {
    path: PathBuf,
    header: Header,
    entries: ParquetFile,
    files: Vec<FileInfo>,
    warnings: Vec<Finding>,
}

impl GridReader {
    /// Opens a folder or a ZIP, verifies the checksums of all its files and reads the header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load(path.as_ref(), true)
    }

    /// Opens a grid that was edited with other tools, whatever its checksums say. All other rules
    /// are checked. Writing what is read seals the grid anew.
    pub fn open_ignoring_seal(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load(path.as_ref(), false)
    }

    fn load(path: &Path, heeds_seal: bool) -> Result<Self, Error> {
        let mut report = Report::default();
        let loaded = load::load(path, heeds_seal, &mut report);
        let whole =
            loaded.and_then(|loaded| Some((loaded.parts?, loaded.entries?.0, loaded.files)));
        let ((parts, entries, files), warnings) = report.conclude(Some(path), whole)?;
        Ok(Self {
            path: path.to_owned(),
            header: Header::already_checked(parts),
            entries,
            files,
            warnings,
        })
    }

    /// Everything but the entries.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The files of the grid, by name.
    pub fn files(&self) -> &[FileInfo] {
        &self.files
    }

    /// The recommendations of the specification that the grid does not follow.
    pub fn warnings(&self) -> &[Finding] {
        &self.warnings
    }

    /// The number of entries.
    pub fn entry_count(&self) -> u64 {
        self.entries.rows() as u64
    }

    /// All entries, in the order stored.
    pub fn entries(&self) -> impl Iterator<Item = Result<Entries, Error>> + Send + use<> {
        self.checked(self.entries.batches(|_, _| true))
    }

    /// The row groups that may hold entries of these bins. Entries of other bins come with them.
    pub(crate) fn entries_around(
        &self,
        bins: &[BinId],
    ) -> impl Iterator<Item = Result<Entries, Error>> + Send + use<> {
        let mut ids: Vec<i64> = bins.iter().map(|bin| bin.index() as i64).collect();
        ids.sort_unstable();
        let batches = self.entries.batches(|min, max| {
            ids.get(ids.partition_point(|&id| id < min)).is_some_and(|&id| id <= max)
        });
        self.checked(batches)
    }

    /// Reads all entries into memory.
    pub fn into_grid(self) -> Result<Grid, Error> {
        let entries: Result<Vec<_>, _> = self.entries().collect();
        Grid::new(self.header, entries?)
    }

    fn checked(
        &self,
        batches: table::parquet::Batches,
    ) -> impl Iterator<Item = Result<Entries, Error>> + Send + use<> {
        let (path, shape) = (self.path.clone(), self.header.shape());
        batches.map(move |batch| {
            let mut report = Report::default();
            let entries = decode(batch, shape, &mut report);
            Ok(report.conclude(Some(&path), entries)?.0)
        })
    }
}

fn decode(
    batch: table::parquet::NumberedBatch,
    shape: crate::model::entries::Shape,
    report: &mut Report,
) -> Option<Entries> {
    let (first_row, batch) = batch.map_err(|cause| cause.report(Table::Entries, report)).ok()?;
    table::entries::decode(&batch, shape, first_row, report)
}

/// Checks a folder or a ZIP against every rule, and goes on past each breach as far as it can.
pub fn validate(path: impl AsRef<Path>) -> Report {
    let mut report = Report::default();
    let Some(loaded) = load::load(path.as_ref(), true, &mut report) else { return report };
    if let Some(parts) = loaded.parts.filter(|_| report.is_valid()) {
        report.advice = crate::advice(&Header::already_checked(parts), Some(&loaded.files));
    }
    if let Some((file, shape)) = loaded.entries {
        for batch in file.batches(|_, _| true) {
            decode(batch, shape, &mut report);
        }
    }
    report
}
