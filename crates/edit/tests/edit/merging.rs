use partongrid_edit::{Editor, Merger, Weight};
use partongrid_format::*;
use partongrid_interp::{Event, Filler, default_axes};
use partongrid_testkit::plain::{self, weights};
use partongrid_testkit::{assert_close, assert_says, random, small};
use proptest::prelude::*;

use crate::{edit, histogram, merge, merge_with, reference, texts, with, with_reference};

fn bins(grid: &Grid) -> Vec<String> {
    grid.header().bins.iter().map(ToString::to_string).collect()
}

#[test]
fn disjoint_bins_are_joined_in_ascending_order_and_equal_lists_keep_theirs() {
    let (a, b) = (
        histogram(&[(2.0, 3.0, 1.0), (0.0, 1.0, 2.0)]),
        histogram(&[(1.0, 2.0, 4.0), (2.0, 3.0, 8.0)]),
    );
    for inputs in [[&a, &b], [&b, &a]] {
        let (merged, warnings) = merge(&inputs).unwrap();
        assert_eq!(
            (bins(&merged).join(" "), weights(&merged), warnings),
            (
                "[0, 1) [1, 2) [2, 3)".to_owned(),
                vec![2.0, 4.0, 9.0],
                vec![partongrid_edit::Warning::BinsSorted]
            )
        );
    }
    assert_eq!(weights(&merge(&[&a, &a]).unwrap().0), [2.0, 4.0]);
    assert_eq!(
        weights(&merge_with(Merger::average(), &[(&a, Weight::ONE), (&b, Weight::ONE)]).unwrap().0),
        [2.0, 4.0, 4.5]
    );

    let points = histogram(&[(5.0, 5.0, 1.0), (5.0, 5.0, 2.0)]);
    assert_eq!(
        weights(
            &merge(&[&points, &histogram(&[(5.0, 5.0, 4.0), (1.0, 1.0, 8.0), (5.0, 5.0, 16.0)])])
                .unwrap()
                .0
        ),
        [8.0, 5.0, 18.0]
    );
}

#[test]
fn edges_that_differ_by_rounding_are_one_bin() {
    let (a, b) = (histogram(&[(0.0, 0.3, 1.0)]), histogram(&[(0.1 + 0.2 - 0.3, 0.1 + 0.2, 1.0)]));
    for inputs in [[&a, &b], [&b, &a]] {
        assert_eq!(merge(&inputs).unwrap().0.header().bins, [Bin::between(0.0, 0.3)]);
    }
    let far =
        [histogram(&[(1e6, 1e6 + 0.3, 1.0)]), histogram(&[(1e6, (1e6_f64 + 0.3).next_up(), 1.0)])];
    assert_eq!(merge(&[&far[0], &far[1]]).unwrap().0.header().bins.len(), 1);
}

#[test]
fn what_does_not_belong_together_is_refused_naming_both() {
    let a = with(&histogram(&[(0.0, 0.3, 1.0), (1.0, 3.0, 1.0)]), |parts| {
        parts.descriptor.labels.value.unit = Some("pb".into())
    });
    let unlabelled = histogram(&[(7.0, 8.0, 1.0)]);
    for (other, cause) in [
        (histogram(&[(0.0, 0.3001, 1.0)]), "their bins [0, 0.3) and [0, 0.3001) overlap"),
        (histogram(&[(0.5, 2.0, 1.0)]), "their bins [1, 3) and [0.5, 2) overlap"),
        (with(&a, |parts| parts.bins[1].norm = 1.0), "the norms 2.0 and 1.0"),
        (
            with(&a, |parts| parts.descriptor.labels.value.unit = Some("fb".into())),
            "the value is in \"pb\" against \"fb\"",
        ),
        (
            with(&a, |parts| parts.descriptor.convolutions[0].particle = Pid::new(-2212)),
            "convolutions differ",
        ),
        (
            with(&a, |parts| parts.descriptor.convolutions[0].polarised = true),
            "convolutions differ",
        ),
        (
            with(&a, |parts| {
                parts.descriptor.scales.factorisation =
                    Some(Scale::of_two(ScaleForm::Product, 0, 0))
            }),
            "μF² is q2_1 against q2_1·q2_1",
        ),
        (
            with(&a, |parts| {
                parts.bins.iter_mut().for_each(|bin| bin.edges.push(Interval::new(0.0, 1.0)))
            }),
            "numbers of observables",
        ),
    ] {
        assert_says(
            merge(&[&a, &unlabelled, &other]).unwrap_err(),
            &["cannot merge a and c", cause],
        );
    }
    // An overlap that an input brings along is not the merge's doing.
    let overlapping = histogram(&[(0.0, 2.0, 1.0), (1.0, 3.0, 2.0)]);
    assert_eq!(
        weights(&merge(&[&unlabelled, &overlapping, &overlapping]).unwrap().0),
        [2.0, 4.0, 1.0]
    );
}

#[test]
fn a_merge_that_lost_an_input_cannot_finish() {
    let (mut merger, grid) = (Merger::sum(), histogram(&[(0.0, 1.0, 1.0)]));
    merger
        .add(
            "a",
            &Pieces(grid.header().clone(), vec![small::worked_example().entries().clone()]),
            &Weight::ONE,
        )
        .unwrap_err();
    merger.add("b", &grid, &Weight::ONE).unwrap();
    assert_says(merger.finish().unwrap_err(), &["incomplete"]);
    assert_says(Merger::sum().finish().unwrap_err(), &["nothing to merge"]);
}

#[test]
fn weights_for_each_file_and_bin() {
    let (a, b) = (
        histogram(&[(0.0, 1.0, 10.0), (1.0, 2.0, 20.0)]),
        histogram(&[(0.0, 1.0, 30.0), (1.0, 2.0, 40.0)]),
    );
    let merged = |merger, first, second| {
        merge_with(merger, &[(&a, first), (&b, second)]).map(|(grid, _)| weights(&grid))
    };
    assert_eq!(
        merged(Merger::sum(), Weight::ByBin(vec![0.25, 0.5]), Weight::ByBin(vec![0.75, 0.5]))
            .unwrap(),
        [25.0, 30.0]
    );
    assert_eq!(merged(Merger::sum(), Weight::All(-1.0), Weight::All(2.0)).unwrap(), [50.0, 60.0]);
    assert_eq!(
        merged(Merger::average(), Weight::All(1.0), Weight::All(3.0)).unwrap(),
        [25.0, 35.0]
    );
    assert_says(
        merged(Merger::sum(), Weight::ONE, Weight::ByBin(vec![1.0; 3])).unwrap_err(),
        &["b: 3 weights for its 2 bins"],
    );
    assert_says(
        merged(Merger::sum(), Weight::All(f64::NAN), Weight::ONE).unwrap_err(),
        &["a: its weights must be finite"],
    );
    assert_says(
        merged(Merger::average(), Weight::All(-1.0), Weight::ONE).unwrap_err(),
        &["no average"],
    );
    assert_says(merged(Merger::sum(), Weight::All(1e308), Weight::ONE).unwrap_err(), &["finite"]);
}

#[test]
fn nodes_that_differ_in_their_last_bits_are_one() {
    let grid = |ulps: f64| {
        let nodes: Vec<[f64; 2]> = (1..=20)
            .map(|node| {
                [100.0 * f64::from(node), 0.04 * f64::from(node)]
                    .map(|value| value * (1.0 + ulps * f64::EPSILON))
            })
            .collect();
        small::grid(
            small::parts(&[2212], &[&[21]]),
            &nodes.iter().map(|node| ([0, 0, 0], &node[..1], &node[1..], 1.0)).collect::<Vec<_>>(),
        )
    };
    let merged = merge(&[&grid(0.0), &grid(3.0), &grid(-500.0)]).unwrap().0;
    assert_eq!(merged.entries().weights(), [3.0; 20]);
    assert_eq!(merge(&[&grid(0.0), &grid(1e5)]).unwrap().0.entries().len(), 40);
}

#[test]
fn orders_and_channels_are_matched_by_meaning() {
    let a = small::worked_example();
    let mut parts = a.header().clone().into_parts();
    parts.orders = vec![Order::new(1, 2), Order::new(0, 3), Order::new(0, 2)];
    parts.channels = ["(22, 22)", "0.25*(1, -1) + (2, -2) + 0.25*(1, -1)"]
        .map(|text| text.parse().unwrap())
        .to_vec();
    let b = small::grid(
        parts,
        &[([0, 2, 1], &[100.0], &[0.1, 0.2], 5.0), ([1, 1, 0], &[100.0], &[0.1, 0.2], 7.0)],
    );
    let merged = merge(&[&a, &b]).unwrap().0;
    assert_eq!((merged.header().orders.len(), merged.header().channels.len()), (4, 3));
    assert_eq!(merged.entries().weights(), [8.0, 4.0, -1.0, 2.0, 7.0]);
    assert_eq!(
        (merged.entries().order_ids(), merged.entries().channel_ids()),
        (&[0, 1, 2, 0, 3][..], &[0, 1, 1, 0, 2][..])
    );
}

#[test]
fn reference_results_are_combined_or_dropped_with_a_warning() {
    let plain = histogram(&[(0.0, 1.0, 1.0)]);
    let (a, b) =
        (with_reference(&plain, &[(0, 10.0, 3.0)]), with_reference(&plain, &[(0, 20.0, 4.0)]));
    let sum = merge(&[&a, &b]).unwrap().0;
    assert_eq!(reference(&sum), [(0, 30.0, 5.0)]);
    assert_eq!(reference(&edit(&sum, |editor| editor.scale(2.0)).unwrap().0), [(0, 60.0, 10.0)]);
    assert_eq!(
        reference(
            &merge_with(Merger::average(), &[(&a, Weight::ONE), (&b, Weight::ONE)]).unwrap().0
        ),
        [(0, 15.0, 2.5)]
    );
    assert_eq!(
        reference(&merge(&[&a, &histogram(&[(-1.0, 0.0, 1.0)])]).unwrap().0),
        [(1, 10.0, 3.0)]
    );

    let other_pdf = with(&b, |parts| {
        parts.descriptor.reference.get_or_insert_default().pdf = Some("CT18NNLO".into())
    });
    for (inputs, warning) in [
        ([&plain, &a], "a has none there"),
        ([&a, &plain], "b has none there"),
        ([&a, &other_pdf], "a and b have them for different PDFs"),
    ] {
        let (merged, warnings) = merge(&inputs).unwrap();
        assert_eq!((reference(&merged), warnings.len()), (vec![], 2));
        assert_says(&warnings[0], &["reference results", warning]);
        assert_says(&warnings[1], &["the same entries"]);
    }
}

#[test]
fn counts_and_metadata_are_combined_and_conflicts_reported_once() {
    let run = |seed: &str, folded, bits| {
        with(&small::worked_example(), |parts| {
            parts.metadata.extend([
                ("seed".to_owned(), seed.to_owned()),
                (format!("only {seed}"), String::new()),
            ]);
            let fills = parts.descriptor.fills.get_or_insert_default();
            (fills.interpolated, fills.refused) = (10, 1);
            (parts.descriptor.beams_folded, parts.descriptor.weight_bits) = (folded, bits);
        })
    };
    let (a, b, c) =
        (run("1", Some(false), None), run("2", None, Some(24)), run("3", Some(true), Some(30)));
    let (merged, warnings) = merge(&[&a, &b, &c]).unwrap();
    let (descriptor, metadata) = (&merged.header().descriptor, &merged.header().metadata);
    assert_eq!(
        descriptor.fills.as_ref().unwrap().to_string(),
        "30 interpolated, 0 exact, 0 outside all bins, 3 refused"
    );
    assert_eq!(
        (
            descriptor.beams_folded,
            descriptor.weight_bits,
            metadata.len(),
            metadata["seed"].as_str()
        ),
        (Some(true), Some(24), 5, "1")
    );
    assert_eq!(
        texts(&warnings),
        [
            "the metadata key \"seed\" differs between a and b; that of a is kept",
            "b has the same entries as a, and counts again. Likewise c",
            "a lacks 1 of its fills, refused as unphysical. Likewise b, c"
        ]
    );
    assert_eq!(merge(&[&a, &b]).unwrap().0.header().descriptor.beams_folded, None);

    let (merged, warnings) = merge(&[&small::worked_example(), &a]).unwrap();
    assert_eq!(merged.header().descriptor.fills, None);
    assert_eq!(
        texts(&warnings),
        [
            "left out the counts of fills: a has none",
            "b has the same entries as a, and counts again",
            "b lacks 1 of its fills, refused as unphysical"
        ]
    );
    assert_eq!(merge(&[&small::worked_example()]).unwrap(), (small::worked_example(), vec![]));
}

#[test]
fn two_fixed_scales_survive_a_merge_and_a_shrink() {
    let run = |q2: f64| {
        let mut parts = small::parts(&[2212], &[&[21]]);
        parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));
        let mut filler = Filler::new(&Header::new(parts).unwrap()).unwrap();
        filler
            .fill_channels(OrderId::new(0), Event::new(&[0.5], &[Q2::new(q2)], &[1.0]), &[1.0])
            .unwrap();
        filler.finish().unwrap()
    };
    let shrunk = edit(&merge(&[&run(1e3), &run(1e4)]).unwrap().0, Editor::shrink).unwrap().0;
    assert_close(
        plain::convolve(&shrunk, [1.0; 3], |_, _, x, q2| x * q2.ln(), |_| 1.0)[0].value,
        1e7_f64.ln(),
        1e-14,
    );
}

/// Three grids with one descriptor, and each some of its bins, orders, channels and rows.
fn relatives(seed: u64) -> [Grid; 3] {
    let (header, entries) = random::parts(seed, 900);
    let mut parts = header.into_parts();
    parts.bins = Bin::lattice(&[(0..=parts.bins.len()).map(|edge| edge as f64).collect()]).unwrap();
    parts.descriptor.labels.observables.clear();
    let header = Header::new(parts).unwrap();
    [0, 1, 2].map(|third| {
        let grid =
            Grid::new(header.clone(), [entries.slice(200 * third..200 * third + 500)]).unwrap();
        let thin = |editor: &mut Editor| {
            editor.delete_bins(
                [BinId::new(third)].into_iter().filter(|_| header.bins.len() > third + 1),
            )?;
            editor.delete_orders(
                [OrderId::new(third)].into_iter().filter(|_| header.orders.len() > third + 1),
            )?;
            editor.delete_channels([ChannelId::new(0)].into_iter().filter(|_| third == 1))
        };
        edit(&grid, thin).unwrap().0
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn merging_adds_and_is_commutative_and_associative(seed: u64) {
        let [a, b, c] = &relatives(seed);
        let all = merge(&[a, b, c]).unwrap().0;
        for (bin, found) in all.header().bins.iter().zip(plain::predict(&all, [1.5, 0.8, 1.2])) {
            let own = |grid: &Grid| grid.header().bins.iter().position(|own| own == bin).map(|id| plain::predict(grid, [1.5, 0.8, 1.2])[id]);
            let sums: Vec<_> = [a, b, c].into_iter().filter_map(own).collect();
            prop_assert!((found.value - sums.iter().map(|sum| sum.value).sum::<f64>()).abs() <= 1e-13 * sums.iter().map(|sum| sum.size).sum::<f64>());
        }
        let pair = |x: &Grid, y: &Grid| merge(&[x, y]).unwrap().0;
        for other in [merge(&[c, a, b]).unwrap().0, merge(&[b, a, c]).unwrap().0, pair(&pair(a, b), c), pair(a, &pair(b, c))] {
            prop_assert_eq!((&other.header().bins, &other.header().descriptor.fills), (&all.header().bins, &all.header().descriptor.fills));
            prop_assert_eq!(other.entries().len(), all.entries().len());
            plain::assert_same_prediction(&other, &all);
        }
    }

    #[test]
    fn rows_may_come_in_any_order_and_batches(seed: u64, batch in 1..300_usize) {
        let (header, entries) = random::parts(seed, 900);
        let mut merger = Merger::sum();
        let batches = (0..entries.len()).step_by(batch).map(|start| Ok(entries.slice(start..entries.len().min(start + batch))));
        merger.add("a", &Pieces(header.clone(), batches.into_iter().collect::<Result<_, partongrid_format::Error>>().unwrap()), &Weight::ONE).unwrap();
        let (merged, grid) = (merger.finish().unwrap().0, Grid::new(header, [entries]).unwrap());
        plain::assert_same_prediction(&merged, &grid);
        prop_assert_eq!(merged.entries().len(), merge(&[&grid]).unwrap().0.entries().len());
    }
}

/// A source of our own, whose batches need not fit its header.
struct Pieces(partongrid_format::Header, Vec<partongrid_format::Entries>);

impl partongrid_format::Source for Pieces {
    fn header(&self) -> &partongrid_format::Header {
        &self.0
    }

    fn batches(&self, _: Option<&[partongrid_format::BinId]>) -> partongrid_format::Batches<'_> {
        Box::new(self.1.iter().cloned().map(Ok))
    }
}

#[test]
fn batches_of_another_grid_are_not_convolved() {
    let header = small::grid(small::parts(&[2212], &[&[21]]), &[]).header().clone();
    let source = Pieces(header, vec![small::worked_example().entries().clone()]);
    assert_says(partongrid_convolve::PreparedGrid::new(&source).unwrap_err(), &["entries"]);
}
