//! Finds the lists of numbers that may equal a given one up to rounding, without trying them all.

use std::collections::BTreeSet;

/// A sum of a list's numbers, each times an arbitrary factor. Lists that are close have close sums.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Digest {
    sum: f64,
    /// The same sum of absolute values.
    size: f64,
    count: u64,
}

impl Digest {
    pub(crate) fn of(numbers: impl IntoIterator<Item = f64>) -> Self {
        let mut digest = Self::default();
        numbers.into_iter().for_each(|number| digest.add(number));
        digest
    }

    /// Takes the next number of the list. One that is not finite is passed over.
    pub(crate) fn add(&mut self, number: f64) {
        self.count += 1;
        if number.is_finite() {
            // Below 2⁻⁴⁰, so that no sum overflows.
            let factor = (1.0 + ((self.count + 1) as f64).cbrt().fract()) * 2.0_f64.powi(-41);
            self.sum += number * factor;
            self.size += (number * factor).abs();
        }
    }
}

/// Ids by the digests of their lists.
#[derive(Debug, Default)]
pub(crate) struct Near(BTreeSet<(i64, usize)>);

/// Ascends with the number.
fn rank(number: f64) -> i64 {
    let bits = (number + 0.0).to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Near {
    pub(crate) fn insert(&mut self, digest: Digest, id: usize) {
        self.0.insert((rank(digest.sum), id));
    }

    pub(crate) fn remove(&mut self, digest: Digest, id: usize) {
        self.0.remove(&(rank(digest.sum), id));
    }

    /// The ids of all lists whose numbers are each within a relative `tolerance`, and perhaps of some
    /// more. Those of equal lists come in ascending order.
    pub(crate) fn candidates(&self, digest: Digest, tolerance: f64) -> impl Iterator<Item = usize> {
        let margin = match tolerance < 0.5 {
            true => (2.0 * tolerance + 1e-12) * digest.size + f64::MIN_POSITIVE,
            false => f64::INFINITY,
        };
        let ends = (rank(digest.sum - margin), 0)..=(rank(digest.sum + margin), usize::MAX);
        self.0.range(ends).map(|own| own.1)
    }
}
