//! `diff`, and the closure test. The numbers are those of `questions`.

use std::fs;

use partongrid_testkit::assert_says;
use serde_json::Value;

use crate::{Desk, column};

#[test]
fn diff_lists_what_two_grids_disagree_on() {
    let desk = Desk::new();
    desk.stdout("copy a.pgrid a.pgrid.zip");
    assert_eq!(desk.stdout("diff a.pgrid a.pgrid.zip"), "the grids agree\n");
    assert_eq!(desk.stdout("diff a.pgrid a.pgrid.zip --format json"), "[]\n");

    desk.stdout("edit a.pgrid b.pgrid --scale-orders as1a2=1.5 --set-key doi=10.1/x");
    let run = desk.run("diff a.pgrid b.pgrid");
    let expected = "\
aspect    place                                            A       B
--------  -----------------------------------------------  ------  ------
entries   bin 0, as1a2, g u: 1 of 1 weights, at worst      4.0     6.0
entries   bin 0, as1a2 lf1, g u: 1 of 1 weights, at worst  -1.0    -1.5
metadata  key doi                                          (none)  10.1/x
";
    assert_eq!((run.status, &*run.stdout), (Some(1), expected));
    assert_eq!(run.stderr, "error: a.pgrid and b.pgrid differ in 3 places\n");
    desk.stdout("diff a.pgrid b.pgrid --ignore metadata --tolerance 0.34");
    assert_eq!(desk.run("diff a.pgrid b.pgrid --ignore metadata --tolerance 0.33").status, Some(1));
    desk.failure(2, "diff a.pgrid b.pgrid --by-order");
    desk.failure(2, "diff a.pgrid b.pgrid --orders lo");
    desk.failure(2, "diff a.pgrid b.pgrid --tolerance=-1");
}

#[test]
fn diff_compares_predictions_in_total_and_by_order() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid b.pgrid --scale-orders as1a2=1.5");
    let run = desk.run("diff a.pgrid b.pgrid Example");
    let expected = "\
bin  obs1 from  to              A              B  relative  agree
---  ---------  --  -------------  -------------  --------  -----
  0          0   2  7.8300000e+01  8.3700000e+01  6.45e-02     no
  1          2   3  2.5000000e+00  2.5000000e+00  0.00e+00    yes
";
    assert_eq!((run.status, &*run.stdout), (Some(1), expected));
    assert_says(run.stderr, &["differ in 1 of 2 values, by up to 6.5e-2"]);
    desk.stdout("diff a.pgrid b.pgrid Example --tolerance 0.07");
    desk.stdout("diff a.pgrid b.pgrid Example --absolute-tolerance 5.5");
    desk.stdout("diff a.pgrid b.pgrid Example --orders lo");

    let run = desk.run("diff a.pgrid b.pgrid Example --by-order -b 0 --tolerance 0.07");
    let expected = "\
bin  obs1 from  to  order              A              B  relative  agree
---  ---------  --  -----  -------------  -------------  --------  -----
  0          0   2  as0a2  6.7500000e+01  6.7500000e+01  0.00e+00    yes
                    as1a2  1.0800000e+01  1.6200000e+01  3.33e-01     no
";
    assert_eq!((run.status, &*run.stdout), (Some(1), expected));
}

#[test]
fn predictions_in_other_bins_or_units_are_not_compared_unasked() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid pb.pgrid --set-unit value=pb");
    desk.stdout("edit a.pgrid fb.pgrid --set-unit value=fb");
    assert_says(
        desk.failure(1, "diff pb.pgrid fb.pgrid Example"),
        &["\"pb\" against \"fb\"", "--ignore labels"],
    );
    desk.stdout("edit fb.pgrid fb.pgrid --force --scale 1000");
    desk.stdout("diff pb.pgrid fb.pgrid Example --scale-second 1e-3");
    desk.stdout("edit a.pgrid one.pgrid --select-bins 0");
    assert_says(desk.failure(1, "diff a.pgrid one.pgrid Example"), &["2 bins against 1"]);
    desk.stdout("edit a.pgrid other.pgrid --select-bins 1");
    assert_says(desk.failure(1, "diff one.pgrid other.pgrid Example"), &["[0, 2) against [2, 3)"]);
    assert_says(
        desk.failure(1, "diff a.pgrid one.pgrid Example -b 1"),
        &["one.pgrid: there is no bin 1"],
    );
}

#[test]
fn the_closure_test_measures_in_errors() {
    let desk = Desk::new();
    assert_says(
        desk.run("validate a.pgrid --pdf Example").stdout,
        &["no reference results", "could not be made"],
    );
    fs::write(desk.path("mc.csv"), "value,error\n78,0.15\n2.5,0\n").unwrap();
    desk.stdout("edit a.pgrid r.pgrid --set-reference mc.csv --set-reference-pdf 900 --set-key doi=a --set-unit 1= --set-unit value=");
    let expected = "\
bin  obs1 from  to           grid      generator     error  relative   pull  agree
                                                                        [σ]
---  ---------  --  -------------  -------------  --------  --------  -----  -----
  0          0   2  7.8300000e+01  7.8000000e+01  1.50e-01  3.85e-03  2.000    yes
  1          2   3  2.5000000e+00  2.5000000e+00  0.00e+00  0.00e+00    n/a    yes
r.pgrid: warning: 1 of the results differ from the generator's by over 1e-3, bin 0 by +3.8e-3. \
Monte Carlo errors do not explain that if both are from the same events, so the interpolation may be \
too coarse or a factor wrong; --same-events makes this an error [interpolation]
r.pgrid: closure: 2 of 2 bins compared; the largest pull is 2.000, and the largest relative difference 3.8e-3
r.pgrid: valid, with warnings
";
    assert_eq!(desk.stdout("validate r.pgrid --pdf"), expected);
    assert_eq!(desk.stdout("validate r.pgrid --pdf Example"), expected);
    assert_eq!(desk.stdout("validate --pdf r.pgrid"), expected);
    assert_says(desk.failure(2, "validate --pdf Example"), &["no grid is named"]);

    let run = desk.run("validate r.pgrid --pdf --max-pull 1.9 --format json");
    let verdict = &serde_json::from_str::<Value>(&run.stdout).unwrap()[0];
    assert_eq!(
        (run.status, &verdict["valid"], &verdict["passed"]),
        (Some(1), &true.into(), &false.into())
    );
    assert_eq!([&verdict["closure"][0]["agree"], &verdict["closure"][1]["agree"]], [false, true]);
    let run = desk.run("validate r.pgrid --pdf Example/1 --format csv");
    assert_eq!(run.status, Some(1));
    assert_says(run.stdout, &["are for 900, not for Example/1", "bin 0 gives 8.9100000e1"]);
}

#[test]
fn results_in_the_metadata_are_read_as_the_user_says() {
    let desk = Desk::new();
    let table = "-----\nbin PineAPPL MC sigma central\n 1/100 sigma 1/1000\n-----\n0 1 156.6 50 0 0\n1 1 2.5 2 0 0\n";
    fs::write(desk.path("results.txt"), table).unwrap();
    desk.stdout(
        "edit a.pgrid r.pgrid --set-key-file results=results.txt --set-key results_pdf=Example",
    );
    assert_says(desk.run("validate r.pgrid --pdf").stdout, &["--results"]);
    desk.stdout("validate r.pgrid --pdf --max-pull 0.1 --results integrated");
    assert_eq!(
        desk.run("validate r.pgrid --pdf --max-pull 0.1 --results differential").status,
        Some(1)
    );
    desk.stdout("edit r.pgrid s.pgrid --adopt-results integrated");
    let bins = desk.stdout("info s.pgrid --bins --format csv");
    assert_eq!(
        (column(&bins, "reference"), column(&bins, "error")),
        (vec![78.3, 2.5], vec![39.15, 0.05])
    );
    assert_says(
        desk.failure(1, "edit a.pgrid s2.pgrid --adopt-results integrated"),
        &["no key \"results\""],
    );
}
