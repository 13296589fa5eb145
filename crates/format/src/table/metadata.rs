//! `metadata.parquet`, and the descriptor within it.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, StringArray, UInt64Array};
use arrow_schema::ArrowError;
use arrow_select::take::take;
use serde::Deserialize;
use serde_json::Value;

use super::Decoded;
use super::columns::{Columns, assemble, strings};
use super::unique_keys::UniqueKeys;
use crate::seal::Seal;
use crate::{Descriptor, Header, Report, Rule, Table, Version, check, limits};

pub(crate) const DESCRIPTOR_KEY: &str = "partongrid";
const HERE: Table = Table::Metadata;

/// Every row of the table, the descriptor's too.
pub(crate) type Rows = BTreeMap<String, String>;

pub(crate) fn decode(batch: &RecordBatch, report: &mut Report) -> Option<Decoded<Rows>> {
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

/// The keys to which the unknown columns of the metadata belong.
pub(crate) fn keys_of(unknown: &RecordBatch) -> Option<&StringArray> {
    unknown.schema_ref().index_of("key").ok().filter(|&index| index == 0)?;
    unknown.column(0).as_string_opt()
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

/// The keys that every version of the format has, which say whether the rest can be understood.
#[derive(Deserialize)]
struct Preamble {
    version: Version,
    #[serde(default)]
    requires: Vec<String>,
}

/// The descriptor and its seal. `None` for the whole if nothing more should be read.
pub(crate) fn parse_descriptor(
    rows: &Rows,
    report: &mut Report,
) -> Option<(Option<Descriptor>, Option<Seal>)> {
    let Some(text) = rows.get(DESCRIPTOR_KEY) else {
        let message = format!("there is no key {DESCRIPTOR_KEY:?}, which holds the descriptor");
        report.table(Rule::DescriptorMissing, HERE, message);
        return Some((None, None));
    };
    if !report.within(HERE, "bytes in the descriptor", text.len(), limits::DESCRIPTOR_BYTES) {
        return None;
    }
    let mut json: serde_json::Map<String, Value> =
        match serde_json::from_str(text).and_then(|UniqueKeys| serde_json::from_str(text)) {
            Ok(json) => json,
            Err(error) => {
                report.table(
                    Rule::DescriptorSchema,
                    HERE,
                    format!("the descriptor is not a JSON object: {error}"),
                );
                return Some((None, None));
            }
        };
    let files = json.shift_remove("files").unwrap_or_default();
    let json = Value::Object(json);
    if let Ok(Preamble { version, requires }) = Preamble::deserialize(&json)
        && !check::descriptor::is_understood(version, &requires, report)
    {
        return None;
    }
    let descriptor = typed(&json, "descriptor", report)
        .filter(|descriptor| check::descriptor::alone(descriptor, report));
    Some((descriptor, typed(&files, "descriptor.files", report).flatten()))
}

fn typed<'a, T: Deserialize<'a>>(json: &'a Value, root: &str, report: &mut Report) -> Option<T> {
    serde_path_to_error::deserialize(json)
        .map_err(|error| {
            let path = format!("{root}.{}", error.path());
            let message = format!("{}: {}", path.trim_end_matches('.'), error.inner());
            report.table(Rule::DescriptorSchema, HERE, message);
        })
        .ok()
}

pub(crate) fn descriptor_text(descriptor: &Descriptor, seal: &Seal) -> serde_json::Result<String> {
    let mut json = serde_json::to_value(descriptor)?;
    json["files"] = serde_json::to_value(seal)?;
    serde_json::to_string(&json)
}
