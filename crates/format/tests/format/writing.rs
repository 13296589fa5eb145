//! A grid appears whole or not at all, and replaces only what it is told to.

use std::fs;

use partongrid_format::{Error, Grid, GridReader, GridWriter, WriteOptions};
use partongrid_testkit::{assert_says, random, small};

use crate::outside::{Stored, names_in};

#[test]
fn a_grid_is_replaced_only_when_told_and_only_by_a_finished_one() {
    let (old, new) = (small::worked_example(), random::grid(3, 100_000));
    for name in ["a.pgrid", "a.pgrid.zip"] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        old.write(&path, &WriteOptions::new()).unwrap();
        assert!(matches!(new.write(&path, &WriteOptions::new()), Err(Error::Exists { .. })));

        let overwrite = WriteOptions::new().overwrite(true);
        let mut writer = GridWriter::create(&path, new.header(), &overwrite).unwrap();
        writer.write(new.entries()).unwrap();
        assert_eq!(Grid::read(&path).unwrap(), old);
        drop(writer);
        assert_eq!(names_in(folder.path()), [name]);

        let opened_before = GridReader::open(&path).unwrap();
        new.write(&path, &overwrite).unwrap();
        assert!(Grid::read(&path).unwrap() == new);
        assert_eq!(opened_before.into_grid().unwrap(), old);
        assert_eq!(names_in(folder.path()), [name]);
    }
}

#[test]
fn of_two_writers_for_one_name_the_second_loses() {
    let folder = tempfile::tempdir().unwrap();
    let (path, grid) = (folder.path().join("a.pgrid"), small::worked_example());
    let slow = GridWriter::create(&path, grid.header(), &WriteOptions::new()).unwrap();
    grid.write(&path, &WriteOptions::new()).unwrap();
    assert!(matches!(slow.finish(), Err(Error::Exists { .. })));
    assert_eq!(Grid::read(&path).unwrap(), grid);
}

#[test]
fn a_writer_that_lost_a_batch_cannot_finish() {
    let folder = tempfile::tempdir().unwrap();
    let grid = small::worked_example();
    let mut writer =
        GridWriter::create(folder.path().join("a.pgrid"), grid.header(), &WriteOptions::new())
            .unwrap();
    writer.write(grid.entries()).unwrap();
    writer.write(random::grid(3, 10).entries()).unwrap_err();
    assert_says(writer.finish().unwrap_err(), &["an earlier batch"]);
    assert!(names_in(folder.path()).is_empty());
}

#[test]
fn what_is_not_a_grid_is_never_replaced() {
    let stored = Stored::example();
    let (folder, grid) = (stored.folder.path(), small::worked_example());
    fs::write(folder.join("thesis.tex"), "years of work").unwrap();
    for path in [folder.to_owned(), folder.join("thesis.tex")] {
        assert_says(
            grid.write(path, &WriteOptions::new().overwrite(true)).unwrap_err(),
            &["not a grid"],
        );
    }
    assert_says(
        grid.write(folder.join("b.pineappl.lz4"), &WriteOptions::new()).unwrap_err(),
        &["NAME.pgrid"],
    );
    assert_says(
        grid.write(folder.join("absent/b.pgrid"), &WriteOptions::new()).unwrap_err(),
        &["there is no folder"],
    );
    assert_eq!(names_in(folder), ["a.pgrid", "thesis.tex"]);
}

#[cfg(unix)]
#[test]
fn a_grid_is_as_readable_to_others_as_any_new_folder() {
    use std::os::unix::fs::PermissionsExt;

    let stored = Stored::sealed(&small::worked_example());
    let plain = stored.folder.path().join("plain");
    fs::create_dir(&plain).unwrap();
    assert_eq!(
        stored.path.metadata().unwrap().permissions().mode(),
        plain.metadata().unwrap().permissions().mode()
    );
}
