//! Tells what a file is from its first bytes, so that an error can say so.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The number of bytes that [`sniff`] looks at.
pub const HEAD_BYTES: usize = 512;

/// What a file looks like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`Display` describes each")]
pub enum FileKind {
    Empty,
    Zip,
    Parquet,
    PineAppl,
    Lz4,
    LfsPointer,
    AnnexPointer,
    Html,
    Root,
    Compressed,
    Tar,
    Text,
    Unknown,
}

/// Tells the kind of a file from its first [`HEAD_BYTES`] bytes, or from all if there are fewer.
pub fn sniff(head: &[u8]) -> FileKind {
    const MAGIC: [(&[u8], FileKind); 12] = [
        (b"PK\x03\x04", FileKind::Zip),
        (b"PK\x05\x06", FileKind::Zip),
        (b"PAR1", FileKind::Parquet),
        (b"PineAPPL", FileKind::PineAppl),
        (b"\x04\x22\x4d\x18", FileKind::Lz4),
        (b"version https://git-lfs", FileKind::LfsPointer),
        (b"/annex/objects/", FileKind::AnnexPointer),
        (b"root\0", FileKind::Root),
        (b"\x1f\x8b", FileKind::Compressed),
        (b"\xfd7zXZ", FileKind::Compressed),
        (b"\x28\xb5\x2f\xfd", FileKind::Compressed),
        (b"BZh", FileKind::Compressed),
    ];
    let head = &head[..head.len().min(HEAD_BYTES)];
    if let Some(&(_, kind)) = MAGIC.iter().find(|(magic, _)| head.starts_with(magic)) {
        return kind;
    }
    let text = String::from_utf8_lossy(head).to_lowercase();
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if head.is_empty() {
        FileKind::Empty
    } else if is_headerless_pineappl(head) {
        FileKind::PineAppl
    } else if head.get(257..262) == Some(b"ustar") {
        FileKind::Tar
    } else if text.starts_with('<')
        && ["<!doctype html", "<html", "<head>", "<head ", "<body"]
            .iter()
            .any(|tag| text.contains(tag))
    {
        FileKind::Html
    } else if head.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace()) {
        FileKind::Text
    } else {
        FileKind::Unknown
    }
}

/// Tells the kind of the file at `path`, unless that is not a regular file or cannot be read.
pub fn sniff_file(path: &Path) -> Option<FileKind> {
    let (file, mut head) = (path.is_file().then(|| File::open(path))?.ok()?, Vec::new());
    file.take(HEAD_BYTES as u64).read_to_end(&mut head).ok()?;
    Some(sniff(&head))
}

/// Early PineAPPL files open with their array of subgrids: a 1, three sizes, and their product.
fn is_headerless_pineappl(head: &[u8]) -> bool {
    let [1, rest @ ..] = head else { return false };
    let sizes: Vec<u64> =
        rest.as_chunks().0.iter().take(4).map(|&bytes| u64::from_le_bytes(bytes)).collect();
    matches!(sizes[..], [a, b, c, product] if b > 0 && a.checked_mul(b).and_then(|ab| ab.checked_mul(c)) == Some(product))
}

impl FileKind {
    /// What to do with such a file, as the end of a sentence. It may be empty.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Empty | Self::Html => "; its download or copy may have failed",
            Self::LfsPointer => "; run `git lfs pull` to fetch the real file",
            Self::AnnexPointer => "; run `git annex get` to fetch the real file",
            Self::PineAppl | Self::Lz4 => "; convert it with `gridtool import`",
            Self::Parquet => "; if it is a table of a grid, name the grid's folder",
            Self::Root => "; `gridtool import` converts it if it holds an APPLgrid",
            Self::Compressed | Self::Tar => "; unpack it first",
            Self::Zip | Self::Text | Self::Unknown => "",
        }
    }
}

impl fmt::Display for FileKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Empty => "an empty file",
            Self::Zip => "a ZIP archive",
            Self::Parquet => "a single Parquet file",
            Self::PineAppl => "a PineAPPL grid",
            Self::Lz4 => "an LZ4 file, probably a PineAPPL grid",
            Self::LfsPointer => "a Git LFS pointer",
            Self::AnnexPointer => "a git-annex pointer",
            Self::Html => "an HTML page",
            Self::Root => "a ROOT file",
            Self::Compressed => "a gzip, xz, zstd or bzip2 file",
            Self::Tar => "a tar archive",
            Self::Text => "a text file",
            Self::Unknown => "a damaged file or one of an unknown kind",
        })
    }
}

/// Whether a name is one that only a partongrid grid should have.
pub fn is_named_as_pgrid(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("pgrid") || extension.eq_ignore_ascii_case("zip")
}
