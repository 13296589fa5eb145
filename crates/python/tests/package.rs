//! Lays the package out as its wheel does, and runs its tests.

use std::fs;

use partongrid::convolve::{Analysis, Sets};
use partongrid::format::Grid;
use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::{outside, repository};

#[test]
fn the_package_passes_its_tests() {
    let folder = tempfile::tempdir().unwrap();
    let package = folder.path().join("partongrid");
    fs::create_dir(&package).unwrap();
    for item in fs::read_dir(repository("crates/python/python/partongrid")).unwrap().flatten() {
        if item.path().is_file() {
            fs::copy(item.path(), package.join(item.file_name())).unwrap();
        }
    }
    let library = std::env::current_exe()
        .unwrap()
        .with_file_name(format!("lib_core{}", std::env::consts::DLL_SUFFIX));
    fs::copy(library, package.join("_core.abi3.so")).unwrap();

    let grid = Grid::read(repository("testdata/toy-nlo.pgrid")).unwrap();
    let sets = Sets::open(repository("testdata/ToyProton").to_str().unwrap()).unwrap();
    let values = Analysis::new(&grid).convolve(&[sets.inputs()]).unwrap().nominal(0);
    let sets = Corpus::find().map(|corpus| ("CORPUS_SETS", corpus.pdfs()));
    outside::pytest(&["crates/python/tests/python"], |command| {
        command.envs(sets);
        command.env("PYTHONPATH", folder.path()).env("VALUES_FROM_RUST", format!("{values:?}"));
    });
}
