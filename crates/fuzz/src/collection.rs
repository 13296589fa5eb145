//! Expressions, and the files of collections.

use partongrid::convolve::{Analysis, Combination, Expression, Operand, Sets};
use partongrid_testkit::{repository, small};

use crate::targets::with_files;

pub(crate) fn expression_seeds() -> Vec<Vec<u8>> {
    vec!["-sqrt(a^2) / integral(a) + 2.5e-1 * (a - integral(a, 1))".into()]
}

pub(crate) fn expression(bytes: &[u8]) -> bool {
    let Ok(expression) = String::from_utf8_lossy(bytes).parse::<Expression>() else { return false };
    let sets = Sets::open(repository("testdata/ToyProton").to_str().unwrap()).unwrap();
    Combination::new(expression, vec![Operand::new("a", small::worked_example())])
        .is_ok_and(|own| Analysis::combined(&own).convolve(&[sets.inputs()]).is_ok())
}

pub(crate) fn collection_seeds() -> Vec<Vec<u8>> {
    let text = std::fs::read_to_string(repository("testdata/toy-collection.toml")).unwrap();
    vec![text.replace("toy-nlo.pgrid", "b.pgrid.zip").replace("toy-data", "c").into()]
}

pub(crate) fn collection(bytes: &[u8]) -> bool {
    // The fuzzer is kept to the files of its own folder.
    if bytes.iter().any(|byte| b"/\\".contains(byte)) {
        return false;
    }
    let data = std::fs::read(repository("testdata/toy-data.yaml")).unwrap();
    with_files(&[("a.toml", bytes), ("c.yaml", &data)], |path| {
        let grid = partongrid::open(repository("testdata/toy-nlo.pgrid")).unwrap();
        partongrid::write(&grid, path.with_file_name("b.pgrid.zip"), &Default::default()).unwrap();
        partongrid::validate(path).remarks.iter().all(|own| own.rule != "collection")
    })
}
