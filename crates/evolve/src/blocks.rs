//! Holds the dense blocks of an FK table: the first ones in memory, and the others in a temporary file.

use std::borrow::Cow;
use std::ops::Range;

use partongrid_support::Scratch;

use crate::error::Result;
use crate::listed::numbers;
use crate::weights::MEMORY_BYTES;

#[derive(Debug)]
pub(crate) struct Blocks {
    in_memory: Vec<Vec<f64>>,
    bytes_in_memory: usize,
    places: Vec<Range<u64>>,
    file: Scratch,
}

impl Blocks {
    pub(crate) fn new() -> Self {
        Self {
            in_memory: Vec::new(),
            bytes_in_memory: 0,
            places: Vec::new(),
            file: Scratch::new(0),
        }
    }

    /// Adds a block, and returns its number.
    pub(crate) fn push(&mut self, block: Vec<f64>) -> Result<usize> {
        if self.bytes_in_memory < MEMORY_BYTES {
            self.bytes_in_memory += size_of_val(&block[..]);
            self.in_memory.push(block);
        } else {
            let bytes = Vec::from_iter(block.into_iter().map(f64::to_le_bytes));
            self.places.push(self.file.append(bytes.as_flattened())?);
        }
        Ok(self.in_memory.len() + self.places.len() - 1)
    }

    pub(crate) fn get(&self, number: usize) -> Result<Cow<'_, [f64]>> {
        Ok(match self.in_memory.get(number) {
            Some(block) => block.into(),
            None => {
                numbers(&self.file.read(self.places[number - self.in_memory.len()].clone())?).into()
            }
        })
    }
}
