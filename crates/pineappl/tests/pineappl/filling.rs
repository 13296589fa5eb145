//! The same events, filled here and in the `pineappl` crate.

use partongrid_format::NodeMap;
use partongrid_testkit::assert_close;
use partongrid_testkit::events::{events, fill_ours, header};
use partongrid_testkit::peer::{fill_theirs, their_grid};

use crate::version_1::bytes;
use crate::{import_and_compare, ours};

#[test]
fn the_same_events_with_a_dynamic_scale_give_the_same_prediction() {
    // The defaults, and then an even order, whose stencil has a lopsided end.
    for order in [3, 2] {
        let mut parts = header().into_parts();
        let axes = parts.descriptor.interpolation.as_mut().unwrap();
        axes.q2.iter_mut().chain(&mut axes.x).for_each(|axis| axis.order = order);
        assert_eq!(axes.x[0].map, NodeMap::LogLinear);
        let (header, events) = (partongrid_format::Header::new(parts).unwrap(), events(1, 20_000));

        let mut theirs = their_grid(order);
        fill_theirs(&mut theirs, &events);
        let expected = ours(&import_and_compare(&bytes(&theirs)).grid);
        let grid = fill_ours(&header, &events).finish().unwrap();
        assert_eq!(grid.header().descriptor.fills.as_ref().unwrap().interpolated, 20_000);
        ours(&grid)
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_close(found, expected, 1e-10));
    }
}

#[test]
fn a_run_of_each_program_merges_without_doubling_the_nodes() {
    let events = events(2, 5000);
    let mut theirs = their_grid(3);
    fill_theirs(&mut theirs, &events);
    let (theirs, own) = (
        crate::import(&bytes(&theirs)).unwrap().grid,
        fill_ours(&header(), &events).finish().unwrap(),
    );
    let mut merger = partongrid_edit::Merger::average();
    for grid in [&own, &theirs] {
        merger.add("run", grid, &partongrid_edit::Weight::ONE).unwrap();
    }
    let merged = merger.finish().unwrap().0;
    assert_eq!(merged.entries().len(), own.entries().len());
    ours(&merged)
        .into_iter()
        .zip(ours(&own))
        .for_each(|(found, expected)| assert_close(found, expected, 1e-10));
}
