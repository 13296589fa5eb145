//! Programs that were written for PineAPPL.

use std::path::Path;

use partongrid::convolve::{Analysis, CouplingFn, DensityFn, Inputs, Options, Pid, ScaleFactors};
use partongrid::format::Grid;
use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::outside::needs_programs;
use partongrid_testkit::{assert_close, assert_says, column, small};

use crate::{Desk, VALGRIND};

const FLAGS: &str = "$(pkg-config --cflags --libs pineappl_capi)";
/// What the interpolation may be off by.
const ACCURACY: f64 = 2e-4;

/// That of `generator_calls.cpp`.
fn xfx(pid: i32, x: f64) -> f64 {
    (1.0 - x).powi(3)
        * if pid == 21 {
            3.0
        } else if pid > 0 {
            1.0
        } else {
            0.5
        }
}

/// The bins at the central scales, and then at doubled ones.
fn predict(path: &Path) -> Vec<f64> {
    let grid = partongrid::open(path).unwrap();
    let (density, coupling) =
        (DensityFn::new(Pid::PROTON, |pid, x, _| xfx(pid.get(), x)), CouplingFn::new(|_| 0.1));
    let options = Options::new()
        .scale_factors([ScaleFactors::CENTRAL, ScaleFactors::new(2.0, 2.0, 1.0).unwrap()]);
    let found = Analysis::new(&grid)
        .with_options(options)
        .convolve(&[Inputs::new(&density).with_coupling(&coupling)]);
    found.unwrap().values().iter().copied().collect()
}

fn generator() -> Option<Desk> {
    Desk::build(&format!("c++ -std=c++11 -O1 $capi/tests/programs/generator_calls.cpp {FLAGS}"))
}

#[test]
fn madgraphs_calls_give_the_jobs_histogram_in_either_format() {
    let Some(desk) = generator() else { return };
    for (kind, accuracy) in [("NtupleSubgrid", 1e-12), ("LagrangeSubgrid", ACCURACY)] {
        let run = desk.run(&format!("./a.out 1 {kind} a.pgrid a.pineappl a.pineappl.lz4"));
        assert_says(&run.stderr, &["the PineAPPL file has wider axes"]);
        let csv = run.stdout();
        let histogram = [column(&csv, "central"), column(&csv, "doubled")].concat();
        for (name, accuracy) in
            [("a.pgrid", accuracy), ("a.pineappl", ACCURACY), ("a.pineappl.lz4", ACCURACY)]
        {
            let found = predict(&desk.path(name));
            assert_eq!(found.len(), 4);
            found
                .into_iter()
                .zip(&histogram)
                .for_each(|(found, &own)| assert_close(found, own, accuracy));
        }
    }
    let said = |name: &str| desk.run(&format!("./a.out 1 LagrangeSubgrid {name}")).stderr;
    assert_says(said("b.grid"), &["b.grid becomes a PineAPPL file"]);
    assert!(!said("b.pineappl").contains("becomes"));
    let start = |name: &str| std::fs::read(desk.path(name)).unwrap()[..4].to_vec();
    assert_eq!([start("a.pineappl"), start("a.pineappl.lz4")], [b"Pine", &[4, 0x22, 0x4d, 0x18]]);
    let grid = Grid::read(desk.path("a.pgrid")).unwrap();
    let axes = grid.header().descriptor.interpolation.as_ref().unwrap();
    let axes = Vec::from_iter(
        axes.q2
            .iter()
            .chain(&axes.x)
            .map(|own| (own.min, own.max, own.nodes, own.order, own.reweight)),
    );
    assert_eq!(
        axes,
        [(100.0, 1e6, 30, 3, false), (1e-4, 1.0, 60, 4, true), (1e-4, 1.0, 60, 4, true)]
    );
    assert_eq!(grid.header().channels.len(), 3);
    assert_says(desk.run("./a.out 1 Other").stderr, &["error: pineappl_grid_new", "\"Other\""]);
}

#[test]
fn pineappl_merges_and_convolves_the_files_of_such_jobs() {
    let (Some(desk), Some(peer)) = (generator(), Corpus::find().and_then(|corpus| corpus.peer()))
    else {
        return;
    };
    let job = |seed| {
        column(
            &desk.run(&format!("./a.out {seed} LagrangeSubgrid {seed}.pineappl")).stdout(),
            "central",
        )
    };
    let histograms = [0, 1, 2].map(job);
    let x = Vec::from_iter((0..=600).map(|knot| 1e-7_f64.powf(1.0 - f64::from(knot) / 600.0)));
    let member = small::member_text(
        "",
        &x,
        &[&[1.0, 10.0, 100.0, 1e4]],
        &[-4, -2, 2, 4, 21],
        |pid, x, _| xfx(pid, x),
    );
    let info = "Particle: 2212\nXMin: 1e-7\nXMax: 1\nQMin: 1\nQMax: 1e4\nFlavors: [-4, -2, 2, 4, 21]\nFormat: lhagrid1\nMDown: 0\nMUp: 0\nMStrange: 0\nMCharm: 1.5\nMBottom: 5\nMTop: 173\nFlavorScheme: variable\nNumFlavors: 5\nAlphaS_OrderQCD: 0\n";
    small::write_set(
        &desk.path("sets"),
        "Smooth",
        &format!("{info}{}", small::constant_alphas(0.1)),
        &[member],
    );

    let [sum, a, b, c] = ["sum", "0", "1", "2"]
        .map(|stem| desk.path(&format!("{stem}.pineappl")).display().to_string());
    peer.table(&desk.path("sets"), &["merge", &sum, &a, &b, &c]);
    let rows = peer.table(&desk.path("sets"), &["convolve", &sum, "Smooth"]);
    assert_eq!(rows.len(), 2);
    for (bin, row) in rows.iter().enumerate() {
        assert_close(row[3], histograms.iter().map(|own| own[bin]).sum(), ACCURACY);
    }
}

#[test]
fn the_other_functions_do_their_jobs_and_a_misuse_ends_the_program() {
    let Some(desk) =
        Desk::build(&format!("cc -std=c99 $capi/tests/programs/stand_in.c {FLAGS} -lm"))
    else {
        return;
    };
    let run = desk.run("./a.out");
    assert_eq!(
        run.stderr.matches("the setting \"colour\" has no effect").count(),
        1,
        "{}",
        run.stderr
    );
    run.stdout();
    for name in ["a.pgrid", "a.pineappl"] {
        let grid = partongrid::open(desk.path(name)).unwrap();
        let labels = &grid.header().descriptor.labels;
        assert_eq!(
            [labels.observables[1].name.as_deref(), labels.value.unit.as_deref()],
            [Some("pt"), Some("pb")]
        );
    }
    let dis = partongrid::open(desk.path("dis.pineappl")).unwrap();
    let polarised = partongrid::format::Convolution::pdf(Pid::PROTON).with_polarised(true);
    assert_eq!(dis.header().descriptor.convolutions, [polarised]);
    for (misuse, said) in [
        ("null", "error: pineappl_grid_scale: `grid` is a null pointer"),
        ("channel", "error: pineappl_grid_fill: there is no channel 3"),
        ("file", "error: pineappl_grid_read: none.pineappl.lz4"),
    ] {
        let run = desk.run(&format!("./a.out {misuse}"));
        assert_eq!(run.status, Some(1));
        assert_says(run.stderr, &[said]);
    }
    if needs_programs(&["valgrind"]).is_some() {
        desk.run(&format!("{VALGRIND} ./a.out")).stdout();
    }
}

#[test]
fn the_functions_of_today_do_their_jobs_and_a_misuse_ends_the_program() {
    let build = format!("cc -std=c99 $capi/tests/programs/stand_in_today.c {FLAGS} -lm");
    let Some(desk) = Desk::build(&build) else { return };
    let run = desk.run("./a.out");
    assert!(!run.stderr.contains("function 2"), "{}", run.stderr);
    run.stdout();
    for (misuse, status, said) in [
        ("folded", 1, "the grid's beams are folded"),
        ("exported-folded", 1, "the grid's beams are folded"),
        ("maybe-folded", 0, "function 2"),
        ("choices", 1, "2 scale choices"),
        ("bins", 1, "there is no bin 2"),
        ("node", 1, "pineappl_grid_set_subgrid: bin 1"),
        ("basis", 1, "5 is no value of pineappl_pid_basis"),
    ] {
        let run = desk.run(&format!("./a.out {misuse}"));
        assert_eq!(run.status, Some(status), "{misuse}");
        assert_says(run.stderr, &[said]);
    }
    if needs_programs(&["valgrind"]).is_some() {
        desk.run(&format!("{VALGRIND} ./a.out")).stdout();
    }
}

#[test]
fn jobs_are_merged_by_the_installed_command() {
    let Some(desk) = generator() else { return };
    assert_eq!(desk.run("pkg-config --modversion pineappl_capi").stdout(), "1.4.2\n");
    assert_eq!(desk.run("pineappl --version").stdout(), "pineappl 1.4.2\n");
    let jobs = [1, 2].map(|seed| {
        column(
            &desk.run(&format!("./a.out {seed} LagrangeSubgrid {seed}.pineappl")).stdout(),
            "central",
        )
    });
    desk.run("pineappl merge sum.pineappl 1.pineappl 2.pineappl").stdout();
    let found = predict(&desk.path("sum.pineappl"));
    (0..2).for_each(|bin| assert_close(found[bin], jobs[0][bin] + jobs[1][bin], ACCURACY));
}
