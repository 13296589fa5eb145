use partongrid_convolve::DensityFn;
use partongrid_edit::{Editor, Error, LabelOf, Warning};
use partongrid_format::*;
use partongrid_testkit::plain::{self, weights};
use partongrid_testkit::{assert_says, random, small};

use crate::{edit, histogram, reference, texts, with, with_reference};

type Edit = fn(&mut Editor) -> Result<(), Error>;

fn range(first: usize, last: usize) -> std::ops::RangeInclusive<BinId> {
    BinId::new(first)..=BinId::new(last)
}

#[test]
fn edits_of_bins_move_the_values_and_the_reference_results_alike() {
    let grid = with_reference(
        &histogram(&[(0.0, 1.0, 8.0), (1.0, 4.0, 4.0), (4.0, 8.0, 2.0)]),
        &[(0, 8.0, 3.0), (1, 4.0, 4.0 / 3.0), (2, 2.0, 1.0)],
    );
    let cases: [(Edit, &str, &[f64], f64); 8] = [
        (|editor| editor.scale_bins(&[-2.0, 1.0, 0.5]), "[0, 1)", &[-16.0, 4.0, 1.0], 6.0),
        (|editor| editor.select_bins([2, 1].map(BinId::new)), "[1, 4)", &[4.0, 2.0], 4.0 / 3.0),
        (|editor| editor.delete_bins([BinId::new(1)]), "[0, 1)", &[8.0, 2.0], 3.0),
        (|editor| editor.join_bins(&[range(0, 1)]), "[0, 4)", &[5.0, 2.0], 1.25),
        (
            |editor| editor.set_bins(Bin::lattice(&[vec![0.0, 2.0], vec![0.0, 1.0, 2.0, 3.0]])?),
            "[0, 2) × [0, 1)",
            &[4.0, 6.0, 4.0],
            1.5,
        ),
        (|editor| editor.set_norms(&[4.0, 6.0, 1.0]), "[0, 1)", &[2.0, 2.0, 8.0], 0.75),
        (|editor| editor.scale_norms(2.0), "[0, 1)", &[4.0, 2.0, 1.0], 1.5),
        (|editor| editor.divide_norms(0), "[0, 1)", &[8.0, 12.0, 8.0], 3.0),
    ];
    for (change, first_bin, values, first_error) in cases {
        let (edited, warnings) = edit(&grid, change).unwrap();
        assert_eq!(
            (edited.header().bins[0].to_string().as_str(), &weights(&edited)[..], warnings),
            (first_bin, values, vec![])
        );
        assert_eq!(
            (
                reference(&edited).iter().map(|result| result.1).collect::<Vec<_>>(),
                reference(&edited)[0].2
            ),
            (values.to_vec(), first_error)
        );
    }
    let (joined, warnings) =
        edit(&with_reference(&grid, &[(0, 8.0, 3.0), (2, 2.0, 1.0)]), |editor| {
            editor.join_bins(&[range(0, 1)])
        })
        .unwrap();
    assert_eq!(
        (reference(&joined), warnings.len(), joined.entries().len()),
        (vec![(1, 2.0, 1.0)], 1, 2)
    );
}

#[test]
fn edits_of_orders_and_channels_drop_reference_results_that_they_outdate() {
    // With f = αs = 1 the bins are (4.5 + 4) / 2 and 3.
    let grid = with_reference(&small::worked_example(), &[(0, 4.25, 1.0)]);
    let cases: [(Edit, [f64; 2], Option<f64>); 8] = [
        (
            |editor| editor.scale_orders(editor.find_orders(Order::new(1, 2))?, 2.0),
            [6.25, 3.0],
            None,
        ),
        (|editor| editor.scale_orders([0, 1].map(OrderId::new), 2.0), [8.5, 6.0], Some(8.5)),
        (|editor| editor.delete_orders([OrderId::new(2)]), [4.25, 3.0], Some(4.25)),
        (|editor| editor.delete_orders(editor.find_orders(Order::new(1, 2))?), [2.25, 3.0], None),
        (|editor| editor.rewrite_order(OrderId::new(0), Order::new(0, 3)), [4.25, 3.0], Some(4.25)),
        (|editor| editor.rewrite_order(OrderId::new(2), Order::new(2, 2)), [3.75, 3.0], None),
        (|editor| editor.delete_channels([ChannelId::new(0)]), [2.0, 0.0], None),
        (
            |editor| editor.rewrite_channel(ChannelId::new(1), "3*(1, 1)".parse()?),
            [8.25, 3.0],
            None,
        ),
    ];
    for (change, values, kept) in cases {
        let (edited, warnings) = edit(&grid, change).unwrap();
        assert_eq!(
            (
                &weights(&edited)[..],
                reference(&edited).first().map(|result| result.1),
                warnings.len()
            ),
            (&values[..], kept, usize::from(kept.is_none()))
        );
    }
    assert_eq!(Editor::new(&grid).find_orders(Order::new(1, 2)).unwrap(), [1, 2].map(OrderId::new));
}

#[test]
fn an_edit_that_fails_says_why_and_changes_nothing() {
    let grid = with(&small::worked_example(), |parts| parts.bins[1] = Bin::between(5.0, 6.0));
    let cases: [(Edit, &str); 15] = [
        (|editor| editor.scale(f64::INFINITY), "finite"),
        (|editor| editor.scale(1e308), "finite"),
        (|editor| editor.scale_bins(&[1.0; 3]), "3 factors for 2 bins"),
        (|editor| editor.select_bins([]), "no bin"),
        (|editor| editor.delete_bins([BinId::new(2)]), "no bin 2"),
        (|editor| editor.join_bins(&[range(0, 1)]), "leave a gap in [0, 6)"),
        (|editor| editor.join_bins(&[range(0, 0), range(0, 1)]), "not share bins"),
        (|editor| editor.set_norms(&[1.0, 0.0]), "bin 1: norm is 0.0"),
        (|editor| editor.find_orders(Order::new(2, 2)).map(drop), "no order as2a2"),
        (|editor| editor.rewrite_channel(ChannelId::new(0), "(21)".parse()?), "1 partons for 2"),
        (|editor| editor.conjugate(2), "2 convolutions, and this needs 3"),
        (
            |editor| editor.label(LabelOf::Observable(1)).map(drop),
            "1 observables, and this needs 2",
        ),
        (|editor| editor.set_key("partongrid", ""), "reserved"),
        (|editor| editor.delete_key("doi"), "no key \"doi\""),
        (
            |editor| editor.fix_convolution(0, &DensityFn::new(Pid::new(211), |_, _, _| 1.0)),
            "describes the particle 211",
        ),
    ];
    for (change, message) in cases {
        let mut editor = Editor::new(&grid);
        assert_says(change(&mut editor).unwrap_err(), &[message]);
        assert_eq!(editor.finish().unwrap(), (grid.clone(), vec![]));
    }
}

#[test]
fn folding_moves_a_channel_into_its_empty_mirror() {
    let grid = small::grid(
        small::parts(&[2212, 2212], &[&[2, 21], &[21, 2], &[21, 21]]),
        &[
            ([0, 0, 1], &[100.0], &[0.1, 0.5], 1.0),
            ([0, 0, 2], &[100.0], &[0.1, 0.5], 2.0),
            ([0, 0, 2], &[100.0], &[0.5, 0.1], 4.0),
        ],
    );
    let folded = edit(&grid, Editor::fold_beams).unwrap().0;
    plain::assert_same_prediction(&folded, &grid);
    assert_eq!(
        (
            folded.header().channels.len(),
            folded.entries().weights(),
            folded.header().descriptor.beams_folded
        ),
        (2, &[1.0, 6.0][..], Some(true))
    );

    let proton = DensityFn::new(Pid::PROTON, |_, _, _| 1.0);
    assert_says(
        edit(&folded, |editor| editor.fix_convolution(0, &proton)).unwrap_err(),
        &["folded"],
    );
    let unknown = with(&grid, |parts| parts.descriptor.beams_folded = None);
    assert_eq!(
        edit(&unknown, |editor| editor.fix_convolution(0, &proton)).unwrap().1,
        [Warning::MaybeFolded]
    );
    assert_says(
        edit(&histogram(&[(0.0, 1.0, 1.0)]), Editor::fold_beams).unwrap_err(),
        &["two like beams"],
    );
}

#[test]
fn fixing_a_pdf_leaves_no_logarithm_that_would_be_wrong() {
    let proton = DensityFn::new(Pid::PROTON, |_, x, _| 2.0 * x);
    let (fixed, warnings) =
        edit(&small::worked_example(), |editor| editor.fix_convolution(1, &proton)).unwrap();
    assert_eq!((weights(&fixed), fixed.header().orders.len()), (vec![8.5, 6.0], 2));
    let (free, mut merger) = (
        with(&fixed, |parts| parts.descriptor.scales.fixed.clear()),
        partongrid_edit::Merger::sum(),
    );
    for grid in [&free, &fixed] {
        merger.add("a", grid, &partongrid_edit::Weight::ONE).unwrap();
    }
    let scales = merger.finish().unwrap().0.header().descriptor.scales.fixed.clone();
    assert_eq!(scales, [partongrid_format::ScaleKind::Factorisation].into());
    assert_eq!(
        texts(&warnings),
        ["left out the logarithms of ξF: the fixed density cannot follow that scale"]
    );
    assert_eq!(
        fixed.header().metadata["fixed_convolutions"],
        "unpolarised PDF of 2212: the function for 2212\n"
    );
    assert_says(
        edit(&fixed, |editor| editor.fix_convolution(0, &proton)).unwrap_err(),
        &["last convolution"],
    );
}

#[test]
fn deduplicating_undoes_splitting_and_conjugating_flips_both() {
    let grid = small::worked_example();
    let split = edit(&grid, Editor::split_channels).unwrap().0;
    assert_eq!((split.header().channels.len(), split.entries().len()), (3, 6));
    assert_eq!(edit(&split, Editor::dedup_channels).unwrap().0, grid);
    let conjugated = edit(&grid, |editor| editor.conjugate(1)).unwrap().0;
    assert_eq!(
        (
            conjugated.header().descriptor.convolutions[1].particle.get(),
            conjugated.header().channels[0].to_string().as_str()
        ),
        (-2212, "(2, 2) + 0.5*(1, 1)")
    );
    assert_eq!(
        edit(&grid, Editor::absorb_factors).unwrap().0.header().channels[0].to_string(),
        "2.0*(2, -2) + (1, -1)"
    );
}

#[test]
fn shrinking_drops_what_is_empty_or_cancels() {
    let mut parts = small::parts(&[2212], &[&[1], &[2], &[3], &[2], &[4]]);
    parts.channels[4].terms.push(Term::new(-1.0, [4]));
    parts.orders = vec![Order::new(1, 0), Order::new(0, 0), Order::new(0, 0)];
    parts.bins.push(Bin::between(1.0, 2.0));
    let row =
        |order, channel, x: &'static [f64], weight| ([0, order, channel], &[100.0][..], x, weight);
    const NEAR_HALF: f64 = 0.5 + f64::EPSILON;
    let rows = [
        row(0, 0, &[0.5], 0.1),
        row(0, 0, &[0.5], 0.2),
        row(0, 0, &[0.5], -0.3),
        row(1, 1, &[0.5], 1.0),
        row(2, 3, &[NEAR_HALF], 2.0),
        row(1, 4, &[0.5], 9.0),
        row(1, 1, &[0.7], 1e-300),
    ];
    let shrunk = edit(&small::grid(parts, &rows), Editor::shrink).unwrap().0;
    let header = shrunk.header();
    assert_eq!(
        (&header.orders[..], header.channels.len(), header.bins.len()),
        (&[Order::new(0, 0)][..], 1, 2)
    );
    assert_eq!(shrunk.entries().weights(), [3.0, 1e-300]);
}

#[test]
fn keeping_24_bits_rounds_as_a_float32_does() {
    let grid = random::grid(5, 2000);
    let rounded = edit(&with(&grid, |parts| parts.descriptor.weight_bits = None), |editor| {
        editor.keep_bits(24).and_then(|()| editor.keep_bits(40))
    })
    .unwrap()
    .0;
    assert!(
        rounded.entries().weights().iter().copied().eq(grid
            .entries()
            .weights()
            .iter()
            .map(|&weight| f64::from(weight as f32)))
    );
    assert_eq!(rounded.header().descriptor.weight_bits, Some(24));
    let ties =
        histogram(&[(0.0, 1.0, 1.25), (1.0, 2.0, 1.75), (2.0, 3.0, -1.26), (3.0, 4.0, f64::MAX)]);
    assert_eq!(
        edit(&ties, |editor| editor.keep_bits(2)).unwrap().0.entries().weights(),
        [1.0, 2.0, -1.5, f64::MAX]
    );
}

#[test]
fn interpolating_reports_the_error_that_it_makes() {
    let x: Vec<[f64; 1]> = (1..400).map(|step| [f64::from(step) / 500.0]).collect();
    let tuples = small::grid(
        small::parts(&[2212], &[&[21]]),
        &x.iter().map(|x| ([0, 0, 0], &[100.0][..], &x[..], x[0])).collect::<Vec<_>>(),
    );
    let density =
        DensityFn::new(Pid::PROTON, |pid, x, q2| plain::smooth_xfx(pid.get(), x, q2.get()));
    let mut editor = Editor::new(&tuples);
    let axes = editor.propose_axes().unwrap();
    let stand_in = editor.clone().interpolate(axes.clone(), None).unwrap()[0];
    let reported =
        editor.interpolate(axes, Some(partongrid_convolve::Inputs::new(&density))).unwrap()[0];
    let grid = editor.finish().unwrap().0;
    let actual =
        plain::predict(&grid, [1.0; 3])[0].value / plain::predict(&tuples, [1.0; 3])[0].value - 1.0;
    assert!(
        (reported - actual).abs() < 1e-14
            && [actual, stand_in].iter().all(|error| (1e-9..1e-4).contains(&error.abs())),
        "{actual} {stand_in}"
    );
    assert!(grid.entries().len() < 100);
}

#[test]
fn folded_beams_can_be_interpolated() {
    for second in [2212, -2212] {
        let mut parts = small::parts(&[2212, second], &[&[2, 21]]);
        parts.descriptor.beams_folded = Some(true);
        let rows =
            [([0; 3], &[100.0][..], &[0.1, 0.2][..], 1.0), ([0; 3], &[100.0], &[0.3, 0.01], 1.0)];
        let mut editor = Editor::new(&small::grid(parts, &rows));
        assert!(editor.interpolate(editor.propose_axes().unwrap(), None).unwrap()[0].abs() < 1e-4);
    }
}
