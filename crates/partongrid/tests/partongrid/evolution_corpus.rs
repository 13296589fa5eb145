//! Real grids, evolved with real archives and with our solver, and given their logarithms anew.
#![cfg(feature = "pineappl")]

use partongrid::convolve::{Options, OrderSelector, ScaleFactors};
use partongrid::evolve::{Evolution, Operators, Theory};
use partongrid::format::{Order, OrderId};
use partongrid::{Analysis, Editor, Source};
use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::{assert_close, assert_says};

use crate::foreign_corpus::{grouped, sets};

const NNPDF: &str = "NNPDF40_nnlo_as_01180";

#[test]
fn archives_of_every_layout_give_the_expected_tables() {
    let Some(corpus) = Corpus::find() else { return };
    let all = grouped(&corpus, "evolved", ["grid", "eko", "orders", "xir", "xif", "pdf"]);
    assert_eq!(all.len(), 22);
    for ([name, eko, orders, xir, xif, pdf], rows) in all {
        let path = [corpus.folder().join(format!("eko/{name}.pineappl.lz4")), corpus.grid(&name)]
            .into_iter()
            .find(|own| own.exists());
        let (grid, sets) = (partongrid::open(path.unwrap()).unwrap(), sets(&corpus, &pdf));
        let factors = ScaleFactors::new(xir.parse().unwrap(), xif.parse().unwrap(), 1.0).unwrap();
        let mut evolution = Evolution::new(&grid).scale_factors(factors).coupling(sets.coupling());
        if orders != "all" {
            evolution = evolution
                .orders(orders.split(',').map(|own| own.parse::<OrderSelector>().unwrap()));
        }
        let table = evolution
            .apply(&[Operators::open(corpus.folder().join(format!("eko/{eko}.tar"))).unwrap()])
            .unwrap();
        let found = Analysis::new(&table).convolve(&[sets.inputs()]).unwrap().nominal(0);
        assert_eq!(found.len(), rows.len());
        println!("{name}, {eko}, {orders}, {xir}, {xif}");
        for (found, row) in found.into_iter().zip(&rows) {
            // A quark that is not there is a difference in the evolution basis, which leaves the rounding of
            // densities near 1.
            if row.number("value") == 0.0 {
                assert!(found.abs() < 1e-14);
                continue;
            }
            assert_close(found, row.number("value"), if name == "D0_ZRAP" { 1e-9 } else { 1e-10 });
        }
    }
}

#[test]
fn the_cards_of_all_versions_give_the_alphas_of_their_set() {
    let Some(corpus) = Corpus::find() else { return };
    let (grid, sets) =
        (partongrid::open(corpus.grid("LHCB_WP_7TEV_opt")).unwrap(), sets(&corpus, NNPDF));
    for (eko, xif) in [("LHCB_WP_7TEV_nnlo", 1.0), ("LHCB_WP_7TEV_nnlo_xif2_v0.12", 2.0)] {
        let operators = [Operators::open(corpus.folder().join(format!("eko/{eko}.tar"))).unwrap()];
        // At this factor αs has four flavours.
        let evolution = Evolution::new(&grid).orders(["as1a2".parse::<OrderSelector>().unwrap()]);
        let evolution = evolution.scale_factors(ScaleFactors::new(0.1, xif, 1.0).unwrap());
        let [card, set] = [evolution.clone(), evolution.coupling(sets.coupling())].map(|own| {
            Analysis::new(&own.apply(&operators).unwrap())
                .convolve(&[sets.inputs()])
                .unwrap()
                .nominal(0)[0]
        });
        assert_close(card, set, 1e-5);
    }
}

#[test]
fn our_own_tables_meet_their_grids() {
    let Some(corpus) = Corpus::find() else { return };
    let names = [
        "ATLAS_TTB_8TEV_TOT",
        "ATLAS_DY_7TEV_49FB_HIMASS",
        "ATLAS_ZPT_8TEV_MLLBIN3",
        "LHCB_WP_7TEV_opt",
        "D0_ZRAP",
    ];
    for (set, q0, solution) in [("CT18NNLO", 2.0, "exact NNLO"), (NNPDF, 1.65, "truncated NNLO")] {
        let (sets, mut theory) = (sets(&corpus, set), Theory::default());
        theory.q0 = Some(q0);
        let operators = Operators::solve_like(&theory, &sets).unwrap();
        assert_says(&operators[0], &[solution]);
        for name in names {
            let grid = partongrid::open(corpus.grid(name)).unwrap();
            let evolution = Evolution::new(&grid).coupling(sets.coupling());
            let mut table = evolution.apply(&operators).unwrap();
            let difference = evolution.check(&mut table, &sets).unwrap().largest().1;
            println!("{set}, {name}: {difference:.1e}");
            assert!(difference.abs() < 1e-3);
        }
    }
}

#[test]
fn logarithms_that_were_deleted_come_back() {
    let Some(corpus) = Corpus::find() else { return };
    let sets = sets(&corpus, NNPDF);
    // The grids' own logarithms have Monte Carlo and interpolation errors. The last is of NNLO, with two scales.
    for name in ["ATLAS_WP_7TEV", "DYE906R_D_bin_0", "H1_1JET_BIN1"] {
        let grid = partongrid::open(corpus.grid(name)).unwrap();
        let (mut editor, alpha) = (grid.edit(), grid.header().orders[0].alpha);
        let ids = |editor: &Editor, test: &dyn Fn(Order) -> bool| {
            let orders = &editor.header().orders;
            Vec::from_iter((0..orders.len()).filter(|&id| test(orders[id])).map(OrderId::new))
        };
        editor.delete_orders(ids(&editor, &|own| own.alpha != alpha)).unwrap();
        let grid = editor.clone().finish().unwrap().0;
        editor.delete_orders(ids(&editor, &|own| own != own.without_logs())).unwrap();
        editor.add_scale_logs(5).unwrap();
        let band =
            Options::new().scale_factors(ScaleFactors::CENTRAL.band(9, grid.header()).unwrap());
        let [before, after] = [&grid as &dyn Source, &editor.finish().unwrap().0].map(|own| {
            Analysis::new(own).with_options(band.clone()).convolve(&[sets.inputs()]).unwrap()
        });
        after
            .values()
            .iter()
            .zip(before.values())
            .for_each(|(&after, &before)| assert_close(after, before, 2e-3));
    }
}
