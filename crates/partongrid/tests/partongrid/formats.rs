#![cfg(feature = "pineappl")]

use std::fs;

use partongrid::edit::Weight;
use partongrid::{Error, ErrorKind, Format, Merger, WriteOptions};
use partongrid_testkit::{assert_says, plain, small};

const NAMES: [(&str, &[u8]); 3] =
    [("a.pgrid.zip", b"PK"), ("a.pineappl", b"PineAPPL"), ("a.PineAPPL.LZ4", b"\x04\x22\x4d\x18")];

#[test]
fn a_grid_is_written_by_its_name_and_opened_by_its_content() -> Result<(), Error> {
    let (grid, folder) = (small::worked_example(), tempfile::tempdir().unwrap());
    for (name, magic) in NAMES {
        let (path, renamed) = (folder.path().join(name), folder.path().join("grid.dat"));
        assert_eq!(partongrid::write(&grid, &path, &WriteOptions::new())?, [""; 0]);
        assert!(fs::read(&path).unwrap().starts_with(magic), "{name}");
        let again = partongrid::write(&grid, &path, &WriteOptions::new()).unwrap_err();
        assert_eq!(again.kind(), ErrorKind::Exists, "{again}");

        fs::rename(&path, &renamed).unwrap();
        assert_eq!(Some(Format::of_content(&renamed)), Format::of_name(name));
        let opened = partongrid::open(&renamed)?;
        assert_eq!(opened.entry_count(), grid.entries().len() as u64);
        plain::assert_same_prediction(&opened.grid()?, &grid);
        assert!(partongrid::validate(&renamed).is_valid());
    }
    Ok(())
}

#[test]
fn an_edit_or_a_merge_can_replace_its_input_in_any_format() -> Result<(), Error> {
    let (grid, folder) = (small::worked_example(), tempfile::tempdir().unwrap());
    let options = WriteOptions::new().overwrite(true);
    for (name, _) in NAMES {
        let path = folder.path().join(name);
        partongrid::write(&grid, &path, &options)?;
        let mut editor = partongrid::open(&path)?.edit();
        editor.scale(0.25)?;
        partongrid::write(&editor.into_source()?.0, &path, &options)?;
        let mut merger = Merger::sum();
        merger.add(name, &partongrid::open(&path)?, &Weight::All(4.0))?;
        partongrid::write_merged(merger, &path, &options)?;
        plain::assert_same_prediction(&partongrid::open(&path)?.grid()?, &grid);
    }
    Ok(())
}

#[test]
fn each_failure_has_its_kind_and_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::write(path("page.pgrid"), "<html></html>").unwrap();
    fs::write(path("cut"), b"PineAPPL\x01").unwrap();
    let write =
        |name: &str| partongrid::write(&small::worked_example(), path(name), &WriteOptions::new());
    for (error, kind, words) in [
        (
            partongrid::open(path("absent.lz4")).unwrap_err(),
            ErrorKind::NotFound,
            ["absent.lz4", "No such"],
        ),
        (
            partongrid::open(path("page.pgrid")).unwrap_err(),
            ErrorKind::Input,
            ["page.pgrid", "HTML"],
        ),
        (partongrid::open(path("cut")).unwrap_err(), ErrorKind::Input, ["cut", "cut short"]),
        (write("no/a.pgrid").unwrap_err(), ErrorKind::Write, ["a.pgrid", "no folder"]),
        (write("no/a.lz4").unwrap_err(), ErrorKind::Write, ["a.lz4", "no folder"]),
        (partongrid::Sets::open("no/Set").unwrap_err().into(), ErrorKind::Set, ["no/Set", ""]),
    ] {
        assert_eq!(error.kind(), kind, "{error}");
        assert_says(error, &words);
    }
}
