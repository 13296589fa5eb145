use std::fmt::Display;
use std::path::{Path, PathBuf};

use partongrid_support::FileError;

/// Why a grid could not be set up or filled. A fill that is not finite is no error: it is counted.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The bins or the axes cannot be filled.
    #[error("{0}")]
    Setup(String),
    /// An event does not fit the grid: an id, or its number of values.
    #[error("{0}")]
    Mismatch(String),
    /// A file is unreadable or wrong.
    #[error("{}{}: {cause}", path.display(), place.as_ref().map_or(String::new(), |place| format!(", {place}")))]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The line (from 1) or the row (from 0), if the fault has one.
        place: Option<String>,
        /// The fault.
        cause: String,
    },
    /// The sets for the reference results do not suit the grid, or cannot be evaluated at an event.
    #[error(transparent)]
    Reference(#[from] partongrid_convolve::Error),
    /// The result is not a valid grid, as when a sum of weights overflows.
    #[error("{}", .0.brief())]
    Grid(partongrid_format::Error),
}

impl From<partongrid_format::Error> for Error {
    fn from(error: partongrid_format::Error) -> Self {
        Self::Grid(error)
    }
}

impl From<FileError> for Error {
    fn from(FileError { path, line, cause }: FileError) -> Self {
        Self::File { path, place: line.map(|line| format!("line {line}")), cause }
    }
}

impl Error {
    /// A fault of a file, or of one of its lines.
    pub(crate) fn file(path: &Path, line: Option<u64>, cause: impl Display) -> Self {
        FileError::new(path, line, cause).into()
    }
}

/// A reason to look twice at a file of events.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The file ends within a line, as that of a killed job does.
    #[error(
        "{} has no line end at its end; if the job that wrote it was stopped, events are missing and the last number may be cut",
        path.display()
    )]
    #[non_exhaustive]
    MaybeCut {
        /// The file.
        path: PathBuf,
    },
    /// The events of a file have been filled before.
    #[error("{} is given more than once, and its events count each time", path.display())]
    #[non_exhaustive]
    Repeated {
        /// The file.
        path: PathBuf,
    },
    /// A file has columns that mean nothing here, and may be misspelt.
    #[error("{}: these columns are not used: {}", path.display(), names.join(", "))]
    #[non_exhaustive]
    UnusedColumns {
        /// The file.
        path: PathBuf,
        /// The names of the columns, in lower case.
        names: Vec<String>,
    },
}

impl Warning {
    /// The warning that the file at `path` has these columns to no purpose, or `None` if there are none.
    pub fn unused_columns(path: &Path, names: Vec<String>) -> Option<Self> {
        (!names.is_empty()).then(|| Self::UnusedColumns { path: path.to_owned(), names })
    }
}
