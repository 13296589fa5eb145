//! The inner loop of a fit.

use partongrid_convolve::*;
use partongrid_format::{BinId, Grid, Header};
use partongrid_testkit::{assert_close, assert_says, random, small};

/// Values for each function and for αs, and weights for the bins.
struct Arrays {
    xf: Vec<Vec<f64>>,
    alphas: Vec<f64>,
    weights: Vec<f64>,
}

impl Arrays {
    fn random(fit: &Fit, seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut array =
            |len: usize| Vec::from_iter((0..len * fit.members()).map(|_| 0.2 + rng.f64()));
        Self {
            xf: fit
                .functions()
                .iter()
                .map(|own| array(own.points.len() * own.pids.len()))
                .collect(),
            alphas: array(fit.alphas_scales().len()),
            weights: array(fit.bins().len()),
        }
    }

    /// Σ weight · prediction of one member.
    fn loss(&self, fit: &mut Fit, member: usize) -> f64 {
        let mut values = self.weights.clone();
        fit.predict(&Vec::from_iter(self.xf.iter().map(Vec::as_slice)), &self.alphas, &mut values)
            .unwrap();
        values
            .iter()
            .zip(&self.weights)
            .skip(member)
            .step_by(fit.members())
            .map(|(a, b)| a * b)
            .sum()
    }

    /// That of a function, or past them that of αs.
    fn array(&mut self, index: usize) -> &mut [f64] {
        self.xf.get_mut(index).unwrap_or(&mut self.alphas)
    }
}

#[test]
fn the_gradient_is_that_of_finite_differences() {
    let mut not_zero = 0;
    for seed in 0..60 {
        // The last ones have several chunks, and some of those several parts.
        let grid =
            PreparedGrid::new(&random::grid(seed, if seed < 54 { 300 } else { 70_000 })).unwrap();
        let (members, choice) =
            ([1, 5, 41][seed as usize % 3], ScaleFactors::new(2.0, 0.7, 1.3).unwrap());
        let new = if seed % 2 == 0 { Fit::new } else { Fit::with_separate_functions };
        let mut fit = new(&grid, members, choice).unwrap();
        let (mut arrays, mut slopes) = (Arrays::random(&fit, seed), Arrays::random(&fit, 0));
        let xf = Vec::from_iter(arrays.xf.iter().map(Vec::as_slice));
        let mut by_xf = Vec::from_iter(slopes.xf.iter_mut().map(Vec::as_mut_slice));
        fit.gradient(&xf, &arrays.alphas, &arrays.weights, &mut by_xf, &mut slopes.alphas).unwrap();

        let mut rng = fastrand::Rng::with_seed(seed);
        for index in
            (0..=arrays.xf.len()).flat_map(|index| vec![index; if seed < 54 { 12 } else { 1 }])
        {
            let Some(at) = rng.choice(0..arrays.array(index).len()) else { continue };
            let (value, step) = (arrays.array(index)[at], 0.125);
            // A prediction is at most quartic in one value, for which these four points are exact.
            let [a, b, c, d] = [-2.0, -1.0, 1.0, 2.0].map(|steps| {
                arrays.array(index)[at] = value + steps * step;
                arrays.loss(&mut fit, at % members)
            });
            arrays.array(index)[at] = value;
            let (expected, found) =
                ((a - 8.0 * b + 8.0 * c - d) / (12.0 * step), slopes.array(index)[at]);
            let rounding = 1e-11 * (a.abs() + d.abs());
            assert!((found - expected).abs() <= rounding, "seed {seed}: {found} is not {expected}");
            not_zero += usize::from(expected.abs() > 1e3 * rounding);
        }
    }
    assert!(not_zero > 1000, "{not_zero}");
}

#[test]
fn the_loop_allocates_nothing() {
    let grid = PreparedGrid::new(&random::grid(3, 70_000)).unwrap();
    let mut fit = Fit::new(&grid, 50, ScaleFactors::CENTRAL).unwrap();
    let (arrays, mut out) = (Arrays::random(&fit, 0), Arrays::random(&fit, 1));
    let xf = Vec::from_iter(arrays.xf.iter().map(Vec::as_slice));
    let mut by_xf = Vec::from_iter(out.xf.iter_mut().map(Vec::as_mut_slice));
    let counted = allocation_counter::measure(|| {
        fit.predict(&xf, &arrays.alphas, &mut out.weights).unwrap();
        fit.gradient(&xf, &arrays.alphas, &arrays.weights, &mut by_xf, &mut out.alphas).unwrap();
    });
    assert_eq!(counted.count_total, 0);
    assert_eq!(
        allocation_counter::measure(|| drop(std::hint::black_box(xf.clone()))).count_total,
        1
    );
}

#[test]
fn a_proton_serves_for_an_antiproton_and_folded_beams_take_one_function() {
    let mut parts = small::parts(&[2212, -2212], &[&[2, -2]]);
    let grid = small::grid(parts.clone(), &[([0, 0, 0], &[100.0], &[0.5, 0.5], 1.0)]);
    let mut fit =
        Fit::new(&PreparedGrid::new(&grid).unwrap(), 2, ScaleFactors::new(1.0, 2.0, 1.0).unwrap())
            .unwrap();
    let [proton] = fit.functions() else { panic!("one function") };
    assert_eq!(proton.convolution.particle, Pid::PROTON);
    assert_eq!(
        (&proton.points[..], &proton.pids[..]),
        (&[Point::new(0.5, Q2::new(400.0))][..], &[Pid::new(2)][..])
    );
    assert_eq!((fit.alphas_scales(), fit.bins()), (&[][..], &[BinId::new(0)][..]));
    let mut values = [0.0; 2];
    fit.predict(&[&[1.0, 1.5]], &[], &mut values).unwrap();
    assert_close(values[0], 4.0, 1e-15);
    assert_close(values[1], 9.0, 1e-15);

    assert_says(
        fit.predict(&[&[1.0]], &[], &mut values).unwrap_err(),
        &["needs 2 values of x·f", "given 1"],
    );
    assert_says(fit.predict(&[], &[], &mut values).unwrap_err(), &["needs 1 arrays"]);
    assert_says(
        fit.predict(&[&[1.0, f64::NAN]], &[], &mut values).unwrap_err(),
        &["bin 0 is not finite"],
    );
    // What went wrong in one call does not stay for the next.
    fit.predict(&[&[1.0, 1.0]], &[], &mut values).unwrap();
    assert_eq!(values, [4.0; 2]);

    parts.descriptor.convolutions[1].particle = Pid::PROTON;
    parts.descriptor.beams_folded = None;
    let unknown =
        PreparedGrid::new(&Grid::new(Header::new(parts.clone()).unwrap(), []).unwrap()).unwrap();
    assert_eq!(Fit::new(&unknown, 1, ScaleFactors::CENTRAL).unwrap().warnings(), []);
    let separate = Fit::with_separate_functions(&unknown, 1, ScaleFactors::CENTRAL).unwrap();
    assert_says(&separate.warnings()[0], &["does not say whether they were folded"]);
    parts.descriptor.beams_folded = Some(true);
    let folded = PreparedGrid::new(&Grid::new(Header::new(parts).unwrap(), []).unwrap()).unwrap();
    assert_says(
        Fit::with_separate_functions(&folded, 1, ScaleFactors::CENTRAL).unwrap_err(),
        &["folded"],
    );
}

#[test]
fn a_round_trip_of_one_member_gives_what_its_two_halves_do() {
    // An FK table has no αs and dense sheets, so its slopes are kept on the way forwards.
    let nodes = Vec::from_iter(
        (1..=30).flat_map(|a| (1..=30).map(move |b| [a, b].map(|own| f64::from(own) / 31.0))),
    );
    let rows = (0..4).flat_map(|at| {
        nodes
            .iter()
            .map(move |x| ([0, 0, at % 2], &[100.0][..], &x[..], x[0] - 3.0 * x[1] + at as f64))
    });
    let table =
        small::grid(small::parts(&[2212, 2212], &[&[2, -2], &[21, 1]]), &Vec::from_iter(rows));
    // Off the central scales, every order counts.
    let choice = ScaleFactors::new(2.0, 0.7, 1.3).unwrap();
    for grid in [table, random::grid(1, 3000)] {
        let mut fit = Fit::new(&PreparedGrid::new(&grid).unwrap(), 1, choice).unwrap();
        let [given, mut apart, mut together] = [0; 3].map(|seed| Arrays::random(&fit, seed));
        let xf = Vec::from_iter(given.xf.iter().map(Vec::as_slice));
        fit.predict(&xf, &given.alphas, &mut apart.weights).unwrap();
        let mut by_xf = Vec::from_iter(apart.xf.iter_mut().map(Vec::as_mut_slice));
        fit.gradient(&xf, &given.alphas, &given.weights, &mut by_xf, &mut apart.alphas).unwrap();

        let loss = |predictions: &[f64], weights: &mut [f64]| {
            weights.copy_from_slice(&given.weights);
            Ok::<_, partongrid_convolve::Error>(predictions.to_vec())
        };
        let mut by_xf = Vec::from_iter(together.xf.iter_mut().map(Vec::as_mut_slice));
        together.weights =
            fit.gradient_of(&xf, &given.alphas, loss, &mut by_xf, &mut together.alphas).unwrap();
        let [apart, together] =
            [apart, together].map(|own| [own.xf.concat(), own.alphas, own.weights].concat());
        let size = apart.iter().fold(0.0, |size, own| own.abs().max(size));
        assert!(
            size > 0.0 && apart.iter().zip(&together).all(|(a, b)| (a - b).abs() <= 1e-14 * size)
        );
    }
}
