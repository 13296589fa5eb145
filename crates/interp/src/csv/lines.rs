//! Turns the text files of filling, merging and editing into lines.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use partongrid_format::internal::{FileKind, sniff};

use crate::Error;

const MAX_LINE_BYTES: usize = 16 << 20;
const MAX_TEXT_BYTES: u64 = 64 << 20;

/// Takes off a byte-order mark, converts UTF-16, and refuses what is plainly not text.
fn decode<'a>(path: &Path, source: impl Read + 'a) -> Result<Box<dyn BufRead + 'a>, Error> {
    let mut source =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(source);
    let mut head = Vec::new();
    (&mut source)
        .take(512)
        .read_to_end(&mut head)
        .map_err(|error| Error::file(path, None, error))?;
    match sniff(&head) {
        FileKind::Zip => Err(Error::file(
            path,
            None,
            "this is a ZIP archive or a workbook, not plain text; save it as text or CSV",
        )),
        FileKind::Unknown if head.contains(&0) => {
            Err(Error::file(path, None, "this is not plain text; save it as UTF-8"))
        }
        FileKind::Text | FileKind::Unknown => {
            Ok(Box::new(BufReader::with_capacity(1 << 16, io::Cursor::new(head).chain(source))))
        }
        kind @ (FileKind::Empty
        | FileKind::LfsPointer
        | FileKind::AnnexPointer
        | FileKind::Compressed) => {
            Err(Error::file(path, None, format_args!("this is {kind}{}", kind.remedy())))
        }
        kind => {
            Err(Error::file(path, None, format_args!("this is {kind}, not the text file expected")))
        }
    }
}

/// The whole of a text file, with `\n` for every kind of line end.
pub fn read_text(path: &Path) -> Result<String, Error> {
    let fail = |error: io::Error| Error::file(path, None, error);
    let mut bytes = Vec::new();
    decode(path, File::open(path).map_err(fail)?)?
        .take(MAX_TEXT_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(fail)?;
    if bytes.len() as u64 > MAX_TEXT_BYTES {
        return Err(Error::file(
            path,
            None,
            format_args!("the file is over the limit of {MAX_TEXT_BYTES} bytes"),
        ));
    }
    let text = String::from_utf8(bytes).map_err(|error| {
        let line = 1 + error.as_bytes()[..error.utf8_error().valid_up_to()]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count();
        Error::file(path, Some(line as u64), "this is not UTF-8; save the file as UTF-8")
    })?;
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}

pub(super) struct Lines<'a> {
    source: Box<dyn BufRead + 'a>,
    bytes: Vec<u8>,
    text: String,
    /// Of the current line, from 1, and of the last one read, which a quoted text makes later.
    number: u64,
    last: u64,
    after_return: bool,
    repeat: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(path: &Path, source: impl Read + 'a) -> Result<Self, Error> {
        let source = decode(path, source)?;
        Ok(Self {
            source,
            bytes: Vec::new(),
            text: String::new(),
            number: 0,
            last: 0,
            after_return: false,
            repeat: false,
        })
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    pub(super) fn number(&self) -> u64 {
        self.number
    }

    /// Makes the next [`advance`](Self::advance) stay on this line.
    pub(super) fn repeat(&mut self) {
        self.repeat = true;
    }

    /// False at the end.
    pub(super) fn advance(&mut self, path: &Path) -> Result<bool, Error> {
        if std::mem::take(&mut self.repeat) {
            return Ok(true);
        }
        self.text.clear();
        self.number = self.last + 1;
        self.append(path)
    }

    /// Appends further lines while a cell's quotes are open.
    pub(super) fn complete_quotes(&mut self, path: &Path) -> Result<(), Error> {
        let is_odd = |text: &str| text.bytes().filter(|&byte| byte == b'"').count() % 2 == 1;
        let mut open = is_odd(&self.text);
        // A stray mark, as for inches, must not swallow the rows up to the next one.
        let opens_cell = |(at, _): (usize, &str)| {
            self.text[..at].chars().next_back().is_none_or(|c| ",;|\t \"".contains(c))
        };
        if open && !self.text.rmatch_indices('"').next().is_some_and(opens_cell) {
            return Err(Error::file(path, Some(self.number), "there is a stray quotation mark"));
        }
        while open {
            self.text.push('\n');
            let before = self.text.len();
            if !self.append(path)? {
                return Err(Error::file(
                    path,
                    Some(self.number),
                    "a quotation mark is never closed",
                ));
            }
            open ^= is_odd(&self.text[before..]);
        }
        Ok(())
    }

    fn append(&mut self, path: &Path) -> Result<bool, Error> {
        self.bytes.clear();
        let has_line = loop {
            let buffer = self
                .source
                .fill_buf()
                .map_err(|error| Error::file(path, Some(self.number), error))?;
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
                return Err(Error::file(
                    path,
                    Some(self.number),
                    format_args!("the line is over the limit of {MAX_LINE_BYTES} bytes"),
                ));
            }
            if end.is_some() || used == 0 {
                break end.is_some() || !self.bytes.is_empty();
            }
        };
        self.last += 1;
        // Concatenated files bring their marks of beginning and end along.
        self.text += String::from_utf8_lossy(&self.bytes).trim_matches(['\u{feff}', '\x1a']);
        Ok(has_line)
    }
}
