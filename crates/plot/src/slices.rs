//! Lays bins out along one axis, a figure for each value of the other observables.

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
    pub(crate) x: Abscissa,
}

pub(crate) fn slices(header: &Header, bins: &[BinId], plot: &Plot) -> Result<Vec<Slice>, Error> {
    let edges: Vec<&[Interval]> =
        bins.iter().map(|bin| &header.bins[bin.index()].edges[..]).collect();
    let dimensions = header.observable_count();
    let along = match plot.along {
        Some(along) if along >= dimensions => {
            return Err(Error::Argument(format!("the grid has only {dimensions} observables")));
        }
        Some(along) => along,
        None => (0..dimensions).rev().min_by_key(|&along| groups(&edges, along).len()).unwrap_or(0),
    };
    let label = |index: usize| header.descriptor.labels.observables.get(index);
    let given = || plot.x_label.as_deref().map(Text::rich);
    if let [only] = edges[..] {
        // An observable without a name is there only because a bin must have one.
        let named =
            (0..dimensions).filter(|&index| label(index).is_some_and(|label| label.name.is_some()));
        let x = Abscissa {
            label: given().unwrap_or_default(),
            spacing: Spacing::Alone,
            places: vec![[0.5; 2]],
        };
        return Ok(vec![Slice { caption: caption(header, only, named), members: vec![0], x }]);
    }

    let mut groups = groups(&edges, along);
    // Points that share no other observable, as in fixed-target data, make one figure.
    let are_scattered_points = plot.along.is_some()
        && groups.len() == bins.len()
        && edges.iter().all(|own| own[along].is_point());
    let is_one_cloud =
        are_scattered_points && edges.iter().any(|own| own[along] != edges[0][along]);
    if is_one_cloud {
        groups = vec![groups.concat()];
        groups[0].sort_by(|&a, &b| edges[a][along].low.total_cmp(&edges[b][along].low));
    }
    let overlap = |group: &Vec<usize>| {
        group.windows(2).any(|pair| {
            let [a, b] = [pair[0], pair[1]].map(|bin| edges[bin][along]);
            a.high > b.low && !Interval::new(a.low, b.low).is_close_to(a)
        })
    };
    let is_scattered = plot.along.is_none() && 2 * groups.len() > bins.len();
    let is_still =
        |group: &Vec<usize>| group.iter().all(|&bin| edges[bin][along] == edges[group[0]][along]);
    if is_scattered
        || groups.iter().any(overlap)
        || (plot.along.is_none() && groups.iter().all(is_still))
    {
        let places = bins.iter().map(|bin| [bin.index() as f64; 2]).collect();
        let x = Abscissa {
            label: given().unwrap_or_else(|| Text::plain("bin")),
            spacing: Spacing::Whole,
            places,
        };
        return Ok(vec![Slice { caption: Text::default(), members: (0..bins.len()).collect(), x }]);
    }
    if groups.len() > MAX_FIGURES {
        let cause =
            format!("{} figures; the limit is {MAX_FIGURES}, so select fewer bins", groups.len());
        return Err(Error::Argument(cause));
    }

    let slice = |members: Vec<usize>| {
        let intervals: Vec<Interval> = members.iter().map(|&bin| edges[bin][along]).collect();
        let mut label =
            given().unwrap_or_else(|| Text::of_axis(label(along), &unnamed(header, along)));
        if intervals.iter().any(|edges| edges.low.is_infinite() || edges.high.is_infinite()) {
            label = label.then("  (open bins are drawn cut off)");
        }
        let (spacing, places) = lay_out(&intervals, plot.x_scale)?;
        let is_shared =
            |index: usize| !is_one_cloud || edges.iter().all(|own| own[index] == edges[0][index]);
        let others = (0..dimensions).filter(|&index| index != along && is_shared(index));
        Ok(Slice {
            caption: caption(header, edges[members[0]], others),
            members,
            x: Abscissa { label, spacing, places },
        })
    };
    groups.into_iter().map(slice).collect()
}

fn unnamed(header: &Header, index: usize) -> String {
    if header.observable_count() == 1 {
        "observable".to_owned()
    } else {
        format!("observable {}", index + 1)
    }
}

/// The bins that share all other edges, in the order in which they first come.
fn groups(edges: &[&[Interval]], along: usize) -> Vec<Vec<usize>> {
    let (mut known, mut groups) = (HashMap::new(), Vec::<Vec<usize>>::new());
    for (bin, own) in edges.iter().enumerate() {
        let others = own.iter().enumerate().filter(|&(index, _)| index != along);
        let key: Vec<_> = others.map(|(_, edges)| [edges.low, edges.high].map(number)).collect();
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
