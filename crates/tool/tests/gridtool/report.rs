//! `info` and `validate`.

use std::fs;

use partongrid_format::Bin;
use partongrid_testkit::{assert_says, files_in, small};
use serde_json::{Value, json};

use crate::{Desk, column};

#[test]
fn info_says_what_the_grid_holds() {
    let desk = Desk::new();
    let size: usize = files_in(&desk.path("a.pgrid")).values().map(Vec::len).sum();
    let expected = format!(
        "\
description    TOY: the worked example of the specification
format         1.0.0
convolution 1  unpolarised PDF of 2212
convolution 2  unpolarised PDF of 2212
scales         μR² = q2_1, μF² = q2_1
beams folded   no
observables    unnamed
value          unnamed
bins           2
orders         3 (as0a2, as1a2, as1a2 lf1)
channels       2
entries        4
size           {size} bytes in 5 files
checksums      verified
metadata keys  description
"
    );
    assert_eq!(desk.stdout("info a.pgrid"), expected);
    let json: Value = serde_json::from_str(&desk.stdout("info a.pgrid --format json")).unwrap();
    assert_eq!(
        [&json["entries"], &json["files"][2]["rows"], &json["descriptor"]["version"]],
        [&json!(4), &json!(3), &json!("1.0.0")]
    );
}

#[test]
fn info_lists_each_part() {
    let desk = Desk::new();
    for (option, expected) in [
        ("--bins", "bin_id,low1,high1,norm\n0,0.0,2.0,2.0\n1,2.0,3.0,1.0\n"),
        (
            "--orders",
            "order_id,order,level,alphas,alpha,log_xir,log_xif,log_xia\n0,as0a2,LO,0,2,0,0,0\n1,as1a2,NLO,1,2,0,0,0\n2,as1a2 lf1,NLO,1,2,0,1,0\n",
        ),
        (
            "--channels",
            "channel_id,partons,terms\n0,u ū + 0.5 d d̄,\"(2, -2) + 0.5*(1, -1)\"\n1,g u,\"(21, 2)\"\n",
        ),
        (
            "--nodes",
            "column,min,max,unit,nodes\nq2_1,100.0,400.0,GeV²,2\nx1,0.1,0.5,,2\nx2,0.2,0.5,,2\n",
        ),
        ("--keys", "key,bytes\ndescription,44\n"),
    ] {
        assert_eq!(desk.stdout(&format!("info a.pgrid {option} --format csv")), expected);
    }
    let sizes = files_in(&desk.path("a.pgrid")).into_values().map(|bytes| bytes.len() as f64);
    let csv = desk.stdout("info a.pgrid --sizes --format csv");
    assert_eq!(
        (column(&csv, "bytes"), column(&csv, "rows")),
        (sizes.collect(), vec![2.0, 4.0, 3.0, 2.0, 3.0])
    );
    desk.failure(2, "info a.pgrid --bins --orders");
}

#[test]
fn a_key_reaches_a_file_as_it_is_and_a_terminal_as_text() {
    let (desk, card) = (Desk::new(), "a\t= 1\r\n\u{1b}[2Jb");
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.metadata.insert("card".to_owned(), card.to_owned());
    desk.store("card.pgrid", &small::grid(parts, &[]));
    assert_eq!(desk.stdout("info card.pgrid --get card"), "a\t= 1\n\\u{1b}[2Jb\n");
    let file = fs::File::create(desk.path("card.txt")).unwrap();
    assert!(desk.command("info card.pgrid --get card").stdout(file).status().unwrap().success());
    assert_eq!(fs::read_to_string(desk.path("card.txt")).unwrap(), card);
    assert_says(desk.failure(1, "info card.pgrid --get cart"), &["card.pgrid has no key \"cart\""]);
}

#[test]
fn validate_judges_each_grid_and_strict_fails_on_warnings() {
    let desk = Desk::new();
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = vec![Bin::between(0.0, 2.0), Bin::between(1.0, 3.0)];
    desk.store("overlap.pgrid.zip", &small::grid(parts, &[]));
    desk.store("broken.pgrid", &small::worked_example());
    fs::remove_file(desk.path("broken.pgrid/lumi.parquet")).unwrap();

    let lenient = "\
a.pgrid: valid
overlap.pgrid.zip: warning: bins.parquet, row 1: the bin overlaps the one in row 0 [bin-overlap]
overlap.pgrid.zip: valid, with warnings
";
    assert_eq!(
        desk.stdout("validate --allow no-units,no-provenance a.pgrid overlap.pgrid.zip"),
        lenient
    );
    let strict =
        desk.run("validate --allow no-units,no-provenance --strict a.pgrid overlap.pgrid.zip");
    assert_eq!(
        (strict.status, &*strict.stdout, &*strict.stderr),
        (Some(1), lenient, "error: overlap.pgrid.zip did not pass\n")
    );
    desk.stdout("validate --allow no-units,no-provenance --strict a.pgrid");

    let run = desk.run("validate --allow no-units,no-provenance broken.pgrid a.pgrid overlap.pgrid.zip --format json");
    let missing = json!({"rule": "file-missing", "severity": "error", "table": "lumi.parquet", "row": null, "message": "the file is missing"});
    let overlap = json!({"rule": "bin-overlap", "severity": "warning", "table": "bins.parquet", "row": 1, "message": "the bin overlaps the one in row 0"});
    let expected = json!([
        {"grid": "broken.pgrid", "valid": false, "passed": false, "fills": null, "findings": [missing], "closure": null},
        {"grid": "a.pgrid", "valid": true, "passed": true, "fills": null, "findings": [], "closure": null},
        {"grid": "overlap.pgrid.zip", "valid": true, "passed": true, "fills": null, "findings": [overlap], "closure": null},
    ]);
    assert_eq!(
        (run.status, serde_json::from_str::<Value>(&run.stdout).unwrap()),
        (Some(1), expected)
    );

    let csv = "grid,rule,severity,table,row,message\nbroken.pgrid,file-missing,error,lumi.parquet,,the file is missing\n";
    assert_eq!(
        desk.run("validate --allow no-units,no-provenance broken.pgrid --format csv").stdout,
        csv
    );
}
