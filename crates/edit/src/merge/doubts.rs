//! Looks out for what goes wrong with the jobs on a farm. No check of the result could find it, since
//! the reference results are merged with the same mistake.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use partongrid_format::{Header, Order};
use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use crate::{Warning, Weight};

/// Below this, the fills of equal jobs may differ by a factor of two by chance.
const MANY_FILLS: u64 = 100;

/// The weights of a run with subtractions vary much in size, but not by this factor.
const OUTLIER: f64 = 100.0;

#[derive(Debug, Deserialize, Serialize)]
struct Input {
    name: String,
    entries: Fingerprint,
    refused: u64,
    /// All that were asked for.
    fills: Option<u64>,
    /// Unless it differs from bin to bin.
    weight: Option<f64>,
    first_bin: usize,
    /// Whether it is a partial sum, of whose own inputs nothing is known.
    is_sum: bool,
}

/// What is known of the inputs of a grid, by that grid's ids. A stage of a merge hands it on.
#[derive(Debug, Default, Deserialize, Serialize)]
pub(super) struct Doubts {
    inputs: Vec<Input>,
    /// For each bin, the first input that has it and the number of those.
    bins: BTreeMap<usize, (usize, usize)>,
}

impl Doubts {
    pub(super) fn of_one(
        name: &str,
        header: &Header,
        weight: &Weight,
        entries: Fingerprint,
    ) -> Self {
        let fills = header.descriptor.fills.as_ref().map(|own| {
            [own.exact, own.outside, own.refused]
                .into_iter()
                .fold(own.interpolated, u64::saturating_add)
        });
        let input = Input {
            name: name.to_owned(),
            entries,
            refused: header.refused_fills(),
            fills,
            weight: if let Weight::All(weight) = *weight { Some(weight) } else { None },
            first_bin: 0,
            is_sum: matches!(weight, Weight::Summed(_)),
        };
        Self {
            inputs: vec![input],
            bins: (0..header.bins.len()).map(|bin| (bin, (0, 1))).collect(),
        }
    }

    /// Takes in those of another grid, whose bins, orders and channels have these ids here.
    pub(super) fn add(&mut self, other: Self, [bins, orders, channels]: [&[usize]; 3]) {
        for (bin, (first, count)) in other.bins {
            self.bins.entry(bins[bin]).or_insert((self.inputs.len() + first, 0)).1 += count;
        }
        for mut input in other.inputs {
            let entries = &mut input.entries;
            entries.orders = entries.orders.iter().map(|&id| orders[id]).collect();
            entries.channels = entries.channels.iter().map(|&id| channels[id]).collect();
            input.first_bin = bins[input.first_bin];
            self.inputs.push(input);
        }
    }

    /// Only inputs that share this are runs of one job.
    fn job(&self, input: &Input) -> usize {
        self.bins[&input.first_bin].0
    }

    /// One warning for each kind of doubt.
    pub(super) fn of_any_merge(&self) -> Vec<Warning> {
        let mut first = HashMap::new();
        let repeated = self.first_of(|input| {
            let earlier = first.insert((input.entries.rows, input.entries.sum), &input.name)?;
            (input.entries.rows > 0)
                .then(|| format!("has the same entries as {earlier}, and counts again"))
        });
        let refused = self.first_of(|input| {
            (input.refused > 0 && !input.is_sum)
                .then(|| format!("lacks {} of its fills, refused as unphysical", input.refused))
        });
        repeated.into_iter().chain(refused).collect()
    }

    /// What would dilute an average.
    pub(super) fn of_average(&self, orders: &[Order]) -> Vec<Warning> {
        let empty = self.first_of(|input| {
            (input.entries.rows == 0 && !input.is_sum)
                .then(|| "is empty, and counts as a run whose result is zero".to_owned())
        });
        let is_whole = self.inputs.iter().all(|input| !input.is_sum);
        let mut warnings =
            vec![empty, self.other_kind(orders), self.rare_bin().filter(|_| is_whole)];
        // Runs of other bins may well have other sizes.
        if is_whole && self.bins.values().all(|&(_, count)| count == self.inputs.len()) {
            warnings.extend([self.unequal_run(), self.outlier()]);
        }
        warnings.into_iter().flatten().collect()
    }

    /// A run may miss a rare channel by chance, but hardly an order, or all channels of another.
    fn other_kind(&self, orders: &[Order]) -> Option<Warning> {
        let mut jobs: HashMap<usize, (&Input, BTreeSet<usize>)> = HashMap::new();
        for input in self.inputs.iter().filter(|input| input.entries.rows > 0) {
            jobs.entry(self.job(input))
                .or_insert((input, BTreeSet::new()))
                .1
                .extend(&input.entries.orders);
        }
        self.first_of(|input| {
            let (first, filled) = jobs.get(&self.job(input)).filter(|_| input.entries.rows > 0)?;
            let what = match filled.difference(&input.entries.orders).next() {
                Some(&order) => format!("the order {}", orders[order]),
                None if input.entries.channels.is_disjoint(&first.entries.channels) => {
                    format!("the channels of {}", first.name)
                }
                None => return None,
            };
            Some(format!("has nothing in {what}, and counts as zero there; unless that is chance, average each order or subprocess apart"))
        })
    }

    fn unequal_run(&self) -> Option<Warning> {
        let weight = self.inputs.first()?.weight?;
        self.inputs.iter().all(|input| input.weight == Some(weight)).then_some(())?;
        let mut fills: Vec<u64> = self.inputs.iter().filter_map(|input| input.fills).collect();
        fills.sort_unstable();
        let usual = *fills.get(fills.len() / 2)?;
        self.first_of(|input| {
            let own = input.fills.filter(|_| input.entries.rows > 0)?;
            let (least, most) = (own.min(usual), own.max(usual));
            (most >= MANY_FILLS && most / 2 > least).then(|| {
                format!(
                    "has {own} fills where {usual} are usual, but the same weight in the average"
                )
            })
        })
    }

    /// One that its weight in the average makes up for is none.
    fn outlier(&self) -> Option<Warning> {
        let usual = |size: fn(&Input) -> f64| {
            let mut sizes = Vec::from_iter(self.inputs.iter().map(size).filter(|&size| size > 0.0));
            sizes.sort_unstable_by(f64::total_cmp);
            Some(sizes[sizes.len().checked_sub(1)? / 2])
        };
        let share = |input: &Input| input.entries.size * input.weight.map_or(0.0, f64::abs);
        let (usual_size, usual_share) = (usual(|input| input.entries.size)?, usual(share)?);
        self.first_of(|input| {
            let ratio = input.entries.size / usual_size;
            (ratio > OUTLIER && share(input) / usual_share > OUTLIER.sqrt())
                .then(|| format!("has weights that are {ratio:.0} times the usual in all"))
        })
    }

    fn rare_bin(&self) -> Option<Warning> {
        let most = self.bins.values().map(|&(_, count)| count).max()?;
        let &(input, count) = self.bins.values().find(|&&(_, count)| 2 * count < most)?;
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
