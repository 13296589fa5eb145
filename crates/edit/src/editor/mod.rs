//! Changes one grid. Each module holds the edits of one part of it.

mod beams;
mod bins;
mod channels;
mod data;
mod flavours;
mod interpolate;
mod joining;
mod madgraph;
mod orders;
mod restating;
mod results;
mod rows;
mod shrink;
mod text;
mod weights;

use arrow_array::RecordBatch;
use partongrid_format::internal::{id_mask, label_keys};
use partongrid_format::{Bin, Grid, Header, HeaderParts, Table};

pub use flavours::FlavourAssumption;
pub use text::LabelOf;

use crate::error::warn;
use crate::{Error, Warning};
use rows::Rows;

/// A grid being edited. Ids always refer to the grid as the edits so far have left it.
///
/// Reference results follow each edit or, if they would no longer be true, are left out with a
/// warning. An edit that would make attached data untrue is refused. Keys, columns and files that
/// this version does not know are kept with their rows. An edit that fails changes nothing.
#[derive(Clone, Debug)]
pub struct Editor {
    parts: HeaderParts,
    rows: Rows,
    units_at_start: Vec<Option<String>>,
    /// Whether the norms may have another unit now, and whether the value's unit was seen to.
    has_new_norms: bool,
    has_new_label: bool,
    warnings: Vec<Warning>,
}

impl Editor {
    /// Starts from a copy of `grid`.
    pub fn new(grid: &Grid) -> Self {
        Self {
            parts: grid.header().clone().into_parts(),
            rows: Rows::new(grid.entries()),
            units_at_start: data::units(grid.header()),
            has_new_norms: false,
            has_new_label: false,
            warnings: Vec::new(),
        }
    }

    /// The header as it stands.
    pub fn header(&self) -> &HeaderParts {
        &self.parts
    }

    /// The edited grid, and what the user should be told.
    pub fn finish(mut self) -> Result<(Grid, Vec<Warning>), Error> {
        self.check_data_units()?;
        let unit = self.parts.descriptor.labels.value.unit.clone().filter(|unit| !unit.is_empty());
        if let Some(unit) = unit.filter(|_| self.has_new_norms && !self.has_new_label) {
            self.warnings.push(Warning::UnitKept { unit });
        }
        // A key that repeats a label must not go on saying what that was.
        for (key, text) in label_keys(&self.parts) {
            self.parts.metadata.entry(key).and_modify(|own| *own = text);
        }
        let header = Header::new(self.parts)?;
        let entries = self.rows.into_entries(&header)?;
        Ok((Grid::new(header, [entries])?, self.warnings))
    }

    fn grid(&self) -> Result<Grid, Error> {
        Ok(self.clone().finish()?.0)
    }

    /// Goes on from another grid, whose entries have no unknown columns.
    fn replace(&mut self, grid: &Grid, edit: &str) {
        if self.rows.has_unknown_columns() {
            self.drop(
                "the columns of the entries that this version does not know",
                format!("{edit} makes new entries"),
            );
        }
        *self = Self { warnings: std::mem::take(&mut self.warnings), ..Self::new(grid) };
    }

    /// Changes the header, unless that makes it invalid.
    fn change_header(
        &mut self,
        change: impl FnOnce(&mut HeaderParts) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut parts = self.parts.clone();
        change(&mut parts)?;
        self.parts = Header::new(parts)?.into_parts();
        Ok(())
    }

    fn drop(&mut self, what: impl Into<String>, reason: impl Into<String>) {
        warn(&mut self.warnings, Warning::dropped(what, reason));
    }

    /// For an edit that changes the prediction in a way that the reference results cannot follow.
    fn outdate_reference(&mut self, edit: &str) {
        if !std::mem::take(&mut self.parts.reference).is_empty() {
            self.parts.unknown_columns.remove(&Table::Reference);
            self.parts.descriptor.reference = None;
            self.drop("the reference results", format!("{edit} changes the prediction"));
        }
    }

    /// Follows the multiplication of each bin's prediction by a factor.
    fn scale_reference(&mut self, factor: impl Fn(usize, &Bin) -> f64) {
        for result in &mut self.parts.reference {
            let factor = factor(result.bin.index(), &self.parts.bins[result.bin.index()]);
            (result.value, result.error) = (factor * result.value, factor.abs() * result.error);
        }
    }
}

/// Whether each of `count` ids is among `ids`.
fn marked(
    what: &str,
    count: usize,
    ids: impl IntoIterator<Item = usize>,
) -> Result<Vec<bool>, Error> {
    id_mask(what, count, ids).map_err(Error::Argument)
}

/// For old ids of which some stay, given the id that each one goes to: the new id of each, and the
/// old id of each new one. An id stays if it goes to itself, and is deleted if it goes nowhere.
fn renumber(targets: &[Option<usize>]) -> (Vec<Option<usize>>, Vec<usize>) {
    let kept: Vec<usize> = (0..targets.len()).filter(|&id| targets[id] == Some(id)).collect();
    (targets.iter().map(|target| kept.binary_search(target.as_ref()?).ok()).collect(), kept)
}

/// The targets for [`renumber`] that delete the marked ids.
fn deleting(marks: &[bool]) -> Vec<Option<usize>> {
    marks.iter().enumerate().map(|(id, &marked)| (!marked).then_some(id)).collect()
}

/// Rearranges a table's unknown columns as its rows were. A new row gets nulls.
fn follow(
    parts: &mut HeaderParts,
    table: Table,
    sources: impl IntoIterator<Item: Into<Option<usize>>>,
) -> Result<(), Error> {
    if let Some(batch) = parts.unknown_columns.get_mut(&table) {
        *batch = take_rows(batch, sources)?;
    }
    Ok(())
}

fn take_rows(
    batch: &RecordBatch,
    sources: impl IntoIterator<Item: Into<Option<usize>>>,
) -> Result<RecordBatch, Error> {
    partongrid_format::internal::take_rows(batch, sources).map_err(arrow_failure)
}

fn arrow_failure(error: arrow_schema::ArrowError) -> Error {
    Error::Argument(format!(
        "the columns that this version does not know cannot be rearranged: {error}"
    ))
}
