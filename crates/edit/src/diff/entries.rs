//! Compares the weights, by walking through the sorted entries of both grids side by side.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use partongrid_format::{Channel, Header, Order, Source};

use super::{Aspect, Diff, Difference};
use crate::Error;
use crate::meaning::{ChannelIndex, renumbered_orders, same_edges};
use crate::nodes::Snapper;
use crate::stream::{CHANNEL, Cursor, ORDER, Room, Stream};

/// The share of a subgrid's largest weight that adding in another sequence leaves where weights cancel.
const ROUNDING: f64 = 1e-14;

/// The bin, and the numbers that [`Shared`] gives to the order and the channel.
type Key = [usize; 3];

pub(super) fn differences(
    diff: &Diff,
    grids: [&dyn Source; 2],
    room: Room,
) -> Result<Vec<Difference>, Error> {
    let headers = grids.map(Source::header);
    let shapes =
        headers.map(|own| (own.descriptor.scales.count, own.descriptor.convolutions.len()));
    if shapes[0] != shapes[1] {
        let [first, second] =
            shapes.map(|(q2, x)| Some(format!("{q2} scales and {x} momentum fractions")));
        let place = "columns".to_owned();
        return Ok(vec![Difference { aspect: Aspect::Entries, place, first, second }]);
    }

    let (mut shared, snapper) = (Shared::default(), Mutex::new(Snapper::default()));
    let corrections = super::shared_corrections(headers);
    let mut side = |index: usize| {
        let [orders, channels] = shared.number(headers[index], &corrections[index]);
        let rows = Stream::borrowing(grids[index], room);
        // A snapper gives a value the same node every time, so this is the same in every pass.
        let rows =
            rows.renumbered(ORDER, &orders)?.renumbered(CHANNEL, &channels)?.then(|rows| {
                let mut snapper = snapper.lock().unwrap_or_else(PoisonError::into_inner);
                rows.nodes.iter_mut().for_each(|column| snapper.snap_all(column));
                rows.unknown.clear();
                Ok(())
            })?;
        rows.sorted().map(|(rows, _)| rows)
    };
    let sides = [side(0)?, side(1)?];

    // Bins that differ are reported as such.
    let is_compared = |bin: usize| match headers.map(|header| header.bins.get(bin)) {
        [Some(a), Some(b)] if same_edges(&a.edges, &b.edges) => true,
        _ => !diff.heeds(Aspect::Bins),
    };
    let mut unequal = tally(diff, &sides, &HashMap::new())?;
    unequal.retain(|own| is_compared(own.key[0]));
    // What counts as rounding is known only at the end of a subgrid, so some must be counted again.
    if unequal.iter().any(|own| own.least <= own.floor(diff)) {
        let floors = unequal.iter().map(|own| (own.key, own.floor(diff))).collect();
        unequal = tally(diff, &sides, &floors)?;
        unequal.retain(|own| is_compared(own.key[0]));
    }
    let describe = |Tally { key: [bin, order, channel], unequal, total, worst, .. }| {
        let (order, channel) = (shared.orders[order], shared.channels[channel].name(2));
        let place =
            format!("bin {bin}, {order}, {channel}: {unequal} of {total} weights, at worst");
        let [first, second] = worst.map(|weight| Some(format!("{weight:?}")));
        Difference { aspect: Aspect::Entries, place, first, second }
    };
    Ok(unequal.into_iter().map(describe).collect())
}

/// The distinct orders and channels of both grids.
#[derive(Default)]
struct Shared<'a> {
    orders: Vec<Order>,
    order_numbers: HashMap<Order, usize>,
    channels: Vec<&'a Channel>,
    channel_numbers: ChannelIndex,
}

impl<'a> Shared<'a> {
    /// The shared number of each order of a grid, and that of each channel.
    fn number(&mut self, header: &'a Header, corrections: &[usize]) -> [Vec<Option<usize>>; 2] {
        let orders = renumbered_orders(header, corrections).map(|order| {
            let number = *self.order_numbers.entry(order).or_insert(self.orders.len());
            self.orders.extend((number == self.orders.len()).then_some(order));
            Some(number)
        });
        let channels = header.channels.iter().map(|channel| {
            let number = self.channel_numbers.id_or(channel, self.channels.len());
            self.channels.extend((number == self.channels.len()).then_some(channel));
            Some(number)
        });
        [orders.collect(), channels.collect()]
    }
}

/// How the weights of one subgrid compare.
struct Tally {
    key: Key,
    /// The number of nodes at which either grid has a weight, and of those at which they disagree.
    total: usize,
    unequal: usize,
    /// The largest absolute weight in either grid.
    largest: f64,
    /// The two weights that disagree most, and the smallest distance of any two that disagree.
    worst: [f64; 2],
    least: f64,
}

impl Tally {
    /// Counts the two weights at one node. They agree if their distance is at most `floor`.
    fn add(&mut self, diff: &Diff, pair: [f64; 2], floor: f64) {
        self.total += 1;
        // A weight that has overflowed is a difference, and must not make all others look like rounding.
        let size = |weight: f64| if weight.is_finite() { weight.abs() } else { 0.0 };
        self.largest = self.largest.max(size(pair[0])).max(size(pair[1]));
        if !diff.agree(pair[0], pair[1]) && distance(pair).total_cmp(&floor).is_gt() {
            self.unequal += 1;
            self.least = self.least.min(distance(pair));
            if distance(pair).total_cmp(&distance(self.worst)).is_ge() {
                self.worst = pair;
            }
        }
    }

    /// The distance up to which two weights differ only by rounding.
    fn floor(&self, diff: &Diff) -> f64 {
        if diff.relative > 0.0 { ROUNDING * self.largest } else { 0.0 }
    }
}

fn distance([a, b]: [f64; 2]) -> f64 {
    (a - b).abs()
}

/// The subgrids that differ by more than rounding. Where `floors` has a subgrid, smaller distances are
/// not counted.
fn tally(
    diff: &Diff,
    sides: &[Stream<'_>; 2],
    floors: &HashMap<Key, f64>,
) -> Result<Vec<Tally>, Error> {
    let mut cursors = [Cursor::new(sides[0].blocks())?, Cursor::new(sides[1].blocks())?];
    let (mut found, mut nodes) = (Vec::new(), Vec::new());
    while let Some(key) = lower(&cursors).map(|cursor| cursor.block.ids_of(cursor.row)) {
        let floor = floors.get(&key).copied().unwrap_or(0.0);
        let mut own = Tally {
            key,
            total: 0,
            unequal: 0,
            largest: 0.0,
            worst: [0.0; 2],
            least: f64::INFINITY,
        };
        while let Some(next) = lower(&cursors).filter(|next| next.block.ids_of(next.row) == key) {
            let paired = paired_rows(&cursors, key);
            if paired > 0 {
                let [first, second] =
                    cursors.each_ref().map(|own| &own.block.weights[own.row..][..paired]);
                first
                    .iter()
                    .zip(second)
                    .for_each(|(a, b)| own.add(diff, [0.0 + a, 0.0 + diff.factor * b], floor));
                cursors.iter_mut().try_for_each(|cursor| cursor.advance(paired))?;
                continue;
            }
            nodes.clear();
            nodes.extend(next.block.nodes.iter().map(|column| column[next.row]));
            let is_here = |cursor: &Cursor<'_>| {
                !cursor.is_done()
                    && cursor
                        .block
                        .nodes
                        .iter()
                        .zip(&nodes)
                        .all(|(own, &node)| own[cursor.row] == node)
                    && cursor.block.ids_of(cursor.row) == key
            };
            let mut pair = [0.0_f64; 2];
            for ((sum, cursor), factor) in pair.iter_mut().zip(&mut cursors).zip([1.0, diff.factor])
            {
                while is_here(cursor) {
                    *sum += factor * cursor.weight();
                    cursor.advance(1)?;
                }
            }
            own.add(diff, pair, floor);
        }
        if distance(own.worst).total_cmp(&own.floor(diff)).is_gt() {
            found.push(own);
        }
    }
    Ok(found)
}

/// How many rows of the subgrid `key` follow that both sides have just once. Some more may follow them.
fn paired_rows([first, second]: &[Cursor<'_>; 2], key: Key) -> usize {
    let mut count = 128;
    for Cursor { block, row, .. } in [first, second] {
        let last = block.nodes.last().map_or(&[][..], |column| &column[*row..]);
        count = last.windows(2).take(count).take_while(|pair| pair[0] != pair[1]).count();
        for (ids, id) in block.ids.iter().zip(key) {
            count = ids[*row..][..count].iter().take_while(|&&own| own as usize == id).count();
        }
    }
    for (a, b) in first.block.nodes.iter().zip(&second.block.nodes).rev() {
        count = a[first.row..][..count]
            .iter()
            .zip(&b[second.row..])
            .take_while(|(a, b)| a == b)
            .count();
    }
    count
}

/// The cursor whose current row has the lower key, unless both are done.
fn lower<'a, 'b>(cursors: &'a [Cursor<'b>; 2]) -> Option<&'a Cursor<'b>> {
    let open = cursors.iter().filter(|cursor| !cursor.is_done());
    open.min_by(|a, b| a.block.compare(a.row, &b.block, b.row))
}
