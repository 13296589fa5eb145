//! Made-up fastNLO tables against closed forms. A coefficient multiplies x·f and powers of αs/2π.

use std::f64::consts::TAU;

use partongrid::OpenOptions;
use partongrid::format::{Grid, ScaleKind};
use partongrid_testkit::fastnlo::{GLUON_AT_HALF, ONE_BIN, additive, table};
use partongrid_testkit::packing::gzip;
use partongrid_testkit::{assert_close, assert_says, repository};

use crate::{Ask, open, open_with};

/// A fixed-scale block with the gluon at x = 0.5 and μ = 10 GeV, and a coefficient for each factor.
fn fixed(kind: &str, power: u8, slices: &[(f64, f64)]) -> String {
    let column = |pick: fn(&(f64, f64)) -> f64| {
        String::from_iter(slices.iter().map(|own| format!(" {}", pick(own))))
    };
    let coefficients = format!(
        "{} 1 {} {} {}",
        slices.len(),
        column(|own| own.0),
        column(|own| 10.0 * own.0),
        column(|own| 2.0 * own.1)
    );
    additive(kind, 0, power, GLUON_AT_HALF, &coefficients)
}

/// A flexible block with the gluon at x = 0.5, scales of 10 and 20 GeV, and these terms.
fn flexible(kind: &str, scale_dependence: u8, power: u8, terms: &[f64]) -> String {
    let terms = String::from_iter(terms.iter().map(|term| format!(" 1 1 1 1 {}", 2.0 * term)));
    additive(
        kind,
        scale_dependence,
        power,
        GLUON_AT_HALF,
        &format!("1 1 10 1 1 20 {terms} 1 0 1 0 1 0"),
    )
}

fn with_long_header(block: &str) -> String {
    block.replacen(" 1000 ", " -2 1000 1 1 1000 7 0 0 1 1 5 0 0 0 ", 1)
}

fn scales(mur: &str, muf: &str) -> OpenOptions {
    OpenOptions::new().mur(mur.parse().unwrap()).muf(muf.parse().unwrap())
}

#[test]
fn a_full_matrix_has_the_first_hadron_fastest_and_a_half_matrix_is_not_mirrored() {
    // The coefficients are 1 and 3 once they are multiplied by x₁ x₂.
    let ask = Ask::new().f(|pid, x, _| if pid == 1 { x } else { 1.0 });
    let full = additive(
        "1 1",
        0,
        0,
        "2 2212 2212 2 0 0 1 3 0 1 0 1 1 2 2 0.1 0.2 2 0.1 0.2",
        "1 1 1 10 0 150 50 0",
    );
    let grid = open(table(23600, 0, ONE_BIN, &[&full])).unwrap();
    ask.gives(&grid, &[0.7]);
    assert_eq!(grid.header().descriptor.beams_folded, Some(false));

    let half =
        additive("1 1", 0, 0, "2 2212 2212 1 0 0 1 3 0 1 0 1 1 2 2 0.1 0.2", "1 1 1 10 0 150 0");
    let text = table(21000, 0, ONE_BIN, &[&half]);
    ask.gives(&open(&text).unwrap(), &[0.6]);
    assert_eq!(open(&text).unwrap().header().descriptor.beams_folded, Some(true));
    assert_says(
        open_with(&OpenOptions::new().beams([2212, -2212]), text).unwrap_err(),
        &["folded"],
    );
}

#[test]
fn a_flexible_half_matrix_for_an_antiproton_conjugates_the_second_beam() {
    let partons = "2 2212 -2212 1 0 0 1 3 0 1 0 1 1 2 2 0.1 0.2";
    let block = additive("1 1", 4, 0, partons, "1 1 10 1 1 20 1 3 1 1 0 1 1 150 1 1 0 0 0 0");
    let f = |pid, x, _| {
        [(1, x), (-2, 5.0)].into_iter().find(|own| own.0 == pid).map_or(0.0, |own| own.1)
    };
    Ask::new().f(f).gives(&open(table(23600, 0, ONE_BIN, &[&block])).unwrap(), &[3.0 * 0.2 * 5.0]);
}

#[test]
fn built_in_channels_have_the_partons_that_their_flags_stand_for() {
    // With f = 1 a channel is its number of pairs. The one with the coefficient 1 is picked out.
    let pairs = |flags: &str, count: usize| {
        let value = |picked: usize| {
            let coefficients =
                String::from_iter((0..count).map(|own| if own == picked { " 4" } else { " 0" }));
            let partons = format!("2 2212 2212 1 0 0 {count} {flags} 1 0.5");
            let grid = open(table(
                20000,
                0,
                ONE_BIN,
                &[&additive("1 1", 0, 0, &partons, &format!("1 1 1 10 {coefficients}"))],
            ));
            Ask::new().predictions(&grid.unwrap()).unwrap().nominal(0)[0]
        };
        Vec::from_iter((0..count).map(value))
    };
    assert_eq!(pairs("3 1 1", 6), [1.0, 60.0, 12.0, 12.0, 60.0, 24.0]);
    assert_eq!(pairs("3 1 2", 7), [1.0, 60.0, 12.0, 12.0, 60.0, 12.0, 12.0]);
    assert_eq!(pairs("3 1 3", 10), [40.0, 10.0, 10.0, 10.0, 10.0, 0.0, 0.0, 1.0, 1.0, 40.0]);
    assert_eq!(pairs("3 2 1", 4), [1.0, 12.0, 1.0, 12.0]);

    let partons = "2 2212 2212 1 0 0 121 3 121 0 1 0.5";
    let all = additive("1 1", 0, 0, partons, &format!("1 1 1 10 {}", "1 ".repeat(121)));
    let channels = open(table(20000, 0, ONE_BIN, &[&all])).unwrap().header().channels.clone();
    assert_eq!([1, 60, 120].map(|id| channels[id].to_string()), ["(-5, -4)", "(21, 21)", "(5, 5)"]);
}

#[test]
fn the_scales_of_a_flexible_table_are_chosen_said_and_stored() {
    let text = table(20000, 0, ONE_BIN, &[&flexible("1 1", 4, 0, &[1.0])]);
    let ask = Ask::new().f(|_, _, q2| q2.ln());
    let grid = open(&text).unwrap();
    ask.gives(&grid, &[100_f64.ln()]);
    assert_says(grid.warnings().concat(), &["μR² = (q2_1 + q2_2)/2 and μF² = q2_1", "Q and pT"]);

    let grid = open_with(&scales("scale1", "scale2"), &text).unwrap();
    ask.gives(&grid, &[400_f64.ln()]);
    assert_eq!(grid.header().descriptor.scales.factorisation.as_ref().unwrap().to_string(), "q2_2");
    assert!(grid.warnings().is_empty());
    assert_says(open_with(&scales("scale3", "max"), &text).unwrap_err(), &["two scales"]);
}

#[test]
fn the_six_terms_of_nnlo_follow_any_scales_at_import_and_in_an_edit() {
    let blocks = [
        flexible("1 1", 4, 1, &[1.0]),
        flexible("1 2", 5, 2, &[0.0; 3]),
        flexible("1 3", 7, 3, &[2.0, 3.0, 5.0, 7.0, 11.0, 13.0]),
    ];
    let text = table(
        23600,
        1,
        ONE_BIN,
        &blocks.map(|own| with_long_header(&own)).each_ref().map(String::as_str),
    );
    let expected = |mu_r2: f64, mu_f2: f64| {
        let (r, f) = (mu_r2.ln(), mu_f2.ln());
        1.0 + 2.0 + 3.0 * f + 5.0 * r + 7.0 * r * r + 11.0 * f * f + 13.0 * r * f
    };
    let (ask, by_default) = (Ask::unit_coupling().at(2.0, 0.5), open(&text).unwrap());
    ask.gives(&by_default, &[expected(4.0 * 250.0, 25.0)]);
    ask.gives(
        &open_with(&scales("scale2", "quadratic_sum"), &text).unwrap(),
        &[expected(1600.0, 125.0)],
    );

    let mut editor = by_default.edit();
    editor.set_scale(ScaleKind::Renormalisation, &"scale2".parse().unwrap()).unwrap();
    editor.set_scale(ScaleKind::Factorisation, &"quadratic_sum".parse().unwrap()).unwrap();
    ask.gives(&editor.finish().unwrap().0, &[expected(1600.0, 125.0)]);

    let mut editor = by_default.edit();
    editor.delete_orders(editor.find_orders("as2 lf".parse().unwrap()).unwrap()).unwrap();
    let refusal = editor.set_scale(ScaleKind::Factorisation, &"scale2".parse().unwrap());
    assert_says(refusal.unwrap_err(), &["as2a0 has no logarithms of the factorisation scale"]);
}

#[test]
fn old_dis_tables_have_their_logarithms_relative_to_the_first_scale() {
    let blocks =
        [flexible("1 1", 3, 1, &[1.0, 99.0, 99.0]), flexible("1 2", 3, 2, &[2.0, 3.0, 5.0])];
    let grid = open(table(20000, 1, ONE_BIN, &[&blocks[0], &blocks[1]])).unwrap();
    Ask::unit_coupling().at(1.0, 2.0).gives(&grid, &[3.0 + 3.0 * 4_f64.ln() + 5.0 * 2.5_f64.ln()]);
}

#[test]
fn a_second_scale_may_be_zero_unless_a_form_needs_it() {
    let text =
        table(23600, 0, ONE_BIN, &[&flexible("1 1", 4, 0, &[1.0]).replace("1 1 20", "1 1 0")]);
    Ask::new()
        .f(|_, _, q2| q2)
        .gives(&open_with(&scales("scale1", "exp_product"), &text).unwrap(), &[100.0]);
    assert_says(
        open_with(&scales("scale1", "scale2"), &text).unwrap_err(),
        &["zero at a node of bin 0"],
    );
}

#[test]
fn a_fixed_scale_table_gives_each_slice_back_and_varies_the_renormalisation_scale() {
    let (lo, nlo) = (
        fixed("1 1", 2, &[(1.0, 3.0)]),
        fixed("1 2", 3, &[(0.5, 4.0), (1.0, 5.0), (2.0, 9.0), (0.25, -1.0)]),
    );
    let (grid, ask) = (
        open(table(22000, 2, ONE_BIN, &[&lo, &nlo])).unwrap(),
        Ask::unit_coupling().f(|_, _, q2| q2),
    );
    for (f, slice) in [(0.25, -1.0), (0.5, 4.0), (1.0, 5.0), (2.0, 9.0)] {
        for r in [f, 0.7, 3.0_f64] {
            let expected = 100.0 * f * f * (3.0 * (1.0 + 2.0 * 23.0 / 3.0 * (r / f).ln()) + slice);
            assert_eq!(ask.at(r, f).gives(&grid, &[expected]), "");
        }
    }
}

#[test]
fn a_variation_that_a_fixed_scale_table_does_not_hold_is_warned_of() {
    let (lo, one_slice) = (fixed("1 1", 2, &[(1.0, 3.0)]), fixed("1 2", 3, &[(1.0, 5.0)]));
    let (grid, ask) =
        (open(table(22000, 2, ONE_BIN, &[&lo, &one_slice])).unwrap(), Ask::unit_coupling());
    assert_eq!(ask.at(2.0, 1.0).gives(&grid, &[8.0 + 46.0 * 2_f64.ln()]), "");
    assert_says(ask.at(1.0, 2.0).gives(&grid, &[8.0]), &["no logarithms of ξF"]);

    // Without the leading order, the slices hold only for ξR = ξF. That is still so after a merge with it.
    let alone =
        open(table(22000, 2, ONE_BIN, &[&fixed("1 2", 3, &[(1.0, 5.0), (2.0, 9.0)])])).unwrap();
    assert_says(alone.warnings().concat(), &["no LO block"]);
    let mut merger = partongrid::Merger::sum();
    for part in [&alone, &open(table(22000, 2, ONE_BIN, &[&lo])).unwrap()] {
        merger.add("part", part, &partongrid::edit::Weight::ONE).unwrap();
    }
    assert_says(
        ask.at(1.0, 2.0).gives(&merger.finish().unwrap().0, &[12.0]),
        &["no logarithms of ξR"],
    );
}

#[test]
fn at_nnlo_the_renormalisation_scale_drops_out_to_that_order() {
    let blocks = [1, 2, 3].map(|level| {
        fixed(&format!("1 {level}"), 1 + level, &[(1.0, 3.0), (2.0, 3.0)][..level.min(2).into()])
    });
    let grid = open(table(23600, 2, ONE_BIN, &blocks.each_ref().map(String::as_str))).unwrap();
    // A small coupling that solves the equation of two loops, da/dt = −23/6 a² − 29/3 a³ for a = αs/2π.
    let alphas = |q2: f64| {
        let (step, slope) =
            ((q2 / 100.0).ln() / 100.0, |a: f64| -a * a * (23.0 / 6.0 + 29.0 / 3.0 * a));
        TAU * (0..100).fold(1e-4, |a, _| a + step * slope(a + step / 2.0 * slope(a)))
    };
    let ask = Ask { alphas, ..Ask::new() };
    for f in [1.0, 2.0] {
        let [same, varied] =
            [f, f * 1.5].map(|r| ask.at(r, f).predictions(&grid).unwrap().nominal(0)[0]);
        // What is left is of the order a³ = 10⁻¹² times some hundreds. A wrong term would leave over 10⁻⁸.
        assert_close(varied, same, 1e-9);
    }
}

#[test]
fn bins_units_and_labels_come_with_the_outermost_dimension_first() {
    // The flag 0 has both edges, or in early tables one.
    for (flag, edges, expected) in [(1, "7", "7"), (0, "7 8", "[7, 8)"), (0, "7", "7")] {
        let bins = format!("1 3 pT_[GeV] |y| m_[GeV] 2 2 {flag} 10 14 0 1 {edges} 4 0");
        let in_fb = fixed("1 1", 0, &[(1.0, 3000.0)]).replacen("12", "15", 1);
        let grid = open(table(20000, 0, &bins, &[&in_fb])).unwrap();
        Ask::new().gives(&grid, &[3.0]);
        let (header, labels) = (grid.header(), &grid.header().descriptor.labels);
        assert_eq!(
            (header.bins[0].to_string(), header.bins[0].norm),
            (format!("{expected} × [0, 1) × [10, 14)"), 4.0)
        );
        assert_eq!(
            Vec::from_iter(labels.observables.iter().map(|own| own.name.as_deref().unwrap())),
            ["m", "|y|", "pT"]
        );
        assert_eq!(labels.value.unit.as_deref(), Some("pb/GeV"));
    }
}

#[test]
fn further_blocks_become_corrections_data_and_reference_results() {
    let (lo, threshold) = (fixed("1 1", 2, &[(1.0, 3.0)]), fixed("2 1", 3, &[(1.0, 5.0)]));
    let reference = fixed("1 1", 2, &[(1.0, 3.5)]).replace("block 0 0 0", "block 0 1 0");
    let factor = "12 0 1 4 1 0 1 NP 0 0 1 model 1.5 -0.1 0.2";
    let data = "15 1 0 0 0 0 1 Toy 0 1 stat 1 lumi 0.5 4000 -100 100 -200 300 0";
    let grid =
        open(table(20000, 2, ONE_BIN, &[&lo, &threshold, &reference, factor, data])).unwrap();
    let ask = Ask::unit_coupling();
    ask.gives(&grid, &[3.0]);
    ask.corrections("non-perturbative").gives(&grid, &[4.5]);
    ask.corrections("threshold-1-loop").gives(&grid, &[8.0]);
    assert_eq!(ask.corrections("all").gives(&grid, &[12.0]), "");
    assert_says(ask.corrections("all").at(2.0, 2.0).gives(&grid, &[12.0]), &["incomplete"]);

    let header = grid.header();
    let (error, measured) = (&header.correction_errors[0], &header.measurement);
    assert_eq!((error.source.as_str(), error.down, error.up), ("model", -0.1, 0.2));
    assert_eq!(header.descriptor.corrections[1].correlated, ["model"]);
    assert_eq!(
        (measured.points[0].value, measured.errors[1].down, measured.errors[1].up),
        (4.0, -0.2, 0.3)
    );
    assert_eq!(header.reference[0].value, 7.0);
}

#[test]
fn correlated_errors_of_the_data_keep_their_signs() {
    let lo = additive("1 1", 0, 0, &format!("{GLUON_AT_HALF} 1 0.5"), "1 1 1 10 10 2 2");
    let data = "12 1 0 0 0 0 0 0 0 1 energy 0.5 4 -1 1 1.5 4 2 -2 0";
    let grid = open(table(20000, 0, "2 1 y 2 0 1 1 2 1 1 0", &[&lo, data])).unwrap();
    assert_eq!(
        Vec::from_iter(grid.header().measurement.correlations.iter().map(|own| own.coefficient)),
        [-1.0]
    );
}

#[test]
fn statistical_errors_are_kept_for_the_sum_or_for_each_block() {
    for (errors, expected) in [
        (["0 0 0 1 0.01"; 2], vec![("statistics", 0.01)]),
        (["0 1 0 1 0.01", "0 1 0 1 0.03"], vec![("statistics-lo", 0.01), ("statistics-nlo", 0.03)]),
    ] {
        let blocks = [0, 1].map(|at| {
            format!("{} 1 {}", fixed(["1 1", "1 2"][at], 2 + at as u8, &[(1.0, 3.0)]), errors[at])
        });
        let grid = open(table(26000, 2, ONE_BIN, &[&blocks[0], &blocks[1]])).unwrap();
        let name = |id: partongrid::format::CorrectionId| {
            grid.header().descriptor.corrections[id.index()].name.as_str()
        };
        assert_eq!(
            Vec::from_iter(
                grid.header().correction_errors.iter().map(|own| (name(own.correction), own.up))
            ),
            expected
        );
        Ask::unit_coupling().corrections("all").gives(&grid, &[6.0]);
    }
}

#[test]
fn a_table_reads_the_same_however_it_was_saved() {
    let text = std::fs::read_to_string(repository("testdata/foreign/toy.tab")).unwrap();
    let read = |bytes: &[u8]| -> Grid { open(bytes).unwrap().grid().unwrap() };
    let in_utf16 =
        Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    for other in [
        gzip(text.as_bytes()),
        text.replace('\n', " \r\n").into(),
        format!("\u{feff}\n{}", text.trim_end()).into(),
        text.replace("1916.67", "1.91667D+03").into(),
        in_utf16,
    ] {
        assert_eq!(read(&other), read(text.as_bytes()));
    }
    let in_latin1 = Vec::from_iter(text.replace("made up", "Sjöstrand").chars().map(|c| c as u8));
    assert_says(&read(&in_latin1).header().metadata["fastnlo_blocks"], &["Sjöstrand"]);
}

#[test]
fn what_is_unknown_or_damaged_is_refused_by_name() {
    let (lo, nlo) = (fixed("1 1", 2, &[(1.0, 3.0)]), fixed("1 2", 3, &[(2.0, 5.0)]));
    let changed = |from: &str, to: &str| table(23600, 2, ONE_BIN, &[&lo.replacen(from, to, 1)]);
    let whole = table(23600, 2, ONE_BIN, &[&lo]);
    for (text, words) in [
        (table(14000, 2, ONE_BIN, &[&lo]), "version 14000"),
        (changed("0 0 1 1 0", "0 0 9 1 0"), "type 9"),
        (changed("0 0 1 1 0", "0 0 1 1 2"), "NScaleDep = 2"),
        (changed("1 2 0 1", "1 2 7 1"), "IPDFdef = [2, 7, 1]"),
        (changed("2212 0 0", "2212 0 1 211"), "fragmentation functions"),
        (changed("1 0 1 0.5", "1 9 1 0.5"), "parton 9"),
        (changed("1 0.5", "2000000000 0.5"), "at most 10000"),
        (changed("1 0.5", "1 -0.5"), "at x = [-0.5]"),
        (changed(" 6", " nan"), "finite number"),
        (table(23600, 2, ONE_BIN, &[&lo, &nlo]), "not the factor 1"),
        (table(23600, 2, ONE_BIN, &[&lo, &lo]), "two blocks"),
        (table(23600, 2, ONE_BIN, &[&lo, &flexible("1 2", 4, 3, &[1.0])]), "fixed scales beside"),
        (whole.repeat(2), "two files"),
    ] {
        assert_says(open(text).unwrap_err(), &["toy", words]);
    }
    // Wherever a table is cut before its closing marks, that is noticed.
    let whole = table(23600, 2, ONE_BIN, &[&lo, &fixed("1 2", 3, &[(1.0, 5.0)])]);
    (11..whole.len() - 12).for_each(|end| drop(open(&whole[..end]).unwrap_err()));
    let mut packed = gzip(whole.as_bytes());
    packed.truncate(packed.len() - 3);
    open(packed).unwrap_err();
}
