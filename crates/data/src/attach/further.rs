//! What matrices and breakdowns share: the slices that they are for, and their unit.

use partongrid_format::Header;

use super::rows::{Candidates, Named};
use super::{Row, Slice};
use crate::hepdata::cells::{Position, Variable};
use crate::notation::Bounds;
use crate::{Choice, DataTable, Error};

/// A table that says more about the error `source` of those that are being attached.
pub(super) struct Table<'a> {
    pub(super) own: &'a DataTable,
    pub(super) source: &'a str,
    pub(super) header: &'a Header,
    pub(super) slices: &'a [Slice<'a>],
}

impl<'a> Table<'a> {
    /// The slices of a matrix's rows, and those of its columns.
    pub(super) fn sides(&self) -> Result<[&'a [Slice<'a>]; 2], Error> {
        let one = |place: usize| {
            self.slices.get(place..=place).ok_or_else(|| {
                self.own.fault(format_args!(
                    "it is for a slice beyond the {} that are attached",
                    self.slices.len()
                ))
            })
        };
        // A slice's own matrix often repeats the qualifiers that tell that slice from the others.
        let fits = |slice: &&Slice<'_>| {
            let is_shared = |own: &&[String; 3]| {
                self.slices.iter().all(|other| other.column.qualifiers.contains(own))
            };
            let mut telling =
                slice.column.qualifiers.iter().filter(|own| !is_shared(own)).peekable();
            telling.peek().is_some()
                && telling.all(|own| self.own.dependent[0].qualifiers.contains(own))
        };
        match (self.own.block, &self.slices.iter().filter(fits).collect::<Vec<_>>()[..]) {
            (Some([first, second]), [only])
                if first == second && !std::ptr::eq(&one(first)?[0], *only) =>
            {
                Err(self.own.fault(format_args!(
                    "its qualifiers are those of {}, not of the slice that it is given for",
                    only.table.file_name()
                )))
            }
            (Some([first, second]), _) => Ok([one(first)?, one(second)?]),
            (None, [only]) => Ok([std::slice::from_ref(*only); 2]),
            (None, _) => match self.contradiction() {
                Some([name, value, _]) => Err(self.own.ask(
                    Choice::Block,
                    format_args!("it is for {name}: {value}, unlike the values"),
                )),
                None => Ok([self.slices; 2]),
            },
        }
    }

    /// A qualifier of ours with a range that lies beside the one that every slice has under that name.
    fn contradiction(&self) -> Option<&[String; 3]> {
        let range =
            |text: &str| Bounds::read(text).map(|own| own.edges).filter(|edges| !edges.is_point());
        self.own.dependent[0].qualifiers.iter().find(|[name, value, units]| {
            let is_beside = |other: &[String; 3]| {
                let both = range(value)
                    .zip(range(&other[1]))
                    .filter(|_| (name, units) == (&other[0], &other[2]));
                both.is_some_and(|(a, b)| a.high <= b.low || b.high <= a.low)
            };
            self.slices.iter().all(|slice| slice.column.qualifiers.iter().any(is_beside))
        })
    }

    /// The rows of `slices` that our rows name in these variables.
    pub(super) fn named(
        &self,
        variables: &[&Variable<Position>],
        slices: &[Slice<'_>],
    ) -> Result<Named, Error> {
        Candidates::new(self.header, slices).named(variables).ok_or_else(|| {
            let count: usize = slices.iter().map(|slice| slice.table.rows).sum();
            let cause = format!("it has neither the edges nor the numbers of the {count} rows of");
            match slices {
                [only] => self.own.fault(format_args!(
                    "{cause} {}; if it is for several slices, attach their tables together",
                    only.table.file_name()
                )),
                _ => self.own.ask(Choice::Block, format_args!("{cause} all slices together")),
            }
        })
    }

    /// Fails unless these rows have the error that the table is about.
    pub(super) fn check_source<'r>(
        &self,
        rows: impl IntoIterator<Item = &'r Row>,
    ) -> Result<(), Error> {
        match rows.into_iter().find(|row| row.errors.iter().all(|(name, _)| name != self.source)) {
            Some(row) => {
                let names: Vec<&String> = row.errors.iter().map(|(name, _)| name).collect();
                Err(self.slices[row.slice].table.fault(format_args!(
                    "row {} has no error {:?}; it has {names:?}",
                    row.index + 1,
                    self.source
                )))
            }
            None => Ok(()),
        }
    }
}

/// Whether a row belongs to one of these slices, which follow each other.
pub(super) fn is_within(row: &Row, slices: &[Slice<'_>]) -> bool {
    slices.first().zip(slices.last()).is_some_and(|(first, last)| {
        (first.first_id..last.first_id + last.table.rows).contains(&row.id)
    })
}
