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
    if metadata.len() > max_bytes {
        return Err(fail(&format_args!("{} bytes; the limit is {max_bytes}", metadata.len())));
    }
    let mut bytes = fs::read(path).map_err(|error| fail(&error))?;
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

/// The number that `text` starts with, and its length. Reads Fortran's `1.0D-3`, and the `1.0-100`
/// that Fortran writes when the exponent has three digits.
#[inline]
pub(crate) fn leading_number(text: &[u8]) -> Option<(f64, usize)> {
    let (value, length) = fast_float2::parse_partial(text).ok()?;
    match text.get(length) {
        Some(b'D' | b'd' | b'+' | b'-') => fortran_number(text, length),
        _ => Some((value, length)),
    }
}

#[cold]
fn fortran_number(text: &[u8], mantissa: usize) -> Option<(f64, usize)> {
    let has_letter = text[mantissa].is_ascii_alphabetic();
    let start = mantissa + usize::from(has_letter);
    let sign = usize::from(matches!(text.get(start), Some(b'+' | b'-')));
    let digits = text[start + sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let end = start + sign + digits;
    let value = fast_float2::parse([&text[..mantissa], b"e", &text[start..end]].concat()).ok()?;
    (has_letter || digits == 3).then_some((value, end))
}

/// The number that is the whole of `text`.
pub(crate) fn number(text: &str) -> Option<f64> {
    let text = text.trim().as_bytes();
    leading_number(text).filter(|&(_, length)| length == text.len()).map(|(value, _)| value)
}

/// `value` as an integer, if it is one.
pub(crate) fn whole(value: f64) -> Option<i32> {
    (f64::from(value as i32) == value).then_some(value as i32)
}

#[cfg(test)]
mod tests {
    use super::number;

    #[test]
    fn reads_numbers_as_c_and_fortran_write_them() {
        for (text, value) in [
            ("1.5E-003", 1.5e-3),
            ("+.5", 0.5),
            ("2.", 2.0),
            ("1.5D-3", 1.5e-3),
            ("1d2", 100.0),
            ("-0.25-101", -0.25e-101),
        ] {
            assert_eq!(number(text), Some(value), "{text}");
        }
        for text in ["", "1,5", "1.5D", "1.0-2", "1.0E-01-2.0E-01", "1.5 2", "****"] {
            assert_eq!(number(text), None, "{text}");
        }
    }
}
