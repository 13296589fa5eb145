use std::path::{Path, PathBuf};

use partongrid_format::BinId;

/// An option that settles what a table leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// The name given to [`DataTable::read`](crate::DataTable::read).
    Table,
    /// [`Attach::column`](crate::Attach::column).
    Column,
    /// [`Attach::bins`](crate::Attach::bins).
    Bins,
    /// [`Attach::observables`](crate::Attach::observables).
    Observables,
    /// [`Attach::by_position`](crate::Attach::by_position).
    ByPosition,
    /// [`Attach::values`](crate::Attach::values).
    Values,
    /// [`Attach::factor`](crate::Attach::factor).
    Factor,
    /// [`Attach::normalised_to`](crate::Attach::normalised_to).
    NormalisedTo,
    /// [`Attach::errors`](crate::Attach::errors).
    Errors,
    /// [`Attach::breakdown_errors`](crate::Attach::breakdown_errors).
    BreakdownErrors,
    /// [`Attach::replace`](crate::Attach::replace).
    Replace,
}

/// Why a table could not be attached, or data not be compared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table cannot be read, or does not suit the grid.
    #[error("{}{}: {cause}", path.display(), line.map_or(String::new(), |line| format!(", line {line}")))]
    #[non_exhaustive]
    Table {
        /// Its file.
        path: PathBuf,
        /// The line, counted from 1, if the fault has one.
        line: Option<usize>,
        /// The fault.
        cause: String,
        /// The option that would settle it, if there is one.
        choice: Option<Choice>,
    },
    /// The grid with the data would not be valid.
    #[error("{}", .0.cause())]
    Grid(#[from] partongrid_format::Error),
    /// The theory could not be worked out.
    #[error(transparent)]
    Convolution(#[from] partongrid_convolve::Error),
    /// An argument does not suit the grid or its data.
    #[error("{0}")]
    Argument(String),
}

impl Error {
    pub(crate) fn at(path: &Path, line: Option<usize>, cause: impl ToString) -> Self {
        Self::Table { path: path.to_owned(), line, cause: cause.to_string(), choice: None }
    }

    pub(crate) fn ask(path: &Path, choice: Choice, cause: impl ToString) -> Self {
        Self::Table {
            path: path.to_owned(),
            line: None,
            cause: cause.to_string(),
            choice: Some(choice),
        }
    }
}

/// Something that the user should know.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Some rows have values, but no bin has their edges.
    #[error("the table's row {first} matches no bin; {count} such rows are left out")]
    #[non_exhaustive]
    RowsLeftOut {
        /// The first of them, counted from 1.
        first: usize,
        /// Their number.
        count: usize,
    },
    /// A breakdown gives only one variation of some sources.
    #[error("these errors have only one variation, which is taken to go both ways: {}", sources.join(", "))]
    #[non_exhaustive]
    Mirrored {
        /// Their names.
        sources: Vec<String>,
    },
    /// Normalised values are far from adding up to what they were said to.
    #[error("the values add up to {sum:.4}, not to {stated}")]
    #[non_exhaustive]
    OffTotal {
        /// Their sum over the bins.
        sum: f64,
        /// What was stated.
        stated: f64,
    },
    /// No errors can be correlated as a matrix says.
    #[error(
        "the matrix of {name:?} is not a possible one: it has a negative eigenvalue, so χ² will be wrong or missing"
    )]
    #[non_exhaustive]
    ImpossibleMatrix {
        /// The name of the error.
        name: String,
    },
    /// One error may be the sum of the others.
    #[error("the error {name:?} looks like the sum of the others, which would then count twice")]
    #[non_exhaustive]
    TotalError {
        /// Its name.
        name: String,
    },
    /// A bin of normalised data follows from the others, and would make the covariance singular.
    #[error(
        "bin {bin} is left out of χ²: the data of {dataset:?} are normalised, so it follows from the others"
    )]
    #[non_exhaustive]
    DependentBin {
        /// The bin.
        bin: BinId,
        /// The dataset's name.
        dataset: String,
    },
    /// From a convolution.
    #[error(transparent)]
    Convolution(partongrid_convolve::Warning),
}
