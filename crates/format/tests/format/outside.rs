//! Edits grids as another program would, with plain Parquet.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::file::properties::WriterProperties;
use partongrid_format::{Grid, WriteOptions};
use partongrid_testkit::{files_in, small};
use serde_json::Value;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

pub(crate) type Columns = Vec<(String, ArrayRef)>;

pub(crate) fn integers(values: &[i32]) -> ArrayRef {
    Arc::new(Int32Array::from(values.to_vec()))
}

pub(crate) fn numbers(values: &[f64]) -> ArrayRef {
    Arc::new(Float64Array::from(values.to_vec()))
}

pub(crate) fn strings<T: AsRef<str>>(values: impl IntoIterator<Item = T>) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(values))
}

/// A grid in a temporary folder.
pub(crate) struct Stored {
    pub(crate) folder: TempDir,
    pub(crate) path: PathBuf,
}

impl Stored {
    pub(crate) fn sealed(grid: &Grid) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.pgrid");
        grid.write(&path, &WriteOptions::new()).unwrap();
        Self { folder, path }
    }

    pub(crate) fn unsealed(grid: &Grid) -> Self {
        let stored = Self::sealed(grid);
        stored.descriptor(|json| drop(json.as_object_mut().unwrap().remove("files")));
        stored
    }

    pub(crate) fn example() -> Self {
        Self::unsealed(&small::worked_example())
    }

    pub(crate) fn file(&self, table: &str) -> PathBuf {
        self.path.join(format!("{table}.parquet"))
    }

    pub(crate) fn read(&self, table: &str) -> Columns {
        let builder =
            ParquetRecordBatchReaderBuilder::try_new(File::open(self.file(table)).unwrap())
                .unwrap();
        let schema = builder.schema().clone();
        let batches: Vec<_> = builder.build().unwrap().map(Result::unwrap).collect();
        let batch = arrow_select::concat::concat_batches(&schema, &batches).unwrap();
        schema
            .fields()
            .iter()
            .map(|field| field.name().clone())
            .zip(batch.columns().to_vec())
            .collect()
    }

    pub(crate) fn write(
        &self,
        table: &str,
        columns: Columns,
        properties: Option<WriterProperties>,
    ) {
        let batch = RecordBatch::try_from_iter_with_nullable(
            columns.into_iter().map(|(name, column)| (name, column, true)),
        )
        .unwrap();
        let mut writer = ArrowWriter::try_new(
            File::create(self.file(table)).unwrap(),
            batch.schema(),
            properties,
        )
        .unwrap();
        writer.write(&batch).unwrap();
        writer.close().unwrap();
    }

    pub(crate) fn edit(&self, table: &str, change: impl FnOnce(&mut Columns)) {
        let mut columns = self.read(table);
        change(&mut columns);
        self.write(table, columns, None);
    }

    /// Replaces a column, or adds it.
    pub(crate) fn set(&self, table: &str, name: &str, column: ArrayRef) {
        self.edit(table, |columns| {
            columns.retain(|(other, _)| other != name);
            columns.push((name.to_owned(), column));
        });
    }

    pub(crate) fn rows(&self) -> Vec<(String, String)> {
        let columns = self.read("metadata");
        let texts = |name: &str| {
            columns
                .iter()
                .find(|(other, _)| other == name)
                .unwrap()
                .1
                .as_string::<i32>()
                .iter()
                .map(|text| text.unwrap().to_owned())
        };
        texts("key").zip(texts("value")).collect()
    }

    pub(crate) fn metadata(&self, change: impl FnOnce(&mut Vec<(String, String)>)) {
        let mut rows = self.rows();
        change(&mut rows);
        let (keys, values): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        self.write(
            "metadata",
            vec![("key".into(), strings(keys)), ("value".into(), strings(values))],
            None,
        );
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(
            &self.rows().into_iter().find(|(key, _)| key == "partongrid").unwrap().1,
        )
        .unwrap()
    }

    pub(crate) fn descriptor(&self, change: impl FnOnce(&mut Value)) {
        let mut json = self.json();
        change(&mut json);
        self.metadata(|rows| {
            rows.iter_mut().find(|(key, _)| key == "partongrid").unwrap().1 = json.to_string()
        });
    }

    pub(crate) fn reference(&self, ids: &[i32], values: &[f64], errors: &[f64]) {
        let columns =
            [("bin_id", integers(ids)), ("value", numbers(values)), ("error", numbers(errors))];
        self.write(
            "reference",
            columns.map(|(name, column)| (name.to_owned(), column)).to_vec(),
            None,
        );
    }

    /// Zips the grid's files behind `prefix`, with `more` files after them.
    pub(crate) fn zip(
        &self,
        prefix: &str,
        method: zip::CompressionMethod,
        more: &[&str],
    ) -> PathBuf {
        let path = self.folder.path().join("outside.zip");
        let mut archive = zip::ZipWriter::new(File::create(&path).unwrap());
        let files = files_in(&self.path)
            .into_iter()
            .map(|(name, content)| (format!("{prefix}{name}"), content));
        for (name, content) in files.chain(more.iter().map(|&name| (name.to_owned(), Vec::new()))) {
            archive
                .start_file(name, SimpleFileOptions::default().compression_method(method))
                .unwrap();
            archive.write_all(&content).unwrap();
        }
        archive.finish().unwrap();
        path
    }
}

pub(crate) fn refusal(path: &Path) -> String {
    Grid::read(path).expect_err("the grid is refused").to_string()
}

pub(crate) fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|item| item.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}
