use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use partongrid_format::{Channel, ChannelId, Table, Term};

use super::rows::{BIN, CHANNEL, ORDER};
use super::{Editor, deleting, follow, marked, renumber};
use crate::Error;
use crate::near::{Digest, Near};

/// A channel as terms, each with its row in the table of terms if it had one.
pub(super) type Traced = Vec<(Term, Option<usize>)>;

impl Editor {
    /// Deletes these channels.
    pub fn delete_channels(
        &mut self,
        channels: impl IntoIterator<Item = ChannelId>,
    ) -> Result<(), Error> {
        let marks = marked(
            "channel",
            self.parts.channels.len(),
            channels.into_iter().map(ChannelId::index),
        )?;
        let used = self.rows.used(CHANNEL, marks.len());
        self.move_channels(&deleting(&marks), self.traced())?;
        if marks.into_iter().zip(used).any(|(marked, used)| marked && used) {
            self.outdate_reference("deleting channels");
        }
        Ok(())
    }

    /// Gives a channel other terms. Its weights stay.
    pub fn rewrite_channel(&mut self, id: ChannelId, channel: Channel) -> Result<(), Error> {
        marked("channel", self.parts.channels.len(), [id.index()])?;
        let mut channels = self.traced();
        channels[id.index()] = channel.terms.into_iter().map(|term| (term, None)).collect();
        self.set_channels(channels)?;
        self.outdate_reference("rewriting a channel");
        Ok(())
    }

    /// Makes each term a channel of its own, with a copy of the weights.
    pub fn split_channels(&mut self) -> Result<(), Error> {
        let channels = self.traced();
        let starts: Vec<usize> = channels
            .iter()
            .scan(0, |next, terms| Some(std::mem::replace(next, *next + terms.len())))
            .collect();
        let copies = (0..self.rows.len()).flat_map(|row| {
            let channel = self.rows.id(CHANNEL, row);
            (starts[channel]..starts[channel] + channels[channel].len())
                .map(move |id| (row, id as i32))
        });
        let (rows, ids): (Vec<usize>, Vec<i32>) = copies.unzip();
        self.set_channels(channels.into_iter().flatten().map(|term| vec![term]).collect())?;
        self.rows.take(&rows);
        self.rows.ids[CHANNEL] = ids;
        Ok(())
    }

    /// Makes channels whose weights agree, to 1e-14, one channel with the terms of them all.
    pub fn dedup_channels(&mut self) -> Result<(), Error> {
        self.dedup_channels_within(1e-14)
    }

    /// Makes channels whose weights agree, to a relative `tolerance`, one channel with the terms of
    /// them all and the weights of the first.
    pub fn dedup_channels_within(&mut self, tolerance: f64) -> Result<(), Error> {
        crate::error::require!(tolerance >= 0.0, "the tolerance must not be negative");
        self.rows.combine();
        let mut channels = self.traced();
        let mut rows_of = vec![Vec::new(); channels.len()];
        (0..self.rows.len()).for_each(|row| rows_of[self.rows.id(CHANNEL, row)].push(row));
        let rows = &self.rows;
        let agree = |(&a, &b): (&usize, &usize)| {
            rows.compare(&[BIN, ORDER], a, b).is_eq()
                && (rows.weights[a] - rows.weights[b]).abs() <= tolerance * rows.weights[a].abs()
        };

        let mut by_nodes: HashMap<(usize, u64), Near> = HashMap::new();
        let mut marks = vec![false; channels.len()];
        // Empty channels have nothing in common.
        for (channel, own) in rows_of.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            let mut nodes = DefaultHasher::new();
            for &row in own {
                (rows.id(BIN, row), rows.id(ORDER, row)).hash(&mut nodes);
                rows.nodes.iter().for_each(|column| column[row].to_bits().hash(&mut nodes));
            }
            let near = by_nodes.entry((own.len(), nodes.finish())).or_default();
            let digest = Digest::of(own.iter().map(|&row| rows.weights[row]));
            let is_same = |&other: &usize| rows_of[other].iter().zip(own).all(agree);
            match near.candidates(digest, tolerance).filter(is_same).min() {
                Some(other) => {
                    let terms = std::mem::take(&mut channels[channel]);
                    channels[other].extend(terms);
                    marks[channel] = true;
                }
                None => near.insert(digest, channel),
            }
        }
        self.move_channels(&deleting(&marks), channels)
    }

    /// Moves the factor of each channel that is smallest in size into its weights.
    pub fn absorb_factors(&mut self) -> Result<(), Error> {
        let smallest = |channel: &Channel| {
            let factors =
                channel.terms.iter().map(|term| term.factor).filter(|&factor| factor != 0.0);
            factors.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0)
        };
        let factors: Vec<f64> = self.parts.channels.iter().map(smallest).collect();
        self.rows.scale(CHANNEL, &factors)?;
        for (channel, factor) in self.parts.channels.iter_mut().zip(factors) {
            channel.terms.iter_mut().for_each(|term| term.factor /= factor);
        }
        Ok(())
    }

    pub(super) fn traced(&self) -> Vec<Traced> {
        let mut rows = 0..;
        self.parts
            .channels
            .iter()
            .map(|channel| channel.terms.iter().map(|term| (term.clone(), rows.next())).collect())
            .collect()
    }

    pub(super) fn set_channels(&mut self, channels: Vec<Traced>) -> Result<(), Error> {
        self.change_header(|parts| {
            follow(parts, Table::Lumi, channels.iter().flatten().map(|&(_, row)| row))?;
            parts.channels = channels
                .into_iter()
                .map(|terms| Channel::new(terms.into_iter().map(|(term, _)| term)))
                .collect();
            Ok(())
        })
    }

    /// `channels` are by the old ids, and hold what each channel that stays is to become.
    pub(super) fn move_channels(
        &mut self,
        targets: &[Option<usize>],
        mut channels: Vec<Traced>,
    ) -> Result<(), Error> {
        let (new_ids, kept) = renumber(targets);
        self.set_channels(
            kept.into_iter().map(|channel| std::mem::take(&mut channels[channel])).collect(),
        )?;
        self.rows.renumber(CHANNEL, &new_ids);
        Ok(())
    }
}
