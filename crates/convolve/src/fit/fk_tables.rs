//! What FK tables take for granted of the densities of a fit.

use partongrid_format::Header;

use super::Fit;
use super::grid::FitGrid;
use super::needs::Origin;
use crate::assumption::Assumption;
use crate::{Density, Error, Warning};

impl Fit {
    /// Warns if these values of x·f have a quark that an FK table assumes to be absent, or a quark and
    /// an antiquark that differ where it assumes them to be equal. The predictions are then wrong.
    pub fn check_flavours(&self, xf: &[&[f64]]) -> Option<Warning> {
        self.fk_tables().find_map(|(grid, table, function)| {
            let (pids, xf) = (&self.functions()[function].pids, xf.get(function)?);
            let values = |column: usize| {
                let cells = points(grid, table).map(move |at| at * pids.len() + column);
                cells.filter_map(|cell| xf.chunks(self.members).nth(cell)).flatten().copied()
            };
            Assumption::of(grid.prepared.header())?.check(None, pids, values)
        })
    }

    /// Checks the sets that stay fixed, as [`check_flavours`](Self::check_flavours) checks the caller's values.
    pub(super) fn check_fixed_flavours(&self) -> Result<Vec<Warning>, Error> {
        let mut warnings = Vec::new();
        for grid in &self.grids {
            let Some(assumption) = Assumption::of(grid.prepared.header()) else { continue };
            for (at, table) in grid.tables.iter().enumerate() {
                let Origin::Fixed(index) = table.origin else { continue };
                let fixed = &self.needs.fixed[index];
                let points = Vec::from_iter(points(grid, at).map(|at| fixed.function.points[at]));
                let member = fixed.sets.first();
                warnings.extend(assumption.check_set(member, &member.properties(), &points)?);
            }
        }
        Ok(warnings)
    }

    /// Warns if two FK tables use one function, but were not evolved alike.
    pub(super) fn unlike_evolutions(&self) -> Option<Warning> {
        let all = Vec::from_iter(self.fk_tables().filter_map(|(grid, table, function)| {
            let start = self.functions()[function].points[points(grid, table).next()?].q2.get();
            Some((function, start.sqrt(), theory(grid.prepared.header())))
        }));
        let mut pairs = all.iter().flat_map(|a| all.iter().map(move |b| (a, b)));
        let difference = pairs.find_map(|(a, b)| match a.0 == b.0 {
            false => None,
            true if (a.1 / b.1 - 1.0).abs() > 1e-6 => {
                Some(format!("one starts at {} GeV and another at {} GeV", a.1 as f32, b.1 as f32))
            }
            true => {
                let (one, other) = a.2.iter().zip(&b.2).find(|(one, other)| one != other)?;
                Some(format!("one has {one} and another {other}"))
            }
        });
        difference.map(|difference| Warning::UnlikeEvolutions { difference })
    }

    /// Each FK table, with the position of each of its tables of values and of the function that the caller gives for it.
    fn fk_tables(&self) -> impl Iterator<Item = (&FitGrid, usize, usize)> {
        self.grids.iter().filter(|grid| grid.prepared.header().is_fk_table()).flat_map(|grid| {
            grid.tables.iter().enumerate().filter_map(move |(at, table)| match table.origin {
                Origin::Given(function) => Some((grid, at, function)),
                Origin::Fixed(_) => None,
            })
        })
    }
}

/// The positions of a table's points among those of its function.
fn points(grid: &FitGrid, table: usize) -> impl Iterator<Item = usize> {
    grid.rows.iter().flat_map(move |rows| &rows[table].points).map(|&point| point as usize)
}

/// The settings of our own solver, without the number of nodes, which is no matter of theory.
fn theory(header: &Header) -> Vec<&str> {
    let lines = header.metadata.get("evolution_theory").into_iter().flat_map(|own| own.lines());
    lines.filter(|line| !line.starts_with("nodes")).collect()
}
