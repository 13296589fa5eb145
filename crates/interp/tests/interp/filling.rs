use partongrid_format::*;
use partongrid_interp::{Event, Filler, Outcome, interpolate, nodes, propose_axes};
use partongrid_testkit::{assert_close, assert_says, plain, random, small};
use proptest::prelude::*;

use crate::{filler, with_default_axes};

fn one_proton() -> HeaderParts {
    let mut parts = with_default_axes(small::parts(&[2212], &[&[21]]));
    // So that f = 1 is interpolated exactly.
    parts.descriptor.interpolation.as_mut().unwrap().x[0].reweight = false;
    parts
}

fn fill(filler: &mut Filler, observables: &[f64], q2: f64, x: f64, weight: f64) -> Outcome {
    filler
        .fill(
            OrderId::new(0),
            ChannelId::new(0),
            Event::new(observables, &[Q2::new(q2)], &[x]),
            weight,
        )
        .unwrap()
}

fn counts(grid: &Grid) -> [u64; 4] {
    let fills = grid.header().descriptor.fills.as_ref().unwrap();
    [fills.interpolated, fills.exact, fills.outside, fills.refused]
}

#[test]
fn a_fill_outside_the_axes_is_kept_exact_and_counted() {
    let mut filler = filler(one_proton());
    assert_eq!(
        [110.25, 90.25].map(|q2| fill(&mut filler, &[0.5], q2, 0.3, 1.0)),
        [Outcome::Interpolated, Outcome::Exact]
    );
    let grid = filler.finish().unwrap();
    assert_close(plain::weights(&grid)[0], 2.0, 1e-15);
    assert_eq!(counts(&grid), [1, 1, 0, 0]);
    let entries = grid.entries();
    assert_eq!(
        [
            entries.q2_columns().next().unwrap()[0],
            entries.x_columns().next().unwrap()[0],
            entries.weights()[0]
        ],
        [90.25, 0.3, 1.0]
    );
}

#[test]
fn an_unphysical_fill_is_counted_and_changes_nothing() {
    let mut clean = filler(one_proton());
    fill(&mut clean, &[0.5], 200.0, 0.3, 1.0);
    let mut tried = clean.clone();
    let not_finite = (0..4)
        .flat_map(|place| [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(|value| (place, value)));
    for (place, value) in not_finite.chain([(2, 0.0), (2, 1.2), (2, -0.1), (1, 0.0)]) {
        let mut values = [0.5, 300.0, 0.4, 1.0];
        values[place] = value;
        assert_eq!(
            fill(&mut tried, &values[..1], values[1], values[2], values[3]),
            Outcome::Refused,
            "{values:?}"
        );
    }
    let (clean, tried) = (clean.finish().unwrap(), tried.finish().unwrap());
    assert_eq!((tried.entries(), counts(&tried)), (clean.entries(), [1, 0, 0, 16]));
}

#[test]
fn one_weight_that_is_not_finite_refuses_those_of_all_channels() {
    let mut filler = filler(small::parts(&[2212], &[&[21], &[2]]));
    let (q2, weights) = ([Q2::new(200.0)], [1.0, f64::NAN]);
    let found = filler.fill_channels(OrderId::new(0), Event::new(&[0.5], &q2, &[0.3]), &weights);
    assert_eq!(found.unwrap(), Outcome::Refused);
    let grid = filler.finish().unwrap();
    assert_eq!((grid.entries().len(), counts(&grid)), (0, [0, 0, 0, 2]));
}

#[test]
fn nodes_and_ends_are_interpolated() {
    let axes = one_proton().descriptor.interpolation.unwrap();
    for (q2, x) in nodes(&axes.q2[0]).unwrap().into_iter().cycle().zip(nodes(&axes.x[0]).unwrap()) {
        let mut filler = filler(with_default_axes(one_proton()));
        assert_eq!(
            [q2, 1e8, 1e2].map(|q2| fill(&mut filler, &[0.5], q2, x, 1.0)),
            [Outcome::Interpolated; 3]
        );
        let expected: f64 = [q2, 1e8, 1e2].iter().map(|&q2| plain::smooth_xfx(21, x, q2) / x).sum();
        assert_close(plain::predict(&filler.finish().unwrap(), [1.0; 3])[0].value, expected, 1e-11);
    }
}

#[test]
fn events_find_their_bins() {
    let bin = |a: [f64; 2], b: [f64; 2]| {
        Bin::new([a, b].map(|[low, high]| Interval::new(low, high)), 1.0)
    };
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = vec![
        bin([1.0, 3.0], [0.0, 5.0]),
        bin([0.0, 1.0], [0.0, 2.0]),
        bin([0.0, 1.0], [2.0, f64::INFINITY]),
        bin([7.0, 7.0], [1.0, 2.0]),
    ];
    for (observables, expected) in [
        ([-0.0, 0.0], Some(1)),
        ([0.5, 2.0], Some(2)),
        ([0.0, 1e300], Some(2)),
        ([1.0, 4.9], Some(0)),
        ([7.0, 1.5], Some(3)),
        ([3.0, 1.0], None),
        ([2.0, 5.0], None),
        ([-1e-300, 1.0], None),
        ([7.0_f64.next_up(), 1.5], None),
    ] {
        let mut filler = filler(parts.clone());
        fill(&mut filler, &observables, 10.0, 0.5, 1.0);
        let grid = filler.finish().unwrap();
        assert_eq!(
            (grid.entries().bin_ids().first().copied(), counts(&grid)[2]),
            (expected, u64::from(expected.is_none())),
            "{observables:?}"
        );
    }

    parts.bins = vec![bin([1.0, 1.0], [2.0, 2.0]); 2];
    let mut repeated = filler(parts.clone());
    let (q2, x) = ([Q2::new(10.0)], [0.5]);
    assert_says(
        repeated
            .fill_channels(OrderId::new(0), Event::new(&[1.0, 2.0], &q2, &x), &[1.0])
            .unwrap_err(),
        &["same point"],
    );
    repeated.fill_channels(OrderId::new(0), Event::in_bin(BinId::new(1), &q2, &x), &[1.0]).unwrap();
    assert_eq!(plain::weights(&repeated.finish().unwrap()), [0.0, 1.0]);

    parts.bins = vec![Bin::between(0.0, 2.0), Bin::between(1.0, 3.0)];
    assert_says(
        Filler::new(&Header::new(parts).unwrap()).unwrap_err(),
        &["bin 0, [0, 2), overlaps bin 1"],
    );
}

#[test]
fn an_event_of_the_wrong_shape_is_an_error() {
    let mut filler = filler(one_proton());
    let (q2, zero) = ([Q2::new(200.0)], OrderId::new(0));
    assert_says(
        filler
            .fill(OrderId::new(1), ChannelId::new(0), Event::new(&[0.5], &q2, &[0.5]), 1.0)
            .unwrap_err(),
        &["no order 1"],
    );
    assert_says(
        filler.fill(zero, ChannelId::new(1), Event::new(&[0.5], &q2, &[0.5]), 1.0).unwrap_err(),
        &["no channel 1"],
    );
    assert_says(
        filler.fill_channels(zero, Event::new(&[0.5], &q2, &[0.5]), &[1.0, 1.0]).unwrap_err(),
        &["2 weights"],
    );
    assert_says(
        filler.fill_channels(zero, Event::new(&[0.5], &q2, &[0.5, 0.5]), &[1.0]).unwrap_err(),
        &["2 momentum fractions"],
    );
    assert_says(
        filler.fill_channels(zero, Event::new(&[], &q2, &[0.5]), &[1.0]).unwrap_err(),
        &["0 observables"],
    );
    assert_says(
        filler.join(crate::filler(small::parts(&[2212], &[&[21]]))).unwrap_err(),
        &["one header"],
    );
}

#[test]
fn a_scale_is_kept_exactly_as_long_as_it_is_the_only_one() {
    let mut parts = small::parts(&[2212], &[&[21], &[2]]);
    parts.descriptor.scales.count = 2;
    let mut filler = filler(with_default_axes(parts));
    for (second, weights) in [(500.0, [1.0, 1.0]), (500.0, [2.0, 2.0]), (900.0, [0.0, 1.0])] {
        filler
            .fill_channels(
                OrderId::new(0),
                Event::new(&[0.5], &[8315.178, second].map(Q2::new), &[0.3]),
                &weights,
            )
            .unwrap();
    }
    let grid = filler.finish().unwrap();
    let scales = |channel| {
        grid.subgrid(SubgridKey::new(BinId::new(0), OrderId::new(0), ChannelId::new(channel)))
            .unwrap()
            .q2
    };
    assert_eq!(scales(0), [[Q2::new(8315.178)], [Q2::new(500.0)]]);
    assert_eq!(scales(1)[0], [Q2::new(8315.178)]);
    assert!(scales(1)[1].len() > 4);
}

/// Fills the rows of a random grid as events.
fn fill_rows(filler: &mut Filler, entries: &Entries) {
    for (row, &weight) in entries.weights().iter().enumerate() {
        let q2: Vec<Q2> = entries.q2_columns().map(|column| Q2::new(column[row])).collect();
        let (key, x): (_, Vec<f64>) =
            (entries.key(row), entries.x_columns().map(|column| column[row]).collect());
        filler.fill(key.order, key.channel, Event::in_bin(key.bin, &q2, &x), weight).unwrap();
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(40))]

    #[test]
    fn filling_in_parts_equals_filling_at_once(seed: u64, cuts in prop::array::uniform2(0..=60_usize), exact: bool) {
        let (header, entries) = random::parts(seed, 60);
        let mut parts = header.into_parts();
        parts.bins = Bin::lattice(&[(0..=parts.bins.len()).map(|edge| edge as f64).collect()]).unwrap();
        parts.descriptor.labels.observables.clear();
        // Some of the events lie outside these.
        let q2 = vec![Axis::new(3.0, 60.0, 5, 2, NodeMap::LogLog); parts.descriptor.scales.count];
        let x = vec![Axis::new(0.02, 1.0, 6, 1, NodeMap::LogLinear); parts.descriptor.convolutions.len()];
        parts.descriptor.interpolation = (!exact).then(|| Interpolation::new(q2, x));

        let (mut at_once, mut joined) = (filler(parts.clone()), filler(parts.clone()));
        fill_rows(&mut at_once, &entries);
        let (first, second) = (cuts[0].min(cuts[1]), cuts[0].max(cuts[1]));
        for rows in [second..entries.len(), 0..first, first..second] {
            let mut part = filler(parts.clone());
            fill_rows(&mut part, &entries.slice(rows));
            joined.join(part).unwrap();
        }
        let (at_once, joined) = (at_once.finish().unwrap(), joined.finish().unwrap());
        prop_assert_eq!(joined.header(), at_once.header());
        plain::assert_same_prediction(&joined, &at_once);
        if exact {
            let header = joined.header().clone();
            plain::assert_same_prediction(&joined, &Grid::new(header, [entries]).unwrap());
        }
    }
}

#[test]
fn proposed_axes_hold_any_events() {
    for (q2, map) in [
        ([0.045, 30.0], NodeMap::Log),
        ([50.0, 50.0], NodeMap::LogLog),
        ([50.0, 50.0 + 1e-13], NodeMap::LogLog),
        ([1.0, 1e9], NodeMap::LogLog),
    ] {
        let mut filler = filler(small::parts(&[2212], &[&[21]]));
        for step in 0..=20 {
            let share = f64::from(step) / 20.0;
            fill(
                &mut filler,
                &[0.5],
                q2[0] * f64::powf(q2[1] / q2[0], share),
                1e-9_f64.powf(share),
                1e-9_f64.powf(share),
            );
        }
        let tuples = filler.finish().unwrap();
        let axes = propose_axes(&tuples);
        assert_eq!((&axes.q2[0].map, axes.x[0].min, axes.x[0].max), (&map, 1e-9, 1.0));
        let grid = interpolate(&tuples, axes).unwrap();
        assert_eq!((counts(&tuples), counts(&grid)), ([0, 21, 0, 0], [21, 0, 0, 0]));
        assert_close(
            plain::predict(&grid, [1.0; 3])[0].value,
            plain::predict(&tuples, [1.0; 3])[0].value,
            1e-4,
        );
    }
}
