//! Rows as sheets of blocks of runs.
//!
//! - A *sheet* is the rows of one bin and channel at one μF² and μA². It has an axis of x nodes
//!   for each convolution, along which the densities are laid out once.
//! - A *block* is the rows of a sheet with one order and μR², which share a factor.
//! - A *run* is the weights of a block at consecutive nodes of the last axis.

use std::ops::Range;

use partongrid_format::Entries;

use super::Layout;
use super::axis::Axis;
use super::segments::{self, Piece};
use crate::Error;

/// The rows of a chunk. No more, so that a position on an axis fits a `u16`.
pub(super) const ROWS: usize = 1 << 16;
/// Zeros after the last weight, so that the kernel can always load a whole vector.
pub(crate) const PADDING: usize = 8;
/// A run is continued with zeros across at most this many missing nodes.
const MAX_GAP: usize = 2;

#[derive(Debug)]
pub(crate) struct Sheet {
    /// A position in [`Chunk::slots`].
    pub(crate) slot: u32,
    pub(crate) channel: u32,
    pub(crate) blocks: Range<u32>,
}

#[derive(Debug)]
pub(crate) struct Block {
    /// A position in the part's list of couplings.
    pub(crate) coupling: u32,
    /// Where its runs and weights start. They end where those of the next block do.
    pub(crate) first_run: u32,
    pub(crate) first_weight: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Chunk {
    /// The sums that it adds to, numbered by selected bin and then by group.
    pub(crate) slots: Vec<usize>,
    pub(crate) sheets: Vec<Sheet>,
    /// Where in `nodes` each axis of each sheet starts, and where the last one ends.
    pub(crate) axes: Vec<u32>,
    /// Positions in the part's list of points.
    pub(crate) nodes: Vec<u32>,
    /// With one more at the end, which only marks it.
    pub(crate) blocks: Vec<Block>,
    /// For each run, its start on every axis and then its length.
    pub(crate) runs: Vec<u16>,
    pub(crate) weights: Vec<f64>,
}

/// A chunk whose nodes and couplings are not yet numbered within a part.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub(super) chunk: Chunk,
    /// The x of each node.
    pub(super) x: Vec<f64>,
    /// μF² and μA² of each sheet.
    pub(super) scales: Vec<[f64; 2]>,
    /// The order, and μR² if the order has αs. Blocks refer to this list so far.
    pub(super) couplings: Vec<(usize, f64)>,
}

impl Draft {
    /// From batches of at most [`ROWS`] rows together.
    pub(super) fn new(layout: &Layout, batches: &[Entries]) -> Result<Self, Error> {
        let mut draft = Self::default();
        let (pieces, stretches) = segments::find(&mut draft, layout, batches)?;
        let (mut axes, chunk) = (vec![Axis::default(); layout.flavours.len()], &mut draft.chunk);
        let selected = stretches.iter().flat_map(|stretch| stretch.segments(&pieces).1);
        let (segments, rows) =
            selected.fold((0, 0), |(segments, rows), own| (segments + 1, rows + own.len()));
        chunk.weights.reserve_exact(rows + PADDING);
        chunk.runs.reserve_exact(segments * (axes.len() + 1));

        for (sheet, stretches) in stretches.chunk_by(|a, b| a.sheet == b.sheet).enumerate() {
            let last = axes.len() - 1;
            for (index, axis) in axes.iter_mut().enumerate() {
                axis.clear();
                for (piece, segments) in stretches.iter().map(|stretch| stretch.segments(&pieces)) {
                    let column = piece.x[index];
                    for rows in segments {
                        axis.include(
                            &column[if index == last { rows } else { rows.start..rows.start + 1 }],
                        );
                    }
                }
                axis.settle();
                chunk.axes.push(draft.x.len() as u32);
                draft.x.extend_from_slice(axis.nodes());
            }
            let first_block = chunk.blocks.len() as u32;
            for stretches in stretches.chunk_by(|a, b| a.coupling == b.coupling) {
                chunk.start_block(stretches[0].coupling);
                for (piece, segments) in stretches.iter().map(|stretch| stretch.segments(&pieces)) {
                    segments.for_each(|rows| chunk.add_runs(piece, rows, &mut axes));
                }
            }
            chunk.sheets[sheet].blocks = first_block..chunk.blocks.len() as u32;
        }
        chunk.axes.push(draft.x.len() as u32);
        chunk.start_block(0);
        chunk.weights.extend([0.0; PADDING]);
        chunk.weights.shrink_to_fit();
        chunk.runs.shrink_to_fit();
        chunk.blocks.shrink_to_fit();
        chunk.sheets.shrink_to_fit();
        Ok(draft)
    }
}

impl Chunk {
    /// The most nodes that the axes of one sheet have together.
    pub(crate) fn scratch_len(&self, convolutions: usize) -> usize {
        let sheets = self.axes.windows(convolutions + 1).step_by(convolutions);
        sheets.map(|axes| (axes[convolutions] - axes[0]) as usize).max().unwrap_or(0)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.weights[..])
            + size_of_val(&self.runs[..])
            + size_of_val(&self.nodes[..])
            + size_of_val(&self.blocks[..])
            + size_of_val(&self.sheets[..])
            + size_of_val(&self.axes[..])
            + size_of_val(&self.slots[..])
    }

    /// The nodes of an axis, numbered by sheet and then by convolution.
    #[inline(always)]
    pub(crate) fn axis(&self, index: usize) -> &[u32] {
        &self.nodes[self.axes[index] as usize..self.axes[index + 1] as usize]
    }

    /// With one more at the end, which only marks it.
    #[inline(always)]
    pub(crate) fn blocks_of(&self, sheet: &Sheet) -> &[Block] {
        &self.blocks[sheet.blocks.start as usize..=sheet.blocks.end as usize]
    }

    /// The runs of the first of two neighbouring blocks, and the weights from its own on.
    #[inline(always)]
    pub(crate) fn runs_of(&self, pair: &[Block]) -> (&[u16], &[f64]) {
        let runs = &self.runs[pair[0].first_run as usize..pair[1].first_run as usize];
        (runs, &self.weights[pair[0].first_weight as usize..])
    }

    fn start_block(&mut self, coupling: u32) {
        self.blocks.push(Block {
            coupling,
            first_run: self.runs.len() as u32,
            first_weight: self.weights.len() as u32,
        });
    }

    #[inline]
    fn add_runs(&mut self, piece: &Piece<'_>, rows: Range<usize>, axes: &mut [Axis]) {
        let Some((axis, outer)) = axes.split_last_mut() else { return };
        let (values, weights) = (&piece.x[outer.len()][rows.clone()], &piece.weights[rows.clone()]);
        let mut end_run = |runs: &mut Vec<u16>, nodes: Range<usize>| {
            for (axis, column) in outer.iter_mut().zip(&piece.x) {
                runs.push(axis.position(column[rows.start]) as u16);
            }
            runs.extend_from_slice(&[nodes.start as u16, nodes.len() as u16]);
        };

        const LONGEST: usize = u16::MAX as usize;
        let first = axis.position(values[0]);
        // All values are on the axis and ascend, so they have no gap if the last is where it would be.
        if axis.nodes()[first + values.len() - 1] == values[values.len() - 1]
            && values.len() <= LONGEST
        {
            self.weights.extend_from_slice(weights);
            return end_run(&mut self.runs, first..first + values.len());
        }
        let mut nodes = first..first;
        for (&value, &weight) in values.iter().zip(weights) {
            let node = axis.position(value);
            if node - nodes.end > MAX_GAP || node - nodes.start >= LONGEST {
                end_run(&mut self.runs, std::mem::replace(&mut nodes, node..node));
            }
            self.weights.resize(self.weights.len() + node - nodes.end, 0.0);
            self.weights.push(weight);
            nodes.end = node + 1;
        }
        end_run(&mut self.runs, nodes);
    }
}
