//! What people type on their first day, and with whole folders of grids.

use std::fs;

use partongrid_format::{Grid, Header, HeaderParts, ScaleKind};
use partongrid_testkit::{assert_close, assert_says, column, small};

use crate::Desk;

fn changed(change: impl FnOnce(&mut HeaderParts)) -> Grid {
    let grid = small::worked_example();
    let mut parts = grid.header().clone().into_parts();
    change(&mut parts);
    Grid::new(Header::new(parts).unwrap(), [grid.entries().clone()]).unwrap()
}

#[test]
fn a_folder_stands_for_its_grids_and_a_bad_one_leaves_the_others() {
    let desk = Desk::new();
    fs::create_dir(desk.path("all")).unwrap();
    desk.stdout("edit a.pgrid all/c.pgrid.zip --scale 2 --set-unit value=pb");
    let csv = desk.stdout("convolve all Example --format csv");
    assert_says(
        &csv,
        &["grid,bin_id,low1,high1,value,unit,pdf\n", "all/c.pgrid.zip,1,2.0,3.0,5.0,pb,Example\n"],
    );

    let matrix = desk.stdout("uncert a.pgrid all Example --covariance --format csv");
    assert!(
        matrix.starts_with("grid,bin_id,low1,high1,bin0,bin1,cl,pdf\n")
            && matrix.lines().count() == 5
    );

    desk.store("all/b.pgrid", &small::worked_example());
    desk.put("all/b.pgrid/entries.parquet", "PAR1");
    let run = desk.run("uncert all Example --format csv");
    assert_eq!(run.status, Some(1));
    assert_close(column(&run.stdout, "value")[0], 156.6, 1e-12);
    assert_says(run.stderr, &["all/b.pgrid", "1 of the 2 grids"]);
    for line in ["info all", "merge all -o out.pgrid"] {
        assert_says(desk.failure(1, line), &["all is a folder of grids", "all/b.pgrid"]);
    }
    fs::create_dir(desk.path("empty")).unwrap();
    assert_says(desk.failure(1, "copy a.pgrid empty"), &["empty/NAME.pgrid"]);
}

#[cfg(feature = "pineappl")]
#[test]
fn a_folder_is_imported_whole_but_for_what_is_bad() {
    let desk = Desk::new();
    fs::create_dir_all(desk.path("old/deep")).unwrap();
    for name in ["x.pineappl.lz4", "deep/y.lz4"] {
        desk.stdout(&format!("export a.pgrid old/{name}"));
    }
    desk.stdout("import old new");
    for name in ["new/x.pgrid", "new/deep/y.pgrid"] {
        desk.stdout(&format!("diff a.pgrid {name} Example"));
    }
    desk.put("old/bad.pineappl", "PineAPPL");
    desk.stdout("export a.pgrid old/x.pineappl");
    let said = desk.failure(1, "import old again");
    assert_says(said, &["bad.pineappl", "a second again/x.pgrid", "2 of the 4 files"]);
    assert!(desk.path("again/deep/y.pgrid").is_dir());
    assert_says(desk.failure(1, "import old one.pgrid"), &["must name a folder"]);
}

#[test]
fn a_unit_is_the_same_as_a_label_and_as_a_key() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid fb.pgrid --set-unit value=pb --set-key y_unit=fb");
    assert_says(desk.stdout("convolve fb.pgrid Example"), &["[fb]"]);
    desk.stdout("edit fb.pgrid nb.pgrid --set-unit value=nb");
    assert_eq!(desk.stdout("info nb.pgrid --get y_unit").trim(), "nb");
    desk.run("edit a.pgrid two.pgrid --set-key x1_unit=TeV --set-edges 0,1,2;0,5");
    assert_says(desk.failure(1, "info two.pgrid --get x1_unit"), &["x1_unit"]);
    assert_eq!(Grid::read(desk.path("two.pgrid")).unwrap().header().observable_count(), 2);
}

#[test]
fn a_table_says_itself_what_is_wrong_with_its_band() {
    let desk = Desk::new();
    desk.store("fk.pgrid", &changed(|parts| parts.descriptor.scales.fixed.extend(ScaleKind::ALL)));
    desk.stdout("edit a.pgrid bare.pgrid --delete-orders 2");
    let csv =
        |grid: &str| desk.run(&format!("uncert {grid} Example --scales 7 --format csv")).stdout;
    assert_says(csv("a.pgrid"), &[",true,"]);
    assert_says(csv("bare.pgrid"), &[",false,"]);
    assert_says(csv("fk.pgrid"), &[",,,false,"]);
    assert_says(desk.run("convolve bare.pgrid Example --scales 7").stdout, &["incomplete"]);
    assert_says(
        desk.failure(1, "uncert fk.pgrid Example --scales 7 --covariance"),
        &["built into"],
    );
    assert_says(desk.stdout("uncert a.pgrid Example --cl 90"), &["90% CL"]);
    desk.stdout("plot fk.pgrid Example -o fk.svg");
}

#[test]
fn a_grid_like_an_fk_table_has_a_doubtful_band() {
    let desk = Desk::new();
    let row = |q2: &'static [f64]| ([0, 0, 0], q2, &[0.5][..], 1.0);
    let grid = |rows: &[small::Row<'_>]| small::grid(small::parts(&[2212], &[&[21]]), rows);
    desk.store("one.pgrid", &grid(&[row(&[100.0])]));
    desk.store("two.pgrid", &grid(&[row(&[100.0]), row(&[200.0])]));
    let run = desk.run("convolve one.pgrid Example --scales 7");
    assert_says(run.stdout, &["doubtful"]);
    assert_says(run.stderr, &["like an FK table"]);
    assert!(desk.run("uncert one.pgrid Example --scales 3 --format csv").stdout.contains(",false"));
    desk.stdout("convolve one.pgrid Example");
    desk.stdout("convolve two.pgrid Example --scales 7");
}

#[test]
fn an_integrated_value_keeps_what_is_known_of_its_unit() {
    let desk = Desk::new();
    for (edit, expected) in [
        ("--set-unit 1=GeV --set-unit value=pb/GeV", "pb"),
        ("--set-unit 1= --set-unit value=fb", "fb"),
        ("--set-unit 1=GeV --set-unit value=fb --set-norms 1,1", "fb"),
        ("--set-edges 0,2,3;0,5 --set-unit 1=GeV --set-unit 2=GeV --set-unit value=pb/GeV^2", "pb"),
        ("--set-unit 1=TeV --set-unit value=pb/GeV", "pb/GeV × norm"),
        ("--set-unit 1=GeV --set-unit value=pb/GeV --scale-norms 2", "pb/GeV × norm"),
    ] {
        assert_eq!(desk.run(&format!("edit a.pgrid b.pgrid -f {edit}")).status, Some(0));
        assert_says(desk.stdout("convolve b.pgrid Example -i"), &[&format!("[{expected}]")]);
    }
}

#[test]
fn axes_take_labels_and_a_pull_is_in_sigma_only_at_that_level() {
    let desk = Desk::new();
    let svg = |options: &str| {
        desk.stdout(&format!("plot a.pgrid Example Example/1 --panels pull -fo a.svg {options}"));
        fs::read_to_string(desk.path("a.svg")).unwrap()
    };
    assert_says(svg("--x-label a<b --y-label events"), &["a&lt;b", "events", "[σ]"]);
    assert_says(svg("--cl 90"), &["[errors]"]);
}

#[test]
fn a_sum_of_runs_warns_unless_it_is_asked_for() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid b.pgrid --scale 2");
    desk.stdout("edit a.pgrid c.pgrid --scale 3");
    let merge = "merge a.pgrid b.pgrid c.pgrid -fo out.pgrid";
    assert_says(desk.run(merge).stderr, &["added up 3 grids", "--average"]);
    for (option, expected) in [("--sum", 15.0), ("--average", 5.0)] {
        desk.stdout(&format!("{merge} {option}"));
        let csv = desk.stdout("convolve out.pgrid Example --format csv");
        assert_close(column(&csv, "value")[1], expected, 1e-12);
    }
}

#[test]
fn the_closure_test_warns_if_all_bins_are_off_one_way() {
    let desk = Desk::new();
    let said = |results: &str| {
        desk.put("mc.csv", &format!("reference,error\n{results}"));
        desk.stdout("edit a.pgrid r.pgrid -f --set-reference mc.csv");
        desk.stdout("validate r.pgrid --pdf Example")
    };
    assert_says(said("75.8,1\n2.25,0.1\n"), &["together they are +3.5 errors off"]);
    assert!(!said("75.8,1\n2.75,0.1\n").contains("together"));
    desk.put("both.csv", "value,reference,error\n1,2,1\n1,2,1\n");
    assert_says(desk.failure(1, "edit a.pgrid b.pgrid --set-reference both.csv"), &["only one"]);
    assert_says(desk.run("validate a.pgrid --pdf").stdout, &["--set-reference"]);
}

#[cfg(feature = "pineappl")]
#[test]
fn refused_fills_stay_on_record_in_a_pineappl_file() {
    let (desk, mut fills) = (Desk::new(), partongrid_format::Fills::default());
    fills.refused = 7;
    desk.store("bad.pgrid", &changed(|parts| parts.descriptor.fills = Some(fills)));
    assert_says(desk.stdout("validate bad.pgrid"), &["[no-fills]"]);
    desk.stdout("export bad.pgrid bad.pineappl");
    assert_says(desk.stdout("validate bad.pineappl"), &["lacks 7 of the fills"]);
}

#[test]
fn a_habit_from_pineappl_is_answered_with_what_to_type() {
    let desk = Desk::new();
    for (line, answer) in [
        ("read a.pgrid", "`info`"),
        ("evolve a.pgrid", "nothing like"),
        ("uncert --scale-env=7 a.pgrid Example", "--scales N"),
        ("convolve a.pgrid Example --use-alphas-from 1", "counts from 1"),
        ("uncert a.pgrid Example --vary 0", "a number from 1"),
        ("edit a.pgrid b.pgrid --merge-bins 0-1", "--join-bins"),
        ("edit a.pgrid b.pgrid --set-bins 0,1,2", "--set-edges"),
        ("plot a.pgrid Example=Toy", "--label"),
        ("plot a.pgrid a.pgrid Example", "is a grid, where a PDF set"),
        ("convolve a.pgrid Example --digits-abs 3", "--digits N"),
        ("uncert a.pgrid a.pgrid", "a PDF set must follow"),
    ] {
        assert_says(desk.failure(2, line), &[answer]);
    }
}
