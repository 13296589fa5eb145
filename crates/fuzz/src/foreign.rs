//! The files of fastNLO, APPLgrid and FastKernel. They are recognised by their content, so each target differs
//! only in its seeds. Those are not compressed, so that the fuzzer's changes reach the parsers.

use std::fs;

use partongrid::edit::Factors;
use partongrid_testkit::applgrid::{File, Object};
use partongrid_testkit::fastnlo::{GLUON_AT_HALF, ONE_BIN, additive, table};
use partongrid_testkit::{packing, repository, small};

use crate::targets::{use_grid, with_files};

pub(crate) fn read(bytes: &[u8]) -> bool {
    use_grid(with_files(&[("a", bytes)], |path| partongrid::open(path)?.grid()).ok())
}

fn toy(name: &str) -> Vec<u8> {
    fs::read(repository("testdata/foreign").join(name)).expect("a toy table")
}

pub(crate) fn fastnlo_seeds() -> Vec<Vec<u8>> {
    let jets = additive("1 1", 0, 2, "2 2212 -2212 1 0 0 6 3 1 1 1 0.5", "1 1 1 10 1 2 3 4 5 6");
    let lo = additive("1 1", 0, 2, GLUON_AT_HALF, "1 1 1 10 3 1 0 1 0 1 0.01");
    let higher = |kind, power| additive(kind, 0, power, GLUON_AT_HALF, "2 1 1 2 10 20 5 7 0");
    let data = "12 1 0 0 0 0 1 Toy 0 1 stat 1 lumi 0.5 4 -1 1 -2 3 1 9";
    let dis = table(
        25000,
        2,
        ONE_BIN,
        &[&lo, &higher("1 2", 3), &higher("1 3", 4), &higher("2 2", 4), data],
    );
    vec![
        toy("toy.tab"),
        table(20000, 2, "1 2 pT y 2 0 0 1 7 1 -1 other 1 1", &[&jets]).into(),
        dis.into(),
    ]
}

fn applgrid() -> File {
    let mut file = File::new(1, &[0.0, 1.0, 3.0], &[&[1.0, 2.0], &[3.0, 4.0]]);
    file.numbers("Combinations", &[1.5, 0.5, 2.5, 2.5, -1.5, 0.5, 2.5, 1.5]);
    file.numbers("CKM", &[1.0; 9]);
    file.set("State", 8, 1.0);
    file.numbers("CombineBins", &[2.5]);
    file.texts("CorrectionLabels", &["k"]);
    file.0.insert("Corrections".to_owned(), Object::Lists(vec![vec![1.5]]));
    file
}

pub(crate) fn root_seeds() -> Vec<Vec<u8>> {
    let block = |bytes: &[u8]| {
        let packed = packing::zlib(bytes);
        [b"ZL\x08", &packed.len().to_le_bytes()[..3], &bytes.len().to_le_bytes()[..3], &packed]
            .concat()
    };
    vec![applgrid().root(false, &<[u8]>::to_vec), applgrid().root(true, &block)]
}

pub(crate) fn appl_seeds() -> Vec<Vec<u8>> {
    vec![applgrid().appl()]
}

pub(crate) fn fastkernel_seeds() -> Vec<Vec<u8>> {
    vec![toy("FK_TOY.dat")]
}

pub(crate) fn tar_seeds() -> Vec<Vec<u8>> {
    vec![packing::tar(&[("a/README", b"A toy"), ("/a/FK_TOY.dat", &toy("FK_TOY.dat"))])]
}

pub(crate) fn factor_seeds() -> Vec<Vec<u8>> {
    vec![
        "bin_id,low1,high1,factor,error\n1,2,3,1.5,0.1\n".into(),
        "****\nToy\n****\n1.5 0\n2 0.1\n".into(),
    ]
}

pub(crate) fn factors(bytes: &[u8]) -> bool {
    let grid = small::worked_example();
    with_files(&[("a", bytes)], |path| Factors::read(path, &grid.header().bins, &mut Vec::new()))
        .is_ok()
}
