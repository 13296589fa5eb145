//! `validate` over a repository of grids, and `seal`.

use std::fs;

use partongrid_format::{Fills, HeaderParts, Label, Order};
use partongrid_testkit::{assert_says, repository, small};
use serde_json::Value;

use crate::Desk;

/// With nothing that hurts an archive.
fn complete() -> HeaderParts {
    let (mut parts, label) =
        (small::parts(&[2212], &[&[21]]), Label::new(None, None, Some(String::new())));
    (parts.descriptor.labels.observables, parts.descriptor.labels.value) =
        (vec![label.clone()], label);
    parts.metadata.insert("arxiv".to_owned(), "2008.12789".to_owned());
    parts
}

#[test]
fn folders_are_searched_and_a_table_stands_for_its_grid() {
    let desk = Desk::new();
    for folder in ["all/lhc", "all/.git", "all/none"] {
        fs::create_dir_all(desk.path(folder)).unwrap();
    }
    for name in ["all/b.pgrid", "all/lhc/a.pgrid.zip", "all/.git/c.pgrid", "all/plain"] {
        desk.store(name, &small::grid(complete(), &[]));
    }
    std::os::unix::fs::symlink("..", desk.path("all/lhc/loop")).unwrap();
    assert_eq!(
        desk.stdout("validate --strict all"),
        "all/b.pgrid: valid\nall/lhc/a.pgrid.zip: valid\nall/plain: valid\n"
    );
    assert_eq!(
        desk.stdout("validate all/b.pgrid/bins.parquet all/b.pgrid/lumi.parquet"),
        "all/b.pgrid: valid\n"
    );
    fs::create_dir(desk.path("linked")).unwrap();
    std::os::unix::fs::symlink("../all/lhc", desk.path("linked/lhc")).unwrap();
    assert_says(desk.stdout("validate linked"), &["linked/lhc/a.pgrid.zip: valid"]);
    assert_says(desk.failure(1, "validate all/none"), &["all/none holds no grid"]);
    fs::create_dir(desk.path("all/none/empty.pgrid")).unwrap();
    assert_says(desk.run("validate all").stderr, &["all/none/empty.pgrid did not pass"]);
}

#[test]
fn each_thing_that_hurts_an_archive_draws_its_warning() {
    let desk = Desk::new();
    let rules = |line: &str| -> Vec<String> {
        let json: Value =
            serde_json::from_str(&desk.stdout(&format!("validate {line} --format json"))).unwrap();
        json[0]["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| own["rule"].as_str().unwrap().to_owned())
            .collect()
    };
    type Harm = fn(&mut HeaderParts);
    let harms: [(&str, Harm); 5] = [
        ("no-units", |parts| parts.descriptor.labels.observables.clear()),
        ("no-provenance", |parts| parts.metadata.clear()),
        ("no-scale-logarithms", |parts| parts.orders.push(Order::new(1, 0))),
        ("no-fills", |parts| parts.descriptor.fills = Some(Fills::default())),
        ("refused-fills", |parts| {
            let fills = parts.descriptor.fills.insert(Fills::default());
            (fills.exact, fills.refused) = (1, 1);
        }),
    ];
    for (id, harm) in harms {
        let mut parts = complete();
        harm(&mut parts);
        desk.store(id, &small::grid(parts, &[]));
        assert_eq!(rules(id), [id]);
        assert_eq!(desk.run(&format!("validate --strict {id}")).status, Some(1));
        desk.stdout(&format!("validate --strict {id} --allow {id}"));
    }
    fs::copy(
        repository("testdata/conformance/valid/unsealed.pgrid.zip"),
        desk.path("open.pgrid.zip"),
    )
    .unwrap();
    assert!(rules("open.pgrid.zip").contains(&"no-checksums".to_owned()));
    assert_eq!(desk.stdout("seal open.pgrid.zip"), "the grid had no checksums\n");
    assert!(!rules("open.pgrid.zip").contains(&"no-checksums".to_owned()));
}

#[test]
fn github_gets_annotations_and_no_command_from_a_grid() {
    let (desk, mut parts) = (Desk::new(), complete());
    parts
        .descriptor
        .datasets
        .push(partongrid_format::Dataset::new("5%\n::stop-commands::x ##[group]"));
    desk.store("a,b.pgrid.zip", &small::grid(parts, &[]));
    desk.store("cut.pgrid", &small::grid(complete(), &[]));
    fs::remove_file(desk.path("cut.pgrid/lumi.parquet")).unwrap();
    let run = desk.run("validate ./cut.pgrid/ a,b.pgrid.zip --format github");
    let expected = r#"::error file=cut.pgrid/lumi.parquet,title=file-missing::lumi.parquet: the file is missing
./cut.pgrid/: error: lumi.parquet: the file is missing [file-missing]
./cut.pgrid/: invalid
::warning file=a%2Cb.pgrid.zip,title=no-provenance::the data of "5%25\n::stop-commands::x ## [group]" have no DOI
a,b.pgrid.zip: warning: the data of "5%\n: :stop-commands: :x ## [group]" have no DOI [no-provenance]
a,b.pgrid.zip: valid, with warnings
"#;
    assert_eq!((run.status, &*run.stdout), (Some(1), expected));
}

#[test]
fn an_edit_is_sealed_only_if_the_grid_is_valid() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid b.pgrid --set-norms 4,1");
    fs::copy(desk.path("b.pgrid/bins.parquet"), desk.path("a.pgrid/bins.parquet")).unwrap();
    assert_says(desk.failure(1, "info a.pgrid"), &["checksum", "gridtool seal"]);
    assert_eq!(desk.stdout("seal a.pgrid"), "changed: bins.parquet\n");
    desk.stdout("diff a.pgrid b.pgrid");
    assert_eq!(desk.stdout("seal a.pgrid"), "no file had changed\n");
    desk.put("mc.csv", "reference,error\n78,1\n2,1\n");
    desk.stdout("edit b.pgrid b.pgrid -f --set-reference mc.csv");
    fs::rename(desk.path("b.pgrid/reference.parquet"), desk.path("a.pgrid/reference.parquet"))
        .unwrap();
    assert_eq!(desk.run("seal a.pgrid").stdout, "added: reference.parquet\n");
    assert_eq!(desk.run("seal b.pgrid").stdout, "removed: reference.parquet\n");
    fs::write(desk.path("a.pgrid/lumi.parquet"), "damaged").unwrap();
    assert_says(desk.failure(1, "seal a.pgrid"), &["lumi.parquet"]);
}

#[test]
fn a_grid_cannot_name_a_path_as_its_pdf() {
    let desk = Desk::new();
    fs::write(desk.path("mc.csv"), "value,error\n78,1\n2.5,1\n").unwrap();
    for name in ["sets/Example", "../x", "/etc/passwd", "Example,.hidden"] {
        desk.stdout(&format!(
            "edit a.pgrid r.pgrid -f --set-reference mc.csv --set-reference-pdf {name}"
        ));
        assert_says(desk.run("validate r.pgrid --pdf").stdout, &["is not followed"]);
    }
}
