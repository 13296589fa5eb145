//! The arrays of coefficients of an additive block.

use partongrid_foreign::{Builder, Cell, Cells, MAX_CELLS, MAX_NODES};
use partongrid_support::{FileError, require_memory};

use super::items::Items;
use super::scenario::MAX_BINS;
use crate::table::{Fixed, Flexible, Slice};

const MAX_FACTORS: usize = 16;

/// How one index runs over the momentum fractions.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Matrix {
    /// Over the nodes of the only hadron.
    None,
    /// Over the pairs (i, j ≤ i), with j fastest.
    Half,
    /// Over all pairs, with the first hadron fastest.
    Full,
}

pub(super) struct Layout<'a> {
    pub(super) matrix: Matrix,
    /// The nodes of each hadron, by bin.
    pub(super) x: &'a [Vec<Vec<f64>>],
    pub(super) channels: usize,
}

impl Layout<'_> {
    /// The node numbers that the index stands for in a bin, which has so many nodes of the scales.
    fn x_nodes(
        &self,
        items: &mut Items<'_>,
        bin: usize,
        scale_nodes: usize,
    ) -> Result<Vec<[u16; 2]>, FileError> {
        let [first, second] = [0, 1].map(|hadron| self.x.get(hadron).map_or(1, |x| x[bin].len()));
        let pairs =
            if self.matrix == Matrix::Half { first * (first + 1) / 2 } else { first * second };
        let count = pairs.saturating_mul(scale_nodes.max(1)).saturating_mul(self.channels);
        if count > MAX_CELLS {
            return Err(items.fault(format_args!(
                "bin {bin} has {count} coefficients in one array; the limit is {MAX_CELLS}"
            )));
        }
        require_memory(format_args!("bin {bin}"), size_of::<Cell>() * count)
            .map_err(|cause| items.fault(cause))?;
        items.hold(size_of::<Cells>() * self.channels)?;
        let (first, second) = (first as u16, second as u16);
        Ok(match self.matrix {
            Matrix::Half => (0..first).flat_map(|i| (0..=i).map(move |j| [i, j])).collect(),
            _ => (0..second).flat_map(|j| (0..first).map(move |i| [i, j])).collect(),
        })
    }
}

/// Reads a coefficient for each channel at these nodes, and returns their sum.
#[inline]
fn read_node(
    items: &mut Items<'_>,
    nodes: [u16; 4],
    by_channel: &mut [Vec<Cell>],
) -> Result<f64, FileError> {
    let mut sum = 0.0;
    for cells in by_channel {
        let coefficient = items.number()?;
        if coefficient != 0.0 {
            cells.push((nodes, coefficient));
            sum += coefficient;
        }
    }
    Ok(sum)
}

fn store(by_channel: Vec<Vec<Cell>>, builder: &mut Builder) -> Result<Vec<Cells>, FileError> {
    by_channel.into_iter().map(|cells| builder.store(&cells)).collect()
}

/// The coefficients stand by bin, factor, scale node, x and channel, without counts.
pub(super) fn fixed(
    items: &mut Items<'_>,
    layout: &Layout<'_>,
    builder: &mut Builder,
) -> Result<Fixed, FileError> {
    let (count, scale_nodes) =
        (items.count("scale factors", MAX_FACTORS)?, items.count("scale nodes", MAX_NODES)?);
    let factors = items.numbers(count)?;
    if factors.is_empty() || factors.iter().any(|&factor| factor <= 0.0) {
        return Err(items.fault(format_args!(
            "the scale factors are {factors:?}; there must be some, and all above 0"
        )));
    }
    let mut slice =
        || Ok(Slice { nodes: items.numbers(scale_nodes)?, cells: Vec::new(), sum: 0.0 });
    let slices = layout.x[0].iter().map(|_| (0..count).map(|_| slice()).collect());
    let mut slices: Vec<Vec<Slice>> = slices.collect::<Result<_, FileError>>()?;
    for (bin, slices) in slices.iter_mut().enumerate() {
        for slice in slices {
            let (x, mut by_channel) =
                (layout.x_nodes(items, bin, scale_nodes)?, vec![Vec::new(); layout.channels]);
            for scale in 0..scale_nodes as u16 {
                for &[first, second] in &x {
                    slice.sum += read_node(items, [scale, first, second, 0], &mut by_channel)?;
                }
            }
            slice.cells = store(by_channel, builder)?;
        }
    }
    Ok(Fixed { factors, slices })
}

/// Each of the `terms` stands by bin, x, first scale, second scale and channel. All lists but the last start
/// with their counts.
pub(super) fn flexible(
    items: &mut Items<'_>,
    layout: &Layout<'_>,
    terms: usize,
    builder: &mut Builder,
) -> Result<Flexible, FileError> {
    let bins = layout.x[0].len();
    let mut scale = || {
        items.expect_count("bins", bins)?;
        (0..bins).map(|_| items.nodes()).collect::<Result<Vec<_>, _>>()
    };
    let nodes = [scale()?, scale()?];
    let mut term = || {
        items.expect_count("bins", bins)?;
        (0..bins).map(|bin| store(flexible_bin(items, layout, bin, &nodes)?, builder)).collect()
    };
    let terms = (0..terms).map(|_| term()).collect::<Result<_, FileError>>()?;
    let mut reference = || {
        // The toolkit does not shorten these lists when it erases a bin.
        let count = items.count("bins", MAX_BINS)?;
        items.hold(size_of::<f64>() * count)?;
        (0..count).map(|_| (0..layout.channels).map(|_| items.any_number()).sum()).collect()
    };
    let references = (0..3).map(|_| reference()).collect::<Result<_, FileError>>()?;
    Ok(Flexible { nodes, terms, has_relative_logarithms: false, references })
}

fn flexible_bin(
    items: &mut Items<'_>,
    layout: &Layout<'_>,
    bin: usize,
    scales: &[Vec<Vec<f64>>; 2],
) -> Result<Vec<Vec<Cell>>, FileError> {
    let [first_scale, second_scale] = scales.each_ref().map(|nodes| nodes[bin].len());
    let x = layout.x_nodes(items, bin, first_scale * second_scale)?;
    let mut by_channel = vec![Vec::new(); layout.channels];
    items.expect_count("x nodes", x.len())?;
    for [first, second] in x {
        items.expect_count("nodes of the first scale", first_scale)?;
        for a in 0..first_scale as u16 {
            items.expect_count("nodes of the second scale", second_scale)?;
            for b in 0..second_scale as u16 {
                read_node(items, [a, b, first, second], &mut by_channel)?;
            }
        }
    }
    Ok(by_channel)
}
