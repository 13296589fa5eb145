//! Looks out for what goes wrong with the jobs on a farm. No check of the result could find it, since
//! the reference results are merged with the same mistake.

use std::collections::HashMap;

use partongrid_format::internal::refused_fills;
use partongrid_format::{Channel, Entries, Header, Order};

use crate::{Warning, Weight};

/// Below this, the fills of equal jobs may differ by a factor of two by chance.
const MANY_FILLS: u64 = 100;

/// Stands for a grid's entries, whatever their order and their ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Fingerprint {
    rows: usize,
    sum: u64,
}

fn mixed(state: u64, word: u64) -> u64 {
    let product = (state ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 32)
}

impl Fingerprint {
    /// `places` are those in the merge of the input's bins, orders and channels.
    pub(super) fn add(&mut self, entries: &Entries, places: [&[usize]; 3]) {
        let mut rows = vec![0; entries.len()];
        for (key, range) in entries.subgrids() {
            let ids = [key.bin.index(), key.order.index(), key.channel.index()];
            let words = places.iter().zip(ids).map(|(places, id)| places[id] as u64);
            rows[range].fill(words.fold(1, mixed));
        }
        for column in entries.q2_columns().chain(entries.x_columns()).chain([entries.weights()]) {
            rows.iter_mut().zip(column).for_each(|(row, own)| *row = mixed(*row, own.to_bits()));
        }
        self.rows += rows.len();
        self.sum = rows.into_iter().fold(self.sum, u64::wrapping_add);
    }
}

#[derive(Debug)]
struct Input {
    name: String,
    entries: Fingerprint,
    refused: u64,
    /// All that were asked for, if the weight is 1.
    fills: Option<u64>,
    /// Their places in the merge.
    orders: Vec<usize>,
    channels: Vec<usize>,
    /// Whether it is a partial sum, whose own inputs have been looked at.
    is_sum: bool,
}

#[derive(Debug, Default)]
pub(super) struct Doubts {
    inputs: Vec<Input>,
    /// For each bin, the first run that has it and the number of those.
    bins: Vec<(usize, usize)>,
}

impl Doubts {
    pub(super) fn add(
        &mut self,
        name: &str,
        header: &Header,
        weight: &Weight,
        entries: Fingerprint,
        [bins, orders, channels]: [&[usize]; 3],
    ) {
        let is_sum = matches!(weight, Weight::Summed(_));
        for &bin in bins {
            self.bins.resize(self.bins.len().max(bin + 1), (self.inputs.len(), 0));
            self.bins[bin].1 += 1;
        }
        let fills = header.descriptor.fills.as_ref().filter(|_| *weight == Weight::ONE);
        let fills = fills.map(|own| {
            [own.exact, own.outside, own.refused]
                .into_iter()
                .fold(own.interpolated, u64::saturating_add)
        });
        self.inputs.push(Input {
            name: name.to_owned(),
            entries,
            refused: refused_fills(header),
            fills,
            orders: orders.to_vec(),
            channels: channels.to_vec(),
            is_sum,
        });
    }

    /// One warning for each kind of doubt.
    pub(super) fn of_any_merge(&self) -> Vec<Warning> {
        let mut first = HashMap::new();
        let repeated = self.first_of(|input| {
            let earlier = first.insert(input.entries, &input.name)?;
            (input.entries.rows > 0)
                .then(|| format!("has the same entries as {earlier}, and counts again"))
        });
        let refused = self.first_of(|input| {
            (input.refused > 0 && !input.is_sum)
                .then(|| format!("lacks {} of its fills, refused as unphysical", input.refused))
        });
        repeated.into_iter().chain(refused).collect()
    }

    /// What would dilute an average. `is_whole` if these are all of its inputs.
    pub(super) fn of_average(
        &self,
        orders: &[Order],
        channels: &[Channel],
        is_whole: bool,
    ) -> Vec<Warning> {
        const REMEDY: &str =
            "so the average dilutes it; average each kind of run apart, and add those";
        let lacking = |own: &[usize], count: usize| {
            let mut is_there = vec![false; count];
            own.iter().for_each(|&place| is_there[place] = true);
            is_there.iter().position(|&is_there| !is_there)
        };
        let empty = self.first_of(|input| {
            (input.entries.rows == 0 && !input.is_sum)
                .then(|| "is empty, and counts as a run whose result is zero".to_owned())
        });
        let partial = self.first_of(|input| {
            let order =
                lacking(&input.orders, orders.len()).map(|at| format!("order {}", orders[at]));
            let channel = || {
                lacking(&input.channels, channels.len())
                    .map(|at| format!("channel {}", channels[at]))
            };
            let what = order.or_else(channel).filter(|_| input.entries.rows > 0)?;
            Some(format!("lacks the {what}, {REMEDY}"))
        });
        let is_whole = is_whole && self.inputs.iter().all(|input| !input.is_sum);
        [empty, partial, self.unequal_runs(), self.rare_bin().filter(|_| is_whole)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Runs of other bins may well have other sizes.
    fn unequal_runs(&self) -> Option<Warning> {
        let mut fills: Vec<u64> =
            self.inputs.iter().map(|input| input.fills).collect::<Option<_>>()?;
        fills.sort_unstable();
        let usual = *fills.get(fills.len() / 2)?;
        let is_one_kind = self.bins.iter().all(|&(_, count)| count == self.inputs.len());
        self.first_of(|input| {
            let own = input.fills.filter(|_| is_one_kind && input.entries.rows > 0)?;
            let (least, most) = (own.min(usual), own.max(usual));
            (most >= MANY_FILLS && most / 2 > least).then(|| {
                format!(
                    "has {own} fills where {usual} are usual, but the same weight in the average"
                )
            })
        })
    }

    fn rare_bin(&self) -> Option<Warning> {
        let most = self.bins.iter().map(|&(_, count)| count).max()?;
        let &(input, count) = self.bins.iter().find(|&&(_, count)| 2 * count < most)?;
        let doubt = format!(
            "has a bin that is the average of only {count}, where others are of {most} inputs"
        );
        Some(Warning::Doubtful { input: self.inputs[input].name.clone(), doubt })
    }

    fn first_of<'a>(
        &'a self,
        mut doubt: impl FnMut(&'a Input) -> Option<String>,
    ) -> Option<Warning> {
        let mut all =
            self.inputs.iter().filter_map(|input| Some((input.name.clone(), doubt(input)?)));
        let (input, mut doubt) = all.next()?;
        let others: Vec<String> = all.map(|(name, _)| name).collect();
        if !others.is_empty() {
            let shown = others.len().min(5);
            doubt += &format!(". Likewise {}", others[..shown].join(", "));
            if others.len() > shown {
                doubt += &format!(" and {} more", others.len() - shown);
            }
        }
        Some(Warning::Doubtful { input, doubt })
    }
}
