//! The `.appl` container: gzip around little-endian words of 8 bytes.
//!
//! A text is its length and then a word for each byte. A list is its count and then its items. A *record* is
//! [`MARK`], its whole length in words, its name, its content, and the mark again. The file is the mark as a
//! double, the records, that double again, a record `index`, and three closing words.

mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::Writer;

const MARK: i64 = 1_234_567_890_123_456;
const MARK_AS_DOUBLE: i64 = (MARK as f64).to_bits() as i64;

/// Whether these first bytes, with gzip undone, are those of an `.appl` file.
pub(crate) fn starts(head: &[u8]) -> bool {
    head.starts_with(&MARK_AS_DOUBLE.to_le_bytes())
}
