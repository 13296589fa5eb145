//! A dense array whose every axis runs over some flavours, and for each of them over some nodes.

use std::ops::Range;

use partongrid_support::require_memory;

use crate::error::{Error, Result, refuse};

/// The most numbers in the arrays of one bin.
const MAX_CELLS: usize = 1 << 28;

/// One convolution of an array. The node runs faster than the flavour.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Axis {
    /// Ids of the evolution basis, in the sequence of [`rank`].
    pub(crate) flavours: Vec<i32>,
    /// Positions in some list of nodes.
    pub(crate) nodes: Range<usize>,
}

/// Sorts flavours so that those which evolution mixes stand together: the photon, the gluon, Σ and the T's from the
/// heaviest quark down, and then V and the V's likewise.
pub(crate) fn rank(id: i32) -> (i32, i32) {
    (id / 100, if id % 100 == 0 { i32::MIN } else { -id })
}

impl Axis {
    pub(crate) fn new(flavours: impl IntoIterator<Item = i32>, nodes: Range<usize>) -> Self {
        let mut sorted = Vec::new();
        for id in flavours {
            if let Err(at) = sorted.binary_search_by_key(&rank(id), |&own| rank(own)) {
                sorted.insert(at, id);
            }
        }
        Self { flavours: sorted, nodes }
    }

    pub(crate) fn len(&self) -> usize {
        self.flavours.len() * self.nodes.len()
    }

    /// The position of a flavour that the axis has.
    pub(crate) fn slot(&self, id: i32) -> usize {
        self.flavours.partition_point(|&own| rank(own) < rank(id))
    }

    /// The shortest axis that includes both.
    pub(crate) fn union(&self, other: &Self) -> Self {
        let nodes = self.nodes.start.min(other.nodes.start)..self.nodes.end.max(other.nodes.end);
        Self::new(self.flavours.iter().chain(&other.flavours).copied(), nodes)
    }
}

/// Fails unless there is room for an array with these lengths. Returns its size.
pub(crate) fn reserve(lengths: impl IntoIterator<Item = usize>) -> Result<usize> {
    let count = lengths.into_iter().fold(1, usize::saturating_mul);
    if count > MAX_CELLS {
        refuse!(
            "one of its bins would need {count} numbers at once, and the limit is {MAX_CELLS}; the edits `interpolate` and `fix-convolution` make it smaller"
        );
    }
    require_memory("one of its bins", size_of::<f64>() * count).map_err(Error::Argument)?;
    Ok(count)
}

/// Visits the *block* of one flavour on each axis, a row along the last axis at a time. `visit` gets the row's nodes
/// on the other axes, counted from the first of each, and the row's place in the array.
pub(crate) fn for_each_row(
    axes: &[Axis],
    slots: &[usize],
    mut visit: impl FnMut(&[usize], Range<usize>),
) {
    let (mut nodes, length) = (vec![0; axes.len() - 1], axes[axes.len() - 1].nodes.len());
    loop {
        let places = axes.iter().zip(slots).zip(nodes.iter().chain([&0]));
        let start = places.fold(0, |start, ((axis, slot), node)| {
            start * axis.len() + slot * axis.nodes.len() + node
        });
        visit(&nodes, start..start + length);
        let Some(moving) = (0..nodes.len()).rfind(|&at| nodes[at] + 1 < axes[at].nodes.len())
        else {
            return;
        };
        nodes[moving] += 1;
        nodes[moving + 1..].fill(0);
    }
}

/// The slots of the block with this number. Blocks are numbered with the last axis running fastest.
pub(crate) fn slots(axes: &[Axis], mut block: usize) -> Vec<usize> {
    let mut slots = vec![0; axes.len()];
    for (slot, axis) in slots.iter_mut().zip(axes).rev() {
        (*slot, block) = (block % axis.flavours.len(), block / axis.flavours.len());
    }
    slots
}

/// An array with the last axis running fastest. One without axes is empty.
#[derive(Debug, Default)]
pub(crate) struct Tensor {
    pub(crate) axes: Vec<Axis>,
    pub(crate) values: Vec<f64>,
}

impl Tensor {
    /// Moves the values to axes that include the present ones.
    pub(crate) fn widen(&mut self, axes: Vec<Axis>) -> Result {
        if axes == self.axes {
            return Ok(());
        }
        let mut values = vec![0.0; reserve(axes.iter().map(Axis::len))?];
        for block in 0..self.block_count() {
            let own = slots(&self.axes, block);
            for_each_row(&self.axes, &own, |nodes, row| {
                let places = self.axes.iter().zip(&axes).zip(&own).zip(nodes.iter().chain([&0]));
                let start = places.fold(0, |start, (((old, new), &slot), node)| {
                    let node = old.nodes.start - new.nodes.start + node;
                    start * new.len() + new.slot(old.flavours[slot]) * new.nodes.len() + node
                });
                values[start..][..row.len()].copy_from_slice(&self.values[row]);
            });
        }
        *self = Self { axes, values };
        Ok(())
    }

    fn block_count(&self) -> usize {
        self.axes.iter().map(|axis| axis.flavours.len()).reduce(|a, b| a * b).unwrap_or(0)
    }

    /// For each block, how many of its values are not zero. `None` means that a value is not finite.
    pub(crate) fn counts(&self) -> Option<Vec<u64>> {
        let Some((last, others)) = self.axes.split_last() else { return Some(Vec::new()) };
        // By the flavours of the other axes, and then by the position on the last.
        let mut counts = vec![0_u64; self.block_count() * last.nodes.len()];
        let mut is_finite = true;
        for (mut number, row) in self.values.chunks_exact(last.len()).enumerate() {
            let (mut start, mut stride) = (0, last.len());
            for axis in others.iter().rev() {
                start += stride * (number % axis.len() / axis.nodes.len());
                (number, stride) = (number / axis.len(), stride * axis.flavours.len());
            }
            is_finite &= partongrid_support::vectorised(
                #[inline(always)]
                || {
                    let mut largest = 0;
                    for (count, value) in counts[start..].iter_mut().zip(row) {
                        *count += u64::from(*value != 0.0);
                        largest = value.abs().to_bits().max(largest);
                    }
                    largest < f64::INFINITY.to_bits()
                },
            );
        }
        is_finite.then(|| counts.chunks(last.nodes.len()).map(|own| own.iter().sum()).collect())
    }
}
