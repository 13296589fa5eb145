/// One file of a stored grid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileInfo {
    /// The file's name within the grid.
    pub name: String,
    /// The file's size.
    pub bytes: u64,
    /// The number of rows, if this is a Parquet file.
    pub rows: Option<u64>,
    /// Whether the descriptor has a checksum for the file.
    pub sealed: bool,
}
