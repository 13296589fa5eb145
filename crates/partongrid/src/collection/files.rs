//! The files that a collection names, which lie beside it or are packed with it.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Component, Path, PathBuf};

use partongrid_support::{FileError, contain};
use zip::ZipArchive;

use crate::error::{Error, ErrorKind};

/// The name of the collection's own file in an archive.
pub(super) const INDEX: &str = "collection.toml";
/// The files of an archive may be so many times larger than it is. Grids hardly compress at all.
const MAX_INFLATION: u64 = 100;
const MAX_FILES: usize = 1_000_000;

#[derive(Clone, Debug)]
pub(super) enum Files {
    /// Relative paths start from this folder.
    Beside(PathBuf),
    /// The archive, and the folder in it that holds the collection's file, with its `/`.
    Packed(PathBuf, String),
}

/// Does work on an archive. The `zip` crate may panic on a damaged one.
fn with_archive<T>(
    path: &Path,
    work: impl FnOnce(&mut ZipArchive<BufReader<File>>) -> io::Result<T>,
) -> Result<T, FileError> {
    let open = || {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
        if archive.len() > MAX_FILES || archive.has_duplicate_names() {
            return Err(io::Error::other(format!(
                "it must have at most {MAX_FILES} files, and no two of one name"
            )));
        }
        work(&mut archive)
    };
    let result = contain(open).and_then(|result| result.map_err(|error| error.to_string()));
    result.map_err(|cause| {
        FileError::new(path, None, format_args!("the archive cannot be read: {cause}"))
    })
}

fn names(archive: &mut ZipArchive<BufReader<File>>) -> io::Result<Vec<String>> {
    (0..archive.len())
        .map(|index| Ok(archive.by_index_raw(index)?.name()?.replace('\\', "/")))
        .collect()
}

fn stays_inside(name: &str) -> bool {
    Path::new(name)
        .components()
        .all(|part| matches!(part, Component::Normal(_) | Component::CurDir))
}

impl Files {
    /// The files of a ZIP that has a collection at its top, or in a folder there.
    pub(super) fn packed(path: &Path) -> Option<Self> {
        let names = with_archive(path, names).ok()?;
        let tops = names.iter().filter_map(|name| name.strip_suffix(INDEX));
        let tops = tops.filter(|top| top.is_empty() || top.find('/') == Some(top.len() - 1));
        // A grid may have further files of any name.
        let top = tops
            .min_by_key(|top| top.len())
            .filter(|top| !names.contains(&format!("{top}metadata.parquet")))?;
        Some(Self::Packed(path.to_owned(), top.to_owned()))
    }

    /// What messages call a file.
    pub(super) fn shown(&self, name: &str) -> PathBuf {
        let (Self::Beside(path) | Self::Packed(path, _)) = self;
        path.join(name)
    }

    /// Hands `read` a path at which the file or folder `name` can be opened. One in an archive is there only that long.
    pub(super) fn with<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Path) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self::Packed(path, top) = self else { return read(&self.shown(name)) };
        if !stays_inside(name) {
            let cause =
                format_args!("{name} lies outside the archive {}, and is not read", path.display());
            return Err(Error::new(ErrorKind::Input, cause));
        }
        let folder = tempfile::tempdir().map_err(|cause| {
            Error::wrap(ErrorKind::Write, partongrid_support::TemporaryError::from(cause))
        })?;
        let wanted = PathBuf::from_iter(
            Path::new(name).components().filter(|part| *part != Component::CurDir),
        );
        with_archive(path, |archive| {
            let mut room = path.metadata()?.len().saturating_mul(MAX_INFLATION).max(1 << 26);
            for (index, member) in names(archive)?.iter().enumerate() {
                let below =
                    member.strip_prefix(top).filter(|own| stays_inside(own) && !own.ends_with('/'));
                let Some(below) = below.filter(|own| Path::new(own).starts_with(&wanted)) else {
                    continue;
                };
                let target = folder.path().join(below);
                target.parent().iter().try_for_each(fs::create_dir_all)?;
                room -=
                    io::copy(&mut archive.by_index(index)?.take(room), &mut File::create(target)?)?;
                if room == 0 {
                    return Err(io::Error::other(format!(
                        "it inflates to over {MAX_INFLATION} times its size"
                    )));
                }
            }
            Ok(())
        })?;
        let (temporary, shown) = (folder.path().display().to_string(), path.display().to_string());
        read(&folder.path().join(wanted)).map_err(|error| {
            Error::new(error.kind(), error.to_string().replace(&temporary, &shown))
        })
    }
}
