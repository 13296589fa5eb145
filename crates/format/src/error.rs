use std::io;
use std::path::{Path, PathBuf};

use arrow_schema::ArrowError;

use crate::ids::SubgridKey;
use crate::rule::Finding;
use crate::table_name::Table;

/// Why a grid could not be made, read or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grid cannot be read, or breaks the specification.
    #[error("{}", describe(path.as_deref(), findings))]
    #[non_exhaustive]
    Invalid {
        /// Where the grid is stored, if it is.
        path: Option<PathBuf>,
        /// The broken rules.
        findings: Vec<Finding>,
    },
    /// A [`Source`](crate::Source) of the caller's own has failed.
    #[error(transparent)]
    Source(Box<dyn std::error::Error + Send + Sync>),
    /// Writing failed. What was at the path before is unchanged.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The grid being written.
        path: PathBuf,
        /// The failure.
        cause: io::Error,
    },
    /// The output exists, and overwriting was not asked for.
    #[error("{} already exists", path.display())]
    #[non_exhaustive]
    Exists {
        /// The output.
        path: PathBuf,
    },
    /// A text is not the order or the channel that it should be.
    #[error("{text:?} is not {expected}")]
    #[non_exhaustive]
    Syntax {
        /// The text.
        text: String,
        /// What it should be, with an example.
        expected: &'static str,
    },
    /// Entries, or an id, belong to a grid of another shape.
    #[error("{0}")]
    Mismatch(String),
    /// A subgrid has too many distinct nodes to be an array, as with exact tuples.
    #[error(
        "{key} would have the shape {shape:?}, too large for an array; read its entries instead"
    )]
    #[non_exhaustive]
    NotDense {
        /// The subgrid.
        key: SubgridKey,
        /// The subgrid's number of nodes along each axis.
        shape: Vec<usize>,
    },
}

impl Error {
    /// The message for a grid that is being made in memory: its first fault, without the name of a file
    /// or a rule. For a stored grid it is the whole message.
    pub fn brief(&self) -> String {
        match self {
            Self::Invalid { path: None, findings } if !findings.is_empty() => {
                let Finding { table, row, message, .. } = &findings[0];
                match row.filter(|_| table.as_deref() == Some(Table::Bins.file_name())) {
                    Some(bin) => format!("bin {bin}: {message}"),
                    None => message.clone(),
                }
            }
            other => other.to_string(),
        }
    }
}

fn describe(path: Option<&Path>, findings: &[Finding]) -> String {
    let mut text = path.map_or("invalid grid".to_owned(), |path| path.display().to_string());
    if let Some(first) = findings.first() {
        text += &format!(": {first}");
    }
    if findings.len() > 1 {
        text += &format!(" (and {} more)", findings.len() - 1);
    }
    text
}

pub(crate) fn mismatch(error: ArrowError) -> Error {
    Error::Mismatch(error.to_string())
}
