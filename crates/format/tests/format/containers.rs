use std::fs;

use partongrid_format::{Grid, WriteOptions, validate};
use partongrid_testkit::{assert_says, small};
use zip::CompressionMethod::{Deflated, Stored as Uncompressed};

use crate::outside::{Stored, refusal};

#[test]
fn our_zip_is_flat_and_uncompressed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pgrid.zip");
    small::worked_example().write(&path, &WriteOptions::new()).unwrap();
    let mut archive = zip::ZipArchive::new(fs::File::open(path).unwrap()).unwrap();
    for (index, table) in ["bins", "entries", "lumi", "metadata", "orders"].into_iter().enumerate()
    {
        let member = archive.by_index(index).unwrap();
        assert_eq!(
            (member.name().unwrap().as_ref(), member.compression()),
            (format!("{table}.parquet").as_str(), Uncompressed)
        );
    }
}

#[test]
fn what_desktops_make_of_a_grid_reads_like_the_grid() {
    let grid = Stored::sealed(&small::worked_example());
    let same = |path: &std::path::Path| {
        assert_eq!(validate(path).findings(), []);
        assert_eq!(Grid::read(path).unwrap(), small::worked_example());
    };
    same(&grid.zip(
        "a.pgrid/",
        Deflated,
        &["a.pgrid/", "a.pgrid/.DS_Store", "__MACOSX/a.pgrid/._bins.parquet"],
    ));
    same(&grid.zip("my grid\\", Deflated, &["my grid\\Thumbs.db"]));
    same(&grid.zip("./", Uncompressed, &[]));
    fs::write(grid.path.join(".DS_Store"), "").unwrap();
    fs::write(grid.path.join("._bins.parquet"), "").unwrap();
    same(&grid.path);
}

#[test]
fn no_name_reaches_outside_the_grid() {
    let grid = Stored::example();
    for name in ["../escape", "/etc/escape", "a/../../escape", "C:/escape", "..\\escape"] {
        assert_says(refusal(&grid.zip("", Uncompressed, &[name])), &["[file-name]"]);
        let listed = Stored::example();
        listed.descriptor(|json| {
            json["files"] = serde_json::json!({name: {"sha256": "0".repeat(64)}})
        });
        assert_says(refusal(&listed.path), &["[file-name]"]);
    }
    assert_says(
        refusal(&grid.zip("", Uncompressed, &["./bins.parquet"])),
        &["two files of one name"],
    );
    assert_says(refusal(&grid.zip("a/", Uncompressed, &["b/metadata.parquet"])), &["not one grid"]);
}

#[test]
fn a_file_that_is_something_else_is_called_what_it_is() {
    let cases: [(&[u8], &str); 6] = [
        (b"", "an empty file"),
        (
            b"version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n",
            "a Git LFS pointer",
        ),
        (b"\n<!DOCTYPE html>\n<html><title>404</title></html>", "an HTML page"),
        (b"root\0\0\xf3\x2a\0\0\0\x64", "a ROOT file"),
        (b"PineAPPL\0\0\0\0\0\0\0\0", "gridtool import"),
        (b"\x1f\x8b\x08\0", "unpack it first"),
    ];
    for (content, kind) in cases {
        for grid in [Stored::example(), Stored::sealed(&small::worked_example())] {
            let whole = grid.folder.path().join("b.pgrid.zip");
            fs::write(&whole, content).unwrap();
            assert_says(refusal(&whole), &["b.pgrid.zip", kind]);
            for table in ["entries", "metadata"] {
                fs::write(grid.file(table), content).unwrap();
                assert_says(refusal(&grid.path), &["a.pgrid", table, kind]);
            }
        }
    }
    let grid = Stored::example();
    assert_says(refusal(&grid.file("bins")), &["name the grid's folder"]);
    assert_says(refusal(grid.folder.path()), &["holds no grid"]);
    assert_says(refusal(&grid.path.join("absent")), &["absent"]);
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_circular_link_is_refused_without_waiting() {
    let grid = Stored::example();
    std::os::unix::fs::symlink(&grid.path, grid.path.join("loop")).unwrap();
    assert_says(refusal(&grid.path), &["loop"]);
    fs::remove_file(grid.path.join("loop")).unwrap();

    fs::remove_file(grid.file("entries")).unwrap();
    assert!(
        std::process::Command::new("mkfifo").arg(grid.file("entries")).status().unwrap().success()
    );
    assert_says(refusal(&grid.path), &["entries.parquet", "not a regular file"]);
    assert_says(refusal(&grid.file("entries")), &["regular file"]);
}
