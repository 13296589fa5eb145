//! The tables that a grid consists of.

pub(crate) const ORDER_COLUMNS: [&str; 6] =
    ["order_id", "alphas", "alpha", "log_xir", "log_xif", "log_xia"];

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
            Self::Orders => (&ORDER_COLUMNS, &[]),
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
