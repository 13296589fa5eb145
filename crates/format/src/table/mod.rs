//! Each table between its Arrow form and the model.

pub(crate) mod bins;
mod columns;
pub(crate) mod entries;
mod guard;
pub(crate) mod lumi;
pub(crate) mod measurement;
pub(crate) mod metadata;
pub(crate) mod orders;
mod pages;
pub(crate) mod parquet;
pub(crate) mod reference;
mod unique_keys;

use arrow_array::RecordBatch;

use crate::{Error, Header};

/// A table that the specification defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Table {
    /// The descriptor and free text.
    Metadata,
    /// The bins.
    Bins,
    /// The terms of the channels.
    Lumi,
    /// The orders.
    Orders,
    /// The generator's own results.
    Reference,
    /// The weights.
    Entries,
    /// The measured values.
    Data,
    /// Their errors.
    DataErrors,
    /// The correlations of those.
    DataCorrelations,
}

impl Table {
    pub(crate) const ALL: [Self; 9] = [
        Self::Metadata,
        Self::Bins,
        Self::Lumi,
        Self::Orders,
        Self::Reference,
        Self::Entries,
        Self::Data,
        Self::DataErrors,
        Self::DataCorrelations,
    ];

    pub(crate) fn is_required(self) -> bool {
        matches!(self, Self::Metadata | Self::Bins | Self::Lumi | Self::Orders | Self::Entries)
    }

    /// The name of the table's file.
    pub const fn file_name(self) -> &'static str {
        match self {
            Self::Metadata => "metadata.parquet",
            Self::Bins => "bins.parquet",
            Self::Lumi => "lumi.parquet",
            Self::Orders => "orders.parquet",
            Self::Reference => "reference.parquet",
            Self::Entries => "entries.parquet",
            Self::Data => "data.parquet",
            Self::DataErrors => "data_errors.parquet",
            Self::DataCorrelations => "data_correlations.parquet",
        }
    }

    pub(crate) fn from_file_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|table| table.file_name() == name)
    }

    /// Whether the specification gives a column of this name, in any case, a meaning in the table.
    pub(crate) fn reserves(self, column: &str) -> bool {
        let (plain, numbered): (&[&str], &[&str]) = match self {
            Self::Metadata => (&["key", "value"], &[]),
            Self::Bins => (&["bin_id", "norm"], &["low", "high"]),
            Self::Lumi => (&["channel_id", "factor"], &["pid"]),
            Self::Orders => (&orders::COLUMNS, &[]),
            Self::Reference => (&["bin_id", "value", "error"], &[]),
            Self::Entries => (&["bin_id", "order_id", "channel_id", "weight"], &["q2_", "x"]),
            Self::Data => (&["bin_id", "dataset_id", "value"], &[]),
            Self::DataErrors => (&["bin_id", "source", "down", "up"], &[]),
            Self::DataCorrelations => (&["source", "coefficient"], &["bin_id"]),
        };
        let column = &*column.to_ascii_lowercase();
        let is_number =
            |rest: &str| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
        plain.contains(&column)
            || numbered.iter().any(|stem| column.strip_prefix(stem).is_some_and(is_number))
    }
}

/// From the name of its file without `.parquet`.
impl std::str::FromStr for Table {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = Self::ALL.map(|table| (table, table.file_name().trim_end_matches(".parquet")));
        partongrid_units::by_name(&names, text).map_err(Error::Mismatch)
    }
}

impl Header {
    /// A table as it is stored, with no rows if the grid has none. Fails for the entries and the
    /// metadata, which are whole only in a stored grid.
    pub fn table(&self, table: Table) -> Result<RecordBatch, Error> {
        let batch = match table {
            Table::Bins => bins::encode(self),
            Table::Lumi => lumi::encode(self),
            Table::Orders => orders::encode(self),
            Table::Reference => reference::encode(self),
            other => measurement::encode(self, other).ok_or_else(|| {
                Error::Mismatch(format!("{} is not a table of the header", other.file_name()))
            })?,
        };
        batch.map_err(crate::model::entries::mismatch)
    }
}

/// A table's content in the order of its ids, and its unknown columns in the same order.
pub(crate) struct Decoded<T> {
    pub(crate) content: T,
    pub(crate) unknown: Option<RecordBatch>,
}
