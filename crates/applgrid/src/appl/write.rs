use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{MARK, MARK_AS_DOUBLE};

/// Writes the records of an `.appl` file.
pub(crate) struct Writer<W: Write> {
    bytes: BufWriter<GzEncoder<W>>,
    /// The bytes so far, before compression.
    size: u64,
    /// The name, the size and the place of each record.
    index: Vec<(String, u64, u64)>,
}

fn text(text: &str) -> impl Iterator<Item = i64> {
    [text.len() as i64].into_iter().chain(text.bytes().map(i64::from))
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(sink: W) -> io::Result<Self> {
        let bytes = BufWriter::with_capacity(1 << 16, GzEncoder::new(sink, Compression::default()));
        let mut writer = Self { bytes, size: 0, index: Vec::new() };
        writer.border("header")?;
        Ok(writer)
    }

    fn words(&mut self, words: impl IntoIterator<Item = i64>) -> io::Result<()> {
        words.into_iter().try_for_each(|word| {
            self.size += 8;
            self.bytes.write_all(&word.to_le_bytes())
        })
    }

    fn border(&mut self, name: &str) -> io::Result<()> {
        self.index.push((name.to_owned(), 8, self.size));
        self.words([MARK_AS_DOUBLE])
    }

    /// `content` must have `count` words.
    fn record(
        &mut self,
        name: &str,
        count: usize,
        content: impl IntoIterator<Item = i64>,
    ) -> io::Result<()> {
        let length = (4 + name.len() + count) as i64;
        self.index.push((name.to_owned(), 8 * length as u64, self.size));
        self.words([MARK, length].into_iter().chain(text(name)))?;
        self.words(content)?;
        self.words([MARK])
    }

    pub(crate) fn texts(&mut self, name: &str, texts: &[&str]) -> io::Result<()> {
        let words = Vec::from_iter(
            [texts.len() as i64].into_iter().chain(texts.iter().flat_map(|own| text(own))),
        );
        self.record(name, words.len(), words)
    }

    /// Writes lists of numbers one after another, as a histogram and a cube have them. If `are_counted`, their
    /// number stands first.
    pub(crate) fn lists(
        &mut self,
        name: &str,
        are_counted: bool,
        lists: &[&[f64]],
    ) -> io::Result<()> {
        let count =
            usize::from(are_counted) + lists.iter().map(|list| 1 + list.len()).sum::<usize>();
        let numbers = lists.iter().flat_map(|list| {
            [list.len() as i64].into_iter().chain(list.iter().map(|number| number.to_bits() as i64))
        });
        self.record(
            name,
            count,
            are_counted.then_some(lists.len() as i64).into_iter().chain(numbers),
        )
    }

    pub(crate) fn numbers(&mut self, name: &str, numbers: &[f64]) -> io::Result<()> {
        self.lists(name, false, &[numbers])
    }

    pub(crate) fn finish(mut self) -> io::Result<()> {
        self.border("trailer")?;
        let (start, mut words) = (self.size, vec![self.index.len() as i64]);
        for (name, size, place) in &self.index {
            words.extend(text(name).chain([*size as i64, *place as i64]));
        }
        self.record("index", words.len(), words)?;
        self.words([start as i64, self.size as i64 + 24, MARK])?;
        self.bytes.into_inner().map_err(io::IntoInnerError::into_error)?.finish().map(drop)
    }
}
