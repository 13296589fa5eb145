//! The bins of a merge, and their reference results.

use std::cmp::Ordering;
use std::sync::Arc;

use partongrid_format::{Bin, BinId, Header, HeaderParts, ReferenceResult, overlaps};

use crate::error::require;
use crate::meaning::{is_close, same_edges};
use crate::near::{Digest, Near};
use crate::{BinOrder, Error, Warning};

type Place = (usize, f64);

#[derive(Debug, Default)]
pub(super) struct Bins {
    bins: Vec<Bin>,
    tallies: Vec<Tally>,
    /// Whether some input had another list of bins than the first.
    mixed: bool,
    /// The places of the bins of the first input that has the most.
    fullest: Vec<usize>,
    has_reference: bool,
    /// Whether any bin that is not an earlier one is appended, and stays where it is.
    appends: bool,
}

#[derive(Debug)]
struct Tally {
    /// The first input with this bin.
    owner: Arc<str>,
    weight: f64,
    /// The value and its error, or the first input without them.
    reference: Result<(f64, f64), Arc<str>>,
}

/// Of two roundings of one number, the one that was meant, whichever came first.
fn plainer(a: f64, b: f64) -> f64 {
    let rank = |value: f64| (format!("{value:e}").len(), value.to_bits());
    if a.to_bits() == b.to_bits() || rank(a) < rank(b) { a } else { b }
}

impl Bins {
    pub(super) fn new(appends: bool) -> Self {
        Self { appends, ..Self::default() }
    }

    fn is_same(&self, known: &Bin, given: &Bin) -> bool {
        same_edges(&known.edges, &given.edges) && (!self.appends || same_norm(known, given))
    }

    /// Returns the place here of each of the input's bins. It is multiplied by `factors`, and has the
    /// weights `counts` in an average.
    pub(super) fn add(
        &mut self,
        name: &str,
        header: &Header,
        factors: &[f64],
        counts: &[f64],
    ) -> Result<Vec<usize>, Error> {
        let name: Arc<str> = name.into();
        let known = self.bins.len();
        let is_same_list = known == header.bins.len()
            && self.bins.iter().zip(&header.bins).all(|(a, b)| self.is_same(a, b));
        let places =
            if is_same_list { (0..known).collect() } else { self.place(&name, &header.bins) };
        if places.len() > self.fullest.len() {
            self.fullest.clone_from(&places);
        }
        self.mixed |= known > 0 && !is_same_list;
        let refuse = |tally: &Tally, cause| {
            Err(Error::Incompatible {
                first: tally.owner.to_string(),
                second: name.to_string(),
                cause,
            })
        };

        if known > 0 && self.bins.len() > known && !self.appends {
            let mut is_given = vec![false; self.bins.len()];
            places.iter().for_each(|&place| is_given[place] = true);
            match overlaps(&self.bins, |a, b| a.max(b) >= known && !is_given[a.min(b)]).as_deref() {
                Some([]) => {}
                Some(&[(new, old), ..]) => {
                    return refuse(
                        &self.tallies[old],
                        format!("their bins {} and {} overlap", self.bins[old], self.bins[new]),
                    );
                }
                None => {
                    return refuse(
                        &self.tallies[0],
                        "their bins interlock too much to rule out an overlap".to_owned(),
                    );
                }
            }
        }

        let mut results = vec![None; header.bins.len()];
        header.reference.iter().for_each(|result| results[result.bin.index()] = Some(result));
        self.has_reference |= !header.reference.is_empty();
        for (((&place, given), (&factor, &count)), result) in
            places.iter().zip(&header.bins).zip(factors.iter().zip(counts)).zip(results)
        {
            let (bin, tally) = (&mut self.bins[place], &mut self.tallies[place]);
            if !same_norm(bin, given) {
                return refuse(
                    tally,
                    format!("their bin {bin} has the norms {:?} and {:?}", bin.norm, given.norm),
                );
            }
            bin.norm = plainer(bin.norm, given.norm);
            for (own, given) in bin.edges.iter_mut().zip(&given.edges) {
                (own.low, own.high) = (plainer(own.low, given.low), plainer(own.high, given.high));
            }
            tally.weight += count;
            match (&mut tally.reference, result) {
                (Ok((value, error)), Some(result)) => {
                    (*value, *error) =
                        (*value + factor * result.value, error.hypot(factor * result.error))
                }
                (Ok(_), None) if factor != 0.0 => tally.reference = Err(name.clone()),
                _ => {}
            }
        }
        Ok(places)
    }

    /// Finds or appends each bin. The n-th repetition of a point goes to the n-th here.
    fn place(&mut self, name: &Arc<str>, given: &[Bin]) -> Vec<usize> {
        let digest =
            |bin: &Bin| Digest::of(bin.edges.iter().flat_map(|edges| [edges.low, edges.high]));
        let mut free = Near::default();
        self.bins.iter().enumerate().for_each(|(known, bin)| free.insert(digest(bin), known));
        let mut place = |bin: &Bin| {
            let is_same = |&known: &usize| self.is_same(&self.bins[known], bin);
            let found = free.candidates(digest(bin), 1e-11).find(is_same);
            if let Some(known) = found {
                free.remove(digest(&self.bins[known]), known);
                return known;
            }
            self.bins.push(bin.clone());
            self.tallies.push(Tally {
                owner: name.clone(),
                weight: 0.0,
                reference: Ok((0.0, 0.0)),
            });
            self.bins.len() - 1
        };
        given.iter().map(&mut place).collect()
    }

    /// Puts the bins and the reference results into `parts`, and returns each bin's id and divisor,
    /// and then the total weights by id.
    pub(super) fn finish(
        self,
        average: bool,
        order: Option<BinOrder>,
        parts: &mut HeaderParts,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Vec<Place>, Vec<f64>), Error> {
        let mut sequence: Vec<usize> = (0..self.bins.len()).collect();
        if self.mixed && !self.appends && order != Some(BinOrder::Inputs) {
            // To ten digits, so that the rounding of one edge does not tear a slice apart.
            let rounded = |edge: f64| format!("{edge:.9e}").parse::<f64>().unwrap_or(edge) + 0.0;
            let keys: Vec<Vec<f64>> = self
                .bins
                .iter()
                .map(|bin| {
                    bin.edges
                        .iter()
                        .flat_map(|edges| [edges.low, edges.high].map(rounded))
                        .collect()
                })
                .collect();
            sequence.sort_by(|&a, &b| keys[a].partial_cmp(&keys[b]).unwrap_or(Ordering::Equal));
        }
        let is_of_inputs = sequence.is_sorted() || sequence == self.fullest;
        warnings.extend((order.is_none() && !is_of_inputs).then_some(Warning::BinsSorted));
        let keeps_reference = self.has_reference && parts.descriptor.reference.is_some();
        let mut places = vec![(0, 1.0); self.bins.len()];
        let mut lacking = None;
        for (id, &place) in sequence.iter().enumerate() {
            let (bin, tally) = (&self.bins[place], &self.tallies[place]);
            let divisor = if average { tally.weight } else { 1.0 };
            require!(
                divisor != 0.0,
                "the weights in the bin {bin} add up to zero, so it has no average"
            );
            places[place] = (id, divisor);
            parts.bins.push(bin.clone());
            match &tally.reference {
                Ok((value, error)) if keeps_reference => parts.reference.push(
                    ReferenceResult::new(BinId::new(id), value / divisor, error / divisor.abs()),
                ),
                Ok(_) => {}
                Err(name) => lacking = lacking.or(Some(name)),
            }
        }
        if let Some(name) = lacking.filter(|_| keeps_reference) {
            let what = format!(
                "the reference results of {} bins",
                parts.bins.len() - parts.reference.len()
            );
            warnings.push(Warning::dropped(what, format!("{name} has none there")));
        }
        if parts.reference.is_empty() {
            parts.descriptor.reference = None;
        }
        Ok((places, sequence.iter().map(|&place| self.tallies[place].weight).collect()))
    }
}

/// A narrow bin far from zero has a width that is rounded more than its edges are.
fn same_norm(a: &Bin, b: &Bin) -> bool {
    let in_volumes = |bin: &Bin| bin.norm / Bin::with_volume(bin.edges.iter().copied()).norm;
    is_close(a.norm, b.norm)
        || (is_close(in_volumes(a), in_volumes(b)) && (a.norm / b.norm - 1.0).abs() < 1e-6)
}
