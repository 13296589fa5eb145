//! The files of a record: in a folder, a ZIP, or a tar archive that may be gzipped.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use partongrid_support::text::{read_text, read_text_from};
use partongrid_support::{FileError, FileKind, contain, sniff};

use crate::Error;

/// The largest records have a few hundred megabytes.
const MAX_INFLATED_BYTES: u64 = 1 << 30;
const MAX_FILES: usize = 100_000;

/// A folder or an archive. Its files are named by paths that start with its own.
#[derive(Clone, Debug)]
pub(super) struct Files {
    pub(super) path: PathBuf,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Folder,
    Zip,
    Tar { is_gzip: bool },
}

/// What is handed each file's path and content.
type Visitor<'a> = dyn FnMut(PathBuf, &mut dyn Read) + 'a;

impl Files {
    /// The folder or the archive that `path` is, if it is one.
    pub(super) fn at(path: &Path) -> Option<Self> {
        let head = |source: &mut dyn Read| {
            let mut head = Vec::new();
            source.take(512).read_to_end(&mut head).map(|_| sniff(&head)).ok()
        };
        let open = || File::open(path).ok();
        let kind = match path.is_file().then(|| head(&mut open()?)) {
            None if path.is_dir() => Kind::Folder,
            Some(Some(FileKind::Zip)) => Kind::Zip,
            Some(Some(FileKind::Tar)) => Kind::Tar { is_gzip: false },
            Some(Some(FileKind::Compressed))
                if head(&mut flate2::read::MultiGzDecoder::new(open()?)) == Some(FileKind::Tar) =>
            {
                Kind::Tar { is_gzip: true }
            }
            _ => return None,
        };
        Some(Self { path: path.to_owned(), kind })
    }

    /// The folder or the archive that holds a file.
    pub(super) fn around(file: &Path) -> Self {
        let archive = file.ancestors().skip(1).find(|own| own.is_file()).and_then(Self::at);
        archive.unwrap_or_else(|| Self {
            path: file.parent().unwrap_or(Path::new("")).to_owned(),
            kind: Kind::Folder,
        })
    }

    /// All files but hidden ones, the shallowest first. Of a folder, only those up to one folder down.
    pub(super) fn list(&self) -> Result<Vec<PathBuf>, Error> {
        let mut paths = Vec::new();
        if self.kind == Kind::Folder {
            let items = |folder: &Path| {
                let listing =
                    fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
                listing
                    .take(MAX_FILES)
                    .map(|item| folder.join(item.file_name()))
                    .collect::<Vec<_>>()
            };
            let inner = |item: PathBuf| if item.is_dir() { items(&item) } else { vec![item] };
            paths.extend(items(&self.path).into_iter().flat_map(inner).take(MAX_FILES));
        } else {
            self.visit(&mut |path, _| paths.push(path))?;
        }
        paths.retain(|path| {
            let inner = path.strip_prefix(&self.path).unwrap_or(path);
            !inner
                .iter()
                .any(|part| part == "__MACOSX" || part.as_encoded_bytes().starts_with(b"."))
        });
        paths.sort_by_key(|path| (path.iter().count(), path.clone()));
        Ok(paths)
    }

    pub(super) fn has(&self, path: &Path) -> bool {
        match self.kind {
            Kind::Folder => path.is_file(),
            _ => self.list().is_ok_and(|paths| paths.iter().any(|own| own == path)),
        }
    }

    pub(super) fn read(&self, path: &Path) -> Result<String, Error> {
        let mut text = Err(FileError::new(path, None, "the archive has no such file"));
        match self.kind {
            Kind::Folder if path.exists() && !path.is_file() => {
                text = Err(FileError::new(path, None, "this is not a regular file"));
            }
            Kind::Folder => text = read_text(path),
            _ => self.visit(&mut |own, content| {
                if own == path {
                    text = read_text_from(path, content);
                }
            })?,
        }
        text.map_err(|FileError { line, cause, .. }| {
            Error::at(path, line.map(|line| line as usize), cause)
        })
    }

    /// The first lines of each of these files.
    pub(super) fn heads(&self, paths: &[PathBuf]) -> Result<Vec<(PathBuf, String)>, Error> {
        let mut heads = Vec::new();
        let wanted: std::collections::HashSet<&PathBuf> = paths.iter().collect();
        let mut add = |path: PathBuf, content: &mut dyn Read| {
            let mut head = Vec::new();
            if wanted.contains(&path) && content.take(2000).read_to_end(&mut head).is_ok() {
                heads.push((path, String::from_utf8_lossy(&head).replace('\u{feff}', "")));
            }
        };
        match self.kind {
            Kind::Folder => {
                let files = paths.iter().filter(|path| path.is_file());
                for (path, mut file) in
                    files.filter_map(|path| Some((path, File::open(path).ok()?)))
                {
                    add(path.clone(), &mut file);
                }
            }
            _ => self.visit(&mut add)?,
        }
        Ok(heads)
    }

    fn visit(&self, visitor: &mut Visitor<'_>) -> Result<(), Error> {
        let walk = || -> io::Result<bool> {
            let file = BufReader::new(File::open(&self.path)?);
            match self.kind {
                Kind::Tar { is_gzip: true } => {
                    self.visit_tar(flate2::read::MultiGzDecoder::new(file), visitor)
                }
                Kind::Tar { .. } => self.visit_tar(file, visitor),
                _ => self.visit_zip(file, visitor),
            }
        };
        let cause = match contain(walk).and_then(|result| result.map_err(|error| error.to_string()))
        {
            Ok(true) => return Ok(()),
            Ok(false) => format!(
                "the archive is over the limit of {MAX_FILES} files or {MAX_INFLATED_BYTES} bytes"
            ),
            Err(cause) => {
                format!("the archive is damaged, cut short or of an unsupported kind ({cause})")
            }
        };
        Err(Error::at(&self.path, None, cause))
    }

    /// Nothing is unpacked, so a name is only ever compared.
    fn inner(&self, name: &str) -> PathBuf {
        let parts = name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."));
        parts.fold(self.path.clone(), |path, part| path.join(part))
    }

    /// Whether the archive is within the limits.
    fn visit_zip(&self, file: impl Read + Seek, visitor: &mut Visitor<'_>) -> io::Result<bool> {
        let mut archive = zip::ZipArchive::new(file)?;
        if archive.len() > MAX_FILES {
            return Ok(false);
        }
        for index in 0..archive.len() {
            let mut member = archive.by_index(index)?;
            let path = self.inner(&member.name()?);
            if member.is_file() {
                visitor(path, &mut member);
            }
        }
        Ok(true)
    }

    /// The same. It reads to the end, where gzip has its checksum.
    fn visit_tar(&self, file: impl Read, visitor: &mut Visitor<'_>) -> io::Result<bool> {
        let (mut archive, mut total) = (tar::Archive::new(file.take(MAX_INFLATED_BYTES)), 0_u64);
        for (count, member) in archive.entries()?.enumerate() {
            let mut member = member?;
            total = total.saturating_add(member.size());
            if count >= MAX_FILES || total > MAX_INFLATED_BYTES {
                return Ok(false);
            }
            if member.header().entry_type().is_file() {
                visitor(self.inner(&String::from_utf8_lossy(&member.path_bytes())), &mut member);
            }
        }
        io::copy(&mut archive.into_inner(), &mut io::sink()).map(|_| true)
    }
}
