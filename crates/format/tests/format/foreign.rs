//! Grids as other programs and later versions write them.

use std::fs;

use arrow_array::UInt32Array;
use arrow_schema::DataType;
use parquet::basic::Compression;
use parquet::file::properties::{WriterProperties, WriterVersion};
use partongrid_format::{Grid, Table};
use partongrid_testkit::small;
use serde_json::json;

use crate::outside::{Stored, integers, numbers, strings};

const TABLES: [&str; 5] = ["metadata", "bins", "orders", "lumi", "entries"];

#[test]
fn any_codec_type_row_group_and_order_reads_the_same() {
    let codecs = [
        Compression::UNCOMPRESSED,
        Compression::SNAPPY,
        Compression::GZIP(Default::default()),
        Compression::BROTLI(Default::default()),
        Compression::LZ4,
        Compression::LZ4_RAW,
        Compression::ZSTD(Default::default()),
    ];
    let integer_types = [
        DataType::Int64,
        DataType::Int8,
        DataType::Int16,
        DataType::Dictionary(Box::new(DataType::Int8), Box::new(DataType::Int64)),
    ];
    let string_types = [DataType::LargeUtf8, DataType::Utf8View, DataType::Binary];
    for (index, codec) in codecs.into_iter().enumerate() {
        let grid = Stored::example();
        for table in TABLES {
            let mut columns = grid.read(table);
            columns.reverse();
            let last = columns[0].1.len() as u32 - 1;
            // The terms of a channel keep their order, so that the grids compare equal.
            let rows = if table == "lumi" {
                UInt32Array::from(vec![0, 2, 1])
            } else {
                (0..=last).rev().collect()
            };
            for (name, column) in &mut columns {
                let to = match (name.as_str(), column.data_type()) {
                    ("norm" | "q2_1", _) => DataType::Int64,
                    ("factor" | "x1", _) => DataType::Decimal128(4, 2),
                    ("weight", _) => DataType::Float32,
                    ("bin_id", _) => DataType::UInt64,
                    (_, DataType::Int32) => integer_types[index % 4].clone(),
                    (_, DataType::Utf8) => string_types[index % 3].clone(),
                    (_, other) => other.clone(),
                };
                *column =
                    arrow_cast::cast(&arrow_select::take::take(column, &rows, None).unwrap(), &to)
                        .unwrap();
            }
            let version = if index % 2 == 0 {
                WriterVersion::PARQUET_1_0
            } else {
                WriterVersion::PARQUET_2_0
            };
            let properties = WriterProperties::builder()
                .set_compression(codec)
                .set_writer_version(version)
                .set_max_row_group_row_count(Some(1 + index));
            grid.write(table, columns, Some(properties.build()));
        }
        assert_eq!(Grid::read(&grid.path).unwrap(), small::worked_example(), "{codec:?}");
    }
}

#[test]
fn a_copy_keeps_what_a_later_minor_version_added() {
    let later = Stored::example();
    let axis = json!({"min": 0.1, "max": 1.0, "nodes": 4, "order": 3, "map": "chebyshev", "reweight": false, "more": [1]});
    later.descriptor(|json| {
        json["version"] = json!("1.7.2");
        json["evolution"] = json!({"operator": "none"});
        json["convolutions"][0]["energy"] = json!(6500.5);
        json["scales"]["factorisation"]["name"] = json!("mll");
        json["labels"]["value"]["colour"] = json!("red");
        json["interpolation"] = json!({"q2": [axis], "x": [axis, axis]});
    });
    later.reference(&[1], &[2.0], &[0.5]);
    later.set("reference", "calls", integers(&[1000]));
    later.set("metadata", "language", strings(["en", "json"]));
    later.set("orders", "note", strings(["LO", "NLO", "log"]));
    later.set("lumi", "name", strings(["uu", "dd", "gu"]));
    later.set("entries", "variance", numbers(&[0.1, 0.2, 0.3, 0.4]));
    // Stored in reverse, so that the unknown column has to move with its rows.
    let bins = [
        ("bin_id", integers(&[1, 0])),
        ("low1", numbers(&[2.0, 0.0])),
        ("high1", numbers(&[3.0, 2.0])),
        ("norm", numbers(&[1.0, 2.0])),
        ("name", strings(["high", "low"])),
    ];
    later.write("bins", bins.map(|(name, column)| (name.to_owned(), column)).to_vec(), None);
    fs::create_dir(later.path.join("cards")).unwrap();
    fs::write(later.path.join("cards/run.txt"), "run card").unwrap();
    fs::copy(later.file("bins"), later.file("data_extra")).unwrap();

    let grid = Grid::read(&later.path).unwrap();
    assert_eq!(grid.header().unknown_columns[&Table::Bins].column(0), &strings(["low", "high"]));
    let copy = Stored::sealed(&grid);
    let mut json = copy.json();
    assert_eq!(
        json.as_object_mut().unwrap().remove("files").unwrap()["data_extra.parquet"]["rows"],
        2
    );
    assert_eq!(json, later.json());
    for table in ["metadata", "orders", "lumi", "entries", "reference"] {
        assert_eq!(copy.read(table).last(), later.read(table).last(), "{table}");
    }
    assert_eq!(fs::read(copy.path.join("cards/run.txt")).unwrap(), b"run card");
    assert_eq!(Grid::read(&copy.path).unwrap(), grid);
}

#[test]
fn a_column_that_cannot_be_kept_is_refused() {
    let grid = Stored::example();
    grid.set(
        "bins",
        "run_time",
        std::sync::Arc::new(arrow_array::IntervalYearMonthArray::from(vec![1, 2])),
    );
    let copied = Grid::read(&grid.path)
        .unwrap()
        .write(grid.folder.path().join("b.pgrid"), &Default::default());
    partongrid_testkit::assert_says(copied.unwrap_err(), &["run_time", "intervals"]);
}
