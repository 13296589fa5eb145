//! The notation for bin edges that `edit --set-edges` shares with PineAPPL's `--set-bins`.
//!
//! `;` separates the observables, and `,` the edges of one. An observable may have other edges in
//! each slice, which is a bin of the observables before it: `|` separates those lists. An empty list
//! repeats the last one that was written out. `N:` before a list leaves out its first N bins, and `:N`
//! after it the last N.

use anyhow::{Context, Result, anyhow, bail, ensure};
use partongrid::format::{Bin, Interval};

use crate::arguments::number;

/// As for the format.
const MAX_BINS: usize = 1_000_000;

/// The bins that a text describes, with their volumes as norms.
#[derive(Clone)]
pub(crate) struct Edges {
    pub(crate) bins: Vec<Bin>,
    /// What to say if there are more lists than slices, which PineAPPL lets pass.
    pub(crate) surplus: Option<String>,
}

pub(crate) fn edges(text: &str) -> Result<Edges> {
    // Each bin so far, with its number as a slice. PineAPPL counts as if every slice had as many bins
    // as the longest, so that a missing bin needs a list too.
    let mut bins: Vec<(Vec<Interval>, usize)> = vec![(Vec::new(), 0)];
    let (mut slices, mut surplus) = (1_usize, None);
    for (observable, text) in (1..).zip(text.split(';')) {
        let lists = lists(text).with_context(|| format!("observable {observable}"))?;
        let miscount = format!(
            "observable {observable} has {} lists of edges for {slices} slices",
            lists.len()
        );
        ensure!(observable > 1 || lists.len() == 1, "the first observable cannot have a |");
        let longest = lists.iter().map(|edges| edges.len() - 1).max().unwrap_or(0);
        let mut split = Vec::new();
        for (outer, slice) in &bins {
            let edges = lists.get(if lists.len() == 1 { 0 } else { *slice });
            let edges = edges.ok_or_else(|| anyhow!("{miscount}"))?;
            ensure!(split.len() + edges.len() - 1 <= MAX_BINS, "there are over {MAX_BINS} bins");
            split.extend(edges.windows(2).enumerate().map(|(place, pair)| {
                let edges = [&outer[..], &[Interval::new(pair[0], pair[1])]].concat();
                (edges, slice.saturating_mul(longest).saturating_add(place))
            }));
        }
        surplus = surplus.or((lists.len() > slices).then_some(miscount));
        (bins, slices) = (split, slices.saturating_mul(longest));
    }
    Ok(Edges {
        bins: bins.into_iter().map(|(edges, _)| Bin::with_volume(edges)).collect(),
        surplus,
    })
}

/// The lists of one observable, each with at least two edges.
fn lists(text: &str) -> Result<Vec<Vec<f64>>> {
    let (mut lists, mut written) = (Vec::new(), Vec::new());
    for text in text.split('|') {
        let count = |text: &str| text.trim().parse::<usize>().ok();
        let (first, own, last) = match text.split_once(':') {
            None => (0, text, 0),
            Some((before, after)) => match (count(before), count(after)) {
                (Some(first), Some(last)) => (first, "", last),
                (Some(first), None) => (first, after, 0),
                (None, Some(last)) => (0, before, last),
                (None, None) => bail!("{:?} needs a number of bins beside its colon", text.trim()),
            },
        };
        let own = own.split(',').filter(|edge| !edge.trim().is_empty()).map(number);
        let own: Vec<f64> = own.collect::<Result<_>>()?;
        written = if own.is_empty() { written } else { own };
        let kept = written.get(first..written.len().saturating_sub(last)).unwrap_or_default();
        ensure!(
            kept.len() > 1 && kept.is_sorted_by(|a, b| a < b),
            "{:?} must leave at least two edges, ascending",
            text.trim()
        );
        lists.push(kept.to_vec());
    }
    Ok(lists)
}
