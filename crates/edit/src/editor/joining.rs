//! Edits that add bins up.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use partongrid_format::{Bin, BinId, Interval, overlaps};
use partongrid_support::check_id;

use super::{Editor, marked, renumber};
use crate::error::{require, warn};
use crate::meaning::is_close;
use crate::{Error, Warning};

impl Editor {
    /// Makes each range of bins one bin, as [`join_box`](Self::join_box) does.
    pub fn join_bins(&mut self, ranges: &[RangeInclusive<BinId>]) -> Result<(), Error> {
        let (mut groups, mut taken) = (Vec::new(), vec![false; self.parts.bins.len()]);
        for range in ranges {
            let (first, last) = (range.start().index(), range.end().index());
            check_id("bin", first.max(last), taken.len()).map_err(Error::Argument)?;
            require!(
                first <= last && !taken[first..=last].contains(&true),
                "the ranges must ascend, and not share bins"
            );
            taken[first..=last].fill(true);
            groups.push(Vec::from_iter(first..=last));
        }
        self.join_groups(&groups, false)
    }

    /// Makes one bin of some that fill a box, without a gap or an overlap. It takes the place of the
    /// first, and its norm is the sum of theirs.
    pub fn join_box(&mut self, bins: impl IntoIterator<Item = BinId>) -> Result<(), Error> {
        self.join_groups(&[self.group(bins)?], false)
    }

    /// Makes one bin of some that may have gaps between them. The new edges span the gaps, but the
    /// new norm is the sum of the old ones.
    pub fn join_across_gaps(&mut self, bins: impl IntoIterator<Item = BinId>) -> Result<(), Error> {
        self.join_groups(&[self.group(bins)?], true)
    }

    fn group(&self, bins: impl IntoIterator<Item = BinId>) -> Result<Vec<usize>, Error> {
        let marks = marked("bin", self.parts.bins.len(), bins.into_iter().map(BinId::index))?;
        require!(marks.contains(&true), "there is no bin to join");
        Ok((0..marks.len()).filter(|&bin| marks[bin]).collect())
    }

    fn join_groups(&mut self, groups: &[Vec<usize>], allows_gaps: bool) -> Result<(), Error> {
        let (mut bins, mut is_averaged) = (self.parts.bins.clone(), false);
        let mut targets: Vec<Option<usize>> = (0..bins.len()).map(Some).collect();
        for group in groups {
            let own: Vec<Bin> = group.iter().map(|&bin| bins[bin].clone()).collect();
            let joined = around(&own);
            let names = || format!("the {} bins from bin {}, {},", own.len(), group[0], own[0]);
            let are_apart = (0..joined.edges.len()).all(|at| {
                joined.edges[at].is_point() || own.iter().all(|bin| !bin.edges[at].is_point())
            });
            require!(
                own.len() == 1 || are_apart && is_disjoint(&own),
                "{} overlap or are points, so they cannot be joined",
                names()
            );
            require!(
                allows_gaps || fills_box(&own),
                "{} leave a gap in {joined}; they can be joined only across gaps",
                names()
            );
            is_averaged |= own.len() > 1 && !are_per_width(&own, &joined);
            group.iter().for_each(|&bin| targets[bin] = Some(group[0]));
            bins[group[0]] = joined;
        }
        self.move_bins(renumber(&targets), bins)?;
        if is_averaged {
            warn(&mut self.warnings, Warning::Averaged);
        }
        Ok(())
    }

    /// Adds up the bins that differ only in the observable at `index`, from 0, which the grid then no
    /// longer has. The norms become the volumes in the others, and the value's label follows as far as
    /// it can.
    pub fn sum_over(&mut self, index: usize) -> Result<(), Error> {
        self.check_observable(index)?;
        let old = &self.parts.bins;
        require!(old[0].edges.len() > 1, "the grid has no other observable; join its bins instead");
        require!(
            old.iter().all(|bin| !bin.edges[index].is_point()),
            "observable {} has points, whose sum is no integral",
            index + 1
        );
        require!(
            self.parts.measurement.points.is_empty(),
            "the grid has data, whose errors cannot be added up; delete the data first"
        );
        let rest = |bin: &Bin| {
            Bin::with_volume(
                bin.edges.iter().enumerate().filter(|own| own.0 != index).map(|own| *own.1),
            )
        };
        let bins: Vec<Bin> = old.iter().map(rest).collect();

        let steps: Vec<Vec<[usize; 2]>> =
            (0..bins[0].edges.len()).map(|at| steps(&bins, at)).collect();
        let mut firsts = HashMap::new();
        let mut first = |bin: usize| {
            *firsts.entry(Vec::from_iter(steps.iter().map(|own| own[bin]))).or_insert(bin)
        };
        let (new_ids, kept) =
            renumber(&Vec::from_iter((0..bins.len()).map(|bin| Some(first(bin)))));
        require!(
            is_disjoint(old)
                && is_disjoint(&Vec::from_iter(kept.iter().map(|&bin| bins[bin].clone()))),
            "the bins overlap, or the slices in observable {} have different edges in the others; join bins until they agree",
            index + 1
        );
        let has_volumes = |of: &dyn Fn(&Bin) -> Bin| {
            old.iter().all(|bin| (of(bin).norm / bin.norm - 1.0).abs() < 1e-6)
        };
        let (was_per_width, keeps_norms) =
            (has_volumes(&|bin| Bin::with_volume(bin.edges.iter().copied())), has_volumes(&rest));

        // On a copy, so that a failure changes nothing.
        let mut editor = self.clone();
        if was_per_width {
            editor.integrate_label(index);
        } else if !keeps_norms {
            editor.has_new_norms = true;
            editor
                .drop("the norms", "they were not the volumes of the bins, which the new ones are");
        }
        let stated: Vec<String> = editor
            .parts
            .label_keys()
            .into_iter()
            .map(|own| own.0)
            .filter(|key| key.starts_with('x'))
            .collect();
        editor.parts.metadata.retain(|key, _| !stated.contains(key));
        if !editor.parts.descriptor.labels.observables.is_empty() {
            editor.parts.descriptor.labels.observables.remove(index);
        }
        editor.move_bins((new_ids, kept), bins)?;
        *self = editor;
        Ok(())
    }
}

/// The smallest box that holds the bins, with the sum of their norms.
fn around(bins: &[Bin]) -> Bin {
    let span = |at: usize| {
        let wider = |a: Interval, b: Interval| Interval::new(a.low.min(b.low), a.high.max(b.high));
        bins.iter().map(|bin| bin.edges[at]).fold(bins[0].edges[at], wider)
    };
    Bin::new((0..bins[0].edges.len()).map(span), bins.iter().map(|bin| bin.norm).sum())
}

/// Whether the norms look like widths in the observables along which the bins are joined.
fn are_per_width(bins: &[Bin], joined: &Bin) -> bool {
    let width = |bin: &Bin| {
        Bin::with_volume(
            bin.edges.iter().zip(&joined.edges).filter(|(own, all)| own != all).map(|own| *own.0),
        )
        .norm
    };
    let is_like = |a: f64, b: f64| (a / b - 1.0).abs() < 1e-6;
    let share = bins[0].norm / width(&bins[0]);
    bins.iter().all(|bin| is_like(bin.norm / width(bin), share))
        && (is_like(share, 1.0) || bins.iter().any(|bin| !is_like(bin.norm, 1.0)))
}

fn is_disjoint(bins: &[Bin]) -> bool {
    let are_one_point = bins.len() > 1 && around(bins).edges.iter().all(|edges| edges.is_point());
    !are_one_point && overlaps(bins, |_, _| true).is_some_and(|pairs| pairs.is_empty())
}

/// The edges of each bin in one observable, as places among its distinct edges.
fn steps(bins: &[Bin], at: usize) -> Vec<[usize; 2]> {
    let mut edges: Vec<f64> =
        bins.iter().flat_map(|bin| [bin.edges[at].low, bin.edges[at].high]).collect();
    edges.sort_by(f64::total_cmp);
    // What is left of 0.1 + 0.2 − 0.3 is zero.
    let widths = bins.iter().map(|bin| bin.edges[at].high - bin.edges[at].low);
    let margin = 1e-12 * widths.filter(|&width| width > 0.0).fold(1e100, f64::min);
    let margin = if margin < 1e80 { margin } else { 0.0 };
    edges.dedup_by(|a, b| {
        a == b || (*a - *b).abs() <= margin || a.is_finite() && b.is_finite() && is_close(*a, *b)
    });
    let place = |edge: f64| edges.partition_point(|&own| own <= edge) - 1;
    bins.iter().map(|bin| [bin.edges[at].low, bin.edges[at].high].map(place)).collect()
}

/// Of bins that do not overlap. It counts cells between the edges, so that open bins are no trouble.
fn fills_box(bins: &[Bin]) -> bool {
    let (mut cells, mut whole) = (vec![1.0; bins.len()], 1.0);
    for at in 0..bins[0].edges.len() {
        let steps = steps(bins, at);
        whole *= steps.iter().map(|own| own[1]).fold(1, usize::max) as f64;
        cells
            .iter_mut()
            .zip(steps)
            .for_each(|(cells, [low, high])| *cells *= (high - low).max(1) as f64);
    }
    cells.iter().sum::<f64>() == whole
}
