//! Finds the slice of a grid that a table's qualifiers state.

use std::collections::HashSet;

use partongrid_format::{Interval, Label};

use super::bins::{Key, edge_factor, key};
use crate::hepdata::cells::{Reading, Variable};
use crate::names::{self, Likeness};
use crate::notation::{Bounds, pattern, plain};

/// What a column says of an observable that its table lacks.
pub(super) enum Stated {
    Slice(Key),
    /// Something that may be about this observable fits no slice, or more than one.
    Otherwise(String),
    Nothing,
}

/// One clause of a qualifier.
struct Statement<'a> {
    text: &'a str,
    likeness: Likeness,
    /// Whether it may be about another variable, as one about η is for slices in y.
    may_differ: bool,
    /// In the grid's unit, if it is understood.
    edges: Option<Interval>,
}

fn statements<'a>(column: &'a Variable<Reading>, label: &Label) -> Vec<Statement<'a>> {
    let likeness = |name: &str| {
        let own = [&label.name, &label.tex].into_iter().flatten();
        let found: Vec<Likeness> = own.map(|own| names::likeness(name, own)).collect();
        let telling = found.into_iter().filter(|&own| own != Likeness::Unknown).max();
        telling.unwrap_or_else(|| names::likeness(name, ""))
    };
    let mut all = Vec::new();
    let mut add = |name: &str, value: &str, units: &str, text: &'a str| {
        for bounds in Bounds::read_each(value) {
            let symbol =
                bounds.as_ref().map(|own| own.symbol.as_str()).filter(|own| !own.is_empty());
            let likeness = match symbol.map(likeness) {
                None | Some(Likeness::Unknown) => likeness(name),
                Some(Likeness::Different) => Likeness::Different,
                Some(own) => own.max(likeness(name)),
            };
            let mut own_names = [&label.name, &label.tex].into_iter().flatten();
            let may_differ = likeness == Likeness::Unknown
                && own_names.any(|own| names::may_differ(symbol.unwrap_or(name), own));
            let in_name = names::unit_in(name).unwrap_or_default();
            let units = [bounds.as_ref().map_or("", |own| &own.units), units, &in_name];
            let units = units.into_iter().find(|own| !own.is_empty()).unwrap_or_default();
            let is_dimensionless = label.unit.as_deref() == Some("");
            let factor = edge_factor(units, label)
                .filter(|_| !is_dimensionless || crate::units::factor(units, "GeV").is_none());
            let looks_like_edges = || {
                let value = plain(value);
                !pattern!(r"->|→|\bto\b.*[a-z]{{2}}.*x$").is_match(&value)
                    && pattern!(r"[<>]|\d\s*(-|to|and)\s*[-+.\d]|(above|below|from|up to) \d")
                        .is_match(&value)
            };
            let edges = bounds.map(|own| own.edges);
            let counts = likeness > Likeness::Unknown
                || (likeness == Likeness::Unknown
                    && factor.is_some()
                    && (edges.is_some() || looks_like_edges()));
            if counts {
                let scaled = |(edges, factor): (Interval, f64)| {
                    Interval::new(factor * edges.low, factor * edges.high)
                };
                let edges = edges.zip(factor).map(scaled);
                all.push(Statement { text, likeness, may_differ, edges });
            }
        }
    };
    for [name, value, units] in &column.qualifiers {
        add(name, value, units, value);
    }
    // Some tables put the slice into a name or into the reaction.
    let reactions =
        column.qualifiers.iter().map(|[_, value, _]| value).filter(|own| own.contains("->"));
    for text in
        column.qualifiers.iter().map(|[name, ..]| name).chain(reactions).chain([&column.name])
    {
        names::ranges_within(text).iter().for_each(|range| add("", range, "", text));
    }
    all
}

impl Statement<'_> {
    /// `< 0.5` is the slice from 0, from −0.5, or from minus infinity.
    fn slices(&self, known: &HashSet<Key>) -> Vec<Key> {
        let Some(edges) = self.edges else { return Vec::new() };
        let is_open_below = edges.low.is_infinite() && edges.high > 0.0;
        let lows =
            [edges.low, 0.0, -edges.high].into_iter().take(if is_open_below { 3 } else { 1 });
        let keys = lows.map(|low| key(Interval::new(low, edges.high), 1.0));
        keys.filter(|own| known.contains(own)).collect()
    }

    fn is_one_sided(&self) -> bool {
        self.edges.is_some_and(|edges| edges.low.is_infinite() || edges.high.is_infinite())
    }
}

/// The qualifiers whose names are most like the observable's decide.
pub(super) fn stated(column: &Variable<Reading>, label: &Label, slices: &HashSet<Key>) -> Stated {
    let all = statements(column, label);
    let are_points = slices.iter().all(|[low, high]| low == high);
    let mut doubt = None;
    for level in [Likeness::Same, Likeness::Alike, Likeness::Unknown] {
        let is_named = level != Likeness::Unknown;
        // Any number may be a qualifier, so one of unknown meaning says nothing of an interval.
        let counts = |own: &&Statement<'_>| {
            own.likeness == level
                && (is_named || are_points || !own.edges.is_some_and(Interval::is_point))
        };
        let (mut found, mut against) = (HashSet::new(), None);
        for own in all.iter().filter(counts) {
            let fitting = own.slices(slices);
            match (fitting.is_empty(), own.is_one_sided()) {
                // A limit on one side may be a cut on something else.
                (false, true) if !is_named && slices.len() > 1 => {}
                (false, _) if own.may_differ && slices.len() > 1 => {}
                (false, _) => found.extend(fitting),
                (true, false) if is_named => against = Some(own.text),
                (true, _) => doubt = doubt.or(Some(own.text)),
            }
        }
        match (against, &Vec::from_iter(found)[..]) {
            (Some(text), _) => return Stated::Otherwise(text.to_owned()),
            (None, _) if level == Likeness::Same && doubt.is_some() => break,
            (None, [only]) => return Stated::Slice(*only),
            (None, []) => {}
            (None, _) => return Stated::Nothing,
        }
    }
    doubt.map_or(Stated::Nothing, |text| Stated::Otherwise(text.to_owned()))
}
