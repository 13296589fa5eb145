//! The rules of the specification that a stored grid can break.

use std::fmt;

/// Whether breaking a rule makes a grid invalid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// A SHOULD is broken: the grid is valid.
    Warning,
    /// A MUST is broken: the grid is refused.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

macro_rules! rules {
    ($($name:ident $id:literal $severity:ident $summary:literal,)*) => {
        /// A rule of the specification.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = concat!("`", $id, "`: ", $summary, ".")] $name,)*
        }

        impl Rule {
            /// Every rule that this version checks.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The stable id by which the specification names the rule.
            pub const fn id(self) -> &'static str {
                match self { $(Self::$name => $id,)* }
            }

            /// Whether the rule is a MUST or a SHOULD.
            pub const fn severity(self) -> Severity {
                match self { $(Self::$name => Severity::$severity,)* }
            }
        }
    };
}

rules! {
    Container "container" Error "a grid is a readable folder or ZIP",
    FileName "file-name" Error "file names are unique and stay inside the grid",
    FileMissing "file-missing" Error "the required and the listed files are there",
    Parquet "parquet" Error "each table is a readable Parquet file",
    Limit "limit" Error "the grid is within this reader's limits",
    ColumnMissing "column-missing" Error "each table has its columns",
    ColumnName "column-name" Error "no column is repeated, or numbered past its count",
    ColumnType "column-type" Error "each column has a type that fits",
    ColumnNull "column-null" Error "no value is null",
    MetadataKey "metadata-key" Error "no metadata key is repeated",
    DescriptorMissing "descriptor-missing" Error "the metadata holds the descriptor",
    DescriptorSchema "descriptor-schema" Error "the descriptor follows its JSON Schema",
    Version "version" Error "the major version is 1",
    Requires "requires" Error "every required feature is known",
    ScaleColumn "scale-column" Error "scales refer to columns that exist",
    ScaleMissing "scale-missing" Error "each scale that the formula needs is defined",
    LabelCount "label-count" Error "there is a label for each observable, or none",
    BeamsFolded "beams-folded" Error "only like beams are folded",
    Axes "axes" Error "interpolation axes match the columns and are well formed",
    Checksum "checksum" Error "each listed file has its checksum and its number of rows",
    SealTable "seal-table" Error "a sealed grid lists each of its tables",
    SealKey "seal-key" Error "the seal stands under no other key",
    BinId "bin-id" Error "bins are numbered from 0, and there is at least one",
    BinEdges "bin-edges" Error "edges are numbers, in ascending order",
    BinNorm "bin-norm" Error "norms are finite and not zero",
    ChannelId "channel-id" Error "channels are numbered from 0",
    TermFactor "term-factor" Error "factors are finite",
    TermPid "term-pid" Error "partons have PDG ids",
    OrderId "order-id" Error "orders are numbered from 0",
    OrderPower "order-power" Error "powers lie between 0 and 255",
    EntryId "entry-id" Error "entries refer to bins, orders and channels that exist",
    EntryQ2 "entry-q2" Error "scales are finite and positive",
    EntryX "entry-x" Error "momentum fractions lie in (0, 1]",
    EntryWeight "entry-weight" Error "weights are finite",
    ReferenceId "reference-id" Error "reference results refer to bins that exist, once each",
    ReferenceValue "reference-value" Error "reference results are finite, their errors not negative",
    DataId "data-id" Error "measured values refer to bins and datasets that exist, and each bin stands once",
    DataValue "data-value" Error "measured values and their errors are finite",
    DataError "data-error" Error "each error belongs to a measured value, once for each source",
    DataCorrelation "data-correlation" Error "each correlation is between two errors of one source",
    BinOverlap "bin-overlap" Warning "bins do not overlap",
    OrderRepeated "order-repeated" Warning "no two orders have the same powers",
    FileUnlisted "file-unlisted" Warning "a seal covers every file",
    CorrectionFeature "correction-feature" Error "a grid requires the feature of corrections exactly if it has some",
    CorrectionName "correction-name" Error "corrections have plain names that differ",
    CorrectionId "correction-id" Error "rows refer to corrections and bins that exist, once each",
    CorrectionValue "correction-value" Error "the factors of corrections and their errors are finite",
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

/// One breach of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The rule.
    pub rule: Rule,
    /// The file within the grid, unless the breach concerns the whole grid.
    pub table: Option<String>,
    /// The row as stored, counted from 0, if the breach has one.
    pub row: Option<u64>,
    /// What was found. It may quote the grid's own text.
    pub message: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.table, self.row) {
            (Some(table), Some(row)) => write!(f, "{table}, row {row}: ")?,
            (Some(table), None) => write!(f, "{table}: ")?,
            (None, _) => {}
        }
        write!(f, "{} [{}]", self.message, self.rule)
    }
}
