//! Made-up APPLgrid files against closed forms.

use std::f64::consts::TAU;

use partongrid::{OpenOptions, Opened};
use partongrid_testkit::applgrid::{File, Object, in_folder};
use partongrid_testkit::assert_says;
use partongrid_testkit::packing::{gzip, zlib};

use crate::{Ask, open, open_with};

/// Opens the file in both containers, which must give the same grid.
#[track_caller]
fn both(file: &File) -> Opened {
    let [appl, root] =
        [gzip(&file.appl()), file.root(false, &<[u8]>::to_vec)].map(|bytes| open(bytes).unwrap());
    assert_eq!(appl.grid().unwrap(), root.grid().unwrap());
    root
}

fn one_weight() -> File {
    File::new(0, &[0.0, 1.0], &[&[1.0]])
}

#[test]
fn every_transform_gives_its_nodes() {
    let x = |x: f64| {
        let f2 = 3.0 * (1.0 - x) - x.ln();
        [(1.0 / x - 1.0).ln(), -x.ln(), (-x.ln()).sqrt(), f2, (-x.log10()).sqrt(), -x.log10()]
    };
    let scales = [("h0", (100.0_f64 / 0.5).ln().ln()), ("h1", (10.0_f64 / 0.5).ln().ln())];
    for (at, name) in ["f", "f0", "f1", "f2", "f3", "f4"].into_iter().enumerate() {
        let (mut file, (of_scale, tau)) = (one_weight(), scales[at % 2]);
        file.texts(&in_folder(0, 0, "Transform"), &[name]);
        file.texts(&in_folder(0, 0, "QTransform"), &[of_scale]);
        file.set(&in_folder(0, 0, "Parameters"), 11, 3.0);
        file.set(&in_folder(0, 0, "Parameters"), 17, 0.5);
        file.0.insert(
            in_folder(0, 0, "weight[0]"),
            Object::Weight([tau, x(0.1)[at], x(0.2)[at]], 1.0),
        );
        Ask::new()
            .f(|pid, x, q2| if pid == 2 { x * q2 } else { x * x })
            .gives(&both(&file), &[10.0 * 0.04]);
    }
}

#[test]
fn weights_are_reweighted_and_divided_by_the_runs_and_the_width() {
    let mut file = File::new(0, &[1.0, 3.0], &[&[8.0]]);
    file.set("State", 0, 4.0);
    Ask::new().gives(&both(&file), &[4.0]);
    file.set("State", 6, 0.0);
    Ask::new().gives(&both(&file), &[1.0]);
    file.set(&in_folder(0, 0, "Parameters"), 13, 1.0);
    Ask::new().gives(&both(&file), &[0.02_f64.powf(1.5) / (0.901_f64 * 0.802).powi(3)]);
}

#[test]
fn the_renormalisation_scale_is_varied_and_the_factorisation_scale_warns() {
    let (mut file, ask, log) =
        (File::new(2, &[0.0, 1.0], &[&[3.0], &[5.0]]), Ask::unit_coupling(), 4_f64.ln());
    assert_eq!(ask.at(2.0, 1.0).gives(&both(&file), &[8.0 + 3.0 * 2.0 * 23.0 / 6.0 * log]), "");
    assert_says(ask.at(1.0, 2.0).gives(&both(&file), &[8.0]), &["no logarithms of ξF"]);
    // Sherpa's files get no such terms.
    file.set("State", 9, 2.0);
    assert_says(ask.at(2.0, 1.0).gives(&both(&file), &[8.0]), &["no logarithms of ξR"]);

    let nnlo = both(&File::new(2, &[0.0, 1.0], &[&[3.0], &[5.0], &[7.0]]));
    let running = 23.0 / 6.0 * log;
    let of_lo = 2.0 * running + 2.0 * 29.0 / 3.0 * log + 3.0 * running * running;
    ask.at(2.0, 1.0).gives(&nnlo, &[15.0 + 3.0 * of_lo + 5.0 * 3.0 * running]);
}

#[test]
fn amcfast_has_its_logarithms_and_its_born_term_last() {
    let mut file = File::new(1, &[0.0, 1.0], &[&[2.0], &[3.0], &[5.0], &[7.0]]);
    file.set("State", 9, 1.0);
    let (g2, log) = (2.0 * TAU * 0.1, 4_f64.ln());
    Ask::new()
        .at(2.0, 0.5)
        .gives(&both(&file), &[g2 * g2 * (2.0 + 3.0 * log - 5.0 * log) + g2 * 7.0]);
}

#[test]
fn bins_are_combined_and_corrected() {
    let mut file = File::new(0, &[0.0, 1.0, 3.0], &[&[2.0, 4.0]]);
    file.numbers("CombineBins", &[2.5]);
    let grid = both(&file);
    Ask::new().gives(&grid, &[2.0]);
    assert_eq!(grid.header().bins[0].to_string(), "[0, 3)");

    file.texts("CorrectionLabels", &["NNLO K factor", "before combining"]);
    file.0.insert("Corrections".to_owned(), Object::Lists(vec![vec![1.5], vec![4.0, 1.0]]));
    let grid = both(&file);
    Ask::new().gives(&grid, &[2.0]);
    Ask::new().corrections("nnlo-k-factor").gives(&grid, &[3.0]);
    assert_says(grid.warnings().concat(), &["\"before combining\"", "cannot be applied"]);
    assert_says(&grid.header().metadata["applgrid_correction_1"], &["4.0 1.0"]);

    file.set("State", 7, 1.0);
    Ask::new().gives(&both(&file), &[6.0]);
    Ask::new().corrections("none").gives(&both(&file), &[4.0]);
}

#[test]
fn stored_channels_take_ckm_elements_and_may_repeat() {
    let mut file = one_weight();
    file.numbers("Combinations", &[1.5, 0.5, 3.5, 2.5, -1.5, 0.5, -3.5, 21.5, 0.5, 1.5]);
    let terms = |file: &File| {
        Vec::from_iter(both(file).header().channels[0].terms.iter().map(|term| term.factor))
    };
    assert_eq!(terms(&file), [0.950625, 0.049284 + 0.950625, 1.0]);
    file.set("State", 8, 1.0);
    file.numbers("CKM", &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]);
    assert_eq!(terms(&file), [1.0, 4.0 + 25.0 + 64.0, 1.0]);

    // APPLgrid 1.6 drops the second of two equal channels, and writes no weights for it.
    let mut file = one_weight();
    file.numbers("Combinations", &[2.5, 0.5, 1.5, 7.5, 7.5, 1.5, 1.5, 7.5, 7.5]);
    assert_eq!(both(&file).header().channels[0].to_string(), "(22, 22)");
}

#[test]
fn what_the_file_does_not_say_is_assumed_aloud_or_given() {
    let bytes = gzip(&one_weight().appl());
    let (grid, ask) = (open(&bytes).unwrap(), Ask::new().f(|pid, _, _| f64::from(pid + 10)));
    assert_says(grid.warnings().concat(), &["protons", "options beams, unit and alpha-power"]);
    ask.gives(&grid, &[12.0 * 9.0]);

    let grid =
        open_with(&OpenOptions::new().beams([2212, -2212]).unit("fb").alpha_power(2), &bytes)
            .unwrap();
    ask.gives(&grid, &[12.0 * 11.0]);
    let header = grid.header();
    assert_eq!(
        (header.orders[0].to_string(), header.descriptor.labels.value.unit.as_deref()),
        ("as0a2".to_owned(), Some("fb"))
    );
    assert!(grid.warnings().is_empty());
    assert_says(open_with(&OpenOptions::new().beams([2212]), &bytes).unwrap_err(), &["1 beams"]);
    assert_says(
        open_with(&OpenOptions::new().mur("scale2".parse().unwrap()), &bytes)
            .unwrap()
            .warnings()
            .concat(),
        &["no effect"],
    );
}

/// Compresses an object in ROOT's blocks of 150 bytes each.
fn in_blocks(method: &'static [u8; 2], pack: fn(&[u8]) -> Vec<u8>) -> impl Fn(&[u8]) -> Vec<u8> {
    let block = move |bytes: &[u8]| {
        let packed = pack(bytes);
        [
            method,
            &[1][..],
            &packed.len().to_le_bytes()[..3],
            &bytes.len().to_le_bytes()[..3],
            &packed,
        ]
        .concat()
    };
    move |bytes| bytes.chunks(150).flat_map(block).collect()
}

#[test]
fn root_files_may_be_large_and_compressed_in_several_blocks() {
    let lz4 = |bytes: &[u8]| {
        let block = lz4_flex::block::compress(bytes);
        [&twox_hash::XxHash64::oneshot(0, &block).to_be_bytes()[..], &block].concat()
    };
    let file = File::new(0, &[0.0, 1.0, 3.0], &[&[2.0, 8.0]]);
    for pack in [
        in_blocks(b"ZL", zlib),
        in_blocks(b"L4", lz4),
        in_blocks(b"ZS", |bytes| zstd::bulk::compress(bytes, 1).unwrap()),
    ] {
        for is_large in [false, true] {
            let bytes = file.root(is_large, &pack);
            assert!(bytes.len() < file.root(is_large, &<[u8]>::to_vec).len());
            Ask::new().gives(&open(bytes).unwrap(), &[2.0, 4.0]);
        }
    }
    assert_says(open(file.root(false, &in_blocks(b"XZ", zlib))).unwrap_err(), &["LZMA"]);
}

#[test]
fn what_is_unknown_or_damaged_is_refused_by_name() {
    type Change = fn(&mut File);
    let changes: [(Change, &str); 9] = [
        (|file| file.texts("Tags", &["f0", "mine.dat", "1.4"]), "outside the grid"),
        (|file| file.texts("Tags", &["f0", "mcfm-higgs", "1.4"]), "\"mcfm-higgs\""),
        (
            |file| file.texts("Tags", &["f0", "mcfm-z", "1.4"]),
            "1 channels, but its luminosity \"mcfm-z\" has 12",
        ),
        (|file| file.texts(&in_folder(0, 0, "Transform"), &["f9"]), "transform \"f9\""),
        (|file| file.set("State", 9, 5.0), "type 5"),
        (|file| file.set("State", 4, 2.0), "lacks the object weight[alpha-1][000]/Parameters"),
        (|file| file.set("Combinations", 3, 11.5), "parton 11"),
        (|file| file.numbers("CombineBins", &[2.5]), "CombineBins"),
        (|file| *file = File::new(0, &[0.0, 1.0], &[&[f64::NAN]]), "weight NaN"),
    ];
    for (change, words) in changes {
        let mut file = one_weight();
        change(&mut file);
        for bytes in [file.appl(), file.root(false, &<[u8]>::to_vec)] {
            assert_says(open(bytes).unwrap_err(), &["toy", words]);
        }
    }
    for bytes in [gzip(&one_weight().appl()), one_weight().root(false, &in_blocks(b"ZL", zlib))] {
        (0..bytes.len()).for_each(|end| drop(open(&bytes[..end]).unwrap_err()));
    }
    let mut other = one_weight();
    other.0.remove("Tags");
    assert_says(open(other.root(false, &<[u8]>::to_vec)).unwrap_err(), &["ROOT file"]);
}
