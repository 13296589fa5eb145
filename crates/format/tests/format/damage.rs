//! Damage is refused, or changes nothing.

use std::fs::{self, OpenOptions};
use std::io::{Seek, SeekFrom, Write};
use std::path::Path;

use partongrid_format::{
    BinId, DataCorrelation, DataError, DataPoint, Dataset, Grid, Header, ReferenceResult,
    WriteOptions, validate,
};
use partongrid_testkit::{assert_says, files_in, small};
use zip::CompressionMethod;

use crate::outside::{Stored, refusal};

/// With every optional file.
fn example() -> Grid {
    let example = small::worked_example();
    let mut parts = example.header().clone().into_parts();
    parts.reference.push(ReferenceResult::new(BinId::new(0), 78.0, 0.5));
    let bins = [0, 1].map(BinId::new);
    parts.descriptor.datasets.push(Dataset::new("a table"));
    parts.measurement.points.extend(bins.map(|bin| DataPoint::new(bin, 0, 70.0)));
    parts.measurement.errors.extend(bins.map(|bin| DataError::new(bin, "stat", -1.0, 2.0)));
    parts.measurement.correlations.push(DataCorrelation::new("stat", bins, 0.5));
    parts.unknown_files.insert("notes.txt".into(), "a note".into());
    Grid::new(Header::new(parts).unwrap(), [example.entries().clone()]).unwrap()
}

/// Flips each bit of `file` in turn, and calls `check` meanwhile.
fn flip_each_bit(file: &Path, bits: std::ops::Range<u8>, check: impl Fn(usize, u8)) {
    let content = fs::read(file).unwrap();
    let mut handle = OpenOptions::new().write(true).open(file).unwrap();
    let mut put = |at: usize, byte: u8| {
        handle.seek(SeekFrom::Start(at as u64)).and_then(|_| handle.write_all(&[byte])).unwrap()
    };
    for (at, &byte) in content.iter().enumerate() {
        for bit in bits.clone() {
            put(at, byte ^ (1 << bit));
            check(at, bit);
        }
        put(at, byte);
    }
}

fn assert_refused_or_same(path: &Path, original: &Grid, what: impl Fn() -> String) {
    if let Ok(read) = Grid::read(path) {
        assert!(read == *original, "{} went unnoticed", what());
    }
}

#[test]
fn any_flipped_bit_in_a_folder() {
    let original = example();
    let grid = Stored::sealed(&original);
    for name in files_in(&grid.path).keys() {
        flip_each_bit(&grid.path.join(name), 0..8, |at, bit| {
            assert_refused_or_same(&grid.path, &original, || {
                format!("bit {bit} of byte {at} in {name}")
            });
        });
    }
    assert_eq!(Grid::read(&grid.path).unwrap(), original);
}

#[test]
fn any_flipped_bit_in_a_zip() {
    let original = example();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pgrid.zip");
    original.write(&path, &WriteOptions::new()).unwrap();
    flip_each_bit(&path, 0..8, |at, bit| {
        assert_refused_or_same(&path, &original, || format!("bit {bit} of byte {at}"))
    });
    assert_eq!(Grid::read(&path).unwrap(), original);
}

#[test]
fn without_a_seal_a_zip_is_still_guarded_by_its_crcs() {
    let grid = Stored::example();
    let original = Grid::read(&grid.path).unwrap();
    for method in [CompressionMethod::Stored, CompressionMethod::Deflated] {
        let path = grid.zip("", method, &[]);
        flip_each_bit(&path, 2..3, |at, _| {
            assert_refused_or_same(&path, &original, || format!("byte {at}"))
        });
    }
}

#[test]
fn without_a_seal_damage_never_panics_and_reading_agrees_with_validation() {
    let grid = Stored::unsealed(&example());
    for table in ["entries", "bins"] {
        flip_each_bit(&grid.file(table), 0..8, |at, bit| {
            assert_eq!(
                Grid::read(&grid.path).is_ok(),
                validate(&grid.path).is_valid(),
                "bit {bit} of byte {at} in {table}"
            );
        });
    }
}

#[test]
fn any_file_cut_short_or_missing() {
    let grid = Stored::sealed(&example());
    let zip = grid.folder.path().join("a.pgrid.zip");
    example().write(&zip, &WriteOptions::new()).unwrap();
    let members = files_in(&grid.path).into_keys().map(|name| (grid.path.join(name), &grid.path));
    for (file, container) in members.chain([(zip.clone(), &zip)]) {
        let content = fs::read(&file).unwrap();
        let name = file.file_name().unwrap().to_str().unwrap();
        let handle = OpenOptions::new().write(true).open(&file).unwrap();
        for length in (0..content.len() as u64).rev() {
            handle.set_len(length).unwrap();
            assert_says(refusal(container), &[name]);
        }
        fs::remove_file(&file).unwrap();
        assert_says(refusal(container), &[name]);
        fs::write(&file, content).unwrap();
    }
}
