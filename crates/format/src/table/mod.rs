//! Each table between its Arrow form and the model.

pub(crate) mod bins;
pub(crate) mod corrections;
pub(crate) mod lumi;
pub(crate) mod measurement;
pub(crate) mod metadata;
pub(crate) mod orders;
pub(crate) mod reference;

use arrow_array::RecordBatch;

use crate::error::{Error, mismatch};
use crate::grid::header::Header;
use crate::table_name::Table;

/// Reads the name of the table's file without `.parquet`, such as `bins`.
impl std::str::FromStr for Table {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names =
            Self::all(true).map(|table| (table, table.file_name().trim_end_matches(".parquet")));
        partongrid_support::by_name(&Vec::from_iter(names), text).map_err(Error::Mismatch)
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
            Table::Corrections => corrections::encode_factors(self),
            Table::CorrectionErrors => corrections::encode_errors(self),
            other => measurement::encode(self, other).ok_or_else(|| {
                Error::Mismatch(format!("{} is not a table of the header", other.file_name()))
            })?,
        };
        batch.map_err(mismatch)
    }
}
