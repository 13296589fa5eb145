//! Uncertainties, breakdowns, pulls, asymmetries and maps, against closed forms.

use partongrid_convolve::*;
use partongrid_format::{Bin, Grid, Order};
use partongrid_lhapdf::SearchPath;
use partongrid_testkit::{assert_close, assert_says, plain, random, small};

const ONE: ConfidenceLevel = ConfidenceLevel::ONE_SIGMA;

/// A set's name, its `ErrorType`, and for each member its constant x·f and αs.
type Recipe<'a> = (&'a str, &'a str, &'a [(f64, f64)]);

fn with_sets<T>(sets: &[Recipe<'_>], work: impl FnOnce(&dyn Fn(&str) -> Sets) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    for (name, error_type, members) in sets {
        let text = |&(xf, alphas): &(f64, f64)| {
            small::simple_member(&small::constant_alphas(alphas), |_, _, _| xf)
        };
        let members: Vec<String> = members.iter().map(text).collect();
        small::write_set(folder.path(), name, &format!("ErrorType: {error_type}\n"), &members);
    }
    work(&|name| Sets::open_in(&SearchPath::new([folder.path()]), name).unwrap())
}

/// The first bin is x·f of one beam times that of the other, and the second −2 αs times that.
fn product_grid() -> Grid {
    let mut parts = small::parts(&[2212, 2212], &[&[21, 21]]);
    parts.bins.push(Bin::between(1.0, 2.0));
    parts.orders.push(Order::new(1, 0));
    small::grid(
        parts,
        &[([0, 0, 0], &[100.0], &[0.5, 0.5], 0.25), ([1, 1, 0], &[100.0], &[0.5, 0.5], -0.5)],
    )
}

#[track_caller]
fn assert_uncertainty(found: Uncertainty, expected: [f64; 3]) {
    for (found, expected) in [found.central, found.minus, found.plus].into_iter().zip(expected) {
        assert_close(found, expected, 1e-12);
    }
}

#[test]
fn one_set_varies_on_both_beams_at_once_and_two_sets_in_turn() {
    let (a, b) = ([(1.0, 0.1), (2.0, 0.1)], [(3.0, 0.1), (1.0, 0.1), (7.0, 0.1)]);
    with_sets(
        &[("A", "symmhessian", &a), ("B", "replicas", &b), ("C", "replicas", &a[..1])],
        |open| {
            let grid = product_grid();
            let first_bin = |sets: Sets| {
                Analysis::new(&grid).uncertainties(&sets, ONE).map(|found| found.pdf()[0])
            };
            assert_uncertainty(first_bin(open("A")).unwrap(), [1.0, 3.0, 3.0]);
            assert_uncertainty(first_bin(open("A,A")).unwrap(), [1.0, 3.0, 3.0]);
            // A gives 3 ± 3. The replicas of B have the mean 4 and the variance 18.
            assert_uncertainty(
                first_bin(open("A,B")).unwrap(),
                [4.0, 27.0_f64.sqrt(), 27.0_f64.sqrt()],
            );
            assert_uncertainty(first_bin(open("A,B").vary([0]).unwrap()).unwrap(), [3.0, 3.0, 3.0]);
            assert_uncertainty(first_bin(open("C,A")).unwrap(), [1.0, 1.0, 1.0]);
            assert_says(first_bin(open("C")).unwrap_err(), &["C has no further members"]);
        },
    );
}

#[test]
fn members_bring_their_own_alphas_to_the_errors_and_the_covariance() {
    let members = [(1.0, 0.1), (2.0, 0.1), (0.5, 0.1), (1.0, 0.08), (1.0, 0.13)];
    with_sets(&[("A", "hessian+as", &members), ("E", "hessian+$a*$b", &members)], |open| {
        let (grid, sets) = (product_grid(), open("A"));
        let found = Analysis::new(&grid).uncertainties(&sets, ONE).unwrap();
        assert_uncertainty(found.pdf()[0], [1.0, 0.75, 3.0]);
        assert_uncertainty(found.pdf()[1], [-0.2, 0.6_f64.hypot(0.06), 0.15_f64.hypot(0.04)]);

        // Half the differences are (1.875, −0.375) for the pair, and (0, 0.05) for αs.
        let covariance = found.pdf_covariance().unwrap();
        let expected = [1.875 * 1.875, -1.875 * 0.375, -1.875 * 0.375, 0.375 * 0.375 + 0.05 * 0.05];
        covariance
            .matrix()
            .iter()
            .zip(expected)
            .for_each(|(&found, expected)| assert_close(found, expected, 1e-12));
        assert_close(covariance.correlation()[[0, 1]], -0.375 / 0.375_f64.hypot(0.05), 1e-12);

        let sets = open("E");
        let found = Analysis::new(&grid).uncertainties(&sets, ONE).unwrap();
        assert_says(found.pdf_covariance().unwrap_err(), &["E.info", "envelope"]);
    });
}

#[test]
fn a_pull_takes_the_errors_that_face_each_other() {
    let (low, high) = ([(1.0, 0.1), (2.0, 0.1), (0.5, 0.1)], [(3.0, 0.1), (4.0, 0.1), (2.0, 0.1)]);
    with_sets(&[("Low", "hessian", &low), ("High", "hessian", &high)], |open| {
        let pulls = Analysis::new(&product_grid()).pulls(&open("Low"), &open("High"), ONE).unwrap();
        // 1 + 3 − 0.75 against 9 + 7 − 5, and the second bin is its negative but for a factor.
        assert_close(pulls.bins[0].pull, 8.0 / 3.0_f64.hypot(5.0), 1e-12);
        assert_close(pulls.bins[1].pull, -8.0 / 3.0_f64.hypot(5.0), 1e-12);
    });
}

#[test]
fn each_order_and_channel_is_what_it_gives_alone_and_they_add_up() {
    for seed in 0..40 {
        let grid = random::grid(seed, if seed == 0 { 140_000 } else { 800 });
        let convolutions = &grid.header().descriptor.convolutions;
        let function = |own: &partongrid_format::Convolution| {
            DensityFn::new(Pid::new(own.particle.get().abs()), |pid, x, q2| {
                plain::smooth_xfx(pid.get(), x, q2.get())
            })
        };
        let (functions, alphas): (Vec<_>, _) = (
            convolutions.iter().map(function).collect(),
            CouplingFn::new(|q2| plain::smooth_alphas(q2.get())),
        );
        let inputs =
            [Inputs::each(functions.iter().map(|own| own as &dyn Density)).with_coupling(&alphas)];
        let options = Options::new().scale_factors([ScaleFactors::new(1.5, 0.8, 1.2).unwrap()]);
        let analysis = Analysis::new(&grid).with_options(options);
        let (orders, channels) =
            (analysis.orders(&inputs).unwrap(), analysis.channels(&inputs).unwrap());

        let of_orders = orders.parts().iter().map(|order| {
            Selection::all().orders([order.to_string().parse::<OrderSelector>().unwrap()])
        });
        let of_channels = channels.parts().iter().map(|&id| Selection::all().channels([id]));
        let expected = plain::predict(&grid, [1.5, 0.8, 1.2]);
        for (values, selections) in [
            (orders.values(), of_orders.collect::<Vec<_>>()),
            (channels.values(), of_channels.collect()),
        ] {
            for (part, selection) in selections.iter().enumerate() {
                let alone = analysis
                    .clone()
                    .with_selection(selection.clone())
                    .convolve(&inputs)
                    .unwrap()
                    .nominal(0);
                for (bin, sum) in expected.iter().enumerate() {
                    assert!((values[[0, 0, bin, part]] - alone[bin]).abs() <= 1e-13 * sum.size);
                }
            }
            for (bin, sum) in expected.iter().enumerate() {
                let total: f64 = (0..selections.len()).map(|part| values[[0, 0, bin, part]]).sum();
                assert!((total - sum.value).abs() <= 1e-13 * sum.size, "seed {seed}");
            }
        }
    }
}

#[test]
fn an_asymmetry_pairs_the_bins_that_mirror_each_other() {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = Bin::lattice(&[vec![-1.0, -0.3, -0.1, 0.1, 0.1 + 0.2, 1.0]]).unwrap();
    let rows = [1.0, 2.0, 9.0, 6.0, 4.0].into_iter().enumerate();
    let rows: Vec<small::Row<'_>> =
        rows.map(|(bin, weight)| ([bin, 0, 0], &[100.0][..], &[0.5][..], weight)).collect();
    let (grid, density) = (small::grid(parts, &rows), DensityFn::new(Pid::PROTON, |_, x, _| x));
    let analysis = Analysis::new(&grid).with_options(Options::new().asymmetry(true));

    let found = analysis.convolve(&[Inputs::new(&density)]).unwrap();
    assert_eq!(found.bins().iter().map(|bin| bin.index()).collect::<Vec<_>>(), [3, 4]);
    assert_close(found.nominal(0)[0], 0.5, 1e-14);
    assert_close(found.nominal(0)[1], 0.6, 1e-14);
    let half = analysis.with_selection(Selection::all().bins(found.bins().iter().copied()));
    assert_says(half.convolve(&[Inputs::new(&density)]).unwrap_err(), &["mirror image", "bin 3"]);
}

#[test]
fn a_map_shows_where_the_prediction_comes_from() {
    // The first bin has 3 and −1 at two places, and the second has all at a third.
    let mut parts = small::parts(&[2212, 2212], &[&[21, 2]]);
    parts.bins.push(Bin::between(1.0, 2.0));
    let rows: [small::Row<'_>; 3] = [
        ([0, 0, 0], &[30.0], &[2e-4, 0.3], 1.5),
        ([0, 0, 0], &[3e3], &[2e-2, 0.3], -0.5),
        ([1, 0, 0], &[3e5], &[2e-3, 2e-3], 100.0),
    ];
    let density =
        DensityFn::new(Pid::PROTON, |pid, x, _| if pid == Pid::GLUON { x } else { 2.0 * x });
    let maps =
        Analysis::new(&small::grid(parts, &rows)).sensitivity(&Inputs::new(&density)).unwrap().maps;
    let [map] = &maps[..] else { panic!("two proton beams have one map") };
    for (x, q2, share) in
        [(2e-4, 30.0, 3.0), (0.3, 30.0, 3.0), (2e-2, 3e3, 1.0), (0.3, 3e3, 1.0), (2e-3, 3e5, 8.0)]
    {
        let cell = [
            map.x_edges.partition_point(|&edge| edge <= x),
            map.q2_edges.partition_point(|edge| edge.get() <= q2),
        ];
        assert_close(map.shares[cell.map(|above| above - 1)], share / 16.0, 1e-13);
    }
}
