//! Edits of bins and beams, input that must not be ignored, and remedies that must work. The grids have
//! exact tuples at x = 0.2, where the set `Example` has f = 4·c with c = 3, 2 and ½ for g, u and ū.

use std::io::Write;

use partongrid_testkit::{assert_close, assert_says, column};

use crate::Desk;

impl Desk {
    /// A grid `name` of one gluon density, whose integrated predictions are `values`.
    fn fill_bins(&self, name: &str, edges: &[&str], values: &[f64]) {
        let observables = Vec::from_iter(
            edges.iter().map(|own| format!("{{ unit = \"GeV\", edges = [{own}] }}")),
        )
        .join(", ");
        let setup = format!(
            "mode = \"exact\"\nconvolutions = [2212]\norders = [\"a2\"]\nchannels = [\"(21)\"]\nobservables = [{observables}]\nvalue.unit = \"pb/GeV^2\"\n"
        );
        let rows = values
            .iter()
            .enumerate()
            .map(|(bin, value)| format!("{bin},100,0.2,{}\n", value / 12.0));
        self.put("setup.toml", &setup);
        self.put("events.csv", &format!("bin_id,q2,x1,weight\n{}", String::from_iter(rows)));
        self.stdout(&format!("fill setup.toml events.csv -o {name}"));
    }

    /// Weights of 1/16 in (u, ū) and 3/16 in (ū, u), which predict 1 + 3 between protons.
    fn fill_beams(&self) {
        self.put("setup.toml", "mode = \"exact\"\nconvolutions = [2212, 2212]\norders = [\"a2\"]\nchannels = [\"(2, -2)\", \"(-2, 2)\"]\nobservables = [{ edges = [0, 1] }]\n");
        self.put(
            "events.csv",
            "bin_id,q2,x1,x2,channel_id,weight\n0,100,0.2,0.2,0,0.0625\n0,100,0.2,0.2,1,0.1875\n",
        );
        self.stdout("fill setup.toml events.csv -o pp.pgrid");
    }

    /// The warnings of a command that succeeds.
    #[track_caller]
    fn warnings(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.status, Some(0), "{line}: {}", run.stderr);
        run.stderr
    }

    #[track_caller]
    fn assert_column(&self, line: &str, name: &str, expected: &[f64]) {
        let found = column(&self.run(&format!("{line} --format csv")).stdout, name);
        assert_eq!(found.len(), expected.len(), "{line}: {found:?}");
        found
            .iter()
            .zip(expected)
            .for_each(|(&found, &expected)| assert_close(found, expected, 1e-13));
    }

    /// The prediction after these edits.
    #[track_caller]
    fn assert_edited(&self, grid: &str, edits: &str, expected: &[f64]) {
        self.warnings(&format!("edit {grid} -o e.pgrid --force {edits}"));
        self.assert_column("convolve e.pgrid Example", "value", expected);
    }
}

#[test]
fn bins_are_joined_summed_and_reordered() {
    let desk = Desk::new();
    // The volumes are 1, 2, 2 and 4.
    desk.fill_bins("g.pgrid", &["0, 1, 3", "10, 11, 13"], &[1.0, 4.0, 6.0, 16.0]);
    desk.assert_edited("g.pgrid", "--join-bins 0,2", &[7.0 / 3.0, 2.0, 4.0]);
    desk.assert_edited("g.pgrid", "--join-bins 0-", &[3.0]);
    assert_says(desk.failure(1, "edit g.pgrid x.pgrid --join-bins 0-2"), &["gap"]);
    desk.assert_edited("g.pgrid", "--delete-bins 1-2 --join-across-gaps 0-1", &[17.0 / 5.0]);
    desk.assert_edited("g.pgrid", "--sum-over 2", &[5.0, 11.0]);
    desk.assert_edited("g.pgrid", "--sum-over 1", &[7.0, 10.0]);
    desk.assert_column("info e.pgrid --bins", "low1", &[10.0, 11.0]);
    assert_says(desk.stdout("convolve e.pgrid Example"), &["[pb/GeV]"]);
    assert_says(
        desk.failure(1, "edit g.pgrid x.pgrid --join-bins 0-1 --sum-over 1"),
        &["different edges"],
    );
    desk.assert_edited("g.pgrid", "--divide-norms 1,2 --delete-bins 3-", &[1.0, 4.0, 6.0]);

    assert_says(
        desk.warnings("edit g.pgrid mean.pgrid --divide-norms 2 --join-bins 0-1"),
        &["an average"],
    );
    desk.stdout("edit g.pgrid b.pgrid --join-bins 0,2");

    desk.put("reference.csv", "value,error\n1,0\n2,0\n3,0\n4,0\n");
    desk.assert_edited(
        "g.pgrid",
        "--set-reference reference.csv --reorder-bins 2-3,1,0",
        &[3.0, 4.0, 2.0, 1.0],
    );
    desk.assert_column("info e.pgrid --bins", "reference", &[3.0, 4.0, 2.0, 1.0]);
    assert_says(desk.failure(1, "edit g.pgrid x.pgrid --reorder-bins 0,1,1,2"), &["once"]);
    assert_says(desk.warnings("edit g.pgrid x.pgrid --select-bins 2,0"), &["--reorder-bins"]);
}

#[test]
fn a_merge_keeps_the_sequence_of_its_inputs_or_says_that_it_does_not() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("runs")).unwrap();
    desk.fill_bins("runs/a.pgrid", &["0, 1, 2", "0, 1"], &[1.0, 2.0]);
    desk.fill_bins("runs/b.pgrid", &["0, 1, 2", "1, 2"], &[3.0, 4.0]);
    assert_says(desk.warnings("merge runs -o runs/all.pgrid"), &["sorted", "--bin-order"]);
    for (order, expected) in [("inputs", [1.0, 2.0, 3.0, 4.0]), ("sorted", [1.0, 3.0, 2.0, 4.0])] {
        desk.stdout(&format!("merge runs --bin-order {order} -o runs/all.pgrid --force"));
        desk.assert_column("convolve runs/all.pgrid Example", "value", &expected);
    }
}

#[test]
fn a_convolution_or_a_set_is_given_another_particle() {
    let desk = Desk::new();
    desk.fill_beams();
    // Against antiprotons the first channel has u·u = 64, and the second ū·ū = 4.
    for edit in [
        "--set-particle 2=-2212",
        "--set-key convolution_particle_2=-2212",
        "--set-key initial_state_2=-2212",
    ] {
        desk.assert_edited("pp.pgrid", edit, &[4.75]);
    }
    desk.assert_column("convolve pp.pgrid Example,Example@-2212", "value", &[4.75]);
    assert_says(desk.failure(1, "convolve pp.pgrid Example@211"), &["211", "SET@ID"]);
    assert_says(
        desk.warnings("edit pp.pgrid k.pgrid --set-key initial_state_3=11"),
        &["changes no convolution"],
    );
    assert_says(
        desk.failure(1, "edit pp.pgrid x.pgrid --fold-beams --set-particle 2=-2212"),
        &["folded"],
    );

    desk.stdout("edit pp.pgrid ff.pgrid --set-kind 2=fragmentation --set-polarised 1=true");
    assert_says(desk.failure(1, "convolve ff.pgrid Example"), &["polarised", "fragmentation"]);
    desk.assert_column("convolve ff.pgrid Example,Example", "value", &[4.0]);
}

#[cfg(feature = "pineappl")]
#[test]
fn an_export_keeps_folding_fixed_scales_and_reference_results() {
    let desk = Desk::new();
    desk.fill_beams();
    desk.put("reference.csv", "value,error\n4.5,0.25\n");
    desk.stdout("edit pp.pgrid f.pgrid --fold-beams --set-reference reference.csv --set-reference-pdf Example");
    for options in ["", "--evolution-basis"] {
        desk.stdout(&format!("export f.pgrid -o f.pineappl --force {options}"));
        assert_says(desk.failure(1, "convolve f.pineappl Example,Example/1"), &["folded"]);
        desk.assert_column("info f.pineappl --bins", "reference", &[4.5]);
        desk.assert_column("convolve f.pineappl Example", "value", &[4.0]);
    }
    // Another program changes the weight, which is 1/4 after folding, and keeps the keys.
    desk.stdout("export f.pgrid f.pineappl --force");
    let mut bytes = std::fs::read(desk.path("f.pineappl")).unwrap();
    let at = bytes.windows(8).position(|own| own == 0.25_f64.to_le_bytes()).unwrap();
    bytes[at..at + 8].copy_from_slice(&0.5_f64.to_le_bytes());
    std::fs::write(desk.path("f.pineappl"), bytes).unwrap();
    assert_says(desk.warnings("info f.pineappl"), &["left out the reference results"]);

    desk.stdout("edit pp.pgrid fixed.pgrid --fix-convolution 2=Example");
    desk.stdout("export fixed.pgrid fixed.pineappl");
    assert_says(
        desk.warnings("convolve fixed.pineappl Example --xif 2"),
        &["built into the weights"],
    );
}

#[test]
fn no_column_and_no_second_mention_of_a_file_is_passed_over_in_silence() {
    let desk = Desk::new();
    desk.fill_bins("g.pgrid", &["0, 1"], &[6.0]);
    assert_says(
        desk.warnings("fill setup.toml events.csv ./events.csv -o twice.pgrid"),
        &["more than once"],
    );
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(b"bin_id,q2,x1,weight,jacobian\n0,100,0.2,0.5,2\n").unwrap();
    std::fs::write(desk.path("events.csv.gz"), encoder.finish().unwrap()).unwrap();
    assert_says(desk.warnings("fill setup.toml events.csv.gz -o z.pgrid"), &["not used: jacobian"]);
    desk.assert_column("convolve z.pgrid Example", "value", &[6.0]);

    for (text, line) in [
        ("low1,high1,norms\n0,1,2\n", "edit g.pgrid --set-bins"),
        ("value,error,norms\n1,0,2\n", "edit g.pgrid --set-reference"),
        ("grid,weight,norms\ng.pgrid,1,2\n", "merge --list"),
    ] {
        desk.put("t.csv", text);
        assert_says(
            desk.warnings(&format!("{line} t.csv -o x.pgrid --force")),
            &["t.csv", "not used: norms"],
        );
    }
    assert_says(desk.warnings("plot g.pgrid Example --dpi 300 -o g.svg"), &["--dpi"]);
}

#[test]
fn channels_have_k_factors_and_couplings_are_rescaled() {
    let desk = Desk::new();
    desk.put("setup.toml", "mode = \"exact\"\nconvolutions = [2212]\norders = [\"a2\", \"a3\"]\nchannels = [\"(2)\", \"(21)\"]\nobservables = [{ edges = [0, 1, 2] }]\n");
    desk.put("events.csv", "bin_id,q2,x1,order_id,channel_id,weight\n0,100,0.2,0,0,1\n0,100,0.2,1,0,0.5\n0,100,0.2,0,1,2\n0,100,0.2,1,1,2\n1,400,0.2,0,0,1\n");
    desk.stdout("fill setup.toml events.csv -o g.pgrid");
    desk.assert_column(
        "channels g.pgrid Example --bins 0 --relative-to lo",
        "k_factor",
        &[2.0, 1.5],
    );
    desk.assert_column("channels g.pgrid Example --bins 0 --by-id", "value", &[12.0, 48.0]);
    desk.assert_edited("g.pgrid", "--scale-powers a1=2", &[4.0 * 32.0 + 8.0 * 28.0, 32.0]);
    desk.assert_column("info g.pgrid --nodes --in-bins 1", "min", &[400.0, 0.2]);
    // The weights of the two channels agree to a factor of 4.
    desk.assert_edited("g.pgrid", "--select-bins 0 --dedup-channels", &[60.0]);
    desk.assert_edited("g.pgrid", "--select-bins 0 --dedup-channels=4", &[30.0]);
}

#[test]
fn messages_name_the_true_cause_and_a_remedy_that_works() {
    let desk = Desk::new();
    desk.fill_beams();
    desk.stdout("edit pp.pgrid g.pgrid --set-unit 1=GeV");
    let advice = desk.run("validate g.pgrid").stdout;
    let remedy = advice.split('`').find_map(|own| own.strip_prefix("gridtool edit ")).unwrap();
    desk.stdout(&format!("edit g.pgrid h.pgrid {remedy}"));
    assert!(!desk.run("validate h.pgrid").stdout.contains("no-units"));
    assert_says(desk.stdout("info h.pgrid"), &["GeV"]);
    assert_says(desk.run("validate g.pgrid --pdf").stdout, &["could not be made"]);

    desk.put("results.txt", "PineAPPL MC sigma diff.\nsigma 1/1000\n 4.0e+00 4.2e+00 0.500% 0.2\n");
    desk.stdout(
        "edit g.pgrid r.pgrid --set-key-file results=results.txt --adopt-results integrated",
    );
    desk.assert_column("info r.pgrid --bins", "error", &[0.021]);

    desk.warnings("edit g.pgrid empty.pgrid --scale 0 --shrink");
    assert_says(desk.failure(1, "orders empty.pgrid Example"), &["has no orders"]);

    let edges = Vec::from_iter((0..=1001).map(|edge| edge.to_string())).join(",");
    let start = "convolutions = [2212]\norders = [\"a2\"]\nchannels = [\"(21)\"]";
    desk.put(
        "setup.toml",
        &format!("{start}\nobservables = [{{ edges = [{edges}] }}, {{ edges = [{edges}] }}]"),
    );
    assert_says(desk.failure(1, "fill setup.toml events.csv -o x.pgrid"), &["1002001 bins"]);
    let [beams, partons] = ["2212", "21"].map(|id| [id; 12].join(","));
    desk.put("setup.toml", &format!("convolutions = [{beams}]\norders = [\"a2\"]\nchannels = [\"({partons})\"]\nobservables = [{{ edges = [0, 1] }}]"));
    assert_says(
        desk.failure(1, "fill setup.toml events.csv -o x.pgrid"),
        &["one event would be spread"],
    );
}

#[test]
fn long_json_is_the_same_list_as_short() {
    let desk = Desk::new();
    let edges = Vec::from_iter((0..=20_001).map(|edge| edge.to_string())).join(",");
    desk.fill_bins("g.pgrid", &[&edges], &[1.0]);
    let rows: Vec<serde_json::Value> =
        serde_json::from_str(&desk.stdout("info g.pgrid --bins --format json")).unwrap();
    assert!(rows.iter().map(|row| row["bin_id"].as_u64().unwrap()).eq(0..20_001));
}

#[test]
fn scattered_points_share_a_figure_and_a_slice_without_data_has_no_panel_for_them() {
    let desk = Desk::new();
    desk.fill_bins("g.pgrid", &["0, 1, 2", "0, 1, 2"], &[1.0, 2.0, 3.0, 4.0]);
    desk.put("t.yaml", "independent_variables: [{header: {name: M}, values: [{low: 0, high: 1}]}]\ndependent_variables: [{header: {name: F}, values: [{value: 1, errors: [{symerror: 0.1}]}]}]");
    desk.stdout("attach g.pgrid t.yaml --bins 0-1 --observables 2 --factor 1 --doi d -o d.pgrid");
    desk.warnings("plot d.pgrid Example --along 2 -o d.svg");
    let has_panel = ["d-1.svg", "d-2.svg"]
        .map(|name| std::fs::read_to_string(desk.path(name)).unwrap().contains("Data over theory"));
    assert_eq!(has_panel, [true, false]);

    desk.put("points.csv", "low1,high1,low2,high2\n1,1,8,8\n2,2,7,7\n3,3,6,6\n4,4,5,5\n");
    desk.stdout("edit g.pgrid p.pgrid --set-bins points.csv");
    assert_eq!(desk.run("plot p.pgrid Example --along 2 -o p.svg").stdout, "p.svg\n");
}

/// With 2,000 uncorrelated errors σ, and shifts s and t that are orthogonal, χ² has a closed form.
#[test]
fn chi2_of_many_bins_with_correlated_errors() {
    let (desk, count) = (Desk::new(), 2000_u32);
    let edges = Vec::from_iter((0..=count).map(|edge| edge.to_string())).join(",");
    desk.fill_bins("g.pgrid", &[&edges], &vec![1.0; count as usize]);
    // The theory is 1 throughout, and the data are 3 and 1 in turn.
    let rows = (0..count).map(|bin| {
        let (value, turn) = if bin % 2 == 0 { (3, 1) } else { (1, -1) };
        format!("{bin},{bin},{},{value},0.5,-0.5,0.25,-0.25,{turn},{}\n", bin + 1, -turn)
    });
    desk.put(
        "t.csv",
        &format!(
            "#: name: t\nM,M LOW,M HIGH,F,stat +,stat -,s +,s -,t +,t -\n{}",
            String::from_iter(rows)
        ),
    );
    desk.stdout("attach g.pgrid t.csv --factor 1 --errors absolute --doi d -o d.pgrid");
    let (n, variance) = (f64::from(count), 0.25);
    let chi2 = |options: &str| {
        column(&desk.run(&format!("compare d.pgrid Example --format csv {options}")).stdout, "chi2")
            [0]
    };
    assert_close(chi2("--ignore s,t"), 2.0 * n / variance, 1e-12);
    let expected = n / (variance + n * 0.0625) + n / (variance + n);
    assert_close(chi2("--correlated s,t"), expected, 1e-12);
    // The set does not depend on the scale, but asking for its errors takes the full matrix.
    assert_close(chi2("--correlated s,t --scales 3"), expected, 1e-9);
}
