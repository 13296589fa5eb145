//! Stands for a grid's entries, whatever their order and their ids.

use std::collections::BTreeSet;

use partongrid_format::{Entries, Header, Order};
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
        let mut rows = vec![0; entries.len()];
        for (key, range) in entries.subgrids() {
            let (order, channel) = (key.order.index(), key.channel.index());
            rows[range].fill(hash([bins[key.bin.index()], orders[order], channels[channel]]));
            self.orders.insert(order);
            self.channels.insert(channel);
        }
        for column in entries.q2_columns().chain(entries.x_columns()).chain([entries.weights()]) {
            rows.iter_mut().zip(column).for_each(|(row, own)| *row = mixed(*row, own.to_bits()));
        }
        let size: f64 = entries.weights().iter().map(|weight| weight.abs()).sum();
        self.rows += rows.len();
        self.size = (self.size + size).min(f64::MAX);
        self.sum = rows.into_iter().fold(self.sum, u64::wrapping_add);
    }
}
