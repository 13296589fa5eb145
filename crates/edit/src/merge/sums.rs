//! Weights added up by subgrid and node.

use partongrid_format::internal::run_bounds;
use partongrid_format::{
    BinId, ChannelId, Descriptor, Entries, EntriesBuilder, Header, OrderId, Q2, SubgridKey,
};
use rustc_hash::FxHashMap;

use super::runs::Runs;
use crate::Error;
use crate::nodes::Snapper;

const BATCH_ROWS: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct Sums {
    /// For each scale and each x.
    snappers: Vec<Snapper>,
    subgrids: FxHashMap<[usize; 3], Runs>,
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
        let mut columns: Vec<&[f64]> = entries.q2_columns().chain(entries.x_columns()).collect();
        let (Some(x), Some((x_snapper, snappers))) =
            (columns.pop(), self.snappers.split_last_mut())
        else {
            return;
        };
        let ([bins, orders, channels], weights) =
            ([entries.bin_ids(), entries.order_ids(), entries.channel_ids()], entries.weights());
        let ids = |row: usize| (bins[row], orders[row], channels[row]);
        let mut prefix = vec![0.0; columns.len()];
        let bounds = run_bounds(entries);
        let mut given = bounds.windows(2).map(|bounds| bounds[0]..bounds[1]).peekable();
        while let Some(first) = given.peek().map(|rows| rows.start) {
            let (key, factor) = target(entries.key(first));
            let runs = self.subgrids.entry(key).or_insert_with(|| Runs::new(columns.len()));
            let mut guess = 0;
            while let Some(rows) = given.next_if(|rows| ids(rows.start) == ids(first)) {
                prefix
                    .iter_mut()
                    .zip(&columns)
                    .for_each(|(node, column)| *node = column[rows.start]);
                let found = runs.find(&prefix, guess).or_else(|place| {
                    prefix
                        .iter_mut()
                        .zip(&mut *snappers)
                        .for_each(|(node, snapper)| *node = snapper.snap(*node));
                    runs.find(&prefix, place)
                });
                runs.add(found.ok(), &prefix, [&x[rows.clone()], &weights[rows]], factor, |x| {
                    x_snapper.snap(x)
                });
                guess = found.map_or_else(|place| place, |run| run + 1);
            }
            runs.settle_if_due();
        }
    }

    /// Adds one weight at nodes that need no snapping.
    pub(crate) fn add_one(&mut self, key: [usize; 3], nodes: &[f64], weight: f64) {
        let (prefix, x) = nodes.split_at(nodes.len() - 1);
        let runs = self.subgrids.entry(key).or_insert_with(|| Runs::new(prefix.len()));
        runs.add(runs.find(prefix, 0).ok(), prefix, [x, &[weight]], 1.0, |x| x);
        runs.settle_if_due();
    }

    /// Hands out the sums that are not zero, sorted. `place` gives each bin's id and divisor.
    pub(crate) fn drain(
        self,
        header: &Header,
        place: impl Fn(usize) -> (usize, f64),
        mut take: impl FnMut(Entries) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let scales = header.descriptor.scales.count;
        let mut subgrids: Vec<_> = self.subgrids.into_iter().collect();
        subgrids.sort_unstable_by_key(|&([bin, order, channel], _)| (place(bin).0, order, channel));
        let (mut builder, mut q2, mut x) = (EntriesBuilder::new(header), Vec::new(), Vec::new());
        for ([bin, order, channel], mut runs) in subgrids {
            runs.settle();
            let (bin, divisor) = place(bin);
            let key =
                SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel));
            for (prefix, last, sum) in runs.iter().filter(|&(.., sum)| sum != 0.0) {
                q2.clear();
                q2.extend(prefix[..scales].iter().copied().map(Q2::new));
                x.clear();
                x.extend(prefix[scales..].iter().copied().chain([last]));
                builder.push(key, &q2, &x, sum / divisor)?;
                if builder.len() == BATCH_ROWS {
                    take(builder.finish()?)?;
                }
            }
        }
        take(builder.finish()?)
    }
}
