//! Compares the weights, a subgrid at a time.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use partongrid_format::Grid;

use super::{Aspect, Diff, Difference};
use crate::meaning::{ChannelIndex, same_edges};
use crate::nodes::Snapper;

/// Of a subgrid's largest weight: what adding in another order leaves where weights cancel.
const ROUNDING: f64 = 1e-14;

/// The bin, and numbers for the order and the channel that both grids share.
type Key = (usize, usize, usize);

pub(super) fn differences(diff: &Diff, grids: [&Grid; 2]) -> Vec<Difference> {
    let shapes =
        grids.map(|grid| (grid.entries().q2_columns().len(), grid.entries().x_columns().len()));
    if shapes[0] != shapes[1] {
        let [first, second] =
            shapes.map(|(q2, x)| Some(format!("{q2} scales and {x} momentum fractions")));
        return vec![Difference {
            aspect: Aspect::Entries,
            place: "columns".to_owned(),
            first,
            second,
        }];
    }
    let mut snapper = Snapper::default();
    let mut differences = Vec::new();
    for ((bin, ..), rows) in subgrids(grids) {
        // Bins that differ are reported as such.
        match grids.map(|grid| grid.header().bins.get(bin)) {
            [Some(a), Some(b)] if same_edges(&a.edges, &b.edges) => {}
            _ if diff.heeds(Aspect::Bins) => continue,
            _ => {}
        }
        let weights = matched(diff, grids, &rows, &mut snapper);
        let largest =
            weights.values().flatten().fold(0.0_f64, |most, weight| most.max(weight.abs()));
        let floor = if diff.relative > 0.0 { ROUNDING * largest } else { 0.0 };
        let distance = |[a, b]: &[f64; 2]| (a - b).abs();
        let unequal = || {
            weights.values().filter(|pair| !diff.agree(pair[0], pair[1]) && distance(pair) > floor)
        };
        if let Some(worst) = unequal().max_by(|a, b| distance(a).total_cmp(&distance(b))) {
            let side = usize::from(rows[0].is_empty());
            let (header, key) =
                (grids[side].header(), grids[side].entries().key(rows[side][0].start));
            let place = format!(
                "bin {bin}, {}, {}: {} of {} weights, at worst",
                header.orders[key.order.index()],
                header.channels[key.channel.index()].name(2),
                unequal().count(),
                weights.len()
            );
            let [first, second] = worst.map(|weight| Some(format!("{weight:?}")));
            differences.push(Difference { aspect: Aspect::Entries, place, first, second });
        }
    }
    differences
}

/// The rows that each grid has for each subgrid.
fn subgrids(grids: [&Grid; 2]) -> BTreeMap<Key, [Vec<Range<usize>>; 2]> {
    let (mut orders, mut channels, mut next) = (HashMap::new(), ChannelIndex::default(), 0..);
    let mut subgrids = BTreeMap::<Key, [Vec<Range<usize>>; 2]>::new();
    for (side, grid) in grids.into_iter().enumerate() {
        let (header, entries) = (grid.header(), grid.entries());
        let order_ids: Vec<usize> = header
            .orders
            .iter()
            .zip(&mut next)
            .map(|(order, id)| *orders.entry(*order).or_insert(id))
            .collect();
        let channel_ids: Vec<usize> = header
            .channels
            .iter()
            .zip(&mut next)
            .map(|(channel, id)| channels.id_or(channel, id))
            .collect();
        for (key, rows) in entries.subgrids() {
            let key =
                (key.bin.index(), order_ids[key.order.index()], channel_ids[key.channel.index()]);
            subgrids.entry(key).or_default()[side].push(rows);
        }
    }
    subgrids
}

/// The two weights at each combination of nodes.
fn matched(
    diff: &Diff,
    grids: [&Grid; 2],
    rows: &[Vec<Range<usize>>; 2],
    snapper: &mut Snapper,
) -> BTreeMap<Vec<u64>, [f64; 2]> {
    let mut weights = BTreeMap::<_, [f64; 2]>::new();
    for (side, factor) in [1.0, diff.factor].into_iter().enumerate() {
        let entries = grids[side].entries();
        let columns: Vec<&[f64]> = entries.q2_columns().chain(entries.x_columns()).collect();
        for row in rows[side].iter().cloned().flatten() {
            let nodes = columns.iter().map(|column| snapper.snap(column[row]).to_bits()).collect();
            weights.entry(nodes).or_default()[side] += factor * entries.weights()[row];
        }
    }
    weights
}
