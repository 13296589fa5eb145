//! The x nodes along one axis of a sheet.

/// The ascending union of ascending pieces, most of which repeat what is there already.
#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    /// Past the `settled` ones, they are in any order and may repeat.
    nodes: Vec<f64>,
    settled: usize,
    /// The position found last. The next is nearly always that or a neighbour.
    guess: usize,
}

impl Axis {
    pub(super) fn clear(&mut self) {
        self.nodes.clear();
        self.settled = 0;
    }

    pub(super) fn nodes(&self) -> &[f64] {
        &self.nodes
    }

    /// Where a value is among the settled nodes, or would be.
    #[inline]
    pub(super) fn position(&mut self, value: f64) -> usize {
        let nodes = &self.nodes[..self.settled];
        let near = [self.guess + 1, self.guess, self.guess.wrapping_sub(1)];
        let found = near.into_iter().find(|&at| nodes.get(at) == Some(&value));
        self.guess = found.unwrap_or_else(|| nodes.partition_point(|&node| node < value));
        self.guess
    }

    #[inline]
    pub(super) fn include(&mut self, piece: &[f64]) {
        let start = self.position(piece[0]);
        let is_same = |nodes: &[f64]| {
            nodes.iter().zip(piece).fold(0, |bits, (a, b)| bits | (a.to_bits() ^ b.to_bits())) == 0
        };
        if !self.nodes[start..self.settled].get(..piece.len()).is_some_and(is_same) {
            self.add(piece);
        }
    }

    fn add(&mut self, piece: &[f64]) {
        /// Into more nodes than this, new ones are sorted many at a time.
        const SHORT: usize = 256;
        if self.nodes.len() >= SHORT {
            self.nodes.extend_from_slice(piece);
            if self.nodes.len() >= self.settled + self.settled / 2 {
                self.settle();
            }
            return;
        }
        for &value in piece {
            let at = self.position(value);
            if self.nodes.get(at) != Some(&value) {
                self.nodes.insert(at, value);
                self.settled += 1;
            }
        }
    }

    pub(super) fn settle(&mut self) {
        if self.settled < self.nodes.len() {
            self.nodes.sort_by(f64::total_cmp);
            self.nodes.dedup();
            self.settled = self.nodes.len();
        }
    }
}
