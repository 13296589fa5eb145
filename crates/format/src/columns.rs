//! Takes columns out of a batch by name, whatever type their writer chose, and puts them back.

use std::collections::HashSet;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{
    Array, ArrayRef, Float64Array, Int32Array, RecordBatch, StringArray, UInt64Array,
};
use arrow_schema::{ArrowError, DataType, Field, Schema};
use partongrid_pages::convert::convert;

use crate::findings::Findings;
use crate::kernels::take;
use crate::rule::Rule;
use crate::table_name::Table;

pub(crate) struct Columns<'a> {
    table: Table,
    batch: &'a RecordBatch,
    first_row: usize,
    taken: Vec<bool>,
    pub(crate) report: &'a mut Findings,
}

impl<'a> Columns<'a> {
    /// `first_row` is the position of the batch in its file.
    pub(crate) fn new(
        table: Table,
        batch: &'a RecordBatch,
        first_row: usize,
        report: &'a mut Findings,
    ) -> Self {
        Self { table, batch, first_row, taken: vec![false; batch.num_columns()], report }
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.batch.column_by_name(name).is_some()
    }

    pub(crate) fn integers(&mut self, name: &str) -> Option<Int32Array> {
        let column = self.take(name, &DataType::Int32, "an integer", DataType::is_integer)?;
        Some(column.as_primitive::<Int32Type>().clone())
    }

    pub(crate) fn numbers(&mut self, name: &str) -> Option<Float64Array> {
        let column = self.take(name, &DataType::Float64, "a number", DataType::is_numeric)?;
        Some(column.as_primitive::<Float64Type>().clone())
    }

    pub(crate) fn strings(&mut self, name: &str) -> Option<StringArray> {
        let fits = |found: &DataType| found.is_string() || *found == DataType::Binary;
        Some(self.take(name, &DataType::Utf8, "a string", fits)?.as_string().clone())
    }

    /// Reads `stem1` to `stem{count}`, and reports each that is amiss.
    pub(crate) fn numbered<T>(
        &mut self,
        stem: &str,
        count: usize,
        read: fn(&mut Self, &str) -> Option<T>,
    ) -> Option<Vec<T>> {
        let columns: Vec<_> =
            (1..=count).map(|number| read(self, &format!("{stem}{number}"))).collect();
        columns.into_iter().collect()
    }

    fn take(
        &mut self,
        name: &str,
        to: &DataType,
        kind: &str,
        fits: fn(&DataType) -> bool,
    ) -> Option<ArrayRef> {
        let Ok(index) = self.batch.schema_ref().index_of(name) else {
            self.report.table(
                Rule::ColumnMissing,
                self.table,
                format!("there is no column {name}"),
            );
            return None;
        };
        self.taken[index] = true;
        let column = self.batch.column(index);
        let found = match column.data_type() {
            DataType::Dictionary(_, values) => values,
            plain => plain,
        };
        // A writer that was given no rows may not know the type.
        let converted = (fits(found) || found.is_null()).then(|| convert(column, to)).flatten();
        let Some(converted) = converted else {
            let message = format!("{name} has the type {found}; it must be {kind}");
            self.report.table(Rule::ColumnType, self.table, message);
            return None;
        };
        if converted.null_count() == 0 {
            return Some(converted);
        }
        let nulls = column.logical_nulls();
        for row in (0..converted.len()).filter(|&row| converted.is_null(row)) {
            let at = self.first_row + row;
            if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
                self.report.row(Rule::ColumnNull, self.table, at, format_args!("{name} is null"));
            } else {
                self.report.row(
                    Rule::ColumnType,
                    self.table,
                    at,
                    format_args!("{name} does not fit {to}"),
                );
            }
        }
        None
    }

    /// The columns not taken, if there are any; `None` if one has a name that it cannot have.
    pub(crate) fn rest(&mut self) -> Option<Option<RecordBatch>> {
        let fields = self.batch.schema_ref().fields();
        let mut names = HashSet::new();
        let mut sound = true;
        for (field, &taken) in fields.iter().zip(&self.taken) {
            let name = field.name();
            let message = if !names.insert(name.to_ascii_lowercase()) {
                format!("there are two columns {name:?}, in upper or lower case")
            } else if !taken && self.table.reserves(name) && *name != name.to_ascii_lowercase() {
                format!("{name} must be in lower case")
            } else if !taken && self.table.reserves(name) {
                format!("{name} is numbered outside what the grid declares")
            } else {
                continue;
            };
            self.report.table(Rule::ColumnName, self.table, message);
            sound = false;
        }
        let rest: Vec<usize> = (0..fields.len()).filter(|&index| !self.taken[index]).collect();
        sound.then(|| self.batch.project(&rest).ok().filter(|_| !rest.is_empty()))
    }

    /// The row of each id, if the ids are 0, 1, … in some order.
    pub(crate) fn rows_by_id(
        &mut self,
        name: &str,
        ids: &Int32Array,
        rule: Rule,
    ) -> Option<Vec<usize>> {
        let count = ids.len();
        let mut rows = vec![None; count];
        for (row, &id) in ids.values().iter().enumerate() {
            match usize::try_from(id).ok().and_then(|id| rows.get_mut(id)) {
                Some(slot @ None) => *slot = Some(row),
                Some(Some(first)) => {
                    self.report.row(
                        rule,
                        self.table,
                        row,
                        format_args!("{name} {id} is also in row {first}"),
                    );
                }
                None => {
                    let message = format_args!(
                        "{name} is {id}; the {count} rows must be numbered from 0 without gaps"
                    );
                    self.report.row(rule, self.table, row, message);
                }
            }
        }
        rows.into_iter().collect()
    }

    /// Pairs `content` with the unknown columns, whose rows it has in the order `rows`.
    pub(crate) fn finish<T>(
        self,
        content: T,
        unknown: Option<RecordBatch>,
        rows: &[usize],
    ) -> Option<Decoded<T>> {
        let rows = UInt64Array::from_iter_values(rows.iter().map(|&row| row as u64));
        match unknown.map(|unknown| take(&unknown, &rows)).transpose() {
            Ok(unknown) => Some(Decoded { content, unknown }),
            Err(error) => {
                self.report.table(Rule::Parquet, self.table, error.to_string());
                None
            }
        }
    }
}

pub(crate) type Column = (String, ArrayRef);

pub(crate) fn integers(name: impl Into<String>, values: impl Iterator<Item = i32>) -> Column {
    (name.into(), Arc::new(Int32Array::from_iter_values(values)))
}

pub(crate) fn numbers(name: impl Into<String>, values: impl Iterator<Item = f64>) -> Column {
    (name.into(), Arc::new(Float64Array::from_iter_values(values)))
}

pub(crate) fn strings<'a>(name: &str, values: impl Iterator<Item = &'a String>) -> Column {
    (name.into(), Arc::new(StringArray::from_iter_values(values)))
}

/// The known columns, not nullable, and then the unknown ones, nullable.
pub(crate) fn assemble(
    known: Vec<Column>,
    unknown: Option<&RecordBatch>,
) -> Result<RecordBatch, ArrowError> {
    let (mut fields, mut arrays): (Vec<_>, Vec<_>) = known
        .into_iter()
        .map(|(name, array)| (Field::new(name, array.data_type().clone(), false), array))
        .unzip();
    if let Some(unknown) = unknown {
        fields.extend(
            unknown
                .schema_ref()
                .fields()
                .iter()
                .map(|field| Field::clone(field).with_nullable(true)),
        );
        arrays.extend_from_slice(unknown.columns());
    }
    RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays)
}

/// A table's content in the order of its ids, and its unknown columns in the same order.
pub(crate) struct Decoded<T> {
    pub(crate) content: T,
    pub(crate) unknown: Option<RecordBatch>,
}

pub(crate) fn size_in_memory(batch: &RecordBatch) -> usize {
    batch.columns().iter().map(|column| column.to_data().get_slice_memory_size().unwrap_or(0)).sum()
}
