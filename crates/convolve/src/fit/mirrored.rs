//! Adds each channel to its mirror image while a grid is read, for a fit in which both beams have one function.
//!
//! The weight of a(x₁)·b(x₂) then multiplies the same densities as that of b(x₂)·a(x₁). Adding the two halves the
//! memory and the work of an FK table.

use std::collections::{BTreeMap, HashMap};

use partongrid_format::{
    Batches, BinId, Channel, ChannelId, Entries, EntriesBuilder, Error, Header, Q2, Source,
    SubgridKey,
};

use crate::{Selection, SetChoice};

/// Rows wait for their images until their bin or their order ends, but never more than so many.
const MAX_WAITING: usize = 1 << 19;

pub(super) struct Mirrored<'a> {
    grid: &'a dyn Source,
    /// For each channel, the first one whose terms are its own with the beams swapped.
    images: Vec<Option<ChannelId>>,
}

/// The two momentum fractions and the weight of each row, by its subgrid and the bits of its scales.
type Waiting = BTreeMap<(SubgridKey, Vec<u64>), Vec<[f64; 3]>>;

impl<'a> Mirrored<'a> {
    /// `None` unless the grid has just two beams, which get the same function, and all its channels are selected.
    pub(super) fn new(
        grid: &'a dyn Source,
        selection: &Selection,
        sets: &[SetChoice],
    ) -> Option<Self> {
        let header = grid.header();
        let [first, second] = &header.descriptor.convolutions[..] else { return None };
        let is_shared =
            sets.is_empty() || matches!(sets, [SetChoice::Given(a), SetChoice::Given(b)] if a == b);
        (first == second
            && is_shared
            && selection.channel_ids(header).ok()?.len() == header.channels.len())
        .then_some(())?;

        let terms = |channel: &Channel, [a, b]: [usize; 2]| {
            let mut terms = Vec::from_iter(
                channel.terms.iter().map(|own| (own.pids[a], own.pids[b], own.factor.to_bits())),
            );
            terms.sort_unstable();
            terms
        };
        let known = header
            .channels
            .iter()
            .enumerate()
            .rev()
            .map(|(id, own)| (terms(own, [0, 1]), ChannelId::new(id)));
        let known = HashMap::<_, _>::from_iter(known);
        let images = Vec::from_iter(
            header.channels.iter().map(|own| known.get(&terms(own, [1, 0])).copied()),
        );
        images.iter().any(Option::is_some).then_some(Self { grid, images })
    }

    /// Returns how many rows wait afterwards.
    fn add(&self, entries: &Entries, waiting: &mut Waiting) -> Result<usize, Error> {
        entries.check_fits(self.header())?;
        let (columns, weights) = (entries.node_columns(), entries.weights());
        let (scales, x) = columns.split_at(columns.len() - 2);
        for (mut key, mut rows) in entries.subgrids() {
            let (channel, image) = (key.channel, self.images[key.channel.index()]);
            key.channel = image.map_or(channel, |image| image.min(channel));
            while let Some(start) = rows.clone().next() {
                let count = rows
                    .clone()
                    .take_while(|&row| scales.iter().all(|own| own[row] == own[start]))
                    .count();
                let own = waiting
                    .entry((key, scales.iter().map(|own| own[start].to_bits()).collect()))
                    .or_default();
                own.extend(rows.by_ref().take(count).map(|row| {
                    let (a, b) = (x[0][row], x[1][row]);
                    let swaps = key.channel != channel || image == Some(channel) && a < b;
                    if swaps { [b, a, weights[row]] } else { [a, b, weights[row]] }
                }));
            }
        }
        Ok(waiting.values().map(Vec::len).sum())
    }

    fn add_up(&self, waiting: Waiting) -> Result<Entries, Error> {
        let mut builder = EntriesBuilder::new(self.header());
        for ((key, scales), mut rows) in waiting {
            let scales =
                Vec::from_iter(scales.into_iter().map(|bits| Q2::new(f64::from_bits(bits))));
            // The bits of positive numbers are in their order.
            rows.sort_by_key(|row| (row[0].to_bits(), row[1].to_bits()));
            for same in rows.chunk_by(|a, b| a[..2] == b[..2]) {
                builder.push(key, &scales, &same[0][..2], same.iter().map(|row| row[2]).sum())?;
            }
        }
        builder.finish()
    }
}

impl Source for Mirrored<'_> {
    fn header(&self) -> &Header {
        self.grid.header()
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        let mut waiting = Waiting::new();
        // Batches of one size make the sums the same however the grid is stored.
        let batches =
            partongrid_format::rebatch(self.grid.batches(bins), 8192).map(Some).chain([None]);
        Box::new(batches.map(move |batch| {
            let mut later = Waiting::new();
            if let Some(entries) = batch.transpose()?
                && self.add(&entries, &mut waiting)? < MAX_WAITING
                && let Some(last) = entries.len().checked_sub(1).map(|row| entries.key(row))
            {
                later = waiting.split_off(&(
                    SubgridKey::new(last.bin, last.order, ChannelId::new(0)),
                    Vec::new(),
                ));
            }
            self.add_up(std::mem::replace(&mut waiting, later))
        }))
    }
}
