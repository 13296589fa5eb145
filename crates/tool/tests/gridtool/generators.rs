//! A grid against the histograms of its generator: `fill --pdf`, the closure test, and MadGraph's runs.

use std::fs;

use partongrid_format::Grid;
use partongrid_testkit::{assert_close, assert_says, column};

use crate::Desk;

const SETUP: &str = r#"
convolutions = [{ particle = 2212 }, { particle = -2212 }]
orders = ["a2", "as1a2", "as1a2 lf1"]
channels = ["(2, 2)", "0.5*(21, -1)"]
observables = [{ edges = [0, 2, 3, 4] }]
"#;

#[test]
fn fill_sums_the_events_directly() {
    let desk = Desk::new();
    desk.put("setup.toml", SETUP);
    // By the set's knots, f is 9c at x = 0.1, 4c at 0.2 and c at 0.5, with c = 3 for the gluon, 2 for u,
    // 1 for d and 0.5 for an antiquark. The second beam is an antiproton, and αs is 0.1.
    desk.put(
        "events.csv",
        "obs1,q2,x1,x2,order_id,channel_id,weight
1,100,0.1,0.2,0,0,1
1,100,0.1,0.2,1,1,10
1,100,0.1,0.2,2,1,1000
1,100,0.5,0.5,0,0,-120
2.5,100,0.2,0.5,0,1,1
7,100,0.2,0.5,0,1,1
2.5,100,1.2,0.5,0,1,1
",
    );
    let run = desk.run("fill setup.toml events.csv -o g.pgrid --pdf sets/Example");
    assert_says(run.stdout, &["5 interpolated", "closure: the largest relative difference is"]);
    let grid = Grid::read(desk.path("g.pgrid")).unwrap();
    let info = grid.header().descriptor.reference.as_ref().unwrap();
    assert_eq!(info.pdf.as_deref(), Some("Example"));
    // The first event is 18 · 2 + 10 · 0.1 · 0.5 · 27 · 4 = 90, and the second −120 · 2 · 0.5.
    let expected = [(-15.0, 75.0), (6.0, 6.0), (0.0, 0.0)];
    assert_eq!(grid.header().reference.len(), 3);
    for (result, (value, error)) in grid.header().reference.iter().zip(expected) {
        assert_close(result.value, value, 1e-12);
        assert_close(result.error, error, 1e-12);
    }

    desk.put(
        "pion.toml",
        &SETUP.replace("particle = -2212", "particle = 211, kind = \"fragmentation\""),
    );
    assert_says(
        desk.failure(1, "fill pion.toml events.csv -o h.pgrid --pdf Example"),
        &["pion.toml"],
    );
    assert!(!desk.path("h.pgrid").exists());
}

#[test]
fn a_coarse_grid_draws_a_warning_and_fails_the_strict_test() {
    let desk = Desk::new();
    let events = (0..20)
        .map(|event| format!("1,{},{},0.05,1\n", 8100 + event, 0.01 + 0.001 * f64::from(event)));
    desk.put("events.csv", &format!("obs1,q2,x1,x2,weight\n{}", String::from_iter(events)));
    let set = partongrid_testkit::repository("testdata/ToyProton").display().to_string();
    let setup = "convolutions = [{ particle = 2212 }, { particle = 2212 }]\norders = [\"a2\"]\nchannels = [\"(2, -2)\"]\nobservables = [{ edges = [0, 2] }]\n";
    desk.put("fine.toml", setup);
    desk.put("coarse.toml", &format!("{setup}axes.x.nodes = 8"));
    desk.stdout(&format!("fill fine.toml events.csv -o fine.pgrid --pdf {set}"));
    let run = desk.run(&format!("fill coarse.toml events.csv -o coarse.pgrid --pdf {set}"));
    assert_says(run.stderr, &["coarse.pgrid: 1 of the bins differ"]);

    let validate = |line: &str| {
        let run = desk.run(&format!("validate {line} --pdf {set} --allow no-units,no-provenance"));
        (run.status.unwrap(), run.stdout.contains("[interpolation]"))
    };
    assert_eq!(validate("fine.pgrid --strict"), (0, false));
    assert_eq!(validate("fine.pgrid --same-events"), (0, false));
    assert_eq!(validate("fine.pgrid --tolerance 1e-9"), (0, true));
    assert_eq!(validate("fine.pgrid --same-events --tolerance 1e-9"), (1, false));
    assert_eq!(validate("coarse.pgrid"), (0, true));
    assert_eq!(validate("coarse.pgrid --strict"), (1, true));
    assert_eq!(validate("coarse.pgrid --strict --allow interpolation"), (0, false));
    assert_eq!(validate("coarse.pgrid --same-events"), (1, false));
}

#[test]
fn results_at_other_scales_test_the_logarithms() {
    let desk = Desk::new();
    // The specification works these out.
    desk.put("mc.csv", "xif,value,error\n1,78.3,1\n1,2.5,1\n2,74.557005,1\n2,2.5,1\n");
    let test = "--pdf Example --same-events --reference mc.csv";
    assert_says(
        desk.stdout(&format!("validate a.pgrid {test}")),
        &["2 of 2 bins compared at 2 scale choices"],
    );
    desk.stdout("edit a.pgrid wrong.pgrid --scale-orders 2=-1 --set-reference mc.csv");
    desk.stdout("validate wrong.pgrid --pdf Example --same-events");
    let run = desk.run(&format!("validate wrong.pgrid {test}"));
    assert_eq!(run.status, Some(1));
    assert_says(run.stdout, &["bin 0 gives 8.2042995e1 at ξF = 2"]);
}

const BANNER: &str = "<LesHouchesEvents version=\"3.0\">\n<header>
<MGVersion>\n3.5.7\n</MGVersion>\n<MGRunCard>\n<![CDATA[
# 1 = lhaid
  900, 331100\t= lhaid ! a comment with = in it
  1.0\t= mur_over_ref
  1.0\t= muf_over_ref
]]>\n</MGRunCard>\n";
const HWU: &str = r#"##& xmin & xmax & central value & dy & delta_mu_cen -1 @aux & dyn=-1 muR= 1.000 muF= 2.000 & dyn=3 muR= 2.000 muF= 1.000

<histogram> 2 "pT [GeV] |X_AXIS@LIN |TYPE@Born"
  +0.0000000e+00   +2.0000000e+00   +1.566e+02   +1.0e+00  +0e+00  +0e+00  +0e+00
  +2.0000000e+00   +3.0000000e+00   +2.500e+00   +1.0e+00  +0e+00  +0e+00  +0e+00
<\histogram>

<histogram> 2 "|y|   [] |X_AXIS@LIN |Y_AXIS@LOG |TYPE@#1"
  +0.0000000e+00   +2.0000000e+00   +3.132e+02   +4.0e+00  +0e+00  +2.9822802e+02  +0e+00
  +2.0000000e+00   +3.0000001e+00   +5.000e+00   +2.0e-01  +0e+00  +5.0000000e+00  +0e+00
<\histogram>

<histogram> 2 "Mll [GeV] |X_AXIS@LIN |Y_AXIS@LOG |TYPE@#1"
  +0.0000000e+00   +2.0000000e+00   +1.566e+02   +2.0e+00  +0e+00  +1.4911401e+02  +0e+00
  +2.0000000e+00   +3.0000000e+00   +2.500e+00   +1.0e-01  +0e+00  +2.5000000e+00  +0e+00
<\histogram>
"#;

/// A run with the worked example as its first grid, and twice that as its second. Their histograms
/// stand the other way round, as they do if an analysis books its labels out of order.
fn madgraph_run() -> Desk {
    let desk = Desk::new();
    fs::create_dir_all(desk.path("DY/Events/run_01")).unwrap();
    fs::create_dir_all(desk.path("DY/Cards")).unwrap();
    desk.stdout("edit a.pgrid twice.pgrid --scale 2");
    desk.stdout("export a.pgrid DY/Events/run_01/amcblast_obs_0.pineappl");
    desk.stdout("export twice.pgrid DY/Events/run_01/amcblast_obs_1.pineappl");
    desk.put("DY/Events/run_01/run_01_tag_1_banner.txt", BANNER);
    desk.put("DY/Events/run_01/MADatNLO.HwU", HWU);
    desk.put(
        "DY/Events/run_01/summary.txt",
        "   Process p p > e+ e- [QCD]\n   Run at p-p collider (1 + 1 GeV)\n",
    );
    desk.put("DY/Cards/proc_card_mg5.dat", "generate p p > e+ e- [QCD]\n");
    desk
}

#[test]
fn a_madgraph_run_gives_its_grids_their_labels_cards_and_histograms() {
    let desk = madgraph_run();
    assert_says(
        desk.stdout("import --madgraph DY/Events/run_01 grids"),
        &["amcblast_obs_0.pgrid: Mll; closure"],
    );
    for (number, labels, results) in [
        (0, ["Mll", "GeV", "dsig/dMll", "pb/GeV"], [(78.3, 1.0), (2.5, 0.1)]),
        (1, ["|y|", "", "dsig/d|y|", "pb"], [(156.6, 2.0), (5.0, 0.2)]),
    ] {
        let name = format!("grids/amcblast_obs_{number}.pgrid");
        let grid = Grid::read(desk.path(&name)).unwrap();
        let (header, own) = (grid.header(), &grid.header().descriptor.labels);
        let found =
            [&own.observables[0].name, &own.observables[0].unit, &own.value.name, &own.value.unit];
        assert_eq!(found.map(|text| text.as_deref()), labels.map(Some));
        assert_eq!(
            Vec::from_iter(header.reference.iter().map(|own| (own.value, own.error))),
            results
        );
        assert_eq!(header.descriptor.reference.as_ref().unwrap().pdf.as_deref(), Some("Example"));
        assert_eq!(header.metadata["runcard"], BANNER);
        assert_eq!(header.metadata["generator"], "MadGraph5_aMC@NLO 3.5.7");
        assert_eq!(header.metadata["description"], "p p > e+ e- [QCD], p-p collider (1 + 1 GeV)");
        assert_says(&header.metadata["process_card"], &["generate"]);

        let test = "--pdf --strict --same-events --tolerance 1e-7 --reference DY/Events/run_01/MADatNLO.HwU";
        assert_says(desk.stdout(&format!("validate {name} {test}")), &["at 2 scale choices"]);
        desk.stdout(&format!("plot {name} Example --panels closure,mc -o {number}.svg"));
    }
    let set_reference = "--set-reference DY/Events/run_01/MADatNLO.HwU";
    assert_says(
        desk.failure(1, &format!("edit a.pgrid b.pgrid {set_reference}")),
        &["`histogram`", "Mll [GeV]"],
    );
    let mut edit = desk.command("edit a.pgrid b.pgrid --set-key");
    assert!(
        edit.arg("histogram=Mll [GeV]").args(set_reference.split(' ')).status().unwrap().success()
    );
    assert_eq!(column(&desk.stdout("info b.pgrid --bins --format csv"), "reference"), [78.3, 2.5]);
}

#[test]
fn what_is_wrong_in_a_madgraph_run_is_named() {
    let (banner, hwu) = ("run_01_tag_1_banner.txt", "MADatNLO.HwU");
    for (file, text, status, said) in [
        (
            hwu,
            HWU[..HWU.len() - 14].to_owned(),
            1,
            "MADatNLO.HwU, line 13: the histogram is cut short",
        ),
        (hwu, HWU.replace("+1.0e-01", "*****"), 1, "line 15: expected 7 numbers"),
        (hwu, HWU.replace("+1.0e-01", "NaN"), 1, "is not finite"),
        (hwu, HWU.replace("> 2", "> 3"), 1, "has 2 of its 3 bins"),
        (hwu, HWU.replace("+3.0000", "+4.0000"), 1, "no histogram has the grid's 2 bins"),
        (hwu, HWU.replace("##&", "#"), 1, "no line names the columns"),
        (hwu, HWU.replace("+1.566e+02", "+1.6e+02"), 0, "1 of the bins differ"),
        (banner, BANNER.replace("900,", "901234,"), 1, "needs the run's PDF set"),
        (banner, BANNER.replace("900,", "../x"), 1, "not a number"),
        (banner, BANNER.replace("\t= lhaid", ""), 1, "has no lhaid"),
        (banner, BANNER.replace("1.0\t= mur", "2.0\t= mur"), 0, "μR ≠ μF"),
        ("other_banner.txt", String::new(), 1, "this has 2"),
    ] {
        let desk = madgraph_run();
        desk.put(&format!("DY/Events/run_01/{file}"), &text);
        let run = desk.run("import --madgraph DY/Events/run_01/amcblast_obs_0.pineappl g.pgrid");
        assert_eq!(
            (run.status, desk.path("g.pgrid").exists()),
            (Some(status), status == 0),
            "{said}"
        );
        assert_says(run.stderr, &[said]);
    }
}
