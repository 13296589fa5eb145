//! A grid appears whole or not at all, and replaces only what it is told to.

use std::fs;

use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::file::statistics::Statistics;
use partongrid_format::*;
use partongrid_testkit::{assert_says, files_in, random, small};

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

#[test]
fn neither_another_zip_nor_what_lies_beside_a_grid_is_lost() {
    let (stored, grid) = (Stored::sealed(&small::worked_example()), small::worked_example());
    let overwrite = WriteOptions::new().overwrite(true);
    let several = stored.zip("a/", zip::CompressionMethod::Stored, &["thesis.tex"]);
    assert_says(grid.write(several, &overwrite).unwrap_err(), &["not a grid"]);
    grid.write(stored.zip("", zip::CompressionMethod::Deflated, &[]), &overwrite).unwrap();

    for (folder, file, named) in [(".git", "HEAD", ".git"), ("plots", "a.png", "plots/a.png")] {
        fs::create_dir(stored.path.join(folder)).unwrap();
        fs::write(stored.path.join(folder).join(file), "work").unwrap();
        assert_says(grid.write(&stored.path, &overwrite).unwrap_err(), &["would delete", named]);
        assert!(stored.path.join(folder).join(file).exists());
        if folder == ".git" {
            fs::remove_dir_all(stored.path.join(folder)).unwrap();
        }
    }
    // A copy takes the plot into the grid, which can then be replaced as a whole.
    Grid::read(&stored.path).unwrap().write(&stored.path, &overwrite).unwrap();
    grid.write(&stored.path, &overwrite).unwrap();
}

#[cfg(unix)]
#[test]
fn replacing_goes_through_a_link_and_keeps_a_private_grid_private() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let (stored, new) = (Stored::example(), random::grid(3, 10));
    let link = stored.folder.path().join("link.pgrid");
    symlink(&stored.path, &link).unwrap();
    fs::set_permissions(&stored.path, fs::Permissions::from_mode(0o700)).unwrap();
    new.write(link.join(""), &WriteOptions::new().overwrite(true)).unwrap();
    assert!(link.is_symlink() && Grid::read(&stored.path).unwrap() == new);
    assert_eq!(stored.path.metadata().unwrap().permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_folder_that_is_taken_away_from_under_a_writer_stays_away() {
    let (scratch, grid) = (tempfile::tempdir().unwrap(), small::worked_example());
    let folder = scratch.path().join("job");
    fs::create_dir(&folder).unwrap();
    let mut writer =
        GridWriter::create(folder.join("a.pgrid"), grid.header(), &WriteOptions::new()).unwrap();
    fs::remove_dir_all(&folder).unwrap();
    assert!(writer.write(grid.entries()).and_then(|()| writer.finish()).is_err());
    assert!(!folder.exists());
}

/// The columns have runs of every length, and from one distinct value to as many as there are rows.
#[test]
fn the_parquet_crate_reads_what_any_number_of_threads_writes_alike() {
    let header = Header::new(small::parts(&[2212, 2212], &[&[1, 1][..]; 300])).unwrap();
    let mut builder = EntriesBuilder::new(&header);
    for row in 0..7 * 65_536 + 13_usize {
        let (group, run) = (row >> 16, (row % 65_536).isqrt());
        let distinct = [1, 2, 256, 257, 16_384, 16_385, 65_536, 5][group];
        let key =
            SubgridKey::new(BinId::new(0), OrderId::new(0), ChannelId::new((run + group) % 300));
        let x = [1 + row % distinct, 1 + run % distinct].map(|node| 1.0 / node as f64);
        builder
            .push(key, &[Q2::new(100.0 + (row / 17 % 3) as f64)], &x, (row as f64).sin())
            .unwrap();
    }
    let (entries, folder) = (builder.finish().unwrap(), tempfile::tempdir().unwrap());
    let [one, three] = [1, 3].map(|threads| {
        let path = folder.path().join(format!("{threads}.pgrid"));
        let write = || {
            let mut writer = GridWriter::create(&path, &header, &WriteOptions::new())?;
            writer.write(&entries)?;
            writer.finish()
        };
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(write)
            .unwrap();
        path
    });
    assert!(files_in(&one) == files_in(&three));

    let file = fs::File::open(one.join("entries.parquet")).unwrap();
    let builder = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
    let range = builder.metadata().row_group(1).column(4).statistics().cloned();
    assert!(
        matches!(range, Some(Statistics::Double(own)) if own.min_opt() == Some(&0.5) && own.max_opt() == Some(&1.0))
    );
    let theirs = builder.with_batch_size(entries.len()).build().unwrap().next().unwrap().unwrap();
    assert!(theirs == *entries.batch());
    let mut start = 0;
    for ours in GridReader::open(&one).unwrap().entries().map(Result::unwrap) {
        assert!(ours == entries.slice(start..start + ours.len()));
        start += ours.len();
    }
    assert_eq!(start, entries.len());
}
