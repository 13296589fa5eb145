//! Tar archives of other programs' grids.

use std::fs;
use std::path::Path;

use partongrid::{Archive, OpenOptions};
use partongrid_testkit::applgrid::File;
use partongrid_testkit::packing::{gzip, tar};
use partongrid_testkit::{assert_says, repository};

use crate::open;

#[test]
fn each_grid_of_an_archive_is_opened_whatever_its_name_and_its_neighbours() {
    let table = fs::read(repository("testdata/foreign/toy.tab")).unwrap();
    let root = File::new(0, &[0.0, 1.0], &[&[1.0]]).root(false, &<[u8]>::to_vec);
    let bytes = gzip(&tar(&[
        ("set/README", b"Some grids"),
        ("set/grids/a.tab.gz", &gzip(&table)),
        ("set/grids/._a.tab.gz", b"\0\x05\x16\x07"),
        ("set/grids/cut.tab", &table[..300]),
        ("/etc/../../b.root", &root),
        ("set/plots.root", b"not ROOT"),
    ]));
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("set.tgz"), &bytes).unwrap();
    let archive = Archive::open(folder.path().join("set.tgz")).unwrap();
    assert_eq!(
        archive.grids(),
        ["set/grids/a.tab.gz", "set/grids/cut.tab", "etc/b.root"].map(Path::new)
    );
    assert_says(archive.warnings().concat(), &["passed over", "set.tgz/set/plots.root"]);

    let mut found = Vec::new();
    archive
        .for_each(&OpenOptions::new(), |_, grid| {
            found.push(grid.map(|own| own.foreign_format().unwrap()))
        })
        .unwrap();
    assert_eq!([0, 2].map(|at| *found[at].as_ref().unwrap()), ["fastNLO", "APPLgrid"]);
    assert_says(found.remove(1).unwrap_err(), &["set.tgz/set/grids/cut.tab", "cut short"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_says(open(bytes).unwrap_err(), &["archive of 3 grids"]);
}

#[test]
fn an_archive_that_is_damaged_or_has_no_grid_is_refused() {
    let whole =
        gzip(&tar(&[("a.tab", &fs::read(repository("testdata/foreign/toy.tab")).unwrap())]));
    assert_eq!(open(&whole).unwrap().foreign_format(), Some("fastNLO"));
    let (mut changed, checksum) = (whole.clone(), whole.len() - 6);
    changed[checksum] ^= 1;
    for bytes in [&changed, &whole[..whole.len() - 20]] {
        assert_says(open(bytes).unwrap_err(), &["damaged or cut short"]);
    }
    assert_says(open(tar(&[("notes.txt", b"Nothing")])).unwrap_err(), &["holds no fastNLO"]);
}

#[cfg(feature = "pineappl")]
#[test]
fn an_archive_may_hold_pineappl_files() {
    let (folder, grid) =
        (tempfile::tempdir().unwrap(), partongrid_testkit::small::worked_example());
    partongrid::write(&grid, folder.path().join("a.lz4"), &partongrid::WriteOptions::new())
        .unwrap();
    let opened = open(tar(&[("a.lz4", &fs::read(folder.path().join("a.lz4")).unwrap())])).unwrap();
    assert_eq!(opened.grid().unwrap().entries().weights(), grid.entries().weights());
}
