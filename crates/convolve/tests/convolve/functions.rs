//! Functions that do not suit a grid, or that fail.

use partongrid_convolve::*;
use partongrid_format::{Convolution, Grid, Order, Scale, ScaleForm};
use partongrid_testkit::{assert_says, small};

use crate::{convolve, flat, warnings};

fn grid_of(convolutions: &[Convolution]) -> Grid {
    let mut parts = small::parts(&vec![2212; convolutions.len()], &[&vec![21; convolutions.len()]]);
    parts.descriptor.convolutions = convolutions.to_vec();
    parts.descriptor.scales.fragmentation = Some(Scale::single(0));
    small::grid(parts, &[([0, 0, 0], &[100.0], &vec![0.5; convolutions.len()], 1.0)])
}

fn pdf(particle: i32) -> Convolution {
    Convolution::pdf(Pid::new(particle))
}

fn fragmentation(particle: i32) -> Convolution {
    Convolution::fragmentation(Pid::new(particle))
}

#[test]
fn a_set_that_says_it_is_something_else_is_refused() {
    for (convolution, info, is) in [
        (pdf(2212).with_polarised(true), "Polarized: false", "is unpolarised"),
        (pdf(2212), "Polarised: True", "is polarised"),
        (fragmentation(2212), "SetType: spacelike", "is a PDF"),
        (pdf(211), "SetType: fragfn\nParticle: 211", "is a fragmentation function"),
        (fragmentation(211), "Particle: 2212", "describes the particle 2212"),
        (pdf(2212), "Particle: 211", "describes the particle 211"),
    ] {
        let refused =
            convolve(&grid_of(&[convolution]), Inputs::new(&flat("T", info, 0.1)), &Options::new());
        assert_says(refused.unwrap_err(), &["convolution 1", &format!("T/0 {is}")]);
    }
}

#[test]
fn a_set_that_does_not_say_but_looks_wrong_draws_a_warning() {
    // Three partons at a third each carry all the momentum.
    for (convolution, name, info, xf, doubt) in [
        (pdf(2212).with_polarised(true), "T", "", 1.0 / 3.0, Some("looks like an unpolarised PDF")),
        (
            fragmentation(2212),
            "T",
            "Particle: 2212",
            1.0 / 3.0,
            Some("looks like an unpolarised PDF"),
        ),
        (pdf(2212), "Tpol", "", 0.05, Some("looks polarised")),
        (pdf(1_000_822_080), "T", "Particle: 2212", 0.1, Some("describes the particle 2212")),
        (fragmentation(-211), "T", "", 0.1, Some("is taken to be for 211")),
        (pdf(2212).with_polarised(true), "Tpol", "", 0.05, None),
        (pdf(-2212), "Tunpol", "", 1.0 / 3.0, None),
    ] {
        let found = warnings(convolve(
            &grid_of(&[convolution]),
            Inputs::new(&flat(name, info, xf)),
            &Options::new(),
        ));
        assert_eq!(found.len(), usize::from(doubt.is_some()), "{found:?}");
        assert_says(found.concat(), doubt.as_slice());
    }
}

#[test]
fn one_set_serves_only_convolutions_of_one_kind() {
    let set = flat("T", "", 0.1);
    for other in [pdf(2212).with_polarised(true), fragmentation(2212)] {
        let refused = convolve(&grid_of(&[pdf(2212), other]), Inputs::new(&set), &Options::new());
        assert!(matches!(refused, Err(Error::Count { given: 1, .. })));
    }
    for given in [0, 2] {
        let refused = convolve(
            &grid_of(&[pdf(2212)]),
            Inputs::each(vec![&set as &dyn Density; given]),
            &Options::new(),
        );
        assert!(matches!(refused, Err(Error::Count { .. })));
    }
}

#[test]
fn nothing_that_is_not_finite_is_passed_on() {
    struct Failing;
    impl Density for Failing {
        fn xfx(&self, _: &[Pid], _: &[Point], _: &mut [f64]) -> Result<(), FunctionError> {
            Err("the server is down".into())
        }

        fn properties(&self) -> Properties {
            Properties::new("remote")
        }
    }

    let refusal = |grid: &Grid, inputs: Inputs<'_>| {
        convolve(grid, inputs, &Options::new().force_positive(true)).unwrap_err()
    };
    let constant = |xf: f64| DensityFn::new(Pid::PROTON, move |_, _, _| xf);
    let grid = grid_of(&[pdf(2212), pdf(2212)]);
    assert_says(refusal(&grid, Inputs::new(&Failing)), &["the server is down"]);
    assert_says(
        refusal(&grid, Inputs::new(&constant(f64::NAN))),
        &["NaN for parton 21 at x = 0.5, Q² = 100.0"],
    );
    assert_says(refusal(&grid, Inputs::new(&constant(1e200))), &["the prediction in bin 0"]);

    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.orders = vec![Order::new(1, 0)];
    let grid = small::grid(parts.clone(), &[([0, 0, 0], &[0.01], &[0.5], 1.0)]);
    assert_says(
        refusal(&grid, Inputs::new(&flat("T", "AlphaS_Lambda5: 0.2", 1.0))),
        &["T/0", "Landau pole"],
    );
    assert_says(refusal(&grid, Inputs::new(&flat("T", "", 1.0))), &["T.info", "has no αs"]);

    parts.descriptor.scales.factorisation = Some(Scale::of_two(ScaleForm::ExpProduct, 0, 0));
    let grid = small::grid(parts, &[([0, 0, 0], &[1e8], &[0.5], 1.0)]);
    assert_says(PreparedGrid::new(&grid).unwrap_err(), &["a scale in bin 0"]);
}
