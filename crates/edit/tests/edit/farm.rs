//! What goes wrong with the jobs on a farm draws a warning from the merge.

use partongrid_edit::{Merger, Weight};
use partongrid_format::{Fills, Grid, WriteOptions, advice};
use partongrid_testkit::{assert_says, small};

use crate::{histogram, merge, merge_with, texts, with};

fn counted(grid: &Grid, interpolated: u64, refused: u64) -> Grid {
    let mut fills = Fills::default();
    (fills.interpolated, fills.refused) = (interpolated, refused);
    with(grid, |parts| parts.descriptor.fills = Some(fills))
}

/// A job with a second order and a second channel, which has entries in these pairs of them.
fn job_in(subgrids: &[[usize; 2]]) -> Grid {
    let mut parts = job(5.0).header().clone().into_parts();
    parts.orders.push("as5".parse().unwrap());
    parts.channels.push("(22)".parse().unwrap());
    let row = |&[order, channel]: &[usize; 2]| ([0, order, channel], &[100.0][..], &[0.5][..], 5.0);
    small::grid(parts, &Vec::from_iter(subgrids.iter().map(row)))
}

fn job(value: f64) -> Grid {
    counted(&histogram(&[(0.0, 1.0, value)]), 1000, 0)
}

/// Of an average with four good jobs, `a` to `d`.
fn warnings_with(odd: &Grid, weight: Weight) -> Vec<String> {
    let jobs = [1.0, 2.0, 3.0, 4.0].map(job);
    let mut inputs = Vec::from_iter(jobs.iter().map(|grid| (grid, Weight::ONE)));
    inputs.push((odd, weight));
    texts(&merge_with(Merger::average(), &inputs).unwrap().1)
}

#[test]
fn each_odd_job_is_named_unless_its_weight_is_zero() {
    assert_eq!(warnings_with(&counted(&job(5.0), 600, 0), Weight::ONE), [""; 0]);
    let empty = Grid::new(job(1.0).header().clone(), []).unwrap();
    let more_bins = counted(&histogram(&[(0.0, 1.0, 5.0), (1.0, 2.0, 5.0)]), 1000, 0);
    for (odd, expected) in [
        (job(2.0), &["e has the same entries as b"][..]),
        (counted(&job(5.0), 990, 10), &["e lacks 10 of its fills"]),
        (empty, &["e is empty"]),
        (counted(&job(5.0), 10, 0), &["e has 10 fills where 1000 are usual"]),
        (counted(&job(5.0), 4000, 0), &["e has 4000 fills"]),
        (job(-3000.0), &["e has weights that are 1000 times"]),
        (more_bins, &["e has a bin", "only 1", "5 inputs"]),
        (job_in(&[[0, 0], [1, 0]]), &["a has nothing in the order as5", "Likewise b, c, d"]),
        (job_in(&[[0, 1]]), &["e has nothing in the channels of a"]),
    ] {
        let warnings = warnings_with(&odd, Weight::ONE);
        assert_eq!(warnings.len(), 1, "{warnings:?}");
        assert_says(&warnings[0], expected);
    }
    assert_eq!(warnings_with(&job(2.0), Weight::All(0.0)), [""; 0]);
    assert_eq!(warnings_with(&counted(&job(5.0), 10, 0), Weight::All(0.01)), [""; 0]);
}

#[test]
fn an_outlier_is_named_unless_its_weight_makes_up_for_it() {
    assert_says(&warnings_with(&job(3000.0), Weight::All(0.5))[0], &["1000 times the usual"]);
    assert_eq!(warnings_with(&job(3000.0), Weight::All(1e-3)), [""; 0]);
    assert_eq!(warnings_with(&job(5.0), Weight::All(1e3)), [""; 0]);
}

#[test]
fn a_run_of_weight_zero_leaves_no_record() {
    let (good, bad) = (job(1.0), counted(&job(5.0), 990, 10));
    let bad = with(&bad, |parts| {
        parts.metadata.insert("refused_fills".to_owned(), "10".to_owned());
        parts.descriptor.weight_bits = Some(8);
    });
    let mut inputs = [(&good, Weight::ONE), (&bad, Weight::All(0.0))];
    for _ in 0..2 {
        let (merged, warnings) = merge_with(Merger::average(), &inputs).unwrap();
        assert_eq!((merged.header(), warnings), (good.header(), Vec::new()));
        inputs.reverse();
    }
}

#[test]
fn a_sum_may_have_parts_of_any_kind_and_equal_weights_in_other_bins() {
    let nlo = with(&job(5.0), |parts| parts.orders[0] = "as5".parse().unwrap());
    let beside = counted(&histogram(&[(1.0, 2.0, 5.0)]), 10, 0);
    assert_eq!(merge(&[&job(5.0), &nlo, &beside]).unwrap().1, []);
}

#[test]
fn a_merge_in_stages_warns_as_one_at_once_does() {
    let beside = counted(&histogram(&[(1.0, 2.0, 5.0)]), 1000, 0);
    let empty = Grid::new(job(1.0).header().clone(), []).unwrap();
    let runs = [beside, job(1.0), job(2.0), empty, job_in(&[[1, 0]]), job(1.0)];
    let folder = tempfile::tempdir().unwrap();
    let sorting = |merger: Merger| merger.bin_order(partongrid_edit::BinOrder::Sorted);
    let (mut at_once, mut last) = (sorting(Merger::average()), sorting(Merger::average()));
    for (number, some) in runs.chunks(2).enumerate() {
        let mut stage = sorting(Merger::stage());
        for (index, run) in (2 * number..).zip(some) {
            for merger in [&mut stage, &mut at_once] {
                merger.add(&format!("run {index}"), run, &Weight::ONE).unwrap();
            }
        }
        let path = folder.path().join(format!("{number}.pgrid"));
        let merged = stage.write(&path, &WriteOptions::new()).unwrap();
        assert_eq!(merged.warnings, []);
        last.add_stage("sum", &Grid::read(path).unwrap(), merged.weights, &merged.runs).unwrap();
    }
    let said = texts(&last.finish().unwrap().1);
    assert_eq!(said, texts(&at_once.finish().unwrap().1));
    assert_says(
        said.concat(),
        &[
            "run 5 has the same entries as run 1",
            "run 3 is empty",
            "run 1 has nothing in the order",
            "run 0 has a bin",
        ],
    );
}

#[test]
fn refused_fills_stay_on_record_when_the_counts_are_lost() {
    let (bad, uncounted) = (counted(&job(5.0), 990, 10), histogram(&[(0.0, 1.0, 1.0)]));
    let first = merge(&[&bad, &uncounted]).unwrap().0;
    let (second, warnings) = merge(&[&first, &counted(&job(7.0), 995, 5)]).unwrap();
    assert_says(texts(&warnings).concat(), &["a lacks 10 of its fills", "Likewise b"]);
    assert_eq!(second.header().descriptor.fills, None);
    let said = Vec::from_iter(advice(second.header(), None).iter().map(ToString::to_string));
    assert_says(said.concat(), &["lacks 15 of the fills"]);
}

#[test]
fn what_was_filled_counts_and_a_rare_channel_may_be_missing() {
    let said = |a: &Grid, b: &Grid| {
        texts(&merge_with(Merger::average(), &[(a, Weight::ONE), (b, Weight::ONE)]).unwrap().1)
    };
    assert_eq!(said(&job(1.0), &job_in(&[[0, 0], [0, 1]])), [""; 0]);
    assert_says(
        &said(&job_in(&[[0, 0]]), &job_in(&[[1, 0]]))[0],
        &["a has nothing in the order as5"],
    );
    assert_says(&said(&job(4.0), &job(4e6))[0], &["b has weights that are 1000000 times"]);
}
