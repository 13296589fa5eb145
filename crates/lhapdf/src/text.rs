//! The one place where a set's files become lines and numbers.

use std::fs;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::Error;

/// Real members have a few megabytes.
pub(crate) const MAX_DATA_BYTES: u64 = 1 << 30;
/// For an `.info` file, the header of a member, `lhapdf.conf` and `pdfsets.index`.
pub(crate) const MAX_INFO_BYTES: u64 = 16 << 20;

/// The bytes of a text file without a byte-order mark, converted if one announced UTF-16.
/// Other encodings differ from ASCII only in free text, which no number depends on.
pub(crate) fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Error> {
    let fail = |cause: &dyn std::fmt::Display| Error::file(path, None, cause);
    let metadata = fs::metadata(path).map_err(|error| match error.kind() {
        std::io::ErrorKind::NotFound => fail(&"the file is missing"),
        _ => fail(&error),
    })?;
    if !metadata.is_file() {
        return Err(fail(&"this is not a regular file"));
    }
    check_size(path, metadata.len(), max_bytes)?;
    clean(path, fs::read(path).map_err(|error| fail(&error))?)
}

pub(crate) fn check_size(path: &Path, bytes: u64, max_bytes: u64) -> Result<(), Error> {
    match bytes > max_bytes {
        true => {
            Err(Error::file(path, None, format_args!("{bytes} bytes; the limit is {max_bytes}")))
        }
        false => Ok(()),
    }
}

/// The same for bytes that have been read from `path`.
pub(crate) fn clean(path: &Path, mut bytes: Vec<u8>) -> Result<Vec<u8>, Error> {
    let fail = |cause: &dyn std::fmt::Display| Error::file(path, None, cause);
    match Encoding::for_bom(&bytes) {
        Some((encoding, length)) if encoding == UTF_8 => drop(bytes.drain(..length)),
        Some((encoding, _)) => bytes = encoding.decode(&bytes).0.into_owned().into_bytes(),
        None => {}
    }
    // The end-of-file mark of DOS.
    bytes.pop_if(|last| *last == 0x1a);

    let head = bytes[..bytes.len().min(256)].trim_ascii_start().to_ascii_lowercase();
    if bytes.trim_ascii().is_empty() {
        Err(fail(&"the file is empty"))
    } else if head.starts_with(b"version https://git-lfs") {
        Err(fail(&"this is a Git LFS pointer; run `git lfs pull` to fetch the real file"))
    } else if head.starts_with(b"<!doctype") || head.starts_with(b"<html") {
        Err(fail(&"this is an HTML page; its download may have failed"))
    } else if head.contains(&0) {
        Err(fail(&"this is not plain text; unpack it, or save it as UTF-8"))
    } else {
        Ok(bytes)
    }
}

/// Splits off the first line. Lines end in LF, CRLF or CR.
pub(crate) fn split_line(text: &[u8]) -> (&[u8], &[u8]) {
    match text.iter().position(|&byte| byte == b'\n' || byte == b'\r') {
        Some(end) if text[end..].starts_with(b"\r\n") => (&text[..end], &text[end + 2..]),
        Some(end) => (&text[..end], &text[end + 1..]),
        None => (text, &[]),
    }
}
