//! Where a breach is reported. That each rule has a grid that breaks it is tested with the
//! conformance suite.

use std::collections::BTreeSet;
use std::fs;
use std::sync::Arc;

use arrow_array::{Float64Array, Int64Array};
use partongrid_format::{Grid, Rule, Severity, validate};
use partongrid_testkit::{repository, small};
use serde_json::json;

use crate::outside::{Stored, integers, numbers, strings};

const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;

/// The rule, the table and the row to be reported, and how to break the worked example.
type Case = (&'static str, &'static str, Option<u64>, fn(&Stored));

const UNSEALED: &[Case] = &[
    ("container", "entries", None, |g| {
        fs::remove_file(g.file("entries")).and_then(|()| fs::create_dir(g.file("entries"))).unwrap()
    }),
    ("file-name", "", None, |g| fs::write(g.path.join("a\\b"), "").unwrap()),
    ("file-missing", "lumi", None, |g| fs::remove_file(g.file("lumi")).unwrap()),
    ("file-missing", "metadata", None, |g| fs::remove_file(g.file("metadata")).unwrap()),
    ("parquet", "bins", None, |g| fs::write(g.file("bins"), "PAR1 and no more").unwrap()),
    ("limit", "metadata", None, |g| g.descriptor(|json| json["scales"]["count"] = json!(33))),
    ("limit", "orders", None, |g| {
        g.write("orders", vec![("order_id".into(), integers(&[0; 10_001]))], None)
    }),
    ("column-missing", "entries", None, |g| {
        g.edit("entries", |columns| columns.retain(|(name, _)| name != "x2"))
    }),
    ("column-missing", "bins", None, |g| g.set("bins", "low2", numbers(&[0.0, 0.0]))),
    ("column-name", "entries", None, |g| g.set("entries", "x3", numbers(&[0.5; 4]))),
    ("column-name", "entries", None, |g| g.set("entries", "Weight", numbers(&[0.5; 4]))),
    ("column-name", "entries", None, |g| g.set("entries", "X3", numbers(&[0.5; 4]))),
    ("term-pid", "lumi", Some(2), |g| g.set("lumi", "pid1", integers(&[2, 1, -21]))),
    ("descriptor-schema", "metadata", None, |g| {
        g.descriptor(|json| json["scales"]["fixed"] = json!(["muF"]))
    }),
    ("column-name", "lumi", None, |g| g.set("lumi", "pid0", integers(&[1; 3]))),
    ("column-name", "bins", None, |g| {
        g.edit("bins", |columns| columns.push(("norm".into(), numbers(&[5.0, 5.0]))))
    }),
    ("column-type", "entries", None, |g| g.set("entries", "weight", strings(["1", "2", "3", "4"]))),
    ("column-type", "lumi", None, |g| g.set("lumi", "pid1", numbers(&[2.5, 1.0, 21.0]))),
    ("column-type", "entries", Some(3), |g| {
        g.set("entries", "bin_id", Arc::new(Int64Array::from(vec![0, 0, 0, 1 << 32])))
    }),
    ("column-null", "entries", Some(1), |g| {
        g.set(
            "entries",
            "weight",
            Arc::new(Float64Array::from(vec![Some(1.0), None, Some(1.0), Some(1.0)])),
        )
    }),
    ("metadata-key", "metadata", Some(2), |g| g.metadata(|rows| rows.push(rows[0].clone()))),
    ("descriptor-missing", "metadata", None, |g| g.metadata(|rows| rows.truncate(1))),
    ("descriptor-schema", "metadata", None, |g| g.metadata(|rows| rows[1].1.truncate(20))),
    ("descriptor-schema", "metadata", None, |g| g.metadata(|rows| rows[1].1 = "[".repeat(100_000))),
    ("descriptor-schema", "metadata", None, |g| {
        g.metadata(|rows| rows[1].1.insert_str(1, "\"beams_folded\":true,"))
    }),
    ("version", "metadata", None, |g| {
        g.descriptor(|json| *json = json!({"version": "2.0.0", "scales": "different"}))
    }),
    ("requires", "metadata", None, |g| {
        g.descriptor(|json| json["requires"] = json!(["running-alpha"]))
    }),
    ("scale-column", "metadata", None, |g| {
        g.descriptor(|json| json["scales"]["factorisation"]["columns"] = json!([2]))
    }),
    ("scale-missing", "metadata", None, |g| {
        g.descriptor(|json| json["scales"]["renormalisation"] = json!(null))
    }),
    ("scale-missing", "metadata", None, |g| {
        g.descriptor(|json| json["convolutions"][1]["kind"] = json!("fragmentation"))
    }),
    ("label-count", "metadata", None, |g| {
        g.descriptor(|json| json["labels"]["observables"] = json!([{}, {}]))
    }),
    ("beams-folded", "metadata", None, |g| {
        g.descriptor(|json| {
            (json["beams_folded"], json["convolutions"][1]["particle"]) = (json!(true), json!(211))
        });
    }),
    ("axes", "metadata", None, |g| {
        g.descriptor(|json| json["interpolation"] = json!({"q2": [], "x": []}))
    }),
    ("bin-id", "bins", Some(1), |g| g.set("bins", "bin_id", integers(&[1, 2]))),
    ("bin-id", "bins", Some(1), |g| g.set("bins", "bin_id", integers(&[0, 0]))),
    ("bin-edges", "bins", Some(1), |g| g.set("bins", "high1", numbers(&[2.0, 1.0]))),
    ("bin-edges", "bins", Some(0), |g| g.set("bins", "low1", numbers(&[NAN, 2.0]))),
    ("bin-norm", "bins", Some(1), |g| g.set("bins", "norm", numbers(&[1.0, 0.0]))),
    ("bin-overlap", "bins", Some(1), |g| g.set("bins", "high1", numbers(&[2.5, 3.0]))),
    ("channel-id", "lumi", Some(2), |g| g.set("lumi", "channel_id", integers(&[0, 0, 2]))),
    ("term-factor", "lumi", Some(1), |g| g.set("lumi", "factor", numbers(&[1.0, INF, 1.0]))),
    ("term-pid", "lumi", Some(2), |g| g.set("lumi", "pid1", integers(&[2, 1, 0]))),
    ("term-pid", "lumi", Some(0), |g| g.set("lumi", "pid2", integers(&[103, 1, 2]))),
    ("order-id", "orders", Some(0), |g| g.set("orders", "order_id", integers(&[-1, 0, 1]))),
    ("order-power", "orders", Some(2), |g| g.set("orders", "log_xif", integers(&[0, 0, -1]))),
    ("order-repeated", "orders", Some(2), |g| g.set("orders", "log_xif", integers(&[0, 0, 0]))),
    ("entry-id", "entries", Some(3), |g| g.set("entries", "channel_id", integers(&[0, 1, 1, 2]))),
    ("entry-id", "entries", Some(0), |g| g.set("entries", "order_id", integers(&[-1, 1, 2, 0]))),
    ("entry-q2", "entries", Some(2), |g| {
        g.set("entries", "q2_1", numbers(&[0.045, 1.0, 0.0, 1.0]))
    }),
    ("entry-x", "entries", Some(1), |g| {
        g.set("entries", "x2", numbers(&[1.0, 1.0 + f64::EPSILON, 1e-300, 0.5]))
    }),
    ("entry-weight", "entries", Some(3), |g| {
        g.set("entries", "weight", numbers(&[0.0, -1.0, 1e300, NAN]))
    }),
    ("reference-id", "reference", Some(1), |g| g.reference(&[1, 1], &[1.0, 1.0], &[0.0, 0.0])),
    ("reference-id", "reference", Some(0), |g| g.reference(&[2], &[1.0], &[0.0])),
    ("reference-value", "reference", Some(0), |g| g.reference(&[1], &[1.0], &[-0.1])),
];

const SEALED: &[Case] = &[
    ("checksum", "bins", None, |g| g.set("bins", "norm", numbers(&[1.0, 1.0]))),
    ("checksum", "metadata", None, |g| g.metadata(|rows| rows[0].1.push('!'))),
    ("checksum", "metadata", None, |g| {
        g.descriptor(|json| json["convolutions"][1]["particle"] = json!(-2212))
    }),
    ("seal-table", "reference", None, |g| g.reference(&[0], &[1.0], &[0.1])),
    ("seal-key", "metadata", None, |g| {
        g.metadata(|rows| rows[1].1 = rows[1].1.replace("\"files\"", "\"fihes\""))
    }),
    ("file-unlisted", "notes", None, |g| fs::write(g.file("notes"), "").unwrap()),
];

#[test]
fn each_breach_is_reported_with_its_rule_table_and_row_and_no_other() {
    for (cases, store) in
        [(UNSEALED, Stored::unsealed as fn(&Grid) -> Stored), (SEALED, Stored::sealed)]
    {
        for &(rule, table, row, damage) in cases {
            let grid = store(&small::worked_example());
            assert_eq!(validate(&grid.path).findings(), []);
            damage(&grid);

            let report = validate(&grid.path);
            let findings = report.findings();
            let found: BTreeSet<_> = findings
                .iter()
                .map(|finding| (finding.rule.id(), finding.table.clone(), finding.row))
                .collect();
            let table = (!table.is_empty()).then(|| format!("{table}.parquet"));
            assert_eq!(found, BTreeSet::from([(rule, table, row)]), "{findings:?}");
            let is_warning = findings[0].rule.severity() == Severity::Warning;
            assert_eq!(
                (report.is_valid(), Grid::read(&grid.path).is_ok()),
                (is_warning, is_warning),
                "{rule}"
            );
        }
    }
}

#[test]
fn the_specification_and_the_code_have_the_same_rules() {
    let in_code: BTreeSet<_> = Rule::ALL.iter().map(|rule| rule.id()).collect();

    let text = fs::read_to_string(repository("spec/README.md")).unwrap();
    let (_, body) = text.split_once("## 1.").unwrap();
    let mut in_spec = BTreeSet::new();
    for passage in body.split("\n\n").flat_map(|paragraph| paragraph.split("\n- ")) {
        let id = passage
            .split_once("**[")
            .and_then(|(_, rest)| rest.split_once("]**"))
            .map(|(id, _)| id);
        assert!(id.is_some() || !passage.contains("MUST"), "a MUST without an id: {passage}");
        // Rules for programs, not for files, are tested where the program is.
        if let Some(id) = id.filter(|id| !id.starts_with("read-") && !id.starts_with("write-")) {
            let rule = Rule::ALL
                .iter()
                .find(|rule| rule.id() == id)
                .unwrap_or_else(|| panic!("{id} is not checked"));
            assert_eq!(passage.contains("MUST"), rule.severity() == Severity::Error, "{id}");
            assert!(in_spec.insert(id), "{id} stands twice");
        }
    }
    assert_eq!(in_spec, in_code);
}

#[test]
fn validation_goes_on_past_each_breach() {
    let grid = Stored::example();
    fs::remove_file(grid.file("orders")).unwrap();
    grid.set("bins", "norm", numbers(&[0.0, NAN]));
    grid.set("bins", "bin_id", integers(&[0, 5]));
    grid.set("lumi", "pid1", integers(&[2, 0, 21]));
    grid.set("entries", "x1", numbers(&[0.1, 0.1, 2.0, 0.1]));
    let found: Vec<_> = validate(&grid.path)
        .findings()
        .iter()
        .map(|finding| (finding.rule.id(), finding.row))
        .collect();
    let expected = [
        ("bin-id", Some(1)),
        ("bin-norm", Some(0)),
        ("bin-norm", Some(1)),
        ("file-missing", None),
        ("term-pid", Some(1)),
        ("entry-x", Some(2)),
    ];
    assert_eq!(found, expected);
}

#[test]
fn rows_are_counted_across_batches_and_a_flood_is_summed_up() {
    let grid = Stored::unsealed(&small::grid(
        small::parts(&[2212], &[&[21]]),
        &vec![([0, 0, 0], &[1.0][..], &[1.0][..], 1.0); 70_000],
    ));
    grid.set(
        "entries",
        "weight",
        numbers(&(0..70_000).map(|row| if row < 69_000 { 1.0 } else { INF }).collect::<Vec<_>>()),
    );
    let findings = validate(&grid.path).findings();
    assert_eq!(
        (findings.len(), findings[0].row, findings[99].row),
        (101, Some(69_000), Some(69_099))
    );
    assert_eq!(
        findings[100].to_string(),
        "entries.parquet: and 900 more of this kind [entry-weight]"
    );
}
