//! Events from tables.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float32Array, Float64Array, Int64Array, RecordBatch, StringArray};
use partongrid_format::*;
use partongrid_interp::{Error, Event, Filler};
use partongrid_testkit::{assert_says, small};

fn filler() -> Filler {
    let mut parts = small::parts(&[2212], &[&[21], &[2]]);
    parts.descriptor.labels.observables = vec![Label::new(Some("Mll".to_owned()), None, None)];
    crate::filler(parts)
}

const CLEAN: &str =
    "obs1,q2,x1,channel_id,weight\n0.5,100.0,0.125,0,1.0e-3\n0.25,1234.5,0.5,1,-2.0\n";

fn expected() -> Grid {
    let mut filler = filler();
    for (observable, q2, x, channel, weight) in
        [(0.5, 100.0, 0.125, 0, 1e-3), (0.25, 1234.5, 0.5, 1, -2.0)]
    {
        filler
            .fill(
                OrderId::new(0),
                ChannelId::new(channel),
                Event::new(&[observable], &[Q2::new(q2)], &[x]),
                weight,
            )
            .unwrap();
    }
    filler.finish().unwrap()
}

fn from_bytes(bytes: &[u8]) -> Result<Grid, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("events"), bytes).unwrap();
    let mut filler = filler();
    filler.fill_file(folder.path().join("events"), |_| ())?;
    filler.finish()
}

#[test]
fn csv_as_spreadsheets_and_fortran_write_it_reads_like_clean_csv() {
    let each_line = |change: fn(&str) -> String| {
        CLEAN.lines().map(|line| change(line) + "\n").collect::<String>()
    };
    let texts = [
        CLEAN.to_owned(),
        CLEAN.trim_end().to_owned(),
        format!("\u{feff}{}\x1a", CLEAN.replace('\n', "\r\n")),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', ";"),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",")),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        format!("{CLEAN}#0.5,100.0,0.125,0,1.0\n#### run 2 ended here\n#####\n"),
        CLEAN.replace('\n', "\n\n,,,,\n# a comment, with \" a mark\n"),
        format!("Run 17, made on Monday\nthe weight is in pb\n\n{CLEAN}"),
        format!(
            "# by x1 and weight\n#{}",
            CLEAN.replace(',', "   ").replace("e-3", "D-03").replace("\n0", "\n   0")
        ),
        CLEAN
            .replace("obs1", "MLL")
            .replace("q2", "Q2_1")
            .replace("1.0e-3", "0.1d-2")
            .replace("-2", "−2")
            .replace(",1,", ",1.0,"),
        CLEAN.replace("e-3\n", "e-3\n\u{feff}obs1,q2,x1,channel_id,weight\n"),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\""))),
        each_line(|line| format!("{line},,")),
        each_line(|line| format!("{},{line}", if line.starts_with('o') { "" } else { "7" })),
        each_line(|line| {
            format!("{},{line}", if line.starts_with('o') { "note" } else { "\"a, \"\"b\"\"\nc\"" })
        }),
    ];
    for text in &texts {
        assert_eq!(
            from_bytes(text.as_bytes()).unwrap_or_else(|error| panic!("{text:?}: {error}")),
            expected(),
            "{text:?}"
        );
    }
    let utf16: Vec<u8> = texts[2].encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(from_bytes(&utf16).unwrap(), expected());

    let by_channel = from_bytes(
        b"bin_id,q2,x1,weight_0,weight_1\n0,100,0.125,1e-3,0\n0,1234.5,0.5,0,-2\n0,1,NaN,1,1\n",
    )
    .unwrap();
    assert_eq!(
        (by_channel.entries(), by_channel.header().descriptor.fills.as_ref().unwrap().refused),
        (expected().entries(), 2)
    );
}

#[test]
fn what_is_not_clear_is_refused_with_its_line() {
    let semicolons = "obs1;q2;x1;channel_id;weight\n";
    for (text, message) in [
        (CLEAN.replace("-2.0", "*****").replace('\n', "\r\n\r\n"), "line 5: weight is \"*****\""),
        (CLEAN.replace("0.25", "#DIV/0!"), "line 3: obs1 is \"#DIV/0!\""),
        (format!("#{}", CLEAN.replace("\n0.5", "\n#N/A")), "line 2: obs1 is \"#N/A\""),
        (CLEAN.replace("100.0", ""), "line 2: q2 is empty"),
        (CLEAN.replace(",-2.0\n", ""), "line 3: 4 values for 5 columns"),
        (CLEAN.replace("0.125", "0,125"), "line 2: 6 values for 5 columns"),
        (CLEAN.replace("1234.5", "\"1,234\""), "line 3: q2 is \"1,234\""),
        (CLEAN.replace(",1,", ",2,"), "line 3: there is no channel 2"),
        (CLEAN.replace(",1,", ",0.5,"), "line 3: channel_id is 0.5"),
        (CLEAN.replace("0.25", "\"0.25"), "line 3: a quotation mark is never closed"),
        (
            format!("{semicolons}0,5;1.234;0,5;0;1\n"),
            "line 2: q2 is \"1.234\", and the file has numbers with both",
        ),
        (format!("{semicolons}0;1,234;1;0;1\n"), "line 2: \"1,234\" may have a decimal comma"),
        (CLEAN.replace("channel_id", "channel"), "no column channel_id"),
        (CLEAN.replace("weight", "weight,x2"), "the column x2 has no place"),
        (CLEAN.replace("q2", "x1"), "two columns \"x1\""),
        (
            CLEAN.lines().skip(1).collect::<Vec<_>>().join("\n"),
            "no line before the numbers names the columns",
        ),
        (String::new(), "an empty file"),
        ("PK\x03\x04".to_owned(), "save it as text or CSV"),
        ("PAR1 and no more".to_owned(), "damaged"),
    ] {
        assert_says(from_bytes(text.as_bytes()).unwrap_err(), &["events", message]);
    }
}

#[test]
fn batches_and_parquet_of_any_numeric_type() {
    let table = |weights: Vec<Option<f64>>, channels: ArrayRef| {
        let floats = |values: [f32; 2]| Arc::new(Float32Array::from(values.to_vec())) as ArrayRef;
        let columns = [
            ("Weight", Arc::new(Float64Array::from(weights)) as ArrayRef),
            ("x1", floats([0.125, 0.5])),
            ("process", Arc::new(StringArray::from(vec!["gg", "qq"]))),
            ("q2_1", floats([100.0, 1234.5])),
            ("channel_id", channels),
            ("Mll", floats([0.5, 0.25])),
        ];
        RecordBatch::try_from_iter(columns).unwrap()
    };
    let as_parquet = |batch: &RecordBatch| {
        let properties = parquet::file::properties::WriterProperties::builder()
            .set_max_row_group_row_count(Some(1))
            .build();
        let mut writer =
            parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties))
                .unwrap();
        writer.write(batch).unwrap();
        writer.into_inner().unwrap()
    };
    let ids = || Arc::new(Int64Array::from(vec![0, 1]));
    let good = table(vec![Some(1e-3), Some(-2.0)], ids());
    let mut filler = filler();
    filler.fill_batch(&good).unwrap();
    assert_eq!(
        (filler.finish().unwrap(), from_bytes(&as_parquet(&good)).unwrap()),
        (expected(), expected())
    );
    assert_says(
        from_bytes(&as_parquet(&table(vec![Some(1.0), None], ids()))).unwrap_err(),
        &["events, row 1: weight is null"],
    );
    let texts = table(vec![Some(1.0); 2], Arc::new(StringArray::from(vec!["0", "1"])));
    assert_says(from_bytes(&as_parquet(&texts)).unwrap_err(), &["channel_id has the type Utf8"]);
}
