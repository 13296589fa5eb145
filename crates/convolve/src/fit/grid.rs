//! One grid of a fit, with the places of its values in the caller's arrays.
//!
//! The kernel does not read those arrays. It gets a *table* for each function, with a row for each node of a part and
//! a column for each combination of flavours that the channels have. Such a combination is then formed once, however
//! many bins use it. That matters most for FK tables, in which each has up to twelve flavours.

use partongrid_format::Convolution;

use super::needs::{Needs, Origin};
use crate::prepare::{Node, Part, Place, Product, Side, push};
use crate::{
    Density, Error, Pid, Point, PreparedGrid, Q2, ScaleFactors, SetChoice, Warning, binding,
};

/// Tables have columns of single flavours if those of combinations would have more cells than this.
const MAX_COMBINED_CELLS: usize = 1 << 16;

#[derive(Debug)]
pub(super) struct Table {
    pub(super) origin: Origin,
    side: Side,
    /// Each is a sum of the function's partons, which are named by their positions.
    pub(super) columns: Vec<Vec<(usize, f64)>>,
}

/// The rows of one table for one part.
#[derive(Debug)]
pub(super) struct Rows {
    /// For each row, its point among those of the function.
    pub(super) points: Vec<u32>,
    /// For each node of the part.
    pub(super) places: Vec<Place>,
}

#[derive(Debug)]
pub(super) struct FitGrid {
    pub(super) prepared: PreparedGrid,
    /// For each order, the product of its logarithms.
    pub(super) logs: Vec<f64>,
    pub(super) tables: Vec<Table>,
    /// For each convolution.
    pub(super) table_of: Vec<usize>,
    /// For each channel, its products in the columns of the tables.
    pub(super) products: Vec<Vec<Product>>,
    /// 0, 1, 2, …, for as many columns as any table has.
    pub(super) numbers: Vec<usize>,
    /// By part and table.
    pub(super) rows: Vec<Vec<Rows>>,
    /// For each part, the position of each of its μR² among the scales of αs.
    pub(super) scales: Vec<Vec<u32>>,
}

impl FitGrid {
    /// `sets` has a choice for each convolution.
    pub(super) fn new(
        prepared: PreparedGrid,
        (sets, choice): (&[SetChoice], ScaleFactors),
        needs: &mut Needs,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let (descriptor, layout) = (&prepared.header().descriptor, &prepared.layout);
        let (mut tables, mut table_of, mut partons) = (Vec::<Table>::new(), Vec::new(), Vec::new());
        for (index, (own, set)) in descriptor.convolutions.iter().zip(sets).enumerate() {
            let is_anti = own.particle.get() < 0;
            let mut plain =
                Convolution::pdf(if is_anti { own.particle.conjugate() } else { own.particle });
            (plain.kind, plain.polarised) = (own.kind, own.polarised);
            let (origin, is_conjugated) = match set {
                SetChoice::Given(position) => (needs.given(plain, *position), is_anti),
                SetChoice::Fixed(sets) => (
                    needs.fixed(plain, sets),
                    binding::check(index, own, &sets.first().properties(), warnings)?,
                ),
            };
            let column = |&pid: &Pid| {
                needs.column(origin, if is_conjugated { pid.conjugate_parton() } else { pid })
            };
            partons.push(Vec::from_iter(layout.flavours[index].iter().map(column)));
            let (known, new) = (
                tables.iter().position(|own| own.origin == origin),
                Table { origin, side: Side::of(own), columns: Vec::new() },
            );
            table_of.push(known.unwrap_or_else(|| push(&mut tables, new) as usize));
        }
        if descriptor.has_like_beams()
            && descriptor.beams().is_some_and(|[a, b]| table_of[a] != table_of[b])
        {
            let [first, second] = ["one function", "another"].map(str::to_owned);
            match descriptor.beams_folded {
                Some(true) => return Err(Error::Folded { first, second }),
                None => warnings.push(Warning::MaybeFolded { first, second }),
                Some(false) => {}
            }
        }

        let (mut rows, mut scales) = (Vec::new(), Vec::new());
        for part in prepared.parts.iter() {
            let of_table = |(position, table): (usize, &Table)| {
                let users = (0..table_of.len()).filter(|&user| table_of[user] == position);
                Rows::new(part, table, users.fold(0, |bits, user| bits | 1 << user), choice, needs)
            };
            rows.push(Vec::from_iter(tables.iter().enumerate().map(of_table)));
            scales.push(
                part.mu_r2.iter().map(|mu_r2| needs.scale(choice.squares()[0] * mu_r2)).collect(),
            );
        }
        let logs = prepared.header().orders.iter().map(|&order| choice.logarithms(order)).collect();
        let mut grid = Self {
            prepared,
            logs,
            tables,
            table_of,
            products: Vec::new(),
            numbers: Vec::new(),
            rows,
            scales,
        };
        if !grid.choose_columns(&partons, true) {
            grid.choose_columns(&partons, false);
        }
        grid.numbers =
            (0..grid.tables.iter().map(|table| table.columns.len()).max().unwrap_or(0)).collect();
        Ok(grid)
    }

    /// The cells of all tables for a part.
    pub(super) fn cells(&self, part: usize) -> usize {
        self.tables
            .iter()
            .zip(&self.rows[part])
            .map(|(table, rows)| table.columns.len() * rows.points.len())
            .sum()
    }

    /// Gives the tables their columns, which are whole combinations if `combines`. Returns false if those are too many.
    /// `partons` has the position in its function of each flavour of each convolution.
    fn choose_columns(&mut self, partons: &[Vec<usize>], combines: bool) -> bool {
        let most_rows = self.rows.iter().flatten().map(|own| own.points.len()).max().unwrap_or(0);
        let most_columns =
            if combines { (MAX_COMBINED_CELLS / most_rows.max(1)).min(256) } else { usize::MAX };
        self.tables.iter_mut().for_each(|table| table.columns.clear());
        self.products = self.prepared.layout.products.clone();
        for product in self.products.iter_mut().flatten() {
            for ((combination, &table), partons) in
                product.iter_mut().zip(&self.table_of).zip(partons)
            {
                let columns = &mut self.tables[table].columns;
                let mut column = |sum: &[(usize, f64)]| {
                    // With the first coefficient taken out, proportional sums share a column.
                    let unit = Vec::from_iter(
                        sum.iter().map(|&(flavour, by)| (partons[flavour], by / sum[0].1)),
                    );
                    let is_same = |known: &Vec<(usize, f64)>| {
                        let is_close = |(a, b): (&(usize, f64), &(usize, f64))| {
                            a.0 == b.0 && (a.1 - b.1).abs() <= 1e-15 * a.1.abs()
                        };
                        known.len() == unit.len() && known.iter().zip(&unit).all(is_close)
                    };
                    (
                        columns
                            .iter()
                            .position(is_same)
                            .unwrap_or_else(|| push(columns, unit) as usize),
                        sum[0].1,
                    )
                };
                // A coefficient may have underflowed.
                combination.retain(|own| own.1 != 0.0);
                let together = if combines { combination.len().max(1) } else { 1 };
                *combination = combination.chunks(together).map(&mut column).collect();
                if columns.len() > most_columns {
                    return false;
                }
            }
        }
        true
    }
}

impl Rows {
    /// The point and the sum of partons of each cell of the table, row by row.
    #[inline(always)]
    pub(super) fn cells<'a>(
        &'a self,
        table: &'a Table,
    ) -> impl Iterator<Item = (usize, &'a Vec<(usize, f64)>)> {
        self.points
            .iter()
            .flat_map(|&point| table.columns.iter().map(move |sum| (point as usize, sum)))
    }

    /// `users` has a bit for each convolution that the table serves.
    fn new(
        part: &Part,
        table: &Table,
        users: u32,
        choice: ScaleFactors,
        needs: &mut Needs,
    ) -> Self {
        let mut points = Vec::new();
        let place = |node: &Node| {
            if node.users & users == 0 {
                return Place::default();
            }
            let (x, q2) = (node.point.x, table.side.factor2(choice) * node.point.q2.get());
            let point = needs.row(table.origin, Point::new(x, Q2::new(q2)));
            Place { row: push(&mut points, point) as usize, inverse_x: x.recip() }
        };
        let places = part.nodes[table.side as usize].iter().map(place).collect();
        Self { points, places }
    }
}
