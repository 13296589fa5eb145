//! Real grids, read straight from PineAPPL's files, against what PineAPPL gives for them.
#![cfg(feature = "pineappl")]

use partongrid_testkit::assert_close;
use partongrid_testkit::corpus::Corpus;
use serde_json::Value;

use crate::{Run, gridtool};

const LUXQED: &str = "LUXqed17_plus_PDF4LHC15_nnlo_30";

fn run(corpus: &Corpus, command: &str, grid: &str, rest: &str) -> Run {
    let mut command = gridtool(corpus.pdfs(), command);
    command.arg(corpus.grid(grid)).args(rest.split_whitespace()).output().unwrap().into()
}

fn rows(corpus: &Corpus, command: &str, grid: &str, rest: &str) -> Vec<Value> {
    let run = run(corpus, command, grid, &format!("{rest} --format json"));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    serde_json::from_str(&run.stdout).unwrap()
}

fn number(row: &Value, key: &str) -> f64 {
    row[key].as_f64().unwrap()
}

/// The peer's rows, each without its bin and edges, beside ours for that bin.
fn beside_peer(
    command: &str,
    grid: &str,
    sets: &str,
    options: &str,
    check: impl Fn(&[f64], &[Value]),
) {
    let Some((corpus, peer)) =
        Corpus::find().and_then(|corpus| corpus.peer().map(|peer| (corpus, peer)))
    else {
        return;
    };
    let path = corpus.grid(grid);
    let mut arguments = vec!["--allow-extrapolation", command, path.to_str().unwrap()];
    arguments.extend(sets.split(' ').chain(options.split(' ')));
    let (theirs, ours) =
        (peer.table(corpus.pdfs(), &arguments), rows(&corpus, command, grid, sets));
    let edges =
        ours[0].as_object().unwrap().keys().filter(|key| key.starts_with("low")).count() * 2;
    let ours: Vec<&[Value]> = ours.chunk_by(|a, b| a["bin_id"] == b["bin_id"]).collect();
    assert_eq!(ours.len(), theirs.len());
    theirs.iter().zip(ours).for_each(|(theirs, ours)| check(&theirs[1 + edges..], ours));
}

#[track_caller]
fn assert_near(found: f64, expected: f64, size: f64) {
    assert!((found - expected).abs() <= 1e-10 * size.abs(), "{found:?} is not {expected:?}");
}

/// `theirs` is pairs of a channel and its value, the largest first.
fn assert_same_channels(theirs: &[f64], ours: &[Value], key: &str) {
    assert_eq!(theirs.len(), 2 * ours.len());
    for (pair, ranked) in theirs.chunks(2).zip(ours) {
        let own = ours.iter().find(|row| number(row, "channel_id") == pair[0]).unwrap();
        assert_near(number(own, key), pair[1], theirs[1]);
        assert_near(number(ranked, key).abs(), pair[1].abs(), theirs[1]);
    }
}

#[test]
fn uncertainties_are_those_of_lhapdf() {
    let Some(corpus) = Corpus::find() else { return };
    let expected = corpus.expected("pdf-uncertainties.tsv");
    assert!(!expected.is_empty());
    for expected in
        expected.chunk_by(|a, b| (a.text("grid"), a.text("set")) == (b.text("grid"), b.text("set")))
    {
        let found = rows(&corpus, "uncert", expected[0].text("grid"), expected[0].text("set"));
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(expected) {
            let central = number(found, "central");
            assert_close(central, expected.number("central"), 1e-8);
            assert_close(
                -100.0 * number(found, "pdf_minus") / central,
                expected.number("minus_percent"),
                1e-8,
            );
            assert_close(
                100.0 * number(found, "pdf_plus") / central,
                expected.number("plus_percent"),
                1e-8,
            );
        }
    }
}

#[test]
fn orders_and_channels_are_the_peers_and_add_up() {
    for grid in
        ["ATLAS_DY_7TEV_49FB_HIMASS", "ATLAS_TTB_8TEV_TOT", "ATLAS_DY_7TEV_CF", "H1_1JET_BIN1"]
    {
        let adds_up = |ours: &[Value]| {
            let sum = |key: &str| ours.iter().map(|row| number(row, key)).sum::<f64>();
            assert_close(sum("value"), number(&ours[0], "total"), 1e-13);
        };
        beside_peer("orders", grid, LUXQED, "--digits-abs=15 --digits-rel=13", |theirs, ours| {
            assert_close(number(&ours[0], "total"), theirs[0], 1e-10);
            assert_eq!(ours.len(), theirs.len() - 1);
            ours.iter()
                .zip(&theirs[1..])
                .for_each(|(own, &share)| assert_near(number(own, "percent"), share, 100.0));
            adds_up(ours);
        });
        beside_peer(
            "channels",
            grid,
            LUXQED,
            "--absolute --limit=1000 --digits-abs=15",
            |theirs, ours| {
                assert_same_channels(theirs, ours, "value");
                adds_up(ours);
            },
        );
    }
}

#[test]
fn pulls_are_the_peers() {
    for (grid, sets) in [
        ("LHCB_WP_7TEV_opt", "NNPDF40_nnlo_as_01180 CT18NNLO"),
        ("LHCB_DY_7TEV", &format!("CT18NNLO/0 {LUXQED}/3")),
        ("H1_1JET_BIN1", &format!("{LUXQED} CT18NNLO/7")),
    ] {
        beside_peer("pull", grid, sets, "--limit=1000 --digits=13", |theirs, ours| {
            assert_near(number(&ours[0], "pull"), theirs[0], theirs[2].abs().max(1.0));
            assert_same_channels(&theirs[1..], ours, "channel_pull");
        });
    }
}

#[test]
fn the_closure_is_the_one_that_the_generator_recorded() {
    let (Some(corpus), grid) = (Corpus::find(), "ATLAS_DY_7TEV_49FB_HIMASS") else { return };
    let found = rows(
        &corpus,
        "validate",
        grid,
        "--pdf NNPDF31_nlo_as_0118_luxqed --results integrated --max-pull 1",
    );
    let recorded = run(&corpus, "info", grid, "--get results").stdout;
    let recorded: Vec<f64> =
        recorded.lines().filter_map(|line| line.split_whitespace().nth(4)?.parse().ok()).collect();
    assert_eq!(recorded.len(), 13);
    for (found, permille) in found[0]["closure"].as_array().unwrap().iter().zip(recorded) {
        // The table has seven digits of each result.
        assert!(
            (number(found, "relative").abs() - permille / 1000.0).abs() < 5.5e-7,
            "{found} {permille}"
        );
    }
}

#[test]
fn every_command_takes_a_pineappl_file() {
    let (Some(corpus), grid) = (Corpus::find(), "LHCB_WP_7TEV_opt") else { return };
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name).display().to_string();
    for (command, rest) in [
        ("copy", at("copy.pgrid")),
        ("diff", at("copy.pgrid")),
        ("diff", at("copy.pgrid") + " CT18NNLO --by-order --scales 7 --tolerance 0"),
        ("info", "--nodes".to_owned()),
        ("validate", String::new()),
        ("convolve", "CT18NNLO".to_owned()),
        ("plot", format!("CT18NNLO -o {}", at("a.svg"))),
    ] {
        let run = run(&corpus, command, grid, &rest);
        assert_eq!(run.status, Some(0), "{command}: {}", run.stderr);
    }
}

#[test]
fn every_grid_can_be_drawn() {
    let Some(corpus) = Corpus::find() else { return };
    let (folder, expected) = (tempfile::tempdir().unwrap(), corpus.expected("predictions.tsv"));
    for grid in corpus.grid_names() {
        let sets = expected.iter().find(|row| row.text("grid") == grid).unwrap().text("pdf");
        let panels = if grid.starts_with("FK") { "none" } else { "scale" };
        for kind in [&format!("distribution --panels {panels}"), "channels", "sensitivity"] {
            let rest =
                format!("{sets} --kind {kind} -f -o {}", folder.path().join("a.svg").display());
            let run = run(&corpus, "plot", &grid, &rest);
            assert_eq!(run.status, Some(0), "{grid} {kind}: {}", run.stderr);
            for file in run.stdout.lines() {
                let svg = std::fs::read_to_string(file).unwrap();
                assert!(!svg.contains("NaN") && !svg.contains("inf"), "{grid} {kind}");
            }
        }
    }
}
