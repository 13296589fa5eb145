use std::fmt::Display;
use std::path::{Path, PathBuf};

/// A fault of a text file, or of one of its lines.
#[derive(Debug, thiserror::Error)]
#[error("{}{}: {cause}", path.display(), line.map_or(String::new(), |line| format!(", line {line}")))]
pub struct FileError {
    /// The file.
    pub path: PathBuf,
    /// The line, counted from 1, if the fault has one.
    pub line: Option<u64>,
    /// What is wrong.
    pub cause: String,
}

impl FileError {
    /// A fault of the file at `path`, in this `line` if there is one.
    pub fn new(path: &Path, line: Option<u64>, cause: impl Display) -> Self {
        Self { path: path.to_owned(), line, cause: cause.to_string() }
    }
}
