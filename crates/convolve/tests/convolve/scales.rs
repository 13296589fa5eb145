use partongrid_convolve::*;
use partongrid_format::{Convolution, Grid, Header, Order, Scale};
use partongrid_testkit::{assert_close, small};

use crate::convolve;

fn grid(convolutions: Vec<Convolution>, orders: &[Order], filled: usize) -> Grid {
    let (pids, x) = (vec![21; convolutions.len()], vec![1.0; convolutions.len()]);
    let mut parts = small::parts(&pids, &[&pids]);
    (parts.descriptor.convolutions, parts.orders) = (convolutions, orders.to_vec());
    parts.descriptor.scales.fragmentation = Some(Scale::single(0));
    small::grid(
        parts,
        &(0..filled).map(|order| ([0, order, 0], &[1.0][..], &x[..], 1.0)).collect::<Vec<_>>(),
    )
}

fn pdf() -> Convolution {
    Convolution::pdf(Pid::PROTON)
}

fn fragmentation() -> Convolution {
    Convolution::fragmentation(Pid::PROTON)
}

/// Each choice as three signs, for the powers of 2 in ξR, ξF and ξA.
fn band(points: usize, header: &Header) -> String {
    let sign = |xi: f64| ['-', '0', '+'][(xi.log2() + 1.0) as usize];
    let choices = ScaleFactors::CENTRAL.band(points, header).unwrap();
    let mut names: Vec<String> = choices
        .iter()
        .map(|choice| [choice.xi_r(), choice.xi_f(), choice.xi_a()].map(sign).iter().collect())
        .collect();
    assert_eq!(names[0], "000");
    names.sort();
    names.dedup();
    names.join(" ")
}

#[test]
fn the_bands_have_their_points() {
    let [with_pdf, without] = [pdf(), fragmentation()]
        .map(|convolution| grid(vec![convolution], &[], 0).header().clone());
    assert_eq!(band(3, &with_pdf), "+++ --- 000");
    assert_eq!(band(7, &with_pdf), "++0 +00 --0 -00 0+0 0-0 000");
    assert_eq!(band(9, &with_pdf), "++0 +-0 +00 -+0 --0 -00 0+0 0-0 000");
    assert_eq!(band(7, &without), "+0+ +00 -0- -00 00+ 00- 000");
    assert_eq!(
        band(17, &with_pdf),
        "+++ ++0 +0+ +0- +00 --- --0 -0+ -0- -00 0++ 0+0 0-- 0-0 00+ 00- 000"
    );
    assert_eq!(band(27, &with_pdf).split(' ').count(), 27);
    assert!(ScaleFactors::CENTRAL.band(5, &with_pdf).is_err());
    assert!(
        [0.0, -1.0, f64::NAN, f64::INFINITY]
            .into_iter()
            .all(|xi| ScaleFactors::new(1.0, xi, 1.0).is_err())
    );
}

#[test]
fn the_envelope_is_measured_from_the_centre_of_the_band() {
    // The prediction is ξF² / ξR², here around ξF = 3.
    let grid = grid(vec![pdf()], &[Order::new(1, 0)], 1);
    let (density, coupling) =
        (DensityFn::new(Pid::PROTON, |_, _, q2| q2.get()), CouplingFn::new(|q2| 1.0 / q2.get()));
    for (points, reach) in [(3, 1.0), (7, 4.0), (9, 16.0)] {
        let band = ScaleFactors::new(1.0, 3.0, 1.0).unwrap().band(points, grid.header()).unwrap();
        let found = convolve(
            &grid,
            Inputs::new(&density).with_coupling(&coupling),
            &Options::new().scale_factors(band),
        )
        .unwrap();
        assert_eq!(found.nominal(0), [9.0]);
        assert_close(found.envelope(0)[0].minus, 9.0 - 9.0 / reach, 1e-15);
        assert_close(found.envelope(0)[0].plus, 9.0 * reach - 9.0, 1e-15);
    }
}

#[test]
fn an_incomplete_band_draws_a_warning() {
    let (density, coupling) =
        (DensityFn::new(Pid::PROTON, |_, _, _| 1.0), CouplingFn::new(|_| 0.1));
    let missing = |convolutions: Vec<Convolution>, orders: &[Order], filled, points| {
        let inputs = Inputs::each(vec![&density as &dyn Density; convolutions.len()])
            .with_coupling(&coupling);
        let grid = grid(convolutions, orders, filled);
        let found = convolve(
            &grid,
            inputs,
            &Options::new()
                .scale_factors(ScaleFactors::CENTRAL.band(points, grid.header()).unwrap()),
        )
        .unwrap();
        let name = |warning: &Warning| match warning {
            Warning::NoScaleLogarithms { factors, .. } => factors.concat(),
            Warning::FragmentationNotVaried { .. } => "fixed".to_owned(),
            other => panic!("{other}"),
        };
        found.warnings().iter().map(name).collect::<String>()
    };
    let jets = [
        Order::new(2, 0),
        Order::new(3, 0),
        Order::new(3, 0).with_logs(0, 1, 0),
        Order::new(3, 0).with_logs(1, 0, 0),
    ];
    let drell_yan = [Order::new(0, 2), Order::new(1, 2), Order::new(1, 2).with_logs(0, 1, 0)];
    assert_eq!(missing(vec![pdf()], &jets[..2], 2, 7), "ξRξF");
    assert_eq!(missing(vec![pdf()], &jets, 2, 7), "ξRξF");
    assert_eq!(missing(vec![pdf()], &jets, 3, 7), "ξR");
    assert_eq!(missing(vec![pdf()], &jets, 4, 7), "");
    assert_eq!(missing(vec![pdf()], &jets, 2, 1), "");
    assert_eq!(missing(vec![pdf()], &jets, 1, 7), "");
    assert_eq!(missing(vec![pdf()], &drell_yan, 3, 7), "");
    assert_eq!(missing(vec![pdf(), fragmentation()], &jets, 4, 17), "ξA");
    assert_eq!(missing(vec![pdf(), fragmentation()], &jets, 4, 7), "fixed");
}

#[test]
fn varying_a_fixed_scale_draws_a_warning() {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.descriptor.scales.fixed.insert(partongrid_format::ScaleKind::Factorisation);
    let (grid, density) = (small::grid(parts, &[]), DensityFn::new(Pid::PROTON, |_, _, _| 1.0));
    for (xi_r, xi_f, count) in [(1.0, 1.0, 0), (2.0, 1.0, 0), (2.0, 2.0, 1)] {
        let options = Options::new().scale_factors([ScaleFactors::new(xi_r, xi_f, 1.0).unwrap()]);
        let found = convolve(&grid, Inputs::new(&density), &options).unwrap();
        assert_eq!(found.warnings().len(), count);
        assert!(found.warnings().iter().all(|own| own.to_string().ends_with(": factorisation")));
    }
}
