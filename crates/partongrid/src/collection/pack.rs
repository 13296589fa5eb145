//! Writes a collection with all that it names as one archive.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use partongrid_format::{Grid, WriteOptions};
use partongrid_support::StagedFile;
use partongrid_support::rename::{resolve, scratch_beside};
use toml::{Table, Value};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::files::INDEX;
use super::{Collection, keys};
use crate::error::Error;
use crate::formats::write_failure;

impl Collection {
    /// Writes a ZIP that holds the collection, its grids and its data, and that [`open`](Self::open) takes. Returns what
    /// the user should be told.
    ///
    /// Grids of other programs are converted, and HEPData tables are stored as they were attached. So all numbers in
    /// the archive have checksums. Sets are only named. The archive appears whole or not at all.
    pub fn pack(
        &self,
        path: impl AsRef<Path>,
        options: &WriteOptions,
    ) -> Result<Vec<String>, Error> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|own| own.eq_ignore_ascii_case("zip"))
            || path.to_string_lossy().ends_with(".pgrid.zip")
        {
            return Err(Error::argument(format_args!(
                "{} must end in .zip, and not in .pgrid.zip",
                path.display()
            )));
        } else if options.overwrites() && path.exists() && !Self::recognises(path) {
            return Err(write_failure(
                path,
                io::Error::other("what is there is not a collection, and is never replaced"),
            ));
        }
        let mut packed = Ok(Vec::new());
        let staged = StagedFile::new(path, options.overwrites(), |file| {
            let scratch = scratch_beside(&resolve(path)?)?;
            let mut packer = Packer {
                archive: ZipWriter::new(BufWriter::new(file)),
                path,
                scratch: scratch.path(),
                names: Vec::new(),
            };
            packed = self.pack_with(&mut packer);
            // A writer that is dropped unfinished prints why it could not finish.
            packer.archive.finish()?.flush()
        });
        let warnings = packed?;
        staged.and_then(StagedFile::commit).map_err(|cause| write_failure(path, cause))?;
        Ok(warnings)
    }

    fn pack_with(&self, packer: &mut Packer<'_>) -> Result<Vec<String>, Error> {
        let (mut all, mut warnings) = (keys::parse::<Table>(&self.path, &self.text)?, Vec::new());
        let tables = all.get_mut("dataset").and_then(Value::as_array_mut).into_iter().flatten();
        // The name in the archive of each grid, by its name in the collection.
        let mut known = Vec::<(&str, String)>::new();
        for (index, (table, keys)) in
            tables.filter_map(Value::as_table_mut).zip(&self.keys.datasets).enumerate()
        {
            let (dataset, mut grids) = (self.dataset(index)?, Vec::new());
            for (name, operand) in keys.grids.0.iter().zip(dataset.combination.operands()) {
                let position = known.iter().position(|own| own.0 == name).unwrap_or(known.len());
                if position == known.len() {
                    let stem = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
                    let stem = stem.split(".p").next().unwrap_or_default();
                    known.push((name, packer.add_grid("grids", stem, operand.grid())?));
                }
                grids.push(known[position].1.clone());
            }
            table.insert("grids".to_owned(), grids.into());
            if keys.data.is_some() {
                let file = packer.add_grid(
                    "data",
                    &keys.name,
                    &Grid::new(dataset.combination.header().clone(), [])?,
                )?;
                table.insert(
                    "data".to_owned(),
                    Table::from_iter([("file".to_owned(), file.into())]).into(),
                );
            }
            warnings.extend(dataset.warnings);
        }
        packer.add(INDEX, 0, &mut all.to_string().as_bytes())?;
        Ok(warnings)
    }
}

struct Packer<'a> {
    archive: ZipWriter<BufWriter<&'a mut File>>,
    path: &'a Path,
    scratch: &'a Path,
    /// In lower case, since some file systems do not tell the cases apart.
    names: Vec<String>,
}

impl Packer<'_> {
    /// Stores a file uncompressed, with nothing that varies from run to run.
    fn add(&mut self, name: &str, size: u64, content: &mut dyn io::Read) -> Result<(), Error> {
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .last_modified_time(DateTime::default())
            .system(System::Unix)
            .unix_permissions(0o644)
            .large_file(size >= u64::from(u32::MAX));
        let started = self.archive.start_file(name, options).map_err(io::Error::from);
        started
            .and_then(|()| io::copy(content, &mut self.archive))
            .map(drop)
            .map_err(|cause| write_failure(self.path, cause))
    }

    /// Returns the grid's name in the archive, which is made of `stem`.
    fn add_grid(
        &mut self,
        folder: &str,
        stem: &str,
        grid: &dyn partongrid_format::Source,
    ) -> Result<String, Error> {
        let stem = String::from_iter(
            stem.chars()
                .take(100)
                .map(|c| if c.is_ascii_alphanumeric() || "+-".contains(c) { c } else { '_' }),
        );
        let mut name = format!("{folder}/{stem}.pgrid.zip");
        if stem.is_empty() || self.names.contains(&name.to_lowercase()) {
            name = format!("{folder}/{stem}.{}.pgrid.zip", self.names.len());
        }
        self.names.push(name.to_lowercase());
        let written = self.scratch.join("grid.pgrid.zip");
        crate::write(grid, &written, &WriteOptions::new())?;
        let opened = File::open(&written)
            .and_then(|file| Ok((file.metadata()?.len(), file, fs::remove_file(&written)?)));
        let (size, mut file, ()) = opened.map_err(|cause| write_failure(self.path, cause))?;
        self.add(&name, size, &mut file)?;
        Ok(name)
    }
}
