//! Files that ask for too much are refused with 1 GiB of memory.
#![cfg(target_os = "linux")]

use std::fs;
use std::io::Write;
use std::process::Command;
use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, Int32Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, Encoding};
use parquet::file::properties::{WriterProperties, WriterVersion};
use partongrid_format::Bin;
use partongrid_testkit::{assert_says, files_in, small};

use crate::{Desk, Run};

#[track_caller]
fn assert_refused(desk: &Desk, line: &str, message: &str) {
    let script =
        format!("ulimit -v 1048576; exec {} --threads 2 {line}", env!("CARGO_BIN_EXE_gridtool"));
    let run: Run = Command::new("bash")
        .args(["-c", &script])
        .current_dir(desk.path(""))
        .output()
        .unwrap()
        .into();
    assert_eq!(run.status, Some(1), "{run:?}");
    assert_says(run.stderr, &[message]);
}

/// `seal` reads the table whatever its checksum says.
#[track_caller]
fn assert_table_refused(table: &str, bytes: &[u8], message: &str) {
    let desk = Desk::new();
    fs::write(desk.path(&format!("a.pgrid/{table}.parquet")), bytes).unwrap();
    assert_refused(&desk, "seal a.pgrid", message);
}

fn parquet(columns: Vec<(&str, ArrayRef)>, properties: WriterProperties) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn with_footer(footer: &[u8]) -> Vec<u8> {
    [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat()
}

/// Thrift's 2³¹ − 1, and an unsigned 2³⁴.
const LARGEST: [u8; 5] = [0xfe, 0xff, 0xff, 0xff, 0x0f];
const HUGE: [u8; 5] = [0x80, 0x80, 0x80, 0x80, 0x40];

#[test]
fn a_footer_that_claims_too_much() {
    // The version, and then the schema: a list of structs with a name and a number of children.
    let schema = |elements: &[u8], count: &[u8]| {
        with_footer(&[&[0x15, 2, 0x19, 0xfc], count, elements, &[0]].concat())
    };
    let nested = [0x48, 1, b'a', 0x15, 2, 0].repeat(900);
    assert_table_refused("bins", &schema(&nested, &[0x84, 7]), "levels of nested columns");
    assert_table_refused(
        "bins",
        &schema(&nested.repeat(200), &[0xa0, 0xfe, 10]),
        "columns; the limit is 1000",
    );
    assert_table_refused(
        "bins",
        &schema(&[&[0x48, 1, b'a', 0x15][..], &LARGEST, &[0]].concat(), &[1]),
        "footer",
    );
    assert_table_refused("bins", &schema(&vec![0; 1 << 24], &[0x80, 0x80, 0x80, 8]), "footer");
}

#[test]
fn a_page_that_is_not_what_it_says() {
    let table = |text: String, properties: WriterProperties| {
        let [keys, values] = ["key".to_owned(), text]
            .map(|text| Arc::new(StringArray::from(vec![text])) as ArrayRef);
        parquet(vec![("key", keys), ("value", values)], properties)
    };
    let plain = || WriterProperties::builder().set_dictionary_enabled(false);
    // The first header starts with its type, and then the size once inflated.
    for codec in [Compression::SNAPPY, Compression::ZSTD(Default::default())] {
        let mut bytes = table("a".repeat(100), plain().set_compression(codec).build());
        assert_eq!(bytes[4..7], [0x15, 0, 0x15]);
        bytes.splice(7..8, LARGEST);
        assert_table_refused("metadata", &bytes, "metadata.parquet");
    }

    // A block of 128 lengths in 4 parts, and then their number.
    let delta = plain()
        .set_encoding(Encoding::DELTA_LENGTH_BYTE_ARRAY)
        .set_writer_version(WriterVersion::PARQUET_2_0);
    let mut bytes = table("a".repeat(100), delta.build());
    let at = bytes.windows(4).rposition(|window| window == [0x80, 1, 4, 1]).unwrap() + 3;
    bytes[at..at + 5].copy_from_slice(&HUGE);
    assert_table_refused("metadata", &bytes, "a page is not what its header says");
}

#[test]
fn a_dictionary_that_stands_for_gigabytes() {
    let texts = |rows: usize| {
        let values = Arc::new(StringArray::from(vec!["a".repeat(900_000)]));
        Arc::new(DictionaryArray::new(Int32Array::from(vec![0; rows]), values)) as ArrayRef
    };
    let properties = || {
        WriterProperties::builder()
            .set_statistics_enabled(parquet::file::properties::EnabledStatistics::None)
            .build()
    };
    assert_table_refused(
        "metadata",
        &parquet(vec![("key", texts(1500)), ("value", texts(1500))], properties()),
        "[limit]",
    );

    let grid = small::grid(
        small::parts(&[2212, 2212], &[&[1, 1]]),
        &vec![([0, 0, 0], &[1.0][..], &[1.0, 1.0][..], 1.0); 1500],
    );
    let batch = grid.entries().batch();
    let names = batch.schema_ref().fields().iter().map(|field| field.name().as_str());
    let columns = names.zip(batch.columns().to_vec()).chain([("note", texts(1500))]);
    assert_table_refused(
        "entries",
        &parquet(columns.collect(), properties()),
        "bytes for each entry",
    );
}

#[test]
fn too_many_rows() {
    for (table, column, limit) in [
        ("bins", "bin_id", 1_000_000),
        ("lumi", "channel_id", 1_000_000),
        ("data_errors", "bin_id", 1_000_000),
    ] {
        let bytes = parquet(
            vec![(column, Arc::new(Int32Array::from(vec![0; limit + 1])))],
            WriterProperties::default(),
        );
        assert_table_refused(table, &bytes, &format!("rows; the limit is {limit}"));
    }
}

#[test]
fn a_zip_that_inflates_or_reaches_outside() {
    let desk = Desk::new();
    let zip = |name: &str, megabytes: usize| {
        let mut archive = zip::ZipWriter::new(fs::File::create(desk.path("a.zip")).unwrap());
        let options = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Deflated);
        for (own, content) in
            files_in(&desk.path("a.pgrid")).into_iter().filter(|(own, _)| own != name)
        {
            archive.start_file(own, options).unwrap();
            archive.write_all(&content).unwrap();
        }
        archive.start_file(name, options).unwrap();
        (0..megabytes).for_each(|_| archive.write_all(&vec![0; 1 << 20]).unwrap());
        archive.finish().unwrap();
    };
    zip("entries.parquet", 300);
    assert_refused(&desk, "info a.zip", "the ZIP inflates to");
    for name in ["../outside", "/tmp/outside", "a/../../outside", "..\\outside", "C:/outside"] {
        zip(name, 0);
        assert_refused(&desk, "copy a.zip b.pgrid", "[file-name]");
    }
}

#[test]
fn yaml_that_is_deep_long_or_multiplies() {
    let desk = Desk::new();
    let laughs: String = (1..12)
        .map(|n| format!("a{n}: &a{n} [{}]\n", vec![format!("*a{}", n - 1); 9].join(", ")))
        .collect();
    for (text, message) in [
        ("- ".repeat(100_000), "nested more than 32"),
        (format!("a0: &a0 x\n{laughs}"), "which is the limit"),
        (format!("[[{}]]", "1,".repeat(20_000_000)), "which is the limit"),
        ("- 1\n".repeat(15_000_000), "which is the limit"),
        ("name: t\ndata_file: ../t.yaml\n".to_owned(), "not a plain name"),
    ] {
        fs::write(desk.path("t.yaml"), text).unwrap();
        assert_refused(&desk, "attach a.pgrid t.yaml -o b.pgrid", message);
    }
}

/// The set's second member is missing, so a refusal that came only after convolving would name that.
#[test]
fn an_answer_that_is_too_large_is_refused_before_any_member_is_read() {
    let desk = Desk::new();
    fs::remove_file(desk.path("sets/Example/Example_0001.dat")).unwrap();
    for (bins, message) in [(9_000, "MiB of memory"), (10_001, "the limit is 10000")] {
        let mut parts = small::parts(&[2212], &[&[21]]);
        parts.bins = Bin::lattice(&[Vec::from_iter((0..=bins).map(f64::from))]).unwrap();
        desk.store(
            &format!("{bins}.pgrid"),
            &small::grid(parts, &[([0, 0, 0], &[10.0], &[0.5], 1.0)]),
        );
        assert_refused(&desk, &format!("uncert {bins}.pgrid sets/Example --covariance"), message);
    }
}
