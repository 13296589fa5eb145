//! Runs the tests that are written in Python: second opinions from code that shares none with ours.

use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::outside;

fn pytest(folder: &str, corpus: Option<&Corpus>) {
    outside::pytest(&[folder], |command| {
        command.env("GRIDTOOL", env!("CARGO_BIN_EXE_gridtool"));
        if let Some(corpus) = corpus {
            command
                .env("PARTONGRID_CORPUS", corpus.folder())
                .env("LHAPDF_DATA_PATH", corpus.pdfs());
        }
    });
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
