//! Sums that have no room in memory, in a temporary file.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use rustc_hash::FxHashMap;

/// A row is a byte that says how many of its nodes are those of the row before, then its other
/// nodes, then its sum.
#[derive(Debug)]
pub(super) struct Spill {
    file: BufWriter<File>,
    /// The nodes of a row.
    width: usize,
    bytes: u64,
    /// The size after the file was last rewritten with one piece for each subgrid.
    compacted: u64,
    /// Where each subgrid has its pieces, each of which is sorted.
    pieces: FxHashMap<[usize; 3], Vec<Range<u64>>>,
    /// The nodes of the last row of the piece being written.
    last: Vec<f64>,
}

impl Spill {
    pub(super) fn new(width: usize) -> io::Result<Self> {
        let file = BufWriter::with_capacity(1 << 16, tempfile::tempfile()?);
        Ok(Self {
            file,
            width,
            bytes: 0,
            compacted: 0,
            pieces: FxHashMap::default(),
            last: Vec::new(),
        })
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = [usize; 3]> {
        self.pieces.keys().copied()
    }

    /// Adds a piece, whose sorted rows `write` hands to [`push`](Self::push).
    pub(super) fn add(
        &mut self,
        key: [usize; 3],
        write: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let start = self.bytes;
        self.last.clear();
        write(self)?;
        self.pieces.entry(key).or_default().push(start..self.bytes);
        Ok(())
    }

    pub(super) fn push(&mut self, prefix: &[f64], x: f64, sum: f64) -> io::Result<()> {
        let same = self.last.iter().zip(prefix).take_while(|(last, own)| last == own).count();
        self.last.truncate(same);
        self.last.extend_from_slice(&prefix[same..]);
        self.file.write_all(&[same as u8])?;
        for number in prefix[same..].iter().chain(&[x, sum]) {
            self.file.write_all(&number.to_ne_bytes())?;
        }
        self.bytes += 1 + 8 * (self.width - same + 1) as u64;
        Ok(())
    }

    /// Adds up the pieces once they are four times what they were, so that the file follows the
    /// size of the result and not the number of inputs.
    pub(super) fn compact_if_due(&mut self, at_least: u64) -> io::Result<()> {
        if self.bytes < 4 * self.compacted.max(at_least) {
            return Ok(());
        }
        let mut new = Self::new(self.width)?;
        for key in Vec::from_iter(self.keys()) {
            new.add(key, |new| self.for_each(key, |prefix, x, sum| new.push(prefix, x, sum))?)?;
        }
        *self = Self { compacted: new.bytes, ..new };
        Ok(())
    }

    /// Visits the rows of a subgrid in order, each with its sum over the pieces. Nothing can be
    /// added after this.
    pub(super) fn for_each<E>(
        &mut self,
        key: [usize; 3],
        mut visit: impl FnMut(&[f64], f64, f64) -> Result<(), E>,
    ) -> io::Result<Result<(), E>> {
        self.file.flush()?;
        let (mut readers, mut heads) = (Vec::new(), BinaryHeap::new());
        for bytes in self.pieces.remove(&key).unwrap_or_default() {
            let room = (bytes.end - bytes.start).min(1 << 15) as usize;
            let mut reader = BufReader::with_capacity(room, Piece(self.file.get_ref(), bytes));
            let mut head = Head { nodes: vec![0; self.width], piece: readers.len(), sum: 0 };
            if head.advance(&mut reader)? {
                heads.push(Reverse(head));
            }
            readers.push(reader);
        }

        let mut nodes = vec![0.0; self.width];
        while let Some(Reverse(first)) = heads.peek() {
            nodes
                .iter_mut()
                .zip(&first.nodes)
                .for_each(|(node, &bits)| *node = f64::from_bits(bits));
            let is_here = |head: &Head| {
                head.nodes.iter().copied().eq(nodes.iter().map(|node| node.to_bits()))
            };
            let mut sum = 0.0;
            while let Some(mut head) = heads.peek_mut().filter(|head| is_here(&head.0)) {
                sum += f64::from_bits(head.0.sum);
                let reader = &mut readers[head.0.piece];
                if !head.0.advance(reader)? {
                    PeekMut::pop(head);
                }
            }
            if let Err(error) = visit(&nodes[..self.width - 1], nodes[self.width - 1], sum) {
                return Ok(Err(error));
            }
        }
        Ok(Ok(()))
    }
}

/// The next row of a piece, as bits. Those of the nodes ascend as the nodes do.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    nodes: Vec<u64>,
    piece: usize,
    sum: u64,
}

impl Head {
    /// Returns false at the end.
    fn advance(&mut self, reader: &mut impl Read) -> io::Result<bool> {
        let mut same = [0];
        if reader.read(&mut same)? == 0 {
            return Ok(false);
        }
        for bits in self.nodes.iter_mut().skip(same[0].into()).chain([&mut self.sum]) {
            let mut bytes = [0; 8];
            reader.read_exact(&mut bytes)?;
            *bits = u64::from_ne_bytes(bytes);
        }
        Ok(true)
    }
}

/// Some bytes of a file that others read too.
struct Piece<'a>(&'a File, Range<u64>);

impl Read for Piece<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self(file, bytes) = self;
        let count = (buffer.len() as u64).min(bytes.end - bytes.start);
        if count > 0 {
            file.seek(SeekFrom::Start(bytes.start))?;
            file.read_exact(&mut buffer[..count as usize])?;
        }
        bytes.start += count;
        Ok(count as usize)
    }
}
