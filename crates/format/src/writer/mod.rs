//! Writes a grid, whole or not at all.

mod replace;
mod staging;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use arrow_array::RecordBatch;
use parquet::errors::ParquetError;

use crate::columns::size_in_memory;
use crate::container::blob::Blob;
use crate::error::Error;
use crate::findings::Findings;
use crate::grid::entries::Entries;
use crate::grid::header::Header;
use crate::grid::rechunk::{Rechunker, rebatch};
use crate::grid::source::Source;
use crate::grid::whole::Grid;
use crate::model::parts::DESCRIPTOR_KEY;
use crate::parquet_file::groups::{GroupWriter, groups_at_once};
use crate::parquet_file::read::ParquetFile;
use crate::parquet_file::write::GROUP_ROWS;
use crate::seal::{HashingWriter, Seal};
use crate::table::metadata;
use crate::table_name::Table;
use crate::{limits, parquet_file};
use staging::Staging;

/// How to write a grid.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    overwrite: bool,
}

impl WriteOptions {
    /// The defaults: nothing is overwritten.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to replace a grid that is already there. Anything but a grid is never replaced.
    pub fn overwrite(mut self, overwrite: bool) -> Self {
        self.overwrite = overwrite;
        self
    }

    /// Whether a grid that is already there is replaced.
    pub fn overwrites(&self) -> bool {
        self.overwrite
    }

    /// Fails if a grid could not be started at `path`. That is worth asking before long work.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        Staging::new(path, self.overwrite).map(drop).map_err(|cause| failure(path, cause))
    }
}

/// Writes a grid a batch at a time, as a folder or, if the name ends in `.zip`, as a ZIP.
///
/// The grid appears under its name in [`finish`](Self::finish), whole and with checksums; a writer
/// dropped before that leaves nothing. The same header and rows give the same bytes, however the
/// rows are cut into batches and however many threads the current rayon pool has. Rows keep their order, and
/// sorted ones make the smallest file.
pub struct GridWriter {
    path: PathBuf,
    header: Header,
    rechunker: Rechunker,
    /// From the first batch on, with no rows of that batch to compare later ones with.
    entries: Option<(GroupWriter<HashingWriter<File>>, Entries)>,
    rows: usize,
    failed: bool,
    staging: Staging,
}

impl std::fmt::Debug for GridWriter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("GridWriter").field("path", &self.path).finish_non_exhaustive()
    }
}

impl GridWriter {
    /// Writes all of `grid` to `path`, a batch at a time. `path` may be where the grid is read from.
    pub fn copy(
        grid: &dyn Source,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<(), Error> {
        Self::create(path, grid.header(), options)?.take_all(grid)
    }

    /// One thread reads on while the others write what it has read.
    fn take_all(mut self, grid: &dyn Source) -> Result<(), Error> {
        let mut batches = grid.batches(None).map(|entries| {
            entries.and_then(|entries| entries.check_fits(grid.header()).map(|()| entries))
        });
        // Even a batch without rows says which further columns there are.
        let Some(first) = batches.next().transpose()? else { return self.finish() };
        self.write(&first.slice(0..0))?;
        let count = groups_at_once(&first);
        let mut groups = rebatch(Box::new([Ok(first)].into_iter().chain(batches)), GROUP_ROWS);
        let mut read = || groups.by_ref().take(count).collect::<Result<Vec<_>, _>>();
        let mut some = read()?;
        while !some.is_empty() {
            let write = || some.iter().try_for_each(|group| self.write(group));
            let (next, written) = rayon::join(&mut read, write);
            some = written.and(next)?;
        }
        self.finish()
    }

    /// Starts a grid that is to appear at `path`.
    pub fn create(
        path: impl AsRef<Path>,
        header: &Header,
        options: &WriteOptions,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        Ok(Self {
            staging: Staging::new(path, options.overwrite).map_err(|cause| failure(path, cause))?,
            path: path.to_owned(),
            header: header.clone(),
            rechunker: Rechunker::new(GROUP_ROWS),
            entries: None,
            rows: 0,
            failed: false,
        })
    }

    /// Adds entries that were made for the header. After an error the grid cannot be finished.
    pub fn write(&mut self, entries: &Entries) -> Result<(), Error> {
        let result = self.try_write(entries);
        self.failed |= result.is_err();
        result
    }

    fn try_write(&mut self, entries: &Entries) -> Result<(), Error> {
        entries.check_fits(&self.header)?;
        let (writer, first) = match &mut self.entries {
            Some(started) => started,
            None => {
                let writer = start(&mut self.staging, Table::Entries, entries.batch())
                    .and_then(|file| GroupWriter::new(file, entries.batch()).map_err(to_io));
                let writer = writer.map_err(|cause| failure(&self.path, cause))?;
                let batch = RecordBatch::new_empty(entries.batch().schema());
                self.entries.insert((writer, Entries { batch, shape: entries.shape }))
            }
        };
        entries.same_columns_as(first)?;
        for full in self.rechunker.push(entries)? {
            writer.write(full).map_err(|cause| failure(&self.path, to_io(cause)))?;
        }
        self.rows += entries.len();
        Ok(())
    }

    /// Writes the other tables and the checksums, and moves the grid to its name.
    pub fn finish(mut self) -> Result<(), Error> {
        if self.entries.is_none() {
            self.write(&Entries::concat(self.header.shape(), &[])?)?;
        }
        let last = self.rechunker.flush()?;
        let Self { path, header, entries, rows, failed, mut staging, .. } = self;
        let (Some((mut writer, _)), false) = (entries, failed) else {
            return Err(failure(&path, io::Error::other("an earlier batch could not be written")));
        };
        let file = last.map_or(Ok(()), |group| writer.write(group)).and_then(|()| writer.finish());
        let written = file.map_err(to_io).and_then(|file| {
            let sha256 = end(&staging, file)?;
            let mut seal = Seal::default();
            seal.add(Table::Entries.file_name(), Some(rows), sha256);
            write_header(&mut staging, &header, seal)?;
            staging.commit()
        });
        written.map_err(|cause| failure(&path, cause))
    }
}

impl Grid {
    /// Writes a folder or, if the name ends in `.zip`, a ZIP. See [`GridWriter`].
    pub fn write(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<(), Error> {
        GridWriter::copy(self, path, options)
    }
}

fn write_header(staging: &mut Staging, header: &Header, mut seal: Seal) -> io::Result<()> {
    for table in Table::all(header.descriptor.requires_corrections())
        .filter(|table| !matches!(table, Table::Metadata | Table::Entries))
    {
        let batch = header.table(table).map_err(io::Error::other)?;
        if batch.num_rows() == 0
            && !table.is_required()
            && !header.unknown_columns.contains_key(&table)
        {
            continue;
        }
        seal.add(table.file_name(), Some(batch.num_rows()), write_table(staging, table, &batch)?);
    }
    for (name, content) in &header.unknown_files {
        let mut file = HashingWriter::new(staging.create(name)?);
        file.write_all(content)?;
        let (file, sha256) = file.finish();
        staging.close(file)?;
        let rows =
            ParquetFile::open(&Blob::in_memory(content.clone())).ok().map(|file| file.rows());
        seal.add(name, rows, sha256);
    }

    let rows = seal.into_metadata(header)?;
    let mut report = Findings::default();
    let length = rows[DESCRIPTOR_KEY].len();
    report.within(Table::Metadata, "bytes in the descriptor", length, limits::DESCRIPTOR_BYTES);
    report.conclude(None, Some(())).map_err(io::Error::other)?;
    write_table(
        staging,
        Table::Metadata,
        &metadata::encode(header, &rows).map_err(io::Error::other)?,
    )
    .map(drop)
}

/// Returns the file's SHA-256.
fn write_table(staging: &mut Staging, table: Table, batch: &RecordBatch) -> io::Result<String> {
    // What the reader would refuse is not written. Page headers add far less than the margin.
    let limit = limits::TABLE_BYTES - (1 << 20);
    let mut report = Findings::default();
    report.within(table, "bytes", size_in_memory(batch), limit);
    report.conclude(None, Some(())).map_err(io::Error::other)?;
    let file = start(staging, table, batch)?;
    let mut writer = parquet_file::write::writer(file, batch, table).map_err(to_io)?;
    writer.write(batch).map_err(to_io)?;
    end(staging, writer.into_inner().map_err(to_io)?)
}

fn start(
    staging: &mut Staging,
    table: Table,
    like: &RecordBatch,
) -> io::Result<HashingWriter<File>> {
    // Arrow drops the months of Parquet's intervals as it reads them.
    if let Some(field) = like
        .schema_ref()
        .flattened_fields()
        .iter()
        .find(|field| matches!(field.data_type(), arrow_schema::DataType::Interval(_)))
    {
        return Err(io::Error::other(format!(
            "the column {} of {} holds intervals, which cannot be kept; remove it",
            field.name(),
            table.file_name()
        )));
    }
    Ok(HashingWriter::new(staging.create(table.file_name())?))
}

/// Returns the file's SHA-256.
fn end(staging: &Staging, file: HashingWriter<File>) -> io::Result<String> {
    let (file, sha256) = file.finish();
    staging.close(file)?;
    Ok(sha256)
}

fn to_io(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => {
            cause.downcast().map_or_else(io::Error::other, |cause| *cause)
        }
        other => io::Error::other(other),
    }
}

fn failure(path: &Path, cause: io::Error) -> Error {
    let path = path.to_owned();
    match cause.kind() {
        io::ErrorKind::AlreadyExists => Error::Exists { path },
        _ => Error::Write { path, cause },
    }
}
