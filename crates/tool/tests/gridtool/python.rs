//! Runs the tests that are written in Python: second opinions from code that shares none with ours.

use std::process::Command;

use partongrid_testkit::corpus::{Corpus, skip};
use partongrid_testkit::repository;

fn pytest(folder: &str, corpus: Option<&Corpus>) {
    let python = |arguments: &[&str]| {
        let mut command = Command::new("python3");
        command.args(arguments).current_dir(repository("")).env("PYTHONDONTWRITEBYTECODE", "1");
        command
    };
    let imports =
        python(&["-c", "import duckdb, numpy, pandas, polars, pyarrow, pytest, yaml"]).output();
    if !imports.is_ok_and(|output| output.status.success()) {
        skip::<()>("Python or its packages are missing (pip install -r .ci/requirements.txt)");
        return;
    }
    let mut command = python(&["-m", "pytest", "-q", "-p", "no:cacheprovider", folder]);
    command.env("GRIDTOOL", env!("CARGO_BIN_EXE_gridtool"));
    if let Some(corpus) = corpus {
        command.env("PARTONGRID_CORPUS", corpus.folder()).env("LHAPDF_DATA_PATH", corpus.pdfs());
    }
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{stdout}{stderr}");
    if stdout.contains(" skipped") {
        skip::<()>(&format!("some tests in {folder} need the corpus"));
    }
}

#[test]
fn the_implementations_in_the_specification_agree_with_ours() {
    pytest("spec/tests", Corpus::find().as_ref());
}

#[test]
fn chi2_is_that_of_numpy() {
    if let Some(corpus) = Corpus::find() {
        pytest("crates/tool/tests/python", Some(&corpus));
    }
}
