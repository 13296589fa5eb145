//! Nodes outside a set's range. The sets here reach from x = 1e-3, and from Q = 2 to 1000 GeV.

use partongrid_convolve::*;
use partongrid_format::{Bin, BinId, Grid, Order};
use partongrid_testkit::{assert_close, assert_says, small};

use crate::{convolve, flat, members, warnings};

fn options(choice: OutOfRange) -> Options {
    Options::new().out_of_range(choice)
}

/// Bin 0 is on the edges, bin 1 below in x, and bin 2 above in Q².
fn grid() -> Grid {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = vec![Bin::between(0.0, 1.0), Bin::between(1.0, 2.0), Bin::between(2.0, 3.0)];
    small::grid(
        parts,
        &[
            ([0, 0, 0], &[4.0], &[1e-3], 1.0),
            ([1, 0, 0], &[100.0], &[1e-4], 1.0),
            ([2, 0, 0], &[4e6], &[0.1], 1.0),
        ],
    )
}

#[test]
fn extrapolating_zeroing_and_refusing() {
    let members = members("T", "XMin: 1e-3", &vec![small::simple_member("", |_, _, _| 0.5); 3]);
    let inputs: Vec<_> = members.iter().map(Inputs::new).collect();
    let prepared = PreparedGrid::new(&grid()).unwrap();
    let (x, q2) = ("x reaches 1.000e-4, below 1.000e-3", "Q² reaches 4.000e6 GeV², above 1.000e6");
    for (choice, below, expected) in [
        (OutOfRange::Extrapolate, 5000.0, vec![format!("T is extrapolated: {x}; {q2}")]),
        (
            OutOfRange::Zero,
            0.0,
            vec![
                format!("T is taken as zero outside its range: {x}"),
                format!("T is extrapolated: {q2}"),
            ],
        ),
    ] {
        let found = prepared.convolve(&inputs, &options(choice)).unwrap();
        found
            .nominal(2)
            .into_iter()
            .zip([500.0, below, 5.0])
            .for_each(|(found, expected)| assert_close(found, expected, 1e-14));
        assert_eq!(warnings(Ok(found)), expected);
    }
    assert_says(
        prepared.convolve(&inputs, &options(OutOfRange::Error)).unwrap_err(),
        &["range of T", x, q2],
    );
}

#[test]
fn only_the_nodes_in_use_count() {
    let set = flat("T", "Extrapolator: error", 0.5);
    let inside =
        PreparedGrid::with_selection(&grid(), &Selection::all().bins([BinId::new(0)])).unwrap();
    assert!(
        warnings(inside.convolve(&[Inputs::new(&set)], &options(OutOfRange::Error))).is_empty()
    );
    let varied =
        options(OutOfRange::Error).scale_factors([ScaleFactors::new(1.0, 0.5, 1.0).unwrap()]);
    assert_says(
        inside.convolve(&[Inputs::new(&set)], &varied).unwrap_err(),
        &["Q² reaches 1.000e0"],
    );
    assert_says(
        convolve(&grid(), Inputs::new(&set), &Options::new()).unwrap_err(),
        &["forbids extrapolation"],
    );

    // The small x of one beam is nothing to the other beam's set.
    let lopsided = small::grid(
        small::parts(&[2212, 2212], &[&[21, 21]]),
        &[([0, 0, 0], &[100.0], &[1e-5, 0.5], 1.0)],
    );
    let wide = DensityFn::new(Pid::PROTON, |_, x, _| x);
    let found = convolve(
        &lopsided,
        Inputs::each([&wide as &dyn Density, &set]),
        &options(OutOfRange::Error),
    );
    assert_close(found.unwrap().nominal(0)[0], 1.0, 1e-15);
}

#[test]
fn alphas_has_a_range_of_its_own() {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.orders = vec![Order::new(1, 0)];
    let grid = small::grid(parts, &[([0, 0, 0], &[4.0], &[0.5], 1.0)]);
    let set = flat("T", &small::constant_alphas(0.1), 0.5);
    let low = Options::new().scale_factors([ScaleFactors::new(0.25, 1.0, 1.0).unwrap()]);
    assert_eq!(
        warnings(convolve(&grid, Inputs::new(&set), &low)),
        ["T is extrapolated: Q² of αs reaches 2.500e-1 GeV², below 1.000e0"]
    );
}
