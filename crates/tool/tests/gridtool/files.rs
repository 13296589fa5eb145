//! `import` and `copy`, and what every command makes of damage.

use std::fs;
use std::time::Duration;

use partongrid_format::Grid;
use partongrid_testkit::{assert_says, files_in, random, small};

use crate::Desk;

#[cfg(feature = "pineappl")]
#[test]
fn a_real_grid_is_imported_validated_and_convolved() {
    let Some(corpus) = partongrid_testkit::corpus::Corpus::find() else { return };
    let (desk, name, set) = (Desk::new(), "ATLAS_DY_7TEV_49FB_HIMASS", "NNPDF40_nnlo_as_01180");
    fs::copy(corpus.grid(name), desk.path("dy.pineappl.lz4")).unwrap();
    desk.stdout("import dy.pineappl.lz4 dy.pgrid");
    assert_says(desk.failure(1, "import dy.pineappl.lz4 dy.pgrid"), &["--force"]);
    assert_eq!(desk.stdout("validate --strict dy.pgrid"), "dy.pgrid: valid\n");

    let mut command = desk.command(&format!("convolve dy.pgrid {set} --scales 7 --format csv"));
    let run = crate::Run::from(command.env("LHAPDF_DATA_PATH", corpus.pdfs()).output().unwrap());
    assert_eq!(
        run.stderr,
        format!("warning: {set} has no parton 22; those terms of the grid are zero\n")
    );
    let [values, minus, plus] =
        ["value", "scale_minus", "scale_plus"].map(|name| crate::column(&run.stdout, name));
    let rows: Vec<_> = corpus
        .expected("predictions.tsv")
        .into_iter()
        .filter(|row| (row.text("grid"), row.text("pdf")) == (name, set))
        .collect();
    assert_eq!(values.len(), rows.len());
    for (bin, row) in rows.iter().enumerate() {
        let mut band = ["r1_f1", "r2_f2", "r0.5_f0.5", "r2_f1", "r1_f2", "r0.5_f1", "r1_f0.5"]
            .map(|column| row.number(column));
        partongrid_testkit::assert_close(values[bin], band[0], 1e-10);
        band.sort_by(f64::total_cmp);
        partongrid_testkit::assert_close(values[bin] - minus[bin], band[0], 1e-10);
        partongrid_testkit::assert_close(values[bin] + plus[bin], band[6], 1e-10);
    }
}

#[cfg(feature = "pineappl")]
#[test]
fn a_failed_import_leaves_nothing() {
    let desk = Desk::new();
    // No subgrids, and then a list of channels that claims to be endless.
    let endless = [&b"PineAPPL"[..], &[0; 8], &[1], &[0; 32], &[0xff; 8]].concat();
    for (content, message) in [(&b"<html>"[..], "an HTML page"), (&endless, "damaged")] {
        fs::write(desk.path("in.pineappl.lz4"), content).unwrap();
        assert_says(
            desk.failure(1, "import in.pineappl.lz4 out.pgrid"),
            &["in.pineappl.lz4", message],
        );
        assert!(!desk.path("out.pgrid").exists());
    }
    assert_says(desk.failure(1, "import a.pgrid out.pgrid"), &["needs no import"]);
    assert_says(desk.failure(1, "info in.pineappl.lz4"), &["in.pineappl.lz4", "cut short"]);
}

#[test]
fn a_copy_through_a_zip_and_onto_itself_has_the_same_bytes() {
    let desk = Desk::new();
    let original = files_in(&desk.path("a.pgrid"));
    desk.stdout("copy a.pgrid/ b.pgrid.zip");
    desk.stdout("copy b.pgrid.zip b.pgrid.zip --force");
    desk.stdout("copy b.pgrid.zip c.pgrid/");
    assert_says(desk.failure(1, "copy c.pgrid c.pgrid"), &["c.pgrid already exists; pass --force"]);
    desk.stdout("copy c.pgrid c.pgrid -f");
    assert_eq!(files_in(&desk.path("c.pgrid")), original);
}

#[test]
fn every_command_refuses_a_damaged_cut_or_missing_file() {
    let desk = Desk::new();
    for (name, content) in files_in(&desk.path("a.pgrid")) {
        let file = desk.path("a.pgrid").join(&name);
        let mut flipped = content.clone();
        flipped[content.len() / 3] ^= 0x10;
        for damaged in [Some(&flipped[..]), Some(&content[..content.len() - 1]), None] {
            damaged
                .map_or_else(|| fs::remove_file(&file), |bytes| fs::write(&file, bytes))
                .unwrap();
            for line in ["info a.pgrid", "convolve a.pgrid Example", "copy a.pgrid b.pgrid"] {
                assert_says(desk.failure(1, line), &["error: a.pgrid", &name]);
            }
            let run = desk.run("validate a.pgrid");
            assert!(run.status == Some(1) && run.stdout.contains(&name), "{run:?}");
        }
        fs::write(&file, content).unwrap();
    }
    assert!(!desk.path("b.pgrid").exists());
}

#[test]
fn a_killed_writer_leaves_the_old_grid_or_the_new() {
    let desk = Desk::new();
    let (old, new) = (small::worked_example(), random::grid(1, 300_000));
    desk.store("large.pgrid", &new);
    for name in ["b.pgrid", "b.pgrid.zip"] {
        desk.store(name, &old);
        // Ever later, until a writer gets through.
        for wait in (0..).map(|attempt| Duration::from_millis(1).mul_f64(1.3_f64.powi(attempt))) {
            let mut child =
                desk.command(&format!("copy large.pgrid {name} --force")).spawn().unwrap();
            std::thread::sleep(wait);
            child.kill().unwrap();
            let status = child.wait().unwrap();
            let found = Grid::read(desk.path(name)).unwrap();
            if found == new {
                break;
            }
            assert!(found == old && status.code().is_none_or(|_| cfg!(windows)), "{status}");
        }
    }
}

#[cfg(all(unix, feature = "pineappl"))]
#[test]
fn a_full_disk_leaves_the_old_export() {
    let desk = Desk::new();
    desk.stdout("export a.pgrid a.pineappl");
    let old = fs::read(desk.path("a.pineappl")).unwrap();
    let script = "trap '' XFSZ; ulimit -f 100; exec \"$0\" export \"$1\" a.pineappl --force";
    let mut command = std::process::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_gridtool")]).current_dir(desk.0.path());
    let large = partongrid_testkit::repository("testdata/drell-yan.pgrid");
    assert_says(crate::Run::from(command.arg(large).output().unwrap()).stderr, &["too large"]);
    assert_eq!(fs::read(desk.path("a.pineappl")).unwrap(), old);
    assert_eq!(fs::read_dir(desk.0.path()).unwrap().count(), 3);
}

#[test]
fn the_names_of_formats_that_are_only_read_are_refused() {
    let desk = Desk::new();
    for name in ["b.root", "b.tab", "b.tab.gz"] {
        assert_says(desk.failure(1, &format!("copy a.pgrid {name}")), &["use NAME.pgrid"]);
    }
}

/// A limit on the size of files makes writes fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_grid() {
    let desk = Desk::new();
    desk.store("large.pgrid", &random::grid(1, 100_000));
    desk.store("b.pgrid.zip", &small::worked_example());
    // In blocks of 512 bytes. The last lets each table through, but not the ZIP of them all.
    let largest = files_in(&desk.path("large.pgrid")).values().map(Vec::len).max().unwrap();
    for (name, blocks) in
        [("a.pgrid", 100), ("b.pgrid.zip", 100), ("b.pgrid.zip", largest.div_ceil(512))]
    {
        let script = format!(
            "trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" copy large.pgrid {name} --force"
        );
        let mut command = std::process::Command::new("sh");
        let run = crate::Run::from(
            command
                .args(["-c", &script, env!("CARGO_BIN_EXE_gridtool")])
                .current_dir(desk.0.path())
                .output()
                .unwrap(),
        );
        assert_eq!((run.status, run.stderr.lines().count()), (Some(1), 1), "{run:?}");
        assert_says(run.stderr, &[&format!("cannot write {name}"), "too large"]);
        assert_eq!(Grid::read(desk.path(name)).unwrap(), small::worked_example());
        assert_eq!(fs::read_dir(desk.0.path()).unwrap().count(), 4);
    }
}

#[test]
fn every_command_that_makes_a_grid_writes_the_format_that_the_name_says() {
    let desk = Desk::new();
    for line in ["copy a.pgrid", "edit a.pgrid --scale 1", "merge a.pgrid"] {
        desk.stdout(&format!("{line} -o b.pineappl --force"));
        assert!(std::fs::read(desk.path("b.pineappl")).unwrap().starts_with(b"PineAPPL"), "{line}");
        desk.stdout("diff a.pgrid b.pineappl Example");
        let refusal = desk.failure(1, &format!("{line} -o b.pineappl"));
        assert!(refusal.contains("b.pineappl already exists; pass --force"), "{refusal}");
    }
}
