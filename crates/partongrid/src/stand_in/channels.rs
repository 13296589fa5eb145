//! PineAPPL's operations on channels, which work on their terms in the grid's basis.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use partongrid_format::{
    Basis, Channel, ChannelId, EntriesBuilder, Grid, Header, OrderId, Pid, Q2, SubgridKey, Table,
    Term,
};

use super::{Result, StandIn};
use crate::Warnings;

/// A new channel: its terms, and the old channels whose weights it takes, each times a factor.
type Recipe = (Vec<Term>, Vec<(usize, f64)>);

impl StandIn {
    /// The terms of each channel, as PineAPPL would list them.
    pub fn channels(&self) -> Result<Vec<Vec<Term>>> {
        Ok(self.basis.terms(&self.header().channels)?)
    }

    /// Makes each term a channel of its own.
    pub fn split_channels(&mut self, warnings: &mut Warnings) -> Result {
        let split = |(id, terms): (usize, Vec<Term>)| {
            terms.into_iter().map(move |term| (vec![term], vec![(id, 1.0)]))
        };
        self.recombine(self.channels()?.into_iter().enumerate().flat_map(split).collect(), warnings)
    }

    /// Moves each channel's factor with the smallest absolute value into its weights.
    pub fn absorb_factors(&mut self, warnings: &mut Warnings) -> Result {
        let absorb = |(id, mut terms): (usize, Vec<Term>)| {
            let factors = terms.iter().map(|term| term.factor);
            let smallest = factors.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(1.0);
            terms.iter_mut().for_each(|term| term.factor /= smallest);
            (terms, vec![(id, smallest)])
        };
        self.recombine(self.channels()?.into_iter().enumerate().map(absorb).collect(), warnings)
    }

    /// Adds mirror channels together, if the beams are alike. A grid that has no mirror channels stays
    /// as it is, and can still be convolved with two different densities.
    pub fn fold_beams(&mut self, warnings: &mut Warnings) -> Result {
        let descriptor = &self.header().descriptor;
        let Some([a, b]) = descriptor.beams().filter(|_| descriptor.has_like_beams()) else {
            return Ok(());
        };
        // Factors, and for an antiparticle the signs of partons, are ignored. Folding where it changes
        // nothing does no harm to a prediction.
        let is_anti = descriptor.convolutions[a].particle != descriptor.convolutions[b].particle;
        let partons = |channel: &Channel, [first, second]: [usize; 2]| {
            let id = |pid: Pid| if is_anti { pid.get().saturating_abs() } else { pid.get() };
            let terms = channel.terms.iter().filter(|term| term.factor != 0.0);
            BTreeSet::from_iter(terms.map(|term| [first, second].map(|beam| id(term.pids[beam]))))
        };
        let all =
            BTreeSet::from_iter(self.header().channels.iter().map(|own| partons(own, [a, b])));
        match self.header().channels.iter().any(|own| all.contains(&partons(own, [b, a]))) {
            true => self.edit(warnings, |editor| Ok(editor.fold_beams()?)),
            false => Ok(()),
        }
    }

    /// Joins the channels whose weights differ by at most so many units in the last place.
    pub fn dedup_channels(&mut self, ulps: i64, warnings: &mut Warnings) -> Result {
        self.edit(warnings, |editor| Ok(editor.dedup_channels_within(ulps as f64 * f64::EPSILON)?))
    }

    /// Makes the first of the channels without weights hold the terms of them all.
    pub fn join_empty_channels(&mut self, warnings: &mut Warnings) -> Result {
        let mut is_used = vec![false; self.header().channels.len()];
        self.grid.entries().subgrids().for_each(|(key, _)| is_used[key.channel.index()] = true);
        let (mut recipes, mut first_empty) = (Vec::<Recipe>::new(), None);
        for (id, terms) in self.channels()?.into_iter().enumerate() {
            let place = if is_used[id] { None } else { Some(*first_empty.get_or_insert(id)) };
            match place.and_then(|place| recipes.get_mut(place)) {
                Some((own, _)) => own.extend(terms),
                None => recipes.push((terms, vec![(id, 1.0)])),
            }
        }
        self.recombine(recipes, warnings)
    }

    /// Adds the channels that are multiples of each other to the last of them.
    pub fn join_proportional_channels(&mut self, warnings: &mut Warnings) -> Result {
        let mut recipes: Vec<Recipe> = Vec::new();
        let mut by_shape: HashMap<_, Vec<usize>> = HashMap::new();
        for (id, terms) in self.channels()?.into_iter().enumerate().rev() {
            // Multiples have the same factors over their first, here rounded to 33 bits.
            let rounded = |term: &Term| {
                (
                    (term.factor / terms[0].factor).to_bits().wrapping_add(1 << 19) >> 20,
                    term.pids.clone(),
                )
            };
            let alike = by_shape.entry(Vec::from_iter(terms.iter().map(rounded))).or_default();
            match alike.iter().find_map(|&place| Some((place, ratio(&terms, &recipes[place].0)?))) {
                Some((place, ratio)) => recipes[place].1.push((id, ratio)),
                None => {
                    alike.extend((!terms.is_empty()).then_some(recipes.len()));
                    recipes.push((terms, vec![(id, 1.0)]));
                }
            }
        }
        recipes.reverse();
        self.recombine(recipes, warnings)
    }

    pub(super) fn sort_channels(&mut self, warnings: &mut Warnings) -> Result {
        let mut ids = Vec::from_iter(0..self.header().channels.len());
        ids.sort_by_key(|&id| &self.header().channels[id].terms[0].pids);
        self.select(&Vec::from_iter(0..self.header().orders.len()), &ids, warnings)
    }

    /// Keeps these orders and channels, in this sequence. The others must be empty.
    pub(super) fn select(
        &mut self,
        orders: &[usize],
        channels: &[usize],
        warnings: &mut Warnings,
    ) -> Result {
        let channel = |&id: &usize| (self.header().channels[id].clone(), vec![(id, 1.0)]);
        self.rebuild(orders, channels.iter().map(channel).collect(), warnings)
    }

    fn recombine(&mut self, recipes: Vec<Recipe>, warnings: &mut Warnings) -> Result {
        let (terms, sources): (Vec<_>, Vec<_>) = recipes.into_iter().unzip();
        let channels = Basis::to_channels(terms, self.header().descriptor.convolutions.len())?;
        let orders = Vec::from_iter(0..self.header().orders.len());
        self.rebuild(&orders, channels.into_iter().zip(sources).collect(), warnings)
    }

    fn rebuild(
        &mut self,
        orders: &[usize],
        channels: Vec<(Channel, Vec<(usize, f64)>)>,
        warnings: &mut Warnings,
    ) -> Result {
        let (mut parts, entries) = (self.header().clone().into_parts(), self.grid.entries());
        let new_orders = BTreeMap::from_iter(orders.iter().zip(0..).map(|(&old, new)| (old, new)));
        let mut targets = vec![Vec::new(); parts.channels.len()];
        for (new, (_, sources)) in channels.iter().enumerate() {
            sources.iter().for_each(|&(old, factor)| targets[old].push((new, factor)));
        }
        parts.orders = orders.iter().map(|&id| parts.orders[id]).collect();
        parts.channels = channels.into_iter().map(|(channel, _)| channel).collect();
        let unknown = [Table::Orders, Table::Lumi].map(|own| parts.unknown_columns.remove(&own));
        if unknown.iter().any(Option::is_some) || entries.unknown_columns().is_some() {
            warnings.add(["left out the columns that this version does not know"]);
        }

        let header = Header::new(parts)?;
        let (mut builder, mut q2, mut x) = (EntriesBuilder::new(&header), Vec::new(), Vec::new());
        let (q2_columns, x_columns) =
            (Vec::from_iter(entries.q2_columns()), Vec::from_iter(entries.x_columns()));
        let weights = entries.weights();
        for (old, rows) in entries.subgrids() {
            let order = OrderId::new(new_orders[&old.order.index()]);
            for &(channel, factor) in &targets[old.channel.index()] {
                let key = SubgridKey::new(old.bin, order, ChannelId::new(channel));
                for row in rows.clone() {
                    q2.splice(.., q2_columns.iter().map(|column| Q2::new(column[row])));
                    x.splice(.., x_columns.iter().map(|column| column[row]));
                    builder.push(key, &q2, &x, factor * weights[row])?;
                }
            }
        }
        self.grid = Grid::new(header, [builder.finish()?])?;
        Ok(())
    }
}

/// The one factor that takes `unit` to `terms`, which have the same partons.
fn ratio(terms: &[Term], unit: &[Term]) -> Option<f64> {
    let mut ratios = terms.iter().zip(unit).map(|(term, unit)| term.factor / unit.factor);
    let first = ratios.next()?;
    ratios.all(|ratio| (ratio / first - 1.0).abs() <= 4.0 * f64::EPSILON).then_some(first)
}
