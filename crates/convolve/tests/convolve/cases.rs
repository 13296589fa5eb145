//! Results that can be worked out by hand.

use partongrid_convolve::*;
use partongrid_format::{BinId, ChannelId, Grid, Order, OrderId};
use partongrid_testkit::{assert_close, assert_says, repository, small};

use crate::{convolve, flat, members, value, warnings};

const Q: &[f64] = &[100.0];

/// A proton with these densities f of u and ū.
fn quarks(up: f64, anti_up: f64) -> impl Density {
    DensityFn::new(Pid::PROTON, move |pid, x, _| x * if pid.get() > 0 { up } else { anti_up })
}

#[test]
fn the_worked_example_of_the_specification() {
    let grid = Grid::read(repository("testdata/worked-example.pgrid")).unwrap();
    let c = |pid: Pid| match pid.get() {
        21 => 3.0,
        2 => 2.0,
        1 => 1.0,
        _ => 0.5,
    };
    let (pdf, alphas) =
        (DensityFn::new(Pid::PROTON, |pid, x, _| c(pid) * (1.0 - x)), CouplingFn::new(|_| 0.1));
    let inputs = [Inputs::new(&pdf).with_coupling(&alphas)];
    let options = Options::new()
        .scale_factors([ScaleFactors::CENTRAL, ScaleFactors::new(1.0, 2.0, 1.0).unwrap()]);
    let check = |selection: Selection, options: &Options, expected: &[f64]| {
        let found = PreparedGrid::with_selection(&grid, &selection)
            .unwrap()
            .convolve(&inputs, options)
            .unwrap();
        assert_eq!(found.values().len(), expected.len());
        found
            .values()
            .iter()
            .zip(expected)
            .for_each(|(&found, &expected)| assert_close(found, expected, 1e-14));
    };
    let log = -5.4 * 4.0_f64.ln();
    assert_close((156.6 + log) / 2.0, 74.557005, 1e-8);
    check(Selection::all(), &options, &[78.3, 2.5, (156.6 + log) / 2.0, 2.5]);
    check(Selection::all(), &Options::new().integrated(true), &[156.6, 2.5]);
    check(Selection::all().bins([BinId::new(1)]), &Options::new(), &[2.5]);
    check(Selection::all().channels([ChannelId::new(1)]), &Options::new(), &[10.8, 0.0]);
    check(Selection::all().orders([OrderId::new(2)]), &options, &[0.0, 0.0, log / 2.0, 0.0]);
    assert_says(
        PreparedGrid::with_selection(&grid, &Selection::all().bins([BinId::new(2)])).unwrap_err(),
        &["no bin 2"],
    );
}

#[test]
fn a_set_gives_x_times_the_density() {
    let grid = small::grid(small::parts(&[2212], &[&[21]]), &[([0, 0, 0], Q, &[0.1], 1.0)]);
    assert_close(value(&grid, Inputs::new(&flat("T", "", 0.5))), 5.0, 1e-15);
}

#[test]
fn an_antiproton_is_the_proton_conjugated() {
    let grid = small::grid(
        small::parts(&[2212, -2212], &[&[2, -2]]),
        &[([0, 0, 0], Q, &[0.5, 0.25], 1.0)],
    );
    assert_eq!(value(&grid, Inputs::new(&quarks(2.0, 0.5))), 4.0);
    let antiproton = DensityFn::new(Pid::PROTON.conjugate(), |pid, x, _| {
        x * if pid.get() < 0 { 2.0 } else { 0.5 }
    });
    assert_eq!(value(&grid, Inputs::new(&antiproton)), 4.0);
    let unlabelled =
        members("T", "", &[small::simple_member("", |pid, _, _| if pid > 0 { 0.2 } else { 0.05 })]);
    let grid =
        small::grid(small::parts(&[2212, -2212], &[&[2, -2]]), &[([0, 0, 0], Q, &[0.1, 0.1], 1.0)]);
    assert_close(value(&grid, Inputs::new(&unlabelled[0])), 4.0, 1e-15);
}

#[test]
fn selecting_up_to_nlo_keeps_the_scale_logarithms() {
    let mut parts = small::parts(&[2212], &[&[2]]);
    parts.orders = vec![Order::new(0, 0), Order::new(1, 0), Order::new(1, 0).with_logs(0, 1, 0)];
    let grid = small::grid(
        parts,
        &[([0, 0, 0], Q, &[0.5], 1.0), ([0, 1, 0], Q, &[0.5], 1.0), ([0, 2, 0], Q, &[0.5], 2.0)],
    );
    let (pdf, alphas) = (quarks(1.0, 1.0), CouplingFn::new(|_| 0.1));
    let options = Options::new().scale_factors([ScaleFactors::new(1.0, 2.0, 1.0).unwrap()]);
    let named = |names: &[&str]| {
        Selection::all().orders(names.iter().map(|name| name.parse::<OrderSelector>().unwrap()))
    };
    for selection in [Selection::all(), named(&["nlo"]), named(&["as0", "as1"])] {
        let found = PreparedGrid::with_selection(&grid, &selection)
            .unwrap()
            .convolve(&[Inputs::new(&pdf).with_coupling(&alphas)], &options);
        assert_close(found.unwrap().nominal(0)[0], 1.1 + 0.2 * 4.0_f64.ln(), 1e-15);
    }
    assert_says(convolve(&grid, Inputs::new(&pdf), &options).unwrap_err(), &["needs αs"]);
}

#[test]
fn each_member_has_its_own_alphas() {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.orders = vec![Order::new(2, 0)];
    let grid = small::grid(parts, &[([0, 0, 0], Q, &[1.0], 1.0)]);
    let texts = [String::new(), small::constant_alphas(0.116), small::constant_alphas(0.120)]
        .map(|header| small::simple_member(&header, |_, _, _| 1.0));
    let members = members("T", &small::constant_alphas(0.118), &texts);
    let found = PreparedGrid::new(&grid)
        .unwrap()
        .convolve(&members.iter().map(Inputs::new).collect::<Vec<_>>(), &Options::new())
        .unwrap();
    for (index, expected) in [0.013924, 0.013456, 0.0144].into_iter().enumerate() {
        assert_close(found.nominal(index)[0], expected, 1e-15);
    }
}

#[test]
fn folded_beams_refuse_two_sets() {
    let grid = |folded| {
        let mut parts = small::parts(&[2212, 2212], &[&[2, -2], &[-2, 2]]);
        parts.descriptor.beams_folded = folded;
        small::grid(parts, &[([0, 0, 0], Q, &[0.5, 0.5], 1.0), ([0, 0, 1], Q, &[0.5, 0.5], 3.0)])
    };
    let (a, b) = (quarks(2.0, 1.0), quarks(5.0, 7.0));
    let both = || Inputs::each([&a as &dyn Density, &b]);
    assert!(matches!(
        convolve(&grid(Some(true)), both(), &Options::new()),
        Err(Error::Folded { .. })
    ));
    assert_eq!(value(&grid(Some(true)), Inputs::each([&a as &dyn Density, &a])), 8.0);
    assert_eq!(value(&grid(Some(false)), both()), 29.0);
    assert!(warnings(convolve(&grid(Some(false)), both(), &Options::new())).is_empty());
    assert!(matches!(
        convolve(&grid(None), both(), &Options::new()).unwrap().warnings(),
        [Warning::MaybeFolded { .. }]
    ));
    assert!(warnings(convolve(&grid(None), Inputs::new(&a), &Options::new())).is_empty());
}

#[test]
fn a_parton_that_the_set_lacks_is_zero_with_a_warning() {
    let mut parts = small::parts(&[2212], &[&[22], &[2], &[5], &[11]]);
    parts.channels[1].terms.push(partongrid_format::Term::new(1.0, [6]));
    let row = |channel| ([0, 0, channel], Q, &[1.0][..], 1.0);
    let set = flat("T", "", 0.5);
    for (rows, expected, warning) in [
        (vec![row(0)], 0.0, Some("22")),
        (vec![row(1)], 0.5, None),
        (vec![row(1), row(2)], 0.5, Some("5")),
    ] {
        let grid = small::grid(parts.clone(), &rows);
        assert_eq!(value(&grid, Inputs::new(&set)), expected);
        let expected =
            warning.map(|pid| format!("T has no parton {pid}; those terms of the grid are zero"));
        assert_eq!(
            warnings(convolve(&grid, Inputs::new(&set), &Options::new())),
            Vec::from_iter(expected)
        );
    }
}

#[test]
fn forcing_positive_spares_polarised_densities() {
    for (polarised, expected) in [(false, 0.0), (true, -2.0)] {
        let mut parts = small::parts(&[2212], &[&[2]]);
        parts.descriptor.convolutions[0].polarised = polarised;
        let grid = small::grid(parts, &[([0, 0, 0], Q, &[0.5], 1.0)]);
        let found =
            convolve(&grid, Inputs::new(&quarks(-2.0, 0.0)), &Options::new().force_positive(true));
        assert_eq!(found.unwrap().nominal(0), [expected]);
    }
}
