//! Weights added up by subgrid and node.

use std::io;

use partongrid_format::{
    BinId, ChannelId, Descriptor, Entries, EntriesBuilder, Header, OrderId, SubgridKey,
};
use partongrid_support::run_bounds;
use rustc_hash::FxHashMap;

use super::runs::Runs;
use super::spill::Spill;
use crate::Error;
use crate::nodes::Snapper;
use crate::stream::Room;

const BATCH_ROWS: usize = 1 << 16;
/// Past this, the sums move to a temporary file. Sorting new rows in may take as much again.
const MAX_BYTES: usize = 64 << 20;

#[derive(Debug)]
pub(crate) struct Sums {
    /// For each scale and each x.
    snappers: Vec<Snapper>,
    subgrids: FxHashMap<[usize; 3], Runs>,
    /// The memory that the subgrids take.
    bytes: usize,
    max_bytes: usize,
    spill: Option<Spill>,
}

impl Sums {
    pub(crate) fn new(descriptor: &Descriptor) -> Self {
        Self::with_room(descriptor, Room(MAX_BYTES))
    }

    pub(crate) fn with_room(descriptor: &Descriptor, room: Room) -> Self {
        Self {
            snappers: vec![
                Snapper::default();
                descriptor.scales.count + descriptor.convolutions.len()
            ],
            subgrids: FxHashMap::default(),
            bytes: 0,
            max_bytes: room.0,
            spill: None,
        }
    }

    /// Adds each row to the subgrid, and with the factor, that `target` gives for its own.
    pub(crate) fn add(
        &mut self,
        entries: &Entries,
        target: impl Fn(SubgridKey) -> ([usize; 3], f64),
    ) -> Result<(), Error> {
        for start in (0..entries.len()).step_by(BATCH_ROWS) {
            self.add_in_memory(
                &entries.slice(start..entries.len().min(start + BATCH_ROWS)),
                &target,
            );
            self.spill_if_due()?;
        }
        Ok(())
    }

    fn spill_if_due(&mut self) -> Result<(), Error> {
        let max_bytes = self.max_bytes;
        if self.bytes <= max_bytes {
            return Ok(());
        }
        self.spill()
            .and_then(|spill| spill.compact_if_due(max_bytes as u64))
            .map_err(Error::temporary)
    }

    fn spill(&mut self) -> io::Result<&mut Spill> {
        let spill = self.spill.take().map_or_else(|| Spill::new(self.snappers.len()), Ok)?;
        let spill = self.spill.insert(spill);
        for (key, mut runs) in self.subgrids.drain() {
            runs.settle();
            spill.add(key, |spill| {
                runs.iter().try_for_each(|(prefix, x, sums)| {
                    x.iter().zip(sums).try_for_each(|(&x, &sum)| spill.push(prefix, x, sum))
                })
            })?;
        }
        self.bytes = 0;
        Ok(spill)
    }

    fn add_in_memory(
        &mut self,
        entries: &Entries,
        target: impl Fn(SubgridKey) -> ([usize; 3], f64),
    ) {
        let mut columns = entries.node_columns();
        let (Some(x), Some((x_snapper, snappers))) =
            (columns.pop(), self.snappers.split_last_mut())
        else {
            return;
        };
        let (weights, bounds) =
            (entries.weights(), run_bounds(entries.id_columns(), &entries.node_columns()));
        let mut prefix = vec![0.0; columns.len()];
        for (key, rows) in entries.subgrids() {
            let (key, factor) = target(key);
            let [first, last] =
                [rows.start, rows.end].map(|row| bounds.partition_point(|&bound| bound < row));
            let runs = self.subgrids.entry(key).or_insert_with(|| Runs::new(columns.len()));
            self.bytes -= runs.bytes();
            let mut guess = 0;
            for rows in bounds[first..=last].windows(2).map(|bounds| bounds[0]..bounds[1]) {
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
            self.bytes += runs.bytes();
        }
    }

    /// Adds one weight at nodes that need no snapping.
    pub(crate) fn add_one(
        &mut self,
        key: [usize; 3],
        nodes: &[f64],
        weight: f64,
    ) -> Result<(), Error> {
        let (prefix, x) = nodes.split_at(nodes.len() - 1);
        let runs = self.subgrids.entry(key).or_insert_with(|| Runs::new(prefix.len()));
        self.bytes -= runs.bytes();
        runs.add(runs.find(prefix, 0).ok(), prefix, [x, &[weight]], 1.0, |x| x);
        runs.settle_if_due();
        self.bytes += runs.bytes();
        self.spill_if_due()
    }

    /// Hands out the sums that are not zero, sorted. `place` gives each bin's id and divisor.
    pub(crate) fn drain(
        mut self,
        header: &Header,
        place: impl Fn(usize) -> (usize, f64),
        mut take: impl FnMut(Entries) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut keys: Vec<[usize; 3]> = match self.spill {
            Some(_) => self.spill().map_err(Error::temporary)?.keys().collect(),
            None => self.subgrids.keys().copied().collect(),
        };
        keys.sort_unstable_by_key(|&[bin, order, channel]| (place(bin).0, order, channel));
        let (mut builder, mut x, mut weights) =
            (EntriesBuilder::new(header), Vec::new(), Vec::new());
        for own @ [bin, order, channel] in keys {
            let (bin, divisor) = place(bin);
            let key =
                SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel));
            let mut push = |prefix: &[f64], nodes: &[f64], sums: &[f64]| {
                nodes.chunks(BATCH_ROWS).zip(sums.chunks(BATCH_ROWS)).try_for_each(
                    |(nodes, sums)| {
                        let filled = || nodes.iter().zip(sums).filter(|own| *own.1 != 0.0);
                        x.clear();
                        x.extend(filled().map(|own| own.0));
                        weights.clear();
                        weights.extend(filled().map(|own| own.1 / divisor));
                        builder.push_run(key, prefix, &x, &weights)?;
                        if builder.len() >= BATCH_ROWS { take(builder.finish()?) } else { Ok(()) }
                    },
                )
            };
            if let Some(spill) = &mut self.spill {
                spill
                    .for_each(own, |prefix, x, sum| push(prefix, &[x], &[sum]))
                    .map_err(Error::temporary)??;
            } else if let Some(mut runs) = self.subgrids.remove(&own) {
                runs.settle();
                runs.iter().try_for_each(|(prefix, x, sum)| push(prefix, x, sum))?;
            }
        }
        take(builder.finish()?)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use partongrid_testkit::random;

    use super::*;

    /// The bits of the key columns, and the weight.
    fn rows(entries: &Entries) -> impl Iterator<Item = ((SubgridKey, Vec<u64>), f64)> {
        (0..entries.len()).map(|row| {
            let nodes = entries.q2_columns().chain(entries.x_columns());
            (
                (entries.key(row), nodes.map(|column| column[row].to_bits()).collect()),
                entries.weights()[row],
            )
        })
    }

    #[test]
    fn sums_that_pass_through_a_file_are_those_of_a_plain_map() {
        for seed in 0..40 {
            let (header, entries) = random::parts(seed, 3000);
            let mut sums = Sums::with_room(&header.descriptor, Room([0, 2000][seed as usize % 2]));
            let mut expected = BTreeMap::new();
            for factor in [1.0, 2.0, 0.5, 4.0, 1.0, 8.0] {
                for start in (0..entries.len()).step_by(700) {
                    let batch = entries.slice(start..entries.len().min(start + 700));
                    sums.add(&batch, |key| {
                        ([key.bin.index(), key.order.index(), key.channel.index()], factor)
                    })
                    .unwrap();
                    rows(&batch).for_each(|(key, weight)| {
                        *expected.entry(key).or_insert(0.0) += factor * weight / 2.0
                    });
                }
            }
            assert!(sums.spill.is_some());
            let mut found = Vec::new();
            let take = |entries: Entries| {
                found.extend(rows(&entries));
                Ok(())
            };
            sums.drain(&header, |bin| (bin, 2.0), take).unwrap();
            assert!(found.iter().map(|row| &row.0).eq(expected.keys()), "seed {seed}");
            assert!(
                found.iter().zip(expected.values()).all(|(row, sum)| (row.1 - sum).abs() < 1e-12)
            );
        }
    }
}
