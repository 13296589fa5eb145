//! The tables that a grid consists of.

pub(crate) const ORDER_COLUMNS: [&str; 6] =
    ["order_id", "alphas", "alpha", "log_xir", "log_xif", "log_xia"];

/// The column of the orders that a grid has only if it has corrections.
pub(crate) const CORRECTION_COLUMN: &str = "correction_id";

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
    /// The errors of the measured values.
    DataErrors,
    /// The correlations between the errors of the measured values.
    DataCorrelations,
    /// The factors of the corrections.
    Corrections,
    /// The errors of the corrections' factors.
    CorrectionErrors,
}

impl Table {
    /// The tables that mean the same in every grid.
    pub(crate) const COMMON: [Self; 9] = [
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

    /// The tables of a grid with corrections. In any other grid, files of these names are unknown files.
    pub(crate) const OF_CORRECTIONS: [Self; 2] = [Self::Corrections, Self::CorrectionErrors];

    /// The tables that a grid with corrections, or one without, may have.
    pub(crate) fn all(has_corrections: bool) -> impl Iterator<Item = Self> {
        Self::COMMON
            .into_iter()
            .chain(Self::OF_CORRECTIONS.into_iter().filter(move |_| has_corrections))
    }

    /// Whether a grid that may have this table must have it.
    pub(crate) fn is_required(self) -> bool {
        matches!(
            self,
            Self::Metadata
                | Self::Bins
                | Self::Lumi
                | Self::Orders
                | Self::Entries
                | Self::Corrections
        )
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
            Self::Corrections => "corrections.parquet",
            Self::CorrectionErrors => "correction_errors.parquet",
        }
    }

    /// The table that a file is in every grid.
    pub(crate) fn from_file_name(name: &str) -> Option<Self> {
        Self::COMMON.into_iter().find(|table| table.file_name() == name)
    }

    /// Whether a file is a table in a grid with corrections, or in one without.
    pub(crate) fn is_table(name: &str, has_corrections: bool) -> bool {
        Self::all(has_corrections).any(|table| table.file_name() == name)
    }

    /// Whether the specification gives a column of this name, in any case, a meaning in the table.
    pub(crate) fn reserves(self, column: &str) -> bool {
        let (plain, numbered): (&[&str], &[&str]) = match self {
            Self::Metadata => (&["key", "value"], &[]),
            Self::Bins => (&["bin_id", "norm"], &["low", "high"]),
            Self::Lumi => (&["channel_id", "factor"], &["pid"]),
            Self::Orders => (&ORDER_COLUMNS, &[]),
            Self::Reference => (&["bin_id", "value", "error"], &[]),
            Self::Entries => (&["bin_id", "order_id", "channel_id", "weight"], &["q2_", "x"]),
            Self::Data => (&["bin_id", "dataset_id", "value"], &[]),
            Self::DataErrors => (&["bin_id", "source", "down", "up"], &[]),
            Self::DataCorrelations => (&["source", "coefficient"], &["bin_id"]),
            Self::Corrections => (&[CORRECTION_COLUMN, "bin_id", "factor"], &[]),
            Self::CorrectionErrors => (&[CORRECTION_COLUMN, "bin_id", "source", "down", "up"], &[]),
        };
        let column = &*column.to_ascii_lowercase();
        let is_number =
            |rest: &str| !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit());
        plain.contains(&column)
            || numbered.iter().any(|stem| column.strip_prefix(stem).is_some_and(is_number))
    }
}
