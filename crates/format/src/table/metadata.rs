//! `metadata.parquet`

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, UInt64Array};
use arrow_schema::ArrowError;
use arrow_select::take::take;

use crate::columns::{Columns, Decoded, assemble, strings};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::model::parts::keys_of;
use crate::rule::Rule;
use crate::table_name::Table;

const HERE: Table = Table::Metadata;

/// Every row of the table, the descriptor's too.
pub(crate) type Rows = BTreeMap<String, String>;

pub(crate) fn decode(batch: &RecordBatch, report: &mut Findings) -> Option<Decoded<Rows>> {
    let mut columns = Columns::new(HERE, batch, 0, report);
    let (keys, values, unknown) =
        (columns.strings("key"), columns.strings("value"), columns.rest());
    let (keys, values, unknown) = (keys?, values?, unknown?);

    let mut content = Rows::new();
    for row in 0..batch.num_rows() {
        let key = keys.value(row);
        if content.insert(key.to_owned(), values.value(row).to_owned()).is_some() {
            report.row(Rule::MetadataKey, HERE, row, format_args!("the key {key:?} is repeated"));
        }
    }
    let keys = ("key".to_owned(), Arc::new(keys) as ArrayRef);
    let unknown = unknown.map(|unknown| assemble(vec![keys], Some(&unknown))).transpose();
    let unknown =
        unknown.map_err(|error| report.table(Rule::Parquet, HERE, error.to_string())).ok()?;
    Some(Decoded { content, unknown })
}

pub(crate) fn encode(header: &Header, rows: &Rows) -> Result<RecordBatch, ArrowError> {
    let known = vec![strings("key", rows.keys()), strings("value", rows.values())];
    let Some((unknown, keys)) =
        header.unknown_columns.get(&HERE).and_then(|batch| Some((batch, keys_of(batch)?)))
    else {
        return assemble(known, None);
    };
    let positions: HashMap<_, _> = keys.iter().zip(0..).collect();
    let positions: UInt64Array =
        rows.keys().map(|key| positions.get(&Some(key.as_str())).copied()).collect();
    let columns = unknown.schema_ref().fields().iter().zip(unknown.columns()).skip(1);
    let columns: Result<Vec<_>, ArrowError> = columns
        .map(|(field, column)| Ok((field.name(), take(column, &positions, None)?)))
        .collect();
    assemble(known, Some(&RecordBatch::try_from_iter(columns?)?))
}
