//! Turns the text files of filling, merging and editing into lines.

use std::io::{BufRead, Read};
use std::path::Path;

use crate::file_error::FileError;

const MAX_LINE_BYTES: usize = 16 << 20;

pub(super) struct Lines<'a> {
    source: Box<dyn BufRead + 'a>,
    bytes: Vec<u8>,
    text: String,
    /// Of the current line, from 1, and of the last one read, which a quoted text makes later.
    number: u64,
    last: u64,
    after_return: bool,
    repeat: bool,
    is_ended: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(path: &Path, source: impl Read + 'a) -> Result<Self, FileError> {
        let source =
            crate::text::decode(source).map_err(|cause| FileError::new(path, None, cause))?;
        Ok(Self {
            source,
            bytes: Vec::new(),
            text: String::new(),
            number: 0,
            last: 0,
            after_return: false,
            repeat: false,
            is_ended: false,
        })
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn number(&self) -> u64 {
        self.number
    }

    /// Whether a line end follows the text.
    pub(super) fn is_ended(&self) -> bool {
        self.is_ended
    }

    /// Makes the next [`advance`](Self::advance) stay on this line.
    pub(super) fn repeat(&mut self) {
        self.repeat = true;
    }

    /// False at the end.
    pub(super) fn advance(&mut self, path: &Path) -> Result<bool, FileError> {
        if std::mem::take(&mut self.repeat) {
            return Ok(true);
        }
        self.text.clear();
        self.number = self.last + 1;
        self.append(path)
    }

    /// Appends further lines while a cell's quotes are open.
    pub(super) fn complete_quotes(&mut self, path: &Path) -> Result<(), FileError> {
        let is_odd = |text: &str| text.bytes().filter(|&byte| byte == b'"').count() % 2 == 1;
        let mut open = is_odd(&self.text);
        // A stray mark, as for inches, must not swallow the rows up to the next one.
        let opens_cell = |(at, _): (usize, &str)| {
            self.text[..at].chars().next_back().is_none_or(|c| ",;|\t \"".contains(c))
        };
        if open && !self.text.rmatch_indices('"').next().is_some_and(opens_cell) {
            return Err(FileError::new(path, Some(self.number), "there is a stray quotation mark"));
        }
        while open {
            self.text.push('\n');
            let before = self.text.len();
            if !self.append(path)? {
                return Err(FileError::new(
                    path,
                    Some(self.number),
                    "a quotation mark is never closed",
                ));
            }
            open ^= is_odd(&self.text[before..]);
        }
        Ok(())
    }

    fn append(&mut self, path: &Path) -> Result<bool, FileError> {
        self.bytes.clear();
        let has_line = loop {
            let buffer = self
                .source
                .fill_buf()
                .map_err(|error| FileError::new(path, Some(self.number), error))?;
            let skip = usize::from(
                std::mem::take(&mut self.after_return) && buffer.first() == Some(&b'\n'),
            );
            let end = buffer[skip..]
                .iter()
                .position(|&byte| byte == b'\n' || byte == b'\r')
                .map(|end| skip + end);
            self.bytes.extend_from_slice(&buffer[skip..end.unwrap_or(buffer.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.source.consume(used);
            if self.text.len() + self.bytes.len() > MAX_LINE_BYTES {
                return Err(FileError::new(
                    path,
                    Some(self.number),
                    format_args!("the line is over the limit of {MAX_LINE_BYTES} bytes"),
                ));
            }
            if end.is_some() || used == 0 {
                self.is_ended = end.is_some();
                break self.is_ended || !self.bytes.is_empty();
            }
        };
        self.last += 1;
        // Concatenated files bring their marks of beginning and end along.
        self.text += String::from_utf8_lossy(&self.bytes).trim_matches(['\u{feff}', '\x1a']);
        Ok(has_line)
    }
}
