//! Lays bins out along one axis, a slice for each value of the other observables.

use std::collections::HashMap;

use partongrid_format::{BinId, Header, Interval};

use crate::chart::{Abscissa, Spacing};
use crate::text::Text;
use crate::{AxisScale, Error, Plot};

const MAX_FIGURES: usize = 1000;

pub(crate) struct Slice {
    /// The values of the other observables.
    pub(crate) caption: Text,
    /// Positions among the selected bins, from left to right.
    pub(crate) members: Vec<usize>,
    /// The true edges of each along the axis.
    pub(crate) edges: Vec<Interval>,
    pub(crate) x: Abscissa,
}

impl Slice {
    fn new(
        caption: Text,
        (members, edges): (Vec<usize>, Vec<Interval>),
        label: Text,
        (spacing, places): (Spacing, Vec<[f64; 2]>),
    ) -> Self {
        let slices = std::iter::once(0..members.len()).collect();
        Self {
            caption,
            members,
            edges,
            x: Abscissa { label, spacing, places, slices, is_curve: false },
        }
    }
}

/// How bins are cut into slices.
pub(crate) struct Slicing<'a> {
    header: &'a Header,
    bins: &'a [BinId],
    plot: &'a Plot,
    edges: Vec<&'a [Interval]>,
    /// The observable on the horizontal axis, and those that the bins of a slice agree in.
    along: usize,
    by: Vec<usize>,
    /// The bins of each slice, or none if they can only be drawn against their numbers.
    groups: Vec<Vec<usize>>,
    /// Whether the bins are points that do not agree in all other observables.
    pub(crate) is_scattered: bool,
}

impl<'a> Slicing<'a> {
    pub(crate) fn new(
        header: &'a Header,
        bins: &'a [BinId],
        plot: &'a Plot,
    ) -> Result<Self, Error> {
        let edges: Vec<&[Interval]> =
            bins.iter().map(|bin| &header.bins[bin.index()].edges[..]).collect();
        let dimensions = header.observable_count();
        if plot.along.iter().chain(plot.slice_by.iter().flatten()).any(|&own| own >= dimensions) {
            return Err(Error::Argument(format!("the grid has only {dimensions} observables")));
        }
        let others = |along: usize| Vec::from_iter((0..dimensions).filter(|&own| own != along));
        let count = |by: &[usize]| groups(&edges, 0, by).len();
        let free =
            (0..dimensions).rev().filter(|own| plot.slice_by.iter().all(|by| !by.contains(own)));
        let free = Vec::from_iter(free.filter(|&own| plot.along.is_none_or(|along| along == own)));
        let Some(mut along) = free.iter().copied().min_by_key(|&along| count(&others(along)))
        else {
            return Err(Error::Argument(
                "the observable along the axis cannot be one that makes the slices".to_owned(),
            ));
        };
        let (mut by, mut is_scattered) =
            (plot.slice_by.clone().unwrap_or_else(|| others(along)), false);
        let are_points =
            |own: &usize| edges.iter().all(|edges| edges[*own].is_point()) && count(&[*own]) > 1;
        if plot.slice_by.is_none() && 2 * count(&by) > bins.len() && free.iter().any(are_points) {
            // One further observable may still make slices, as x does where y follows from x and Q².
            let lines = free
                .iter()
                .copied()
                .filter(are_points)
                .flat_map(|along| others(along).into_iter().map(move |by| (along, by)));
            let lines = lines.filter(|&(along, by)| {
                (2..=bins.len() / 3).contains(&count(&[by]))
                    && count(&[along, by]) > 2 * count(&[by])
            });
            let cloud = free
                .iter()
                .copied()
                .filter(are_points)
                .rev()
                .max_by_key(|&own| count(&[own]))
                .unwrap_or(along);
            (along, by) = lines
                .min_by_key(|&(_, by)| count(&[by]))
                .map_or((cloud, Vec::new()), |(along, by)| (along, vec![by]));
            is_scattered = true;
        }

        let mut groups = groups(&edges, along, &by);
        let overlap = |group: &Vec<usize>| {
            group.windows(2).any(|pair| {
                let [a, b] = [pair[0], pair[1]].map(|bin| edges[bin][along]);
                a.high > b.low && !Interval::new(a.low, b.low).is_close_to(a)
            })
        };
        let is_still = |group: &Vec<usize>| {
            group.iter().all(|&bin| edges[bin][along] == edges[group[0]][along])
        };
        let is_chosen = plot.along.is_some() || plot.slice_by.is_some();
        if groups.iter().any(overlap)
            || !is_chosen && (2 * groups.len() > bins.len() || groups.iter().all(is_still))
        {
            groups.clear();
        } else if groups.len() > MAX_FIGURES {
            let cause = format!(
                "{} figures; the limit is {MAX_FIGURES}, so select fewer bins",
                groups.len()
            );
            return Err(Error::Argument(cause));
        }
        Ok(Self { header, bins, plot, edges, along, by, groups, is_scattered })
    }

    pub(crate) fn count(&self) -> usize {
        self.groups.len().max(1)
    }

    /// With `are_joined`, the slices ascend, and all have the same spacing.
    pub(crate) fn slices(&self, are_joined: bool) -> Result<Vec<Slice>, Error> {
        let Self { header, bins, plot, edges, along, .. } = self;
        let label = |index: usize| header.descriptor.labels.observables.get(index);
        let given = || plot.x_label.as_deref().map(Text::rich);
        if let [only] = edges[..] {
            // An observable without a name is there only because a bin must have one.
            let named = (0..only.len())
                .filter(|&index| label(index).is_some_and(|label| label.name.is_some()));
            let members = (vec![0], vec![only[*along]]);
            return Ok(vec![Slice::new(
                caption(header, only, named),
                members,
                given().unwrap_or_default(),
                (Spacing::Alone, vec![[0.5; 2]]),
            )]);
        } else if self.groups.is_empty() {
            let places = Vec::from_iter(bins.iter().map(|bin| [bin.index() as f64; 2]));
            let members = (
                (0..bins.len()).collect(),
                places.iter().map(|own| Interval::new(own[0], own[1])).collect(),
            );
            return Ok(vec![Slice::new(
                Text::default(),
                members,
                given().unwrap_or_else(|| Text::plain("bin")),
                (Spacing::Whole, places),
            )]);
        }

        let (mut groups, mut scale) = (self.groups.clone(), plot.x_scale);
        if are_joined {
            let key = |group: &Vec<usize>| {
                Vec::from_iter(self.by.iter().map(|&own| edges[group[0]][own].low))
            };
            groups.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
            let mut all = Vec::from_iter(edges.iter().map(|own| own[*along]));
            all.sort_by(|a, b| a.low.total_cmp(&b.low));
            scale = if lay_out(&all, scale)?.0 == Spacing::Log {
                AxisScale::Log
            } else {
                AxisScale::Linear
            };
        }
        let slice = |members: Vec<usize>| {
            let intervals: Vec<Interval> = members.iter().map(|&bin| edges[bin][*along]).collect();
            let mut label =
                given().unwrap_or_else(|| Text::of_axis(label(*along), &unnamed(header, *along)));
            if intervals.iter().any(|edges| edges.low.is_infinite() || edges.high.is_infinite()) {
                label = label.then("  (open bins are drawn cut off)");
            }
            let values = |index: usize| members.iter().map(move |&bin| edges[bin][index].low);
            let others = || (0..header.observable_count()).filter(|index| index != along);
            // Points lie on a curve if every other observable runs one way along them.
            let is_curve = intervals.iter().all(|own| own.is_point())
                && others().all(|own| {
                    self.by.contains(&own)
                        || values(own).is_sorted()
                        || values(own).rev().is_sorted()
                });
            let is_shared = |&own: &usize| {
                self.by.contains(&own) || edges.iter().all(|other| other[own] == edges[0][own])
            };
            let caption = caption(header, edges[members[0]], others().filter(is_shared));
            let laid_out = lay_out(&intervals, scale)?;
            let mut slice = Slice::new(caption, (members, intervals), label, laid_out);
            slice.x.is_curve = is_curve;
            Ok(slice)
        };
        groups.into_iter().map(slice).collect()
    }
}

fn unnamed(header: &Header, index: usize) -> String {
    if header.observable_count() == 1 {
        "observable".to_owned()
    } else {
        format!("observable {}", index + 1)
    }
}

/// The bins that share their edges in the observables `by`, in the order in which they first come.
fn groups(edges: &[&[Interval]], along: usize, by: &[usize]) -> Vec<Vec<usize>> {
    let (mut known, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for (bin, own) in edges.iter().enumerate() {
        let key: Vec<_> =
            by.iter().map(|&index| [own[index].low, own[index].high].map(number)).collect();
        let group = *known.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(bin);
    }
    for group in &mut groups {
        group.sort_by(|&a, &b| edges[a][along].low.total_cmp(&edges[b][along].low));
    }
    groups
}

/// To nine digits, so that the rounding of an edge neither shows nor splits a slice.
fn number(value: f64) -> String {
    let rounded = format!("{value:.8e}").parse::<f64>().unwrap_or(value) + 0.0;
    format!("{rounded:?}").trim_end_matches(".0").replace('-', "−").replace("inf", "∞")
}

fn caption(header: &Header, edges: &[Interval], indices: impl Iterator<Item = usize>) -> Text {
    indices.fold(Text::default(), |caption, index| {
        let label = header.descriptor.labels.observables.get(index);
        let (name, unit) = (Text::name_of(label, &unnamed(header, index)), Text::unit_of(label));
        let [low, high] = [edges[index].low, edges[index].high].map(number);
        let range = match edges[index].is_point() {
            true => name.then(format!(" = {low}")),
            false => Text::plain(format!("{low} ≤ ")).join(name).then(format!(" < {high}")),
        };
        let range = if unit.is_empty() { range } else { range.then(" ").join(unit) };
        if caption.is_empty() { range } else { caption.then(",  ").join(range) }
    })
}

fn lay_out(intervals: &[Interval], scale: AxisScale) -> Result<(Spacing, Vec<[f64; 2]>), Error> {
    let mut knots: Vec<f64> = intervals.iter().flat_map(|edges| [edges.low, edges.high]).collect();
    knots.retain(|knot| knot.is_finite());
    knots.sort_by(f64::total_cmp);
    knots.dedup_by(|a, b| number(*a) == number(*b));
    let (first, last) =
        (knots.first().map_or(0.0, |&knot| knot), knots.last().map_or(0.0, |&knot| knot));
    let is_positive = first > 0.0 && intervals[0].low > 0.0;
    // The share of the axis that its widest step takes.
    let widest = |map: fn(f64) -> f64| {
        let steps = knots.windows(2).map(|pair| map(pair[1]) - map(pair[0]));
        steps.fold(0.0, f64::max) / (map(last) - map(first))
    };
    let log = match scale {
        AxisScale::Log if !is_positive => {
            let cause = format!("a logarithmic axis cannot show the edge {}", intervals[0].low);
            return Err(Error::Argument(cause));
        }
        AxisScale::Log => true,
        AxisScale::Linear => false,
        AxisScale::Auto => is_positive && last >= 5.0 * first && widest(f64::ln) < widest(|x| x),
    };
    let margin = if last > first { (last - first) / 6.0 } else { first.abs().max(1.0) };
    let top = if log { last * (last / first).powf(1.0 / 6.0).max(1.2) } else { last + margin };
    let places = intervals.iter().map(|edges| [edges.low.max(first - margin), edges.high.min(top)]);
    Ok((if log { Spacing::Log } else { Spacing::Linear }, places.collect()))
}
