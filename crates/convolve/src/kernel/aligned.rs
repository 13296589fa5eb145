use std::ops::{Deref, DerefMut};

/// Numbers that start on a line of the cache, so that no vector lies across two.
#[derive(Debug, Default)]
pub(crate) struct Aligned {
    padded: Vec<f64>,
    start: usize,
}

impl Aligned {
    pub(crate) fn zeros(len: usize) -> Self {
        let mut padded = vec![0.0; len + 7];
        let start = padded.as_ptr().align_offset(64).min(7);
        padded.truncate(start + len);
        Self { padded, start }
    }
}

impl Deref for Aligned {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        &self.padded[self.start..]
    }
}

impl DerefMut for Aligned {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.padded[self.start..]
    }
}
