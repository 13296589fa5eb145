//! A stored grid that is opened anew for each use, so that hundreds of them hold neither memory nor open files.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use partongrid_format::{Batches, BinId, Error, GridReader, Header, Source};

use crate::Opened;

struct Closed {
    path: PathBuf,
    header: Header,
    changed: Option<SystemTime>,
}

/// When the entries were last written.
fn changed(path: &Path) -> Option<SystemTime> {
    let file = if path.is_dir() { path.join("entries.parquet") } else { path.to_owned() };
    file.metadata().and_then(|own| own.modified()).ok()
}

/// Lets go of the files of a grid of our own format, which was opened at `path`. Any other grid stays as it is.
pub(super) fn close(grid: Opened, path: &Path) -> Opened {
    let Some(path) = grid.files().and(std::path::absolute(path).ok()) else { return grid };
    let closed = Closed { header: grid.header().clone(), changed: changed(&path), path };
    Opened::streamed(closed, grid.entry_count())
}

impl Source for Closed {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, _: Option<&[BinId]>) -> Batches<'_> {
        let error = match GridReader::open(&self.path) {
            Ok(reader)
                if *reader.header() == self.header && changed(&self.path) == self.changed =>
            {
                return Box::new(reader.entries());
            }
            Ok(_) => Error::Source(
                format!("{} has changed since its collection was read", self.path.display()).into(),
            ),
            Err(error) => error,
        };
        Box::new([Err(error)].into_iter())
    }
}
