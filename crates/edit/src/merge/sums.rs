//! Weights added up by subgrid and node.

use std::cmp::Ordering;

use partongrid_format::{
    BinId, ChannelId, Descriptor, Entries, EntriesBuilder, Header, OrderId, Q2, SubgridKey,
};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::nodes::Snapper;

const BATCH_ROWS: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct Sums {
    /// For each scale and each x.
    snappers: Vec<Snapper>,
    subgrids: FxHashMap<[usize; 3], Rows>,
}

/// The rows of one subgrid: its nodes and then its weight, one row after another.
///
/// Runs of one process have nearly the same rows in the same order, so most weights are added in
/// place to the row after the last one found. New rows wait until there are enough to pay for
/// sorting them in.
#[derive(Debug, Default)]
struct Rows {
    sorted: Vec<f64>,
    new: Vec<f64>,
}

fn compare(a: &[f64], b: &[f64]) -> Ordering {
    // Nodes are positive, so their bits ascend as they do.
    a.iter()
        .zip(b)
        .map(|(a, b)| a.to_bits().cmp(&b.to_bits()))
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

impl Rows {
    /// The first row that is not below `nodes`, looked for in growing steps from `guess`.
    fn seek(&self, nodes: &[f64], guess: usize) -> usize {
        let width = nodes.len() + 1;
        let count = self.sorted.len() / width;
        let is_below = |row: usize| compare(&self.sorted[row * width..], nodes).is_lt();
        let mut low = if guess > 0 && !is_below(guess - 1) { 0 } else { guess };
        let (mut high, mut step) = (low, 1);
        while high < count && is_below(high) {
            (low, high, step) = (high + 1, count.min(high + step), 2 * step);
        }
        while low < high {
            let middle = (low + high) / 2;
            (low, high) = if is_below(middle) { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// Adds a weight, and returns the row to try next.
    fn add(&mut self, nodes: &[f64], weight: f64, guess: usize) -> usize {
        let (row, width) = (self.seek(nodes, guess), nodes.len() + 1);
        match self.sorted.get_mut(row * width..(row + 1) * width) {
            Some([known @ .., sum]) if known == nodes => {
                *sum += weight;
                row + 1
            }
            _ => {
                self.new.extend_from_slice(nodes);
                self.new.push(weight);
                row
            }
        }
    }

    fn settle(&mut self, width: usize) {
        let mut new: Vec<&[f64]> = self.new.chunks_exact(width).collect();
        new.sort_by(|a, b| compare(&a[..width - 1], b));
        let mut merged = Vec::with_capacity(self.sorted.len() + self.new.len());
        let mut old = &self.sorted[..];
        for same in new.chunk_by(|a, b| a[..width - 1] == b[..width - 1]) {
            let nodes = &same[0][..width - 1];
            let below =
                old.chunks_exact(width).take_while(|row| compare(row, nodes).is_lt()).count();
            merged.extend_from_slice(old.split_off(..below * width).unwrap_or_default());
            merged.extend_from_slice(nodes);
            merged.push(same.iter().map(|row| row[width - 1]).sum());
        }
        merged.extend_from_slice(old);
        merged.shrink_to_fit();
        *self = Self { sorted: merged, new: Vec::new() };
    }

    fn settle_if_due(&mut self, width: usize) {
        if 16 * self.new.len() > self.sorted.len() {
            self.settle(width);
        }
    }
}

impl Sums {
    pub(crate) fn new(descriptor: &Descriptor) -> Self {
        Self {
            snappers: vec![
                Snapper::default();
                descriptor.scales.count + descriptor.convolutions.len()
            ],
            subgrids: FxHashMap::default(),
        }
    }

    /// Adds each row to the subgrid, and with the factor, that `target` gives for its own.
    pub(crate) fn add(
        &mut self,
        entries: &Entries,
        target: impl Fn(SubgridKey) -> ([usize; 3], f64),
    ) {
        let columns: Vec<&[f64]> = entries.q2_columns().chain(entries.x_columns()).collect();
        let ([bins, orders, channels], weights) =
            ([entries.bin_ids(), entries.order_ids(), entries.channel_ids()], entries.weights());
        let width = columns.len() + 1;
        let mut nodes = vec![0.0; columns.len()];
        let mut start = 0;
        while start < weights.len() {
            let is_same = |&row: &usize| {
                (bins[row], orders[row], channels[row])
                    == (bins[start], orders[start], channels[start])
            };
            let end = start + (start..weights.len()).take_while(is_same).count();
            let (key, factor) = target(entries.key(start));
            let rows = self.subgrids.entry(key).or_default();
            let mut next = 0;
            for row in start..end {
                match rows.sorted.get_mut(next * width..(next + 1) * width) {
                    Some([known @ .., sum])
                        if known
                            .iter()
                            .zip(&columns)
                            .all(|(known, column)| *known == column[row]) =>
                    {
                        *sum += factor * weights[row];
                        next += 1;
                    }
                    _ => {
                        for ((node, snapper), column) in
                            nodes.iter_mut().zip(&mut self.snappers).zip(&columns)
                        {
                            *node = snapper.snap(column[row]);
                        }
                        next = rows.add(&nodes, factor * weights[row], next);
                    }
                }
            }
            rows.settle_if_due(width);
            start = end;
        }
    }

    /// Adds one weight at nodes that need no snapping.
    pub(crate) fn add_one(&mut self, key: [usize; 3], nodes: &[f64], weight: f64) {
        let rows = self.subgrids.entry(key).or_default();
        rows.add(nodes, weight, 0);
        rows.settle_if_due(nodes.len() + 1);
    }

    /// Hands out the sums that are not zero, sorted. `place` gives each bin's id and divisor.
    pub(crate) fn drain(
        self,
        header: &Header,
        place: impl Fn(usize) -> (usize, f64),
        mut take: impl FnMut(Entries) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (width, scales) = (self.snappers.len() + 1, header.descriptor.scales.count);
        let mut subgrids: Vec<_> = self.subgrids.into_iter().collect();
        subgrids.sort_unstable_by_key(|&([bin, order, channel], _)| (place(bin).0, order, channel));
        let (mut builder, mut q2) = (EntriesBuilder::new(header), Vec::new());
        for ([bin, order, channel], mut rows) in subgrids {
            rows.settle(width);
            let (bin, divisor) = place(bin);
            let key =
                SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel));
            for row in rows.sorted.chunks_exact(width).filter(|row| row[width - 1] != 0.0) {
                q2.clear();
                q2.extend(row[..scales].iter().copied().map(Q2::new));
                builder.push(key, &q2, &row[scales..width - 1], row[width - 1] / divisor)?;
                if builder.len() == BATCH_ROWS {
                    take(builder.finish()?)?;
                }
            }
        }
        take(builder.finish()?)
    }
}
