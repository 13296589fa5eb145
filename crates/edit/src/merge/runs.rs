//! The sums of one subgrid.

use std::cmp::Ordering;
use std::ops::Range;

/// Sorted rows, as runs that share a *prefix*: all nodes but the last x.
///
/// Jobs of one process have nearly the same rows, so most weights are added in place. New rows
/// wait until there are enough to pay for sorting them in.
#[derive(Debug)]
pub(super) struct Runs {
    /// The length of a prefix.
    width: usize,
    prefixes: Vec<f64>,
    /// Where each run starts in `x` and `sums`, and where the last ends.
    starts: Vec<usize>,
    x: Vec<f64>,
    sums: Vec<f64>,
    /// The prefix, x and weight of one row after another.
    new: Vec<f64>,
}

fn compare(a: &[f64], b: &[f64]) -> Ordering {
    // Nodes are positive, so their bits ascend as they do.
    a.iter()
        .zip(b)
        .map(|(a, b)| a.to_bits().cmp(&b.to_bits()))
        .find(|order| order.is_ne())
        .unwrap_or(Ordering::Equal)
}

impl Runs {
    pub(super) fn new(width: usize) -> Self {
        Self {
            width,
            prefixes: Vec::new(),
            starts: vec![0],
            x: Vec::new(),
            sums: Vec::new(),
            new: Vec::new(),
        }
    }

    /// Zero until something is added.
    pub(super) fn bytes(&self) -> usize {
        match [&self.prefixes, &self.x, &self.sums, &self.new].map(Vec::capacity).iter().sum() {
            0 => 0,
            numbers => 8 * (numbers + self.starts.capacity()) + 2 * size_of::<Self>(),
        }
    }

    fn prefix(&self, run: usize) -> &[f64] {
        &self.prefixes[run * self.width..][..self.width]
    }

    fn rows(&self, run: usize) -> Range<usize> {
        self.starts[run]..self.starts[run + 1]
    }

    /// The run with this prefix, or where it would be. It is most likely `guess`, or the next.
    #[inline]
    pub(super) fn find(&self, prefix: &[f64], guess: usize) -> Result<usize, usize> {
        let (mut low, mut high) = (0, self.starts.len() - 1);
        let mut near = guess..guess + 4;
        while low < high {
            let middle =
                near.next().filter(|near| (low..high).contains(near)).unwrap_or((low + high) / 2);
            match compare(self.prefix(middle), prefix) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Ok(middle),
            }
        }
        Err(low)
    }

    /// Adds `factor` times `weights` at the nodes `x` to a run, if there is one with this prefix.
    /// `snap` gives the node that an x stands for.
    #[inline]
    pub(super) fn add(
        &mut self,
        run: Option<usize>,
        prefix: &[f64],
        [x, weights]: [&[f64]; 2],
        factor: f64,
        mut snap: impl FnMut(f64) -> f64,
    ) {
        let rows = run.map_or(0..0, |run| self.rows(run));
        let (nodes, sums) = (&self.x[rows.clone()], &mut self.sums[rows]);
        // Runs are short, and counting has no step that must wait for the one before.
        let mut at = nodes.iter().take(32).filter(|&&node| node < x[0]).count();
        for (&x, weight) in x.iter().zip(weights) {
            if nodes.get(at).is_none_or(|node| node.to_bits() != x.to_bits()) {
                let mut find = |x: f64| {
                    at = nodes.partition_point(|&node| node < x);
                    nodes.get(at) == Some(&x)
                };
                if !find(x) && !find(snap(x)) {
                    self.new.extend(prefix.iter().copied().chain([snap(x), factor * weight]));
                    continue;
                }
            }
            sums[at] += factor * weight;
            at += 1;
        }
    }

    pub(super) fn settle_if_due(&mut self) {
        if 32 * (self.new.len() / (self.width + 2)) > self.x.len() {
            self.settle();
        }
    }

    pub(super) fn settle(&mut self) {
        if self.new.is_empty() {
            return;
        }
        let width = self.width;
        let mut new: Vec<&[f64]> = self.new.chunks_exact(width + 2).collect();
        new.sort_by(|a, b| compare(&a[..=width], b));
        let mut new =
            new.into_iter().map(|row| (&row[..width], row[width], row[width + 1])).peekable();

        let mut merged = Self::new(width);
        merged.x.reserve_exact(self.x.len() + new.len());
        merged.sums.reserve_exact(self.x.len() + new.len());
        for run in 0..self.starts.len() - 1 {
            let (prefix, mut rows) = (self.prefix(run), self.rows(run));
            while let Some(row) = new.next_if(|row| compare(row.0, prefix).is_le()) {
                if row.0 == prefix {
                    let end = rows.start + self.x[rows.clone()].partition_point(|&x| x <= row.1);
                    merged.extend(prefix, &self.x[rows.start..end], &self.sums[rows.start..end]);
                    rows.start = end;
                }
                merged.push(row);
            }
            merged.extend(prefix, &self.x[rows.clone()], &self.sums[rows]);
        }
        new.for_each(|row| merged.push(row));
        for list in [&mut merged.prefixes, &mut merged.x, &mut merged.sums] {
            list.shrink_to_fit();
        }
        merged.starts.shrink_to_fit();
        *self = merged;
    }

    /// For a row that is not below the last.
    fn push(&mut self, (prefix, x, weight): (&[f64], f64, f64)) {
        let is_last = self.x.last() == Some(&x) && self.prefixes.ends_with(prefix);
        match self.sums.last_mut().filter(|_| is_last) {
            Some(sum) => *sum += weight,
            None => self.extend(prefix, &[x], &[weight]),
        }
    }

    /// For ascending rows that are above the last.
    fn extend(&mut self, prefix: &[f64], x: &[f64], sums: &[f64]) {
        if x.is_empty() {
            return;
        }
        if self.prefixes.ends_with(prefix) {
            self.starts.pop();
        } else {
            self.prefixes.extend_from_slice(prefix);
        }
        self.x.extend_from_slice(x);
        self.sums.extend_from_slice(sums);
        self.starts.push(self.x.len());
    }

    /// The prefix, the x and the sums of each run that has been sorted in.
    pub(super) fn iter(&self) -> impl Iterator<Item = (&[f64], &[f64], &[f64])> {
        (0..self.starts.len() - 1)
            .map(|run| (self.prefix(run), &self.x[self.rows(run)], &self.sums[self.rows(run)]))
    }
}
