//! Multiplies a grid's weights by the operators of its convolutions.
//!
//! The weights of one bin at one scale form a dense *block* over the nodes for each combination of flavours in
//! the evolution basis. A step replaces the first convolution's flavour and node by those at the starting scale, and
//! moves them to the end. That is a matrix product for each pair of flavours that the operator mixes. After a step for
//! each convolution, the blocks are added to the bin's sums.
//!
//! ```text
//! W[a₁ a₂][j₁, j₂]  ─ O₁ →  [a₂ b₁][j₂, k₁]  ─ O₂ →  [b₁ b₂][k₁, k₂]
//! ```
//!
//! Bins are taken in groups that fit into memory, and a group needs each of its operators once. Each sum is
//! added up in a fixed sequence, so the number of threads changes no digit.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayD, ArrayView2, Axis, Slice, s};
use partongrid_format::Term;
use partongrid_support::require_memory;
use rayon::prelude::*;

use crate::error::{Error, Result, refuse};
use crate::operator::{Operator, Supply};
use crate::weights::{Cells, Weights};

const GROUP_BYTES: usize = 96 << 20;
/// The most numbers in the blocks of one bin.
const MAX_CELLS: usize = 1 << 28;
const MAX_SCALES_AT_ONCE: usize = 8;

/// The result for one bin: a block over the starting nodes for each combination of flavours.
pub(crate) type Sums = BTreeMap<Vec<i32>, ArrayD<f64>>;

pub(crate) struct Contraction<'a> {
    pub(crate) weights: &'a Weights,
    /// The terms of each channel, in the evolution basis.
    pub(crate) channels: Vec<Vec<Term>>,
    pub(crate) supplies: Vec<&'a dyn Supply>,
    /// For each convolution, the position of its supply, and which of the two scales it is taken at.
    pub(crate) links: Vec<(usize, usize)>,
}

/// An operator, with the x of its rows in ascending order.
struct Loaded {
    operator: Operator,
    x: Vec<f64>,
}

/// The part of an operator that one bin needs.
struct Part<'a> {
    flavours: &'a [[i32; 2]],
    /// The rows with the bin's nodes, and the columns that are not zero there.
    values: ndarray::Array3<f64>,
    columns: Range<usize>,
    /// The row of each of the bin's cells.
    rows: Vec<usize>,
}

/// Fails unless there is room for so many blocks with these lengths. Returns the size of one.
fn reserve(blocks: usize, lengths: impl IntoIterator<Item = usize>) -> Result<usize> {
    let size = lengths.into_iter().fold(1, usize::saturating_mul);
    let count = size.saturating_mul(blocks);
    if count > MAX_CELLS {
        refuse!(
            "one of its bins would need {count} numbers at once, and the limit is {MAX_CELLS}; the edits `interpolate` and `fix-convolution` make it smaller"
        );
    }
    require_memory("one of its bins", size_of::<f64>() * count).map_err(Error::Argument)?;
    Ok(size)
}

impl Contraction<'_> {
    /// The number of starting nodes of each convolution.
    fn shape(&self) -> Vec<usize> {
        self.links.iter().map(|link| self.supplies[link.0].start_nodes().len()).collect()
    }

    /// Hands the sums of each of so many `bins` to `take`, in sequence.
    pub(crate) fn run(&self, bins: usize, mut take: impl FnMut(Sums) -> Result) -> Result {
        let sums_bytes = self
            .shape()
            .into_iter()
            .fold(size_of::<f64>(), |all, nodes| all.saturating_mul(14 * nodes));
        let mut start = 0;
        while start < bins {
            let mut bytes = 0_usize;
            let fits = |bin: &usize| {
                bytes = bytes.saturating_add(sums_bytes).saturating_add(self.weights.bytes(*bin));
                bytes <= GROUP_BYTES
            };
            let end = start + (start..bins).take_while(fits).count().max(1);
            self.group(start..end)?.into_iter().try_for_each(&mut take)?;
            start = end;
        }
        Ok(())
    }

    fn group(&self, bins: Range<usize>) -> Result<Vec<Sums>> {
        let cells: Vec<_> = bins.into_par_iter().map(|bin| self.weights.cells(bin)).collect();
        let cells = cells.into_iter().collect::<Result<Vec<_>>>()?;
        let scales =
            Vec::from_iter(BTreeSet::from_iter(cells.iter().flat_map(BTreeMap::keys).copied()));
        let mut sums = vec![Sums::new(); cells.len()];
        for some in scales.chunks((2 * rayon::current_num_threads()).min(MAX_SCALES_AT_ONCE)) {
            let loaded: Vec<_> = some.par_iter().map(|&scale| self.load(scale, &cells)).collect();
            let loaded = loaded.into_iter().collect::<Result<Vec<_>>>()?;
            cells.par_iter().zip(&mut sums).try_for_each(|(cells, sums)| {
                let own = some
                    .iter()
                    .zip(&loaded)
                    .filter_map(|(scale, loaded)| Some((cells.get(scale)?, loaded)));
                own.into_iter().try_for_each(|(cells, loaded)| self.add(cells, loaded, sums))
            })?;
        }
        Ok(sums)
    }

    /// The x of each cell in one convolution.
    fn x_of<'a>(&'a self, cells: &'a Cells, convolution: usize) -> impl Iterator<Item = f64> {
        let (ids, nodes) = (cells.x[convolution..].iter(), &self.weights.x[convolution].values);
        ids.step_by(self.links.len()).map(|&id| nodes[id as usize][0])
    }

    /// The operator of each supply at one pair of scales, for all the x that some bins have there.
    fn load(&self, scale: u32, bins: &[BTreeMap<u32, Cells>]) -> Result<Vec<Loaded>> {
        let load = |(position, supply): (usize, &&dyn Supply)| {
            let (mut nodes, mut q2) = (rustc_hash::FxHashSet::default(), 0.0);
            for (convolution, link) in
                self.links.iter().enumerate().filter(|own| own.1.0 == position)
            {
                q2 = self.weights.scales.values[scale as usize][link.1];
                for cells in bins.iter().filter_map(|own| own.get(&scale)) {
                    nodes.extend(self.x_of(cells, convolution).map(f64::to_bits));
                }
            }
            let x = crate::weights::ascending(nodes.into_iter().map(f64::from_bits));
            reserve(14, [x.len(), supply.start_nodes().len()])?;
            Ok(Loaded { operator: supply.at(q2, &x)?, x })
        };
        self.supplies.iter().enumerate().map(load).collect()
    }

    fn part<'a>(&self, cells: &Cells, convolution: usize, loaded: &'a Loaded) -> Part<'a> {
        let mut rows = Vec::from_iter(
            self.x_of(cells, convolution).map(|x| loaded.x.partition_point(|&own| own < x)),
        );
        let used = compact(&mut rows, loaded.x.len());
        let values = loaded.operator.values.select(Axis(1), &used);
        let is_filled =
            |column: &usize| values.index_axis(Axis(2), *column).iter().any(|&value| value != 0.0);
        let all = 0..values.dim().2;
        let columns = all.clone().find(is_filled).unwrap_or(0)
            ..all.rev().find(is_filled).map_or(0, |last| last + 1);
        Part { flavours: &loaded.operator.flavours, values, columns, rows }
    }

    fn add(&self, cells: &Cells, loaded: &[Loaded], sums: &mut Sums) -> Result {
        let parts =
            self.links.iter().enumerate().map(|(own, link)| self.part(cells, own, &loaded[link.0]));
        let parts = Vec::from_iter(parts);
        if parts.iter().any(|part| part.columns.is_empty()) {
            return Ok(());
        }
        let (mut flavours, mut blocks) = self.blocks(cells, &parts)?;
        for part in &parts {
            (flavours, blocks) = step(&flavours, &blocks, part)?;
        }

        let (shape, own_shape) =
            (self.shape(), Vec::from_iter(parts.iter().map(|part| part.columns.len())));
        reserve(
            flavours.iter().filter(|own| !sums.contains_key(*own)).count(),
            shape.iter().copied(),
        )?;
        for (flavours, block) in flavours.into_iter().zip(blocks.rows()) {
            let sum = sums.entry(flavours).or_insert_with(|| ArrayD::zeros(&shape[..]));
            let mut sum = sum
                .slice_each_axis_mut(|axis| Slice::from(parts[axis.axis.index()].columns.clone()));
            sum += &block
                .into_shape_with_order(&own_shape[..])
                .expect("a block has a number for each node");
        }
        Ok(())
    }

    /// The combinations of flavours that the cells have, and a row with the block of each.
    fn blocks(&self, cells: &Cells, parts: &[Part<'_>]) -> Result<(Vec<Vec<i32>>, Array2<f64>)> {
        let mut channel_of = Vec::from_iter(cells.channels.iter().map(|&id| id as usize));
        let channels = compact(&mut channel_of, self.channels.len());
        let ids = |term: &Term| Vec::from_iter(term.pids.iter().map(|pid| pid.get()));
        let mut factors = BTreeMap::<Vec<i32>, Vec<f64>>::new();
        for (column, &channel) in channels.iter().enumerate() {
            for term in &self.channels[channel] {
                factors.entry(ids(term)).or_insert_with(|| vec![0.0; channels.len()])[column] +=
                    term.factor;
            }
        }

        let size =
            reserve(channels.len() + factors.len(), parts.iter().map(|part| part.values.dim().1))?;
        let mut by_channel = Array2::zeros((channels.len(), size));
        for (cell, (&channel, weight)) in channel_of.iter().zip(&cells.weights).enumerate() {
            let position = parts
                .iter()
                .fold(0, |position, part| position * part.values.dim().1 + part.rows[cell]);
            by_channel[[channel, position]] += weight;
        }
        let matrix = Array2::from_shape_vec(
            (factors.len(), channels.len()),
            factors.values().flatten().copied().collect(),
        );
        let blocks = matrix.expect("there is a factor for each channel").dot(&by_channel);
        Ok((factors.into_keys().collect(), blocks))
    }
}

/// Renumbers ids below `count` so that only those that occur are counted. Returns the old id of each new one.
fn compact(ids: &mut [usize], count: usize) -> Vec<usize> {
    let mut new = vec![usize::MAX; count];
    ids.iter().for_each(|&id| new[id] = 0);
    let used = Vec::from_iter((0..count).filter(|&id| new[id] == 0));
    used.iter().enumerate().for_each(|(position, &id)| new[id] = position);
    ids.iter_mut().for_each(|id| *id = new[*id]);
    used
}

/// Evolves the first convolution of some blocks, and makes it the last.
fn step(
    flavours: &[Vec<i32>],
    blocks: &Array2<f64>,
    part: &Part<'_>,
) -> Result<(Vec<Vec<i32>>, Array2<f64>)> {
    // For each new block, the pairs of an old block and a block of the operator that go into it.
    let mut products = BTreeMap::<Vec<i32>, Vec<(usize, usize)>>::new();
    for (old, own) in flavours.iter().enumerate() {
        for (block, &[_, start]) in
            part.flavours.iter().enumerate().filter(|(_, pair)| pair[0] == own[0])
        {
            products.entry([&own[1..], &[start]].concat()).or_default().push((old, block));
        }
    }
    let nodes = part.values.dim().1;
    let shape = (blocks.ncols() / nodes, part.columns.len());
    let size = reserve(products.len(), [shape.0, shape.1])?;
    let mut new = vec![0.0; products.len() * size];
    new.par_chunks_mut(size).zip(Vec::from_iter(products.values())).with_min_len(8).for_each(
        |(sum, products)| {
            let mut sum =
                ndarray::ArrayViewMut2::from_shape(shape, sum).expect("a chunk is one block");
            for &(old, block) in products {
                let old: ArrayView2<'_, f64> = blocks
                    .row(old)
                    .into_shape_with_order((nodes, shape.0))
                    .expect("a block has a number for each node");
                general_mat_mul(
                    1.0,
                    &old.t(),
                    &part.values.slice(s![block, .., part.columns.clone()]),
                    1.0,
                    &mut sum,
                );
            }
        },
    );
    let new = Array2::from_shape_vec((products.len(), size), new)
        .expect("there is a chunk for each block");
    Ok((products.into_keys().collect(), new))
}
