//! The entries of a grid, put aside so that those of one bin and order can be read together.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;

use partongrid_foreign::MEMORY_BYTES;
use partongrid_format::{Q2, Scale, Source};
use partongrid_support::{Scratch, require_memory};

/// A row is stored as its channel, its three nodes and its weight, each as a double.
const ROW_BYTES: usize = 40;

pub(super) struct Row {
    pub(super) channel: usize,
    /// Q², x₁ and x₂. A grid of one hadron has 1 for x₂.
    pub(super) nodes: [f64; 3],
    pub(super) weight: f64,
}

pub(super) struct Rows {
    store: Scratch,
    /// By bin and order.
    places: BTreeMap<(usize, usize), Vec<Range<u64>>>,
    /// Whether each order, and each channel, has a weight.
    pub(super) used_orders: Vec<bool>,
    pub(super) used_channels: Vec<bool>,
    pub(super) has_unknown_columns: bool,
}

impl Rows {
    /// Reads the grid once. `scale` gives Q².
    pub(super) fn gather(grid: &dyn Source, scale: &Scale) -> io::Result<Self> {
        let header = grid.header();
        let mut all = Self {
            store: Scratch::new(MEMORY_BYTES),
            places: BTreeMap::new(),
            used_orders: vec![false; header.orders.len()],
            used_channels: vec![false; header.channels.len()],
            has_unknown_columns: false,
        };
        for entries in partongrid_format::rebatch(grid.batches(None), 1 << 18) {
            let entries = entries
                .and_then(|own| own.check_fits(header).map(|()| own))
                .map_err(io::Error::other)?;
            all.has_unknown_columns |= entries.unknown_columns().is_some();
            let (q2, x) =
                (Vec::from_iter(entries.q2_columns()), Vec::from_iter(entries.x_columns()));
            let (weights, mut bytes) = (entries.weights(), BTreeMap::<_, Vec<u8>>::new());
            for (key, rows) in entries.subgrids() {
                let (order, channel) = (key.order.index(), key.channel.index());
                let bytes = bytes.entry((key.bin.index(), order)).or_default();
                for row in rows.filter(|&row| weights[row] != 0.0) {
                    (all.used_orders[order], all.used_channels[channel]) = (true, true);
                    let q2 = scale.evaluate(|column| Q2::new(q2[column][row])).get();
                    let numbers = [
                        channel as f64,
                        q2,
                        x[0][row],
                        x.get(1).map_or(1.0, |own| own[row]),
                        weights[row],
                    ];
                    bytes.extend_from_slice(numbers.map(f64::to_le_bytes).as_flattened());
                }
            }
            for (key, bytes) in bytes {
                all.places
                    .entry(key)
                    .or_default()
                    .push(all.store.append(&bytes).map_err(io::Error::other)?);
            }
        }
        Ok(all)
    }

    /// The rows of one bin in any of `orders`.
    pub(super) fn read(&self, bin: usize, orders: &[usize]) -> io::Result<Vec<Row>> {
        let places = || orders.iter().filter_map(|&order| self.places.get(&(bin, order))).flatten();
        let bytes: u64 = places().map(|place| place.end - place.start).sum();
        require_memory(format_args!("bin {bin}"), 2 * bytes as usize).map_err(io::Error::other)?;
        let mut rows = Vec::with_capacity(bytes as usize / ROW_BYTES);
        for place in places() {
            let bytes = self.store.read(place.clone()).map_err(io::Error::other)?;
            rows.extend(bytes.as_chunks::<8>().0.as_chunks::<5>().0.iter().map(|words| {
                let [channel, q2, x1, x2, weight] = words.map(f64::from_le_bytes);
                Row { channel: channel as usize, nodes: [q2, x1, x2], weight }
            }));
        }
        Ok(rows)
    }
}
