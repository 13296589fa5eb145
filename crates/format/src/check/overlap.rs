//! Finds overlapping bins without comparing every pair.

use crate::findings::Findings;
use crate::model::bin::{Bin, Interval};
use crate::rule::Rule;
use crate::table_name::Table;

/// The search gives up after this many steps. A million bins in a real layout need far fewer.
const MAX_STEPS: usize = 200_000_000;

/// The largest value that an interval clearly holds.
fn reach(interval: Interval) -> f64 {
    if interval.high.is_infinite() {
        return interval.high;
    }
    (interval.high - interval.rounding()).next_down().max(interval.low)
}

fn overlap(a: &Bin, b: &Bin) -> bool {
    let pairs = || a.edges.iter().zip(&b.edges);
    pairs().all(|(&a, &b)| a.low <= reach(b) && b.low <= reach(a))
        && !pairs().all(|(a, b)| a.is_point() && b.is_point())
}

/// Warns of each bin that overlaps another; of two, the later row is named.
pub(super) fn check(bins: &[Bin], report: &mut Findings) {
    let Some(found) = overlaps(bins, |_, _| true) else {
        let message = "the bins interlock too much to rule out an overlap";
        return report.table(Rule::BinOverlap, Table::Bins, message);
    };
    for (row, other) in found {
        let message = format_args!("the bin overlaps the one in row {other}");
        report.row(Rule::BinOverlap, Table::Bins, row, message);
    }
}

/// Finds pairs of bins that overlap by more than rounding, each with the later bin first.
///
/// Only the pairs of positions that `matters` accepts count. The result has some of them if there are
/// any, but not all. It is `None` if the bins interlock too much to be searched. Panics if the bins differ
/// in their number of observables.
pub fn overlaps(
    bins: &[Bin],
    matters: impl Fn(usize, usize) -> bool,
) -> Option<Vec<(usize, usize)>> {
    let dimensions = bins.first().map_or(0, |bin| bin.edges.len());
    let mut found = Vec::new();
    let mut steps = 0;
    // Each group is cut where no bin bridges a gap, one observable after another. What no
    // observable can cut is compared pair by pair.
    let mut groups = vec![((0..bins.len()).collect::<Vec<_>>(), 0, 0)];
    while let Some((mut rows, dimension, uncut)) = groups.pop() {
        let edges = |row: usize| bins[row].edges[dimension];
        if rows.len() < 2
            || rows.iter().all(|&row| bins[row].edges.iter().all(|edges| edges.is_point()))
        {
            continue;
        }
        rows.sort_by(|&a, &b| edges(a).low.total_cmp(&edges(b).low));
        steps += 8 * rows.len();
        if uncut == dimensions {
            for (at, &row) in rows.iter().enumerate() {
                let mut near = rows[at + 1..].iter().take_while(|&&other| {
                    steps += 1;
                    steps < MAX_STEPS && edges(other).low <= reach(edges(row))
                });
                let other =
                    near.find(|&&other| matters(row, other) && overlap(&bins[row], &bins[other]));
                found.extend(other.map(|&other| (row.max(other), row.min(other))));
            }
        } else {
            let mut end = f64::NEG_INFINITY;
            let bridged = |&before: &usize, &row: &usize| {
                end = end.max(reach(edges(before)));
                edges(row).low <= end
            };
            for piece in rows.chunk_by(bridged).filter(|piece| piece.len() > 1) {
                let uncut = if piece.len() == rows.len() { uncut + 1 } else { 1 };
                groups.push((piece.to_vec(), (dimension + 1) % dimensions, uncut));
            }
        }
        if steps >= MAX_STEPS {
            return None;
        }
    }
    found.sort_unstable();
    Some(found)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn warns(bins: &[&[(f64, f64)]]) -> bool {
        let bin = |edges: &&[(f64, f64)]| {
            Bin::new(edges.iter().map(|&(low, high)| Interval::new(low, high)), 1.0)
        };
        let mut report = Findings::default();
        check(&bins.iter().map(bin).collect::<Vec<_>>(), &mut report);
        !report.findings().is_empty()
    }

    #[test]
    fn neighbours_rounding_and_repeated_points_are_no_overlap() {
        assert!(!warns(&[&[(f64::NEG_INFINITY, 0.0)], &[(0.0, 1.0)], &[(1.0, f64::INFINITY)]]));
        assert!(!warns(&[&[(-0.1, 0.1 + 0.2 - 0.3)], &[(0.0, 1.0)]]));
        assert!(!warns(&[&[(0.0, 0.1 + 0.2)], &[(0.3, 1.0)]]));
        assert!(!warns(&[&[(1.0, 1.0)], &[(1.0, 1.0)], &[(0.0, 1.0)]]));
        assert!(warns(&[&[(0.0, 0.3001)], &[(0.3, 1.0)]]));
        assert!(warns(&[&[(0.0, 0.0)], &[(0.0, 1.0)]]));
        assert!(warns(&[&[(5.0, 5.0), (0.0, 1.0)], &[(5.0, 5.0), (0.0, 1.0)]]));
    }

    proptest! {
        #[test]
        fn agrees_with_painting_cells(boxes in prop::collection::vec((0..8_u8, 1..4_u8, 0..8_u8, 1..4_u8), 1..7)) {
            let mut painted = std::collections::HashSet::new();
            let mut twice = false;
            for &(x, width, y, height) in &boxes {
                for cell in (x..x + width).flat_map(|x| (y..y + height).map(move |y| (x, y))) {
                    twice |= !painted.insert(cell);
                }
            }
            let edges: Vec<_> = boxes.iter().map(|&(x, w, y, h)| [(x.into(), (x + w).into()), (y.into(), (y + h).into())]).collect();
            prop_assert_eq!(warns(&edges.iter().map(|edges| &edges[..]).collect::<Vec<_>>()), twice);
        }
    }
}
