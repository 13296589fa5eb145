//! Holds large arrays: the first ones in memory, and the others in a temporary file.

use std::borrow::Cow;
use std::ops::Range;

use partongrid_support::Scratch;

use crate::error::Result;

/// Arrays go to and from the file in pieces of so many numbers.
const PIECE: usize = 1 << 13;

#[derive(Debug)]
pub(crate) struct Arrays {
    in_memory: Vec<Vec<f64>>,
    /// The bytes that may still be added to those in memory.
    room: usize,
    places: Vec<Range<u64>>,
    file: Scratch,
}

/// The numbers of some little-endian bytes.
pub(crate) fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&own| f64::from_le_bytes(own))
}

impl Arrays {
    /// Arrays stay in memory until they have reached `room` bytes.
    pub(crate) fn new(room: usize) -> Self {
        Self { in_memory: Vec::new(), room, places: Vec::new(), file: Scratch::new(0) }
    }

    /// Adds an array, which gets the next number.
    pub(crate) fn push(&mut self, array: Vec<f64>) -> Result {
        if self.room > 0 {
            self.room = self.room.saturating_sub(size_of_val(&array[..]));
            self.in_memory.push(array);
            return Ok(());
        }
        let start = self.file.size();
        for piece in array.chunks(PIECE) {
            self.file
                .append(Vec::from_iter(piece.iter().map(|own| own.to_le_bytes())).as_flattened())?;
        }
        self.places.push(start..self.file.size());
        Ok(())
    }

    pub(crate) fn get(&self, number: usize) -> Result<Cow<'_, [f64]>> {
        let Some(place) =
            number.checked_sub(self.in_memory.len()).map(|own| self.places[own].clone())
        else {
            return Ok(self.in_memory[number][..].into());
        };
        let mut array = Vec::with_capacity((place.end - place.start) as usize / 8);
        for start in place.clone().step_by(8 * PIECE) {
            array.extend(numbers(&self.file.read(start..place.end.min(start + 8 * PIECE as u64))?));
        }
        Ok(array.into())
    }
}
