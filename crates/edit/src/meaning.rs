//! When two channels, two bins or two numbers, mean the same.

use std::collections::{BTreeMap, HashMap};

use partongrid_format::{Channel, CorrectionId, Header, Interval, Order, Pid, Term};

use crate::near::{Digest, Near};

pub(crate) fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-12 * a.abs().max(b.abs())
}

pub(crate) fn same_edges(a: &[Interval], b: &[Interval]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, &b)| a.is_close_to(b))
}

/// The terms in the order of their partons, with repeated ones added up and zeros left out.
pub(crate) fn normal_terms<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let mut sums: BTreeMap<&[Pid], f64> = BTreeMap::new();
    for term in terms {
        *sums.entry(&term.pids).or_default() += term.factor;
    }
    sums.into_iter()
        .filter(|&(_, factor)| factor != 0.0)
        .map(|(pids, factor)| Term::new(factor, pids.iter().copied()))
        .collect()
}

/// Finds channels by what they sum, whatever the order of their terms.
#[derive(Debug, Default)]
pub(crate) struct ChannelIndex(HashMap<Vec<Vec<Pid>>, Variants>);

/// The channels with the same partons: the factors and the id of each.
#[derive(Debug, Default)]
struct Variants {
    all: Vec<(Vec<f64>, usize)>,
    near: Near,
}

impl ChannelIndex {
    /// The id of an equal channel; else `id`, under which this one is then known.
    pub(crate) fn id_or(&mut self, channel: &Channel, id: usize) -> usize {
        self.find(channel).unwrap_or_else(|| {
            let (pids, factors) = split(channel);
            let variants = self.0.entry(pids).or_default();
            variants.near.insert(Digest::of(factors.iter().copied()), variants.all.len());
            variants.all.push((factors, id));
            id
        })
    }

    pub(crate) fn find(&self, channel: &Channel) -> Option<usize> {
        let (pids, factors) = split(channel);
        let Variants { all, near } = self.0.get(&pids)?;
        let is_same = |&at: &usize| all[at].0.iter().zip(&factors).all(|(&a, &b)| is_close(a, b));
        near.candidates(Digest::of(factors.iter().copied()), 1e-12)
            .filter(is_same)
            .min()
            .map(|at| all[at].1)
    }
}

fn split(channel: &Channel) -> (Vec<Vec<Pid>>, Vec<f64>) {
    normal_terms(&channel.terms).into_iter().map(|term| (term.pids, term.factor)).unzip()
}

/// The orders of a grid, with the ids that `ids` gives for its corrections.
pub(crate) fn renumbered_orders<'a>(
    header: &'a Header,
    ids: &'a [usize],
) -> impl Iterator<Item = Order> + 'a {
    header.orders.iter().copied().map(|mut order| {
        order.correction = order.correction.map(|own| CorrectionId::new(ids[own.index()]));
        order
    })
}
