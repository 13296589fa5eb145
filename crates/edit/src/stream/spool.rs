//! Rows that are put aside, in memory while there is room and then in a temporary file.

use std::ops::Range;

use arrow_ipc::CompressionType;
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::{IpcWriteOptions, StreamWriter};
use arrow_schema::ArrowError;
use partongrid_support::Scratch;

use super::rows::{Blocks, Rows};
use crate::Error;

/// Few enough that a sort can hold a block of each of a hundred runs.
const BLOCK_ROWS: usize = 1 << 12;

/// The bytes of rows that a spool or a sorter may hold in memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Room(pub(crate) usize);

impl Room {
    /// For a grid of any size.
    pub(crate) const BOUNDED: Self = Self(24 << 20);
    /// For a grid that is in memory already, and so should need no temporary file.
    pub(crate) const UNBOUNDED: Self = Self(usize::MAX);
}

#[derive(Debug)]
enum Block {
    InMemory(Rows),
    /// The place of a compressed Arrow stream with one batch, and the number of its columns of nodes.
    Stored(Range<u64>, usize),
}

#[derive(Debug)]
pub(crate) struct Spool {
    /// Each block with the positions of its rows.
    blocks: Vec<(Range<usize>, Block)>,
    room_left: usize,
    file: Scratch,
    largest_block: usize,
}

impl Spool {
    pub(crate) fn new(room: Room) -> Self {
        Self { blocks: Vec::new(), room_left: room.0, file: Scratch::new(0), largest_block: 0 }
    }

    /// The number of rows.
    pub(crate) fn len(&self) -> usize {
        self.blocks.last().map_or(0, |(rows, _)| rows.end)
    }

    /// The most memory that one block takes once it is read.
    pub(super) fn largest_block(&self) -> usize {
        self.largest_block
    }

    pub(crate) fn push(&mut self, rows: &Rows) -> Result<(), Error> {
        for start in (0..rows.len()).step_by(BLOCK_ROWS) {
            let block = rows.slice(start..rows.len().min(start + BLOCK_ROWS));
            let (place, bytes) = (self.len()..self.len() + block.len(), block.bytes());
            self.largest_block = self.largest_block.max(bytes);
            let block = if bytes <= self.room_left {
                self.room_left -= bytes;
                Block::InMemory(block)
            } else {
                let width = block.nodes.len();
                Block::Stored(self.file.append(&encode(block)?)?, width)
            };
            self.blocks.push((place, block));
        }
        Ok(())
    }

    /// Reads the rows at these positions. No block is empty.
    pub(crate) fn read(&self, rows: Range<usize>) -> Blocks<'_> {
        let first = self.blocks.partition_point(|(own, _)| own.end <= rows.start);
        Box::new(self.blocks[first..].iter().map_while(move |(own, block)| {
            let (start, end) = (rows.start.max(own.start), rows.end.min(own.end));
            (start < end).then(|| self.read_block(block, start - own.start..end - own.start))
        }))
    }

    fn read_block(&self, block: &Block, rows: Range<usize>) -> Result<Rows, Error> {
        match block {
            Block::InMemory(own) => Ok(own.slice(rows)),
            Block::Stored(place, width) => {
                let bytes = self.file.read(place.clone())?;
                let batch = StreamReader::try_new(&bytes[..], None).and_then(|mut reader| {
                    reader.next().unwrap_or(Err(ArrowError::IpcError("no batch".to_owned())))
                });
                let batch =
                    batch.map_err(|cause| Error::temporary(std::io::Error::other(cause)))?;
                Ok(Rows::from_batch(&batch.slice(rows.start, rows.len()), *width))
            }
        }
    }
}

fn encode(rows: Rows) -> Result<Vec<u8>, Error> {
    let batch = rows.into_batch(std::iter::repeat(String::new()))?;
    let encode = || {
        let options =
            IpcWriteOptions::default().try_with_compression(Some(CompressionType::LZ4_FRAME))?;
        let mut writer =
            StreamWriter::try_new_with_options(Vec::new(), batch.schema_ref(), options)?;
        writer.write(&batch)?;
        writer.into_inner()
    };
    encode().map_err(Error::arrow)
}
