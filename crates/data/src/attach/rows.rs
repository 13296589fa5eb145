//! Finds the rows of the attached tables that the rows of a matrix or a breakdown name.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use partongrid_format::{Header, Interval};

use super::Slice;
use super::bins::{Key, cell_key, key};
use crate::hepdata::cells::{Position, Variable};
use crate::notation::{Bounds, number, pattern, plain};
use crate::{names, units};

/// For each row of a further table, the [`Row::id`](super::Row::id) that it names. `None` is a row
/// of a larger measurement, which is not being attached.
pub(super) type Named = Vec<Option<usize>>;

/// The rows that may be meant.
pub(super) struct Candidates<'a> {
    header: &'a Header,
    rows: Vec<(&'a Slice<'a>, usize)>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(header: &'a Header, slices: impl IntoIterator<Item = &'a Slice<'a>>) -> Self {
        let rows =
            slices.into_iter().flat_map(|slice| (0..slice.table.rows).map(move |row| (slice, row)));
        Self { header, rows: rows.collect() }
    }

    pub(super) fn ids(&self) -> Vec<usize> {
        self.rows.iter().map(|(slice, row)| slice.first_id + row).collect()
    }

    /// Tries edges, centres, labels and numbers in turn. Only if none of them explains every row,
    /// edges and labels may leave some out.
    pub(super) fn named(&self, variables: &[&Variable<Position>]) -> Option<Named> {
        let by_edges = |whole| {
            self.by_own_edges(variables, false, whole).or_else(|| self.by_bins(variables, whole))
        };
        by_edges(true)
            .or_else(|| self.by_own_edges(variables, true, true))
            .or_else(|| self.by_text(variables))
            .or_else(|| self.by_number(variables))
            .or_else(|| {
                by_edges(false).filter(|_| variables.iter().any(|own| own.cells[0].range.is_some()))
            })
            .or_else(|| self.by_label(variables))
    }

    /// Succeeds if the candidates' keys are distinct, and the further table has all that are in use.
    fn look_up<K: Eq + Hash>(
        &self,
        of_candidate: impl Fn(&Slice<'_>, usize) -> Option<K>,
        keys: impl Iterator<Item = Option<K>>,
        whole: bool,
    ) -> Option<Named> {
        let mut known = HashMap::new();
        for &(slice, row) in &self.rows {
            let before =
                of_candidate(slice, row).and_then(|key| known.insert(key, slice.first_id + row));
            before.is_none().then_some(())?;
        }
        let named: Named = keys.map(|key| known.get(&key?).copied()).collect();
        let found: HashSet<usize> = named.iter().flatten().copied().collect();
        let is_found = |&(slice, row): &(&Slice<'_>, usize)| {
            !slice.uses(row) || found.contains(&(slice.first_id + row))
        };
        let is_enough =
            if whole { named.iter().all(Option::is_some) } else { self.rows.iter().all(is_found) };
        is_enough.then_some(named)
    }

    fn by_own_edges(
        &self,
        variables: &[&Variable<Position>],
        as_points: bool,
        whole: bool,
    ) -> Option<Named> {
        let of_candidate = |slice: &Slice<'_>, row: usize| -> Option<Vec<Key>> {
            let own = Some(&slice.table.independent).filter(|own| own.len() == variables.len())?;
            let one = |(own, other): (&Variable<Position>, &&Variable<Position>)| {
                let (cell, factor) =
                    (&own.cells[row], units::edge_factor(&own.units, &other.units)?);
                let centre = cell.range.map(|edges| f64::midpoint(edges.low, edges.high));
                match cell.point.or(centre).filter(|_| as_points) {
                    Some(point) => Some(key(Interval::new(point, point), factor)),
                    None => cell_key(cell, false, factor),
                }
            };
            own.iter().zip(variables).map(one).collect()
        };
        self.look_up(of_candidate, keys(variables, as_points), whole)
    }

    /// By the edges of the grid's bins, which tell the rows of different slices apart. The table's
    /// own variables come last, or else first.
    fn by_bins(&self, variables: &[&Variable<Position>], whole: bool) -> Option<Named> {
        let with = |own_first: bool| {
            let of_candidate = |slice: &Slice<'_>, row: usize| -> Option<Vec<Key>> {
                let own = &slice.matched.observables;
                let mut all: Vec<usize> =
                    (0..self.header.observable_count()).filter(|at| !own.contains(at)).collect();
                all.splice(
                    if own_first { 0..0 } else { all.len()..all.len() },
                    own.iter().copied(),
                );
                let bin = &self.header.bins[slice.matched.bins[row]?.index()];
                let one = |(observable, other): (usize, &&Variable<Position>)| {
                    let label = self.header.descriptor.labels.observables.get(observable);
                    let unit = label.and_then(|own| own.unit.as_deref()).unwrap_or_default();
                    Some(key(bin.edges[observable], units::edge_factor(unit, &other.units)?))
                };
                (all.len() == variables.len())
                    .then(|| all.into_iter().zip(variables).map(one).collect())?
            };
            self.look_up(of_candidate, keys(variables, false), whole)
        };
        match (with(false), with(true)) {
            (Some(first), Some(second)) => (first == second).then_some(first),
            (first, second) => first.or(second),
        }
    }

    fn by_text(&self, variables: &[&Variable<Position>]) -> Option<Named> {
        let bare = |cell: &Position| {
            Some(plain(&cell.text).replace(' ', "")).filter(|own| !own.is_empty())
        };
        let of_candidate = |slice: &Slice<'_>, row: usize| -> Option<Vec<String>> {
            slice.table.independent.iter().map(|own| bare(&own.cells[row])).collect()
        };
        let texts = (0..variables[0].cells.len())
            .map(|row| variables.iter().map(|own| bare(&own.cells[row])).collect());
        self.look_up(of_candidate, texts, true)
    }

    /// Counted from 0 or from 1, but only if both ends bear that out. Or else by a column of the
    /// attached tables that is called `bin`.
    fn by_number(&self, variables: &[&Variable<Position>]) -> Option<Named> {
        let [variable] = variables else { return None };
        // Ranges of the table's own variable are edges, whatever their widths.
        let mut own = self.rows.first()?.0.table.independent.iter();
        if variable.cells[0].range.is_some()
            && own.any(|own| names::likeness(&own.name, &variable.name) == names::Likeness::Same)
        {
            return None;
        }
        let numbers: Vec<usize> = variable.cells.iter().map(bin_number).collect::<Option<_>>()?;
        let of_candidate = |slice: &Slice<'_>, row: usize| {
            let is_number =
                |name: &str| pattern!(r"^bin( ?(number|index|id))?$").is_match(plain(name).trim());
            let column = slice.table.dependent.iter().find(|own| is_number(&own.name))?;
            whole(column.cells.get(row)?.value?)
        };
        let (first, last) = (*numbers.iter().min()?, *numbers.iter().max()?);
        let has_value =
            |&(slice, row): &(&Slice<'_>, usize)| slice.column.cells[row].value.is_some();
        let with_values =
            self.rows.iter().copied().filter(has_value).map(|(slice, row)| slice.first_id + row);
        self.look_up(of_candidate, numbers.iter().copied().map(Some), false).or_else(|| {
            let ids = [self.ids(), with_values.collect()]
                .into_iter()
                .find(|ids| ids.len() == last - first + 1)?;
            (first <= 1).then(|| numbers.iter().map(|number| Some(ids[number - first])).collect())
        })
    }

    /// By one label with the range of each observable, as `Q² = 5-8 GeV², pT = 7-11 GeV`.
    fn by_label(&self, variables: &[&Variable<Position>]) -> Option<Named> {
        let [variable] = variables else { return None };
        let (first, _) = *self.rows.first()?;
        let read = |text: &str| -> Option<Vec<Key>> {
            let clauses: Vec<Bounds> =
                Bounds::read_each(text).into_iter().collect::<Option<_>>()?;
            let is_own =
                |clause: &Bounds| {
                    first.table.independent.iter().any(|own| {
                        names::likeness(&clause.symbol, &own.name) == names::Likeness::Same
                    })
                };
            // The table's own variables come last, as they do for the candidates.
            let (own, other): (Vec<&Bounds>, Vec<&Bounds>) =
                clauses.iter().partition(|clause| is_own(clause));
            (own.len() == first.table.independent.len())
                .then(|| other.iter().chain(&own).map(|clause| key(clause.edges, 1.0)).collect())
        };
        let of_candidate = |slice: &Slice<'_>, row: usize| -> Option<Vec<Key>> {
            let (own, bin) =
                (&slice.matched.observables, &self.header.bins[slice.matched.bins[row]?.index()]);
            let others = (0..bin.edges.len()).filter(|at| !own.contains(at));
            Some(others.chain(own.iter().copied()).map(|at| key(bin.edges[at], 1.0)).collect())
        };
        let mut known = HashMap::new();
        let keys = variable
            .cells
            .iter()
            .map(|cell| known.entry(&cell.text).or_insert_with(|| read(&cell.text)).clone());
        self.look_up(of_candidate, keys, false)
    }
}

fn keys<'a>(
    variables: &'a [&Variable<Position>],
    as_points: bool,
) -> impl Iterator<Item = Option<Vec<Key>>> + 'a {
    (0..variables[0].cells.len()).map(move |row| {
        variables.iter().map(|own| cell_key(&own.cells[row], as_points, 1.0)).collect()
    })
}

fn whole(number: f64) -> Option<usize> {
    usize::try_from(partongrid_support::numbers::whole(number)?).ok()
}

/// From `3`, `$3$`, `bin 3`, or the range 2.5 to 3.5 or 3 to 4 of a histogram.
fn bin_number(cell: &Position) -> Option<usize> {
    match (cell.range, cell.point) {
        (Some(edges), _) if edges.high - edges.low == 1.0 => {
            whole(edges.low).or(whole(edges.low + 0.5))
        }
        (Some(edges), _) => whole(edges.low).filter(|_| edges.is_point()),
        (None, Some(point)) => whole(point),
        (None, None) => {
            whole(number(&pattern!(r"^\s*(bin|#)[ _#]*").replace(&cell.text.to_lowercase(), ""))?)
        }
    }
}
