//! The x nodes along one axis of a sheet.

/// The ascending union of ascending pieces, most of which repeat what is there already.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    /// Past the `settled` ones, they are in any order and may repeat.
    nodes: Vec<f64>,
    settled: usize,
    /// Where a value was last found, by its hash. Most are looked for many times.
    guesses: [u16; 512],
}

impl Default for Axis {
    fn default() -> Self {
        Self { nodes: Vec::new(), settled: 0, guesses: [0; _] }
    }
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
        let guess =
            &mut self.guesses[(value.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 55) as usize];
        if nodes.get(usize::from(*guess)).is_some_and(|node| node.to_bits() == value.to_bits()) {
            return usize::from(*guess);
        }
        // New values mostly come in ascending order.
        let is_past = nodes.last().is_none_or(|&last| last < value);
        let found = if is_past { nodes.len() } else { nodes.partition_point(|&node| node < value) };
        *guess = found as u16;
        found
    }

    #[inline]
    pub(super) fn include(&mut self, piece: &[f64]) {
        let start = self.position(piece[0]);
        let is_same = |nodes: &[f64]| {
            nodes.iter().zip(piece).fold(0, |bits, (a, b)| bits | (a.to_bits() ^ b.to_bits())) == 0
        };
        if !self.nodes[start..self.settled].get(..piece.len()).is_some_and(is_same) {
            self.add(piece, start);
        }
    }

    /// The first value belongs `at`.
    fn add(&mut self, piece: &[f64], mut at: usize) {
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
            at += self.nodes[at..].iter().take_while(|&&node| node < value).count();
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
