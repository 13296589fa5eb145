//! `evolve`, what other commands make of its tables, and `edit --add-scale-logs`.

use std::fs;

use partongrid_format::{Grid, Order};
use partongrid_testkit::eko::Archive;
use partongrid_testkit::{assert_close, assert_says, column, files_in, repository, small};

use crate::{Desk, Run};

const THEORY: &str =
    "evolution_order = 'nlo'\nq0 = 2\nalphas_value = 0.118\nmasses = [1.5, 4.9, 172]\n";

/// With `dis.pgrid`, which has 2 u(0.1) at 10 GeV in one power of αs, and an archive that triples every density.
fn desk() -> Desk {
    let (desk, mut parts) = (Desk::new(), small::parts(&[2212], &[&[2]]));
    parts.orders = vec![Order::new(1, 0)];
    desk.store("dis.pgrid", &small::grid(parts, &[([0; 3], &[100.0], &[0.1], 2.0)]));
    let archive =
        Archive::new(&[0.1, 0.5, 1.0]).with(100.0, 3, |to, from| 3.0 * f64::from(to == from));
    fs::write(desk.path("triple.tar"), archive.tar()).unwrap();
    desk.put("theory.toml", THEORY);
    desk
}

fn value(desk: &Desk, grid: &str) -> f64 {
    column(&desk.run(&format!("convolve {grid} Example --format csv")).stdout, "value")[0]
}

#[test]
fn an_archive_is_applied_with_the_alphas_of_a_set_or_of_its_card() {
    let desk = desk();
    assert_says(
        desk.stdout("evolve dis.pgrid --eko triple.tar -o card.pgrid"),
        &["triple.tar", "from 2 GeV"],
    );
    assert_close(value(&desk, "card.pgrid"), 0.125 * 2.0 * 3.0 * 18.0, 1e-12);
    let run = desk.run(
        "evolve dis.pgrid --eko triple.tar --alphas Example -o set.pgrid --assume-flavours Nf3Ind",
    );
    assert_close(value(&desk, "set.pgrid"), 0.1 * 2.0 * 3.0 * 18.0, 1e-12);
    assert_says(run.stdout, &["largest difference from the grid with Example: +2.0e0, in bin 0"]);
    assert_says(run.stderr, &["differs from the grid"]);

    assert_says(
        desk.stdout("info set.pgrid"),
        &["6 of an FK table (Σ, T3, T8, V, V3, V8)", "grid_hash", "results_fk"],
    );
    assert_says(desk.stdout("info set.pgrid --channels"), &["T8"]);
    assert_says(desk.run("channels set.pgrid Example").stdout, &["T3", "Σ"]);
    assert_says(
        desk.failure(1, "evolve dis.pgrid --eko triple.tar --xif 2 -o b.pgrid"),
        &["dis.pgrid", "20 GeV"],
    );
    assert_says(
        desk.failure(1, "evolve dis.pgrid --eko theory.toml -o b.pgrid"),
        &["theory.toml", "tar"],
    );
    assert_says(
        desk.failure(1, "evolve set.pgrid --eko triple.tar --xif 2 -o b.pgrid"),
        &["built into"],
    );
    assert_says(desk.failure(2, "evolve dis.pgrid --eko triple.tar --q0 2 -o b.pgrid"), &["--q0"]);
}

#[test]
fn the_theory_comes_from_options_a_file_or_a_table() {
    let desk = desk();
    let entries = |line: &str| {
        desk.stdout(&format!("evolve dis.pgrid {line} -o fk.pgrid --force"));
        Grid::read(desk.path("fk.pgrid")).unwrap().entries().clone()
    };
    let from_file = entries("--theory theory.toml");
    desk.put("again.toml", &desk.stdout("info fk.pgrid --get evolution_theory"));
    assert_eq!(from_file, entries("--theory again.toml"));
    assert_eq!(
        from_file,
        entries("--evolution-order nlo --q0 2 --alphas-value 0.118 --masses 1.5,4.9,172")
    );
    assert_ne!(from_file, entries("--theory theory.toml --solution truncated"));

    desk.put("slip.toml", &format!("{THEORY}mases = 1\n"));
    assert_says(
        desk.failure(1, "evolve dis.pgrid --theory slip.toml -o b.pgrid"),
        &["slip.toml, line 5", "mases"],
    );
    assert_says(
        desk.failure(1, "evolve dis.pgrid --like Example --q0 2 -o b.pgrid"),
        &["Example", "OrderQCD"],
    );
}

#[test]
fn the_needs_are_those_of_the_varied_scale_and_the_masses() {
    let desk = desk();
    assert_says(
        desk.stdout("evolve dis.pgrid --needs"),
        &["mugrid:\n- [10.0, 5]\n", "- 0.1\n", "- 1.0\n"],
    );
    assert_says(
        desk.stdout("evolve dis.pgrid --needs --xif 0.5 --masses 1,6,170 --q0 2"),
        &["- [5.0, 4]\n", "\ninit: [2.0, 4]\n"],
    );
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let (desk, grid) = (desk(), repository("testdata/drell-yan.pgrid"));
    let [one, three] = [1, 3].map(|threads| {
        desk.stdout(&format!(
            "evolve {} --theory theory.toml --nodes 20 --threads {threads} -o {threads}.pgrid",
            grid.display()
        ));
        files_in(&desk.path(&format!("{threads}.pgrid")))
    });
    assert!(one == three);
}

/// The hundred operators have 392 MB.
#[cfg(target_os = "linux")]
#[test]
fn only_a_few_operators_are_in_memory_at_a_time() {
    let desk = Desk::new();
    let (x, scales) = (
        Vec::from_iter((1..=50).map(|node| f64::from(node) / 50.0)),
        Vec::from_iter((100..200).map(|own| [f64::from(own)])),
    );
    let mut archive = Archive::new(&x).with_identity(100.0, 50);
    let operator = archive.files.pop().unwrap().1;
    archive.files.pop();
    for [q2] in &scales {
        archive.files.push((format!("operators/{q2}.yaml"), format!("scale: {q2}").into()));
        archive.files.push((format!("operators/{q2}.npy.lz4"), operator.clone()));
    }
    fs::write(desk.path("many.tar"), archive.tar()).unwrap();
    let rows = scales.iter().map(|q2| ([0; 3], &q2[..], &[0.1][..], 1.0));
    desk.store("dis.pgrid", &small::grid(small::parts(&[2212], &[&[2]]), &Vec::from_iter(rows)));
    let line = format!(
        "ulimit -d 150000; exec {} evolve dis.pgrid --eko many.tar --threads 2 -o fk.pgrid",
        env!("CARGO_BIN_EXE_gridtool")
    );
    let run = Run::from(
        std::process::Command::new("sh")
            .args(["-c", &line])
            .current_dir(desk.path(""))
            .output()
            .unwrap(),
    );
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    assert_close(value(&desk, "fk.pgrid"), 100.0 * 18.0, 1e-12);
}

#[test]
fn the_warning_of_an_incomplete_band_names_a_remedy_that_works() {
    let (desk, mut parts) = (Desk::new(), small::parts(&[2212], &[&[2]]));
    parts.orders = vec![Order::new(1, 0), Order::new(2, 0)];
    desk.store(
        "b.pgrid",
        &small::grid(parts, &[([0; 3], &[100.0], &[0.5], 1.0), ([0, 1, 0], &[100.0], &[0.5], 1.0)]),
    );
    assert_says(
        desk.run("convolve b.pgrid Example --scales 7").stderr,
        &["incomplete", "add-scale-logs"],
    );
    desk.stdout("edit b.pgrid c.pgrid --add-scale-logs");
    assert!(!desk.run("convolve c.pgrid Example --scales 7").stderr.contains("incomplete"));
    assert_eq!(value(&desk, "c.pgrid"), value(&desk, "b.pgrid"));
    assert_says(desk.failure(1, "edit b.pgrid d.pgrid --add-scale-logs=9"), &["9 flavours"]);
}
