//! The rules on entries, whether they were read or built in memory.

use std::fmt::Debug;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use partongrid_pages::check::{all_below, all_within};

use crate::columns::{Columns, assemble, size_in_memory};
use crate::findings::Findings;
use crate::limits;
use crate::rule::Rule;
use crate::table_name::Table;

/// What entries must agree on with their header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) scales: usize,
    pub(crate) convolutions: usize,
    /// The numbers of bins, orders and channels.
    pub(crate) ids: [usize; 3],
}

impl Shape {
    /// The ids, the scales and the momentum fractions. The weight follows them.
    pub(crate) fn key_columns(self) -> usize {
        3 + self.scales + self.convolutions
    }
}

const IDS: [(&str, &str); 3] =
    [("bin_id", "bins"), ("order_id", "orders"), ("channel_id", "channels")];

pub(crate) fn schema(shape: Shape) -> SchemaRef {
    let ids = IDS.map(|(name, _)| Field::new(name, DataType::Int32, false));
    let scales = (1..=shape.scales).map(|number| format!("q2_{number}"));
    let fractions = (1..=shape.convolutions).map(|number| format!("x{number}"));
    let numbers = scales.chain(fractions).chain(["weight".to_owned()]);
    let numbers = numbers.map(|name| Field::new(name, DataType::Float64, false));
    Arc::new(Schema::new(ids.into_iter().chain(numbers).collect::<Vec<_>>()))
}

/// Checks a batch that starts at `first_row` of its file. The result stands only if the report
/// has no errors.
pub(crate) fn decode(
    batch: &RecordBatch,
    shape: Shape,
    first_row: usize,
    report: &mut Findings,
) -> Option<RecordBatch> {
    let mut columns = Columns::new(Table::Entries, batch, first_row, report);
    let mut known = Vec::new();
    for ((name, what), count) in IDS.into_iter().zip(shape.ids) {
        known.push(columns.integers(name).map(|ids| {
            let exists = |id: i32| (id as u32) < count as u32;
            let check = Check {
                rule: Rule::EntryId,
                name,
                first_row,
                demand: &format!("there are {count} {what}"),
            };
            if !all_below(ids.values(), count) {
                check.report(ids.values(), exists, columns.report);
            }
            (name.to_owned(), Arc::new(ids) as ArrayRef)
        }));
    }
    for (index, field) in schema(shape).fields().iter().enumerate().skip(IDS.len()) {
        let (rule, above, at_most, demand) = if index < IDS.len() + shape.scales {
            (Rule::EntryQ2, 0.0, f64::MAX, "it must be finite and positive")
        } else if index < shape.key_columns() {
            (Rule::EntryX, 0.0, 1.0, "it must lie in (0, 1]")
        } else {
            (Rule::EntryWeight, f64::NEG_INFINITY, f64::MAX, "it must be finite")
        };
        let name = field.name();
        known.push(columns.numbers(name).map(|values| {
            let within = |value: f64| (value > above) & (value <= at_most);
            if !all_within(values.values(), above, at_most) {
                Check { rule, name, first_row, demand }.report(
                    values.values(),
                    within,
                    columns.report,
                );
            }
            (name.clone(), Arc::new(values) as ArrayRef)
        }));
    }
    let unknown = columns.rest()?;
    let bytes =
        unknown.as_ref().map_or(0, size_in_memory).checked_div(batch.num_rows()).unwrap_or(0);
    let what = "bytes for each entry in further columns";
    report.within(Table::Entries, what, bytes, limits::ENTRY_BYTES).then_some(())?;
    let batch = assemble(known.into_iter().collect::<Option<_>>()?, unknown.as_ref());
    batch.map_err(|error| report.table(Rule::Parquet, Table::Entries, error.to_string())).ok()
}

struct Check<'a> {
    rule: Rule,
    name: &'a str,
    first_row: usize,
    demand: &'a str,
}

impl Check<'_> {
    /// Reports each value for which the rule does not hold.
    fn report<T: Copy + Debug>(
        &self,
        values: &[T],
        holds: impl Fn(T) -> bool,
        report: &mut Findings,
    ) {
        let Self { rule, name, first_row, demand } = *self;
        for (row, &value) in (first_row..).zip(values).filter(|&(_, &value)| !holds(value)) {
            report.row(rule, Table::Entries, row, format_args!("{name} is {value:?}; {demand}"));
        }
    }
}
