//! Steps through Thrift's compact encoding, in which Parquet has its footer and page headers.

use std::io::Read;

const MAX_DEPTH: usize = 16;
/// In one list, and in all together.
const MAX_ITEMS: u64 = 500_000;
const MAX_ALL_ITEMS: u64 = 4_000_000;

/// Where a value stands: the id of each field that leads to it.
pub(super) type Place<'a> = &'a [i64];

pub(super) enum Found {
    Integer(i64),
    /// A struct starts.
    Struct,
}

pub(super) struct Walker<R> {
    source: R,
    pub(super) bytes_read: u64,
    items: u64,
}

/// Each method gives `None` where the bytes make no sense, or ask for too much.
impl<R: Read> Walker<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source, bytes_read: 0, items: 0 }
    }

    pub(super) fn byte(&mut self) -> Option<u8> {
        let mut byte = [0];
        self.source.read_exact(&mut byte).ok()?;
        self.bytes_read += 1;
        Some(byte[0])
    }

    pub(super) fn skip(&mut self, bytes: u64) -> Option<()> {
        let skipped =
            std::io::copy(&mut (&mut self.source).take(bytes), &mut std::io::sink()).ok()?;
        self.bytes_read += skipped;
        (skipped == bytes).then_some(())
    }

    /// Seven bits to a byte, the lowest first.
    pub(super) fn unsigned(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// Reads one struct, and tells `visit` of each integer and struct in it.
    pub(super) fn walk(&mut self, visit: &mut impl FnMut(Place<'_>, Found)) -> Option<()> {
        self.value(12, &mut Vec::new(), 0, visit)
    }

    fn value(
        &mut self,
        kind: u8,
        place: &mut Vec<i64>,
        depth: usize,
        visit: &mut impl FnMut(Place<'_>, Found),
    ) -> Option<()> {
        match kind {
            _ if depth > MAX_DEPTH => None,
            // A boolean in a list, or a byte.
            1..=3 => self.skip(1),
            4..=6 => self.signed().map(|value| visit(place, Found::Integer(value))),
            7 => self.skip(8),
            8 => self.unsigned().and_then(|length| self.skip(length)),
            9 | 10 => {
                let head = self.byte()?;
                let count = if head >> 4 == 15 { self.unsigned()? } else { u64::from(head >> 4) };
                self.items += Some(count).filter(|&count| count <= MAX_ITEMS)?;
                (self.items <= MAX_ALL_ITEMS).then_some(())?;
                (0..count).try_for_each(|_| self.value(head & 15, place, depth + 1, visit))
            }
            12 => {
                visit(place, Found::Struct);
                let mut id = 0_i64;
                loop {
                    let head = self.byte()?;
                    if head & 15 == 0 {
                        return Some(());
                    }
                    id = if head >> 4 == 0 {
                        self.signed()?
                    } else {
                        id.checked_add((head >> 4).into())?
                    };
                    i16::try_from(id).ok()?;
                    // A field's boolean is in its head.
                    if head & 15 > 2 {
                        place.push(id);
                        self.value(head & 15, place, depth + 1, visit)?;
                        place.pop();
                    }
                }
            }
            _ => None,
        }
    }
}
