use partongrid_convolve::{Inputs, Options, PreparedGrid};
use partongrid_format::{Bin, Interval, Label};
use partongrid_lhapdf::Member;
use partongrid_testkit::{assert_close, assert_says, small};
use serde_json::{Value, json};

use crate::{Desk, column};

/// What the logarithm in the worked example adds to bin 0 at ξF = 2.
const LOG: f64 = -2.7 * 2.0 * std::f64::consts::LN_2;

#[test]
fn the_table_for_reading() {
    let desk = Desk::new();
    let plain = "\
bin  obs1 from  to          value
---  ---------  --  -------------
  0          0   2  7.8300000e+01
  1          2   3  2.5000000e+00
";
    assert_eq!(desk.stdout("convolve a.pgrid Example"), plain);
    assert_eq!(desk.stdout("convolute a.pgrid 900 --threads 1"), plain);
    let side_by_side = "                          Example                        Example/1
bin  obs1 from  to          value  scale -  scale +          value  change  scale -  scale +
                                       [%]      [%]                    [%]      [%]      [%]
---  ---------  --  -------------  -------  -------  -------------  ------  -------  -------
  0          0   2  7.8300000e+01    -4.78    +4.78  8.9100000e+01  +13.79    -8.40    +8.40
  1          2   3  2.5000000e+00    -0.00    +0.00  2.5000000e+00   +0.00    -0.00    +0.00
";
    assert_eq!(desk.stdout("convolve a.pgrid Example Example/1 --scales 7"), side_by_side);
}

#[test]
fn each_option_has_its_effect() {
    let desk = Desk::new();
    let cases: [(&str, &str, &[f64]); 12] = [
        ("Example --xif 2", "value", &[78.3 + LOG, 2.5]),
        ("Example --xir 2 --xia 2", "value", &[78.3, 2.5]),
        ("Example --integrated", "value", &[156.6, 2.5]),
        ("Example --bins 1", "bin_id", &[1.0]),
        ("Example --bins 1,0-1", "value", &[78.3, 2.5]),
        ("Example --orders lo", "value", &[67.5, 2.5]),
        ("Example --orders as1a2 --xif 2 -b 0", "value", &[10.8 + LOG]),
        ("Example --channels 1", "value", &[10.8, 0.0]),
        ("Example --scales 3 -b 0", "scale_minus", &[-LOG]),
        ("Example 901 --scales 9 -b 0", "scale_plus_2", &[-2.0 * LOG]),
        ("Example/1,Example", "value", &[89.1, 2.5]),
        ("Example,Example/1 --alphas-from 2", "value", &[78.3, 2.5]),
    ];
    for (arguments, name, expected) in cases {
        let found =
            column(&desk.stdout(&format!("convolve a.pgrid {arguments} --format csv")), name);
        assert_eq!(found.len(), expected.len(), "{arguments}");
        found
            .into_iter()
            .zip(expected)
            .for_each(|(found, &expected)| assert_close(found, expected, 1e-13));
    }
}

#[test]
fn csv_and_json_have_the_digits_of_the_library_also_out_of_range() {
    let desk = Desk::new();
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins =
        vec![Bin::new([Interval::new(0.1 + 0.2, f64::INFINITY), Interval::new(-1.0, -1.0)], 3.0)];
    let grid = small::grid(parts, &[([0, 0, 0], &[7.0], &[0.003], 1.0)]);
    desk.store("low.pgrid", &grid);
    let member = Member::open(desk.path("sets/Example").to_str().unwrap()).unwrap();
    let value = PreparedGrid::new(&grid)
        .unwrap()
        .convolve(&[Inputs::new(&member)], &Options::new())
        .unwrap()
        .nominal(0)[0];

    let csv = desk.run("convolve low.pgrid Example Example/1 --format csv");
    assert_eq!(
        csv.stderr,
        "warning: Example is extrapolated: x reaches 3.000e-3, below 1.000e-1\n"
    );
    assert!(csv.stdout.starts_with(&format!(
        "bin_id,low1,high1,low2,high2,value,value_2\n0,0.30000000000000004,inf,-1.0,-1.0,{value:?},"
    )));
    let json: Value =
        serde_json::from_str(&desk.run("convolve low.pgrid Example --format json").stdout).unwrap();
    assert_eq!(
        json,
        json!([{"bin_id": 0, "low1": 0.1 + 0.2, "high1": "Infinity", "low2": -1.0, "high2": -1.0, "value": value}])
    );

    assert_eq!(
        column(
            &desk.run("convolve low.pgrid Example --out-of-range zero --format csv").stdout,
            "value"
        ),
        [0.0]
    );
    assert_says(
        desk.failure(1, "convolve low.pgrid Example --out-of-range error"),
        &["low.pgrid", "leaves the range of Example"],
    );
}

#[test]
fn one_set_named_twice_serves_folded_beams_and_two_do_not() {
    let desk = Desk::new();
    let mut parts = small::parts(&[2212, 2212], &[&[21, 21]]);
    parts.descriptor.beams_folded = Some(true);
    desk.store("folded.pgrid", &small::grid(parts, &[([0, 0, 0], &[100.0], &[0.5, 0.5], 1.0)]));
    assert_eq!(
        column(&desk.stdout("convolve folded.pgrid Example,sets/Example/0 --format csv"), "value"),
        [9.0]
    );
    assert_says(
        desk.failure(1, "convolve folded.pgrid Example,Example/1"),
        &["folded", "Example/0 on Example/1"],
    );
}

#[test]
fn sets_are_also_found_on_lhapath() {
    let desk = Desk::new();
    let output = crate::gridtool(desk.0.path(), "convolve a.pgrid Example")
        .env("LHAPATH", "absent::sets")
        .output()
        .unwrap();
    assert_eq!(crate::Run::from(output).stdout, desk.stdout("convolve a.pgrid Example"));
}

#[test]
fn sets_are_found_beside_an_installed_lhapdf() {
    let desk = Desk::new();
    let (expected, path) =
        (desk.stdout("convolve a.pgrid Example"), |name| desk.0.path().join(name));
    std::fs::create_dir_all(path("own/bin")).unwrap();
    std::fs::create_dir(path("own/share")).unwrap();
    std::fs::write(path("own/bin/lhapdf-config"), "").unwrap();
    std::fs::rename(path("sets"), path("own/share/LHAPDF")).unwrap();
    let run = |list: &str| {
        let mut command = crate::gridtool(desk.0.path(), "convolve a.pgrid Example");
        crate::Run::from(
            command.env("PATH", path("own/bin")).env("LHAPATH", list).output().unwrap(),
        )
    };
    assert_eq!(run("absent").stdout, expected);
    assert_says(run("absent::").stderr, &["cannot find the set"]);
}

#[test]
fn wrong_usage_ends_with_2_and_a_failure_with_1() {
    let desk = Desk::new();
    for arguments in [
        "",
        "Example --xir 0",
        "Example --xif nan",
        "Example --scales 5",
        "Example --orders qcd",
        "Example -b 2-1",
        "Example --threads 0",
        "Example --format xml",
    ] {
        assert_says(desk.failure(2, &format!("convolve a.pgrid {arguments}")), &["error"]);
    }
    for (arguments, message) in [
        ("b.pgrid Example", "b.pgrid"),
        ("a.pgrid Exampel", "cannot find the set \"Exampel\""),
        ("a.pgrid Example+p", "Leave out PineAPPL's suffix"),
        ("a.pgrid Example/2", "no member 2"),
        ("a.pgrid Example,", "empty name"),
        ("a.pgrid Example,Example,Example", "it was given 3"),
        ("a.pgrid Example --alphas-from 2", "fewer sets"),
        ("a.pgrid Example -b 0-18446744073709551615", "no bin 2"),
        ("a.pgrid Example --channels 7", "no channel 7"),
        ("a.pgrid Example --orders nnlo", "no order nnlo; it has as0a2, as1a2"),
    ] {
        assert_says(desk.failure(1, &format!("convolve {arguments}")), &[message]);
    }
}

#[test]
fn a_grids_own_text_cannot_steer_the_terminal_or_a_spreadsheet() {
    let desk = Desk::new();
    let hostile = "=1+1\u{1b}[2J\n\u{9b}\u{202e}";
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.descriptor.labels.value = Label::new(Some(hostile.into()), None, Some(hostile.into()));
    parts.metadata.extend([
        ("description".to_owned(), hostile.to_owned()),
        (hostile.to_owned(), String::new()),
    ]);
    desk.store("text.pgrid", &small::grid(parts, &[]));
    for line in [
        "convolve text.pgrid Example",
        "info text.pgrid",
        "info text.pgrid --format csv",
        "info text.pgrid --format json",
    ] {
        let text = desk.stdout(line);
        assert!(
            text.contains("=1+1") && !text.contains(['\u{1b}', '\u{9b}', '\u{202e}']),
            "{text}"
        );
    }
    assert_says(desk.stdout("info text.pgrid --format csv"), &["\ndescription,'=1+1"]);
    let json: Value = serde_json::from_str(&desk.stdout("info text.pgrid --format json")).unwrap();
    assert_eq!(json["metadata"]["description"], hostile);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let desk = Desk::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run =
        crate::Run::from(desk.command("convolve a.pgrid Example").stdout(writer).output().unwrap());
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
}

#[test]
fn several_grids_share_the_sets_and_one_table() {
    let desk = Desk::new();
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = vec![Bin::new(vec![Interval::new(1.0, 2.0), Interval::new(3.0, 4.0)], 1.0)];
    desk.store("no-suffix", &small::grid(parts, &[([0, 0, 0], &[100.0], &[0.5], 1.0)]));

    let csv = desk.stdout("convolve a.pgrid no-suffix Example Example/1 --format csv -b 0");
    let cells = |line: &str| line.rsplitn(6, ',').last().unwrap().to_owned();
    assert_eq!(
        Vec::from_iter(csv.lines().map(cells)),
        ["grid,bin_id,low1,high1,low2,high2", "a.pgrid,0,0.0,2.0,,", "no-suffix,0,1.0,2.0,3.0,4.0"]
    );
    for (name, expected) in [("value", [78.3, 3.0]), ("value_2", [89.1, 6.0])] {
        column(&csv, name).into_iter().zip(expected).for_each(|(a, b)| assert_close(a, b, 1e-13));
    }
    for command in ["convolve", "uncert"] {
        let [a, b] =
            ["a.pgrid", "no-suffix"].map(|grid| desk.stdout(&format!("{command} {grid} Example")));
        assert_eq!(
            desk.stdout(&format!("{command} a.pgrid no-suffix Example")),
            format!("a.pgrid\n{a}\nno-suffix\n{b}")
        );
        assert_says(
            desk.failure(2, &format!("{command} a.pgrid no-suffix")),
            &["a PDF set must follow"],
        );
        let run = desk.run(&format!("{command} a.pgrid gone.pgrid Example"));
        assert_eq!((run.status, run.stdout), (Some(1), format!("a.pgrid\n{a}")));
        assert_says(run.stderr, &["gone.pgrid"]);
        assert_eq!(desk.stdout(&format!("{command} a.pgrid --format table Example")), a);
    }
}

#[test]
fn info_decodes_no_entries() {
    let run = |command: &str| {
        crate::run_in_repository(&format!(
            "{command} testdata/conformance/invalid/entry-weight.pgrid.zip"
        ))
        .status
    };
    assert_eq!(
        [run("info"), run("info --sizes"), run("info --nodes")],
        [Some(0), Some(0), Some(1)]
    );
}
