//! The numbers, texts and parts that ROOT's objects consist of.

use partongrid_foreign::decode;

pub(super) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the ROOT file is damaged or cut short ({cause})")
}

/// The bytes that are still to be read.
pub(super) struct Bytes<'a>(pub(super) &'a [u8]);

impl<'a> Bytes<'a> {
    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], String> {
        self.0.split_off(..count).ok_or_else(|| damaged("a record ends too early"))
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], String> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    pub(super) fn i16(&mut self) -> Result<i16, String> {
        self.array().map(i16::from_be_bytes)
    }

    pub(super) fn f64(&mut self) -> Result<f64, String> {
        self.array().map(f64::from_be_bytes)
    }

    /// An integer of four bytes that is not negative.
    pub(super) fn count(&mut self) -> Result<usize, String> {
        usize::try_from(i32::from_be_bytes(self.array()?))
            .map_err(|_| damaged("a size is negative"))
    }

    /// A place in the file, which has eight bytes in the layout for large files.
    pub(super) fn offset(&mut self, is_large: bool) -> Result<u64, String> {
        match is_large {
            true => u64::try_from(i64::from_be_bytes(self.array()?))
                .map_err(|_| damaged("a place is negative")),
            false => Ok(self.count()? as u64),
        }
    }

    pub(super) fn text(&mut self) -> Result<String, String> {
        let length = match self.array()? {
            [255] => self.count()?,
            [length] => length.into(),
        };
        self.take(length).map(decode)
    }

    /// So many doubles, not yet decoded.
    pub(super) fn doubles(&mut self, count: usize) -> Result<&'a [[u8; 8]], String> {
        Ok(self.take(count.saturating_mul(8))?.as_chunks().0)
    }

    /// A count, and then so many doubles.
    pub(super) fn numbers(&mut self) -> Result<Vec<f64>, String> {
        let count = self.count()?;
        Ok(self.doubles(count)?.iter().copied().map(f64::from_be_bytes).collect())
    }

    /// The content of a *part*, which starts with its size and its version. So a part can be passed over whatever
    /// its version is.
    pub(super) fn part(&mut self) -> Result<Self, String> {
        const HAS_SIZE: u32 = 1 << 30;
        let size = u32::from_be_bytes(self.array()?);
        if size & HAS_SIZE == 0 {
            return Err(damaged("a part of an object does not state its size"));
        }
        let mut part = Self(self.take((size - HAS_SIZE) as usize)?);
        part.take(2)?;
        Ok(part)
    }

    pub(super) fn skip_parts(&mut self, count: usize) -> Result<(), String> {
        (0..count).try_for_each(|_| self.part().map(drop))
    }
}
