use std::fmt::Display;
use std::path::{Path, PathBuf};

use partongrid_support::{FileError, TemporaryError};

/// Why a grid could not be evolved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grid could not be read, or the result would not be valid.
    #[error("{}", .0.brief())]
    Grid(partongrid_format::Error),
    /// A set or a coupling could not be evaluated, or a selection does not suit the grid.
    #[error(transparent)]
    Convolution(#[from] partongrid_convolve::Error),
    /// An archive or the file of a theory could not be read.
    #[error("{message}")]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The file's name, and what is wrong with it.
        message: String,
    },
    /// The operators, the theory or another argument do not suit the grid.
    #[error("{0}")]
    Argument(String),
    /// A temporary file could not be used.
    #[error("{0}")]
    Temporary(String),
}

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn of_file(path: &Path, cause: impl Display) -> Self {
        FileError::new(path, None, cause).into()
    }
}

impl From<partongrid_format::Error> for Error {
    fn from(error: partongrid_format::Error) -> Self {
        Self::Grid(error)
    }
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        Self::File { message: error.to_string(), path: error.path }
    }
}

impl From<TemporaryError> for Error {
    fn from(error: TemporaryError) -> Self {
        Self::Temporary(error.to_string())
    }
}

/// Returns an [`Error::Argument`] with this message.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::Error::Argument(format!($($message)+)))
    };
}
pub(crate) use refuse;
