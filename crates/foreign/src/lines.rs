//! The lines of a table that is text.

use std::fmt::Display;
use std::io::{BufRead, Read};
use std::path::Path;

use partongrid_support::{FileError, text};

use crate::{Input, MAX_BYTES};

const MAX_LINE_BYTES: u64 = 1 << 20;

/// Text in UTF-8, or else in the Latin-1 of older programs.
pub fn decode(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
    }
}

/// Reads text a line at a time, gzipped or not.
pub struct Lines<'a> {
    name: &'a Path,
    source: Box<dyn BufRead + 'a>,
    line: Vec<u8>,
    number: u64,
    bytes: u64,
}

impl<'a> Lines<'a> {
    /// Starts before the first line.
    pub fn new(input: &'a Input) -> Result<Self, FileError> {
        let source = text::decode(input.open()?).map_err(|cause| input.fault(cause))?;
        Ok(Self { name: input.name(), source, line: Vec::new(), number: 0, bytes: 0 })
    }

    /// The first line that is not blank, if the input is text and can be peeked.
    pub fn first(input: &'a Input) -> Option<Vec<u8>> {
        let mut lines = input.can_be_peeked().then(|| Self::new(input))?.ok()?;
        while lines.number < 100 && lines.advance().ok()? && lines.line().is_empty() {}
        Some(lines.line().to_owned())
    }

    /// Moves to the next line. Returns false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, FileError> {
        self.line.clear();
        let count = (&mut self.source).take(MAX_LINE_BYTES).read_until(b'\n', &mut self.line);
        let count = count.map_err(|error| FileError::new(self.name, None, error))? as u64;
        (self.number, self.bytes) = (self.number + u64::from(count > 0), self.bytes + count);
        if count == MAX_LINE_BYTES || self.bytes > MAX_BYTES {
            return Err(self.fault(format_args!(
                "this is over the limit of {MAX_LINE_BYTES} bytes in a line, or of {MAX_BYTES} in a file"
            )));
        }
        Ok(count > 0)
    }

    /// The current line, without the blanks around it.
    #[inline]
    pub fn line(&self) -> &[u8] {
        self.line.trim_ascii()
    }

    /// Whether the current line has its line end. The last line of a file that was cut short has none.
    pub fn is_ended(&self) -> bool {
        self.line.ends_with(b"\n")
    }

    /// An error about the current line.
    #[cold]
    pub fn fault(&self, cause: impl Display) -> FileError {
        FileError::new(self.name, Some(self.number), cause)
    }

    /// An error that the current line is not what was `expected`.
    #[cold]
    pub fn unexpected(&self, expected: impl Display) -> FileError {
        let found = decode(&self.line()[..self.line().len().min(40)]);
        self.fault(format_args!("expected {expected}, but found {found:?}"))
    }
}

impl std::fmt::Debug for Lines<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Lines").field("number", &self.number).finish_non_exhaustive()
    }
}
