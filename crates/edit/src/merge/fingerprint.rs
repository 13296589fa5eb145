//! Stands for a grid's entries, whatever their order and their ids.

use std::collections::BTreeSet;
use std::ops::Range;

use partongrid_format::{Entries, Header, Order};
use partongrid_support::vectorised;
use serde::{Deserialize, Serialize};

use crate::meaning::normal_terms;

#[derive(Debug, Default, Deserialize, Serialize)]
pub(super) struct Fingerprint {
    pub(super) rows: usize,
    /// The same in every merge that the grid enters.
    pub(super) sum: u64,
    /// The sum of the weights without their signs.
    pub(super) size: f64,
    /// The ids of those that have entries.
    pub(super) orders: BTreeSet<usize>,
    pub(super) channels: BTreeSet<usize>,
}

/// A number for what each bin, order and channel of a grid means.
pub(super) struct Meanings([Vec<u64>; 3]);

fn mixed(state: u64, word: u64) -> u64 {
    let product = (state ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 32)
}

fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    words.into_iter().fold(1, mixed)
}

impl Meanings {
    pub(super) fn of(header: &Header) -> Self {
        let bins = header.bins.iter().map(|bin| {
            hash(bin.edges.iter().flat_map(|edges| [edges.low, edges.high]).map(f64::to_bits))
        });
        let orders = header.orders.iter().map(
            |&Order { alphas, alpha, log_xir, log_xif, log_xia, .. }| {
                hash([alphas, alpha, log_xir, log_xif, log_xia].map(u64::from))
            },
        );
        let channels = header.channels.iter().map(|channel| {
            hash(normal_terms(&channel.terms).iter().flat_map(|term| {
                term.pids.iter().map(|pid| pid.get() as u64).chain([term.factor.to_bits()])
            }))
        });
        Self([bins.collect(), orders.collect(), channels.collect()])
    }
}

impl Fingerprint {
    pub(super) fn add(&mut self, entries: &Entries, Meanings([bins, orders, channels]): &Meanings) {
        let nodes = Vec::from_iter(entries.q2_columns().chain(entries.x_columns()));
        for (key, rows) in entries.subgrids() {
            let (order, channel) = (key.order.index(), key.channel.index());
            self.orders.insert(order);
            self.channels.insert(channel);
            let subgrid = hash([bins[key.bin.index()], orders[order], channels[channel]]);
            let (sum, size) = vectorised(
                #[inline(always)]
                || summary(subgrid, &nodes, entries.weights(), rows),
            );
            self.sum = self.sum.wrapping_add(sum);
            self.size = (self.size + size).min(f64::MAX);
        }
        self.rows += entries.len();
    }
}

/// The sum of the rows' hashes, and that of their weights without signs.
#[inline(always)]
fn summary(subgrid: u64, nodes: &[&[f64]], weights: &[f64], rows: Range<usize>) -> (u64, f64) {
    const BLOCK: usize = 64;
    let (mut sum, mut sizes) = (0_u64, [0.0; BLOCK]);
    for start in rows.clone().step_by(BLOCK) {
        let (block, mut words) = (start..rows.end.min(start + BLOCK), [subgrid; BLOCK]);
        // Multiplying is slow in vectors, so a row is mixed only once.
        for column in nodes {
            for (word, node) in words.iter_mut().zip(&column[block.clone()]) {
                *word = word.wrapping_add(node.to_bits()).rotate_left(13);
            }
        }
        for ((word, size), weight) in words.iter().zip(&mut sizes).zip(&weights[block]) {
            sum = sum.wrapping_add(mixed(*word, weight.to_bits()));
            *size += weight.abs();
        }
    }
    (sum, sizes.iter().sum())
}
