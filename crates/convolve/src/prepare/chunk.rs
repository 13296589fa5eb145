//! Rows as sheets of blocks of runs.
//!
//! - A *sheet* is the rows of one bin and channel at one μF² and μA². It has an axis of x nodes
//!   for each convolution, along which the densities are laid out once.
//! - A *block* is the rows of a sheet with one order and μR², which share a factor.
//! - A *run* is the weights of a block at consecutive nodes of the last axis.

use std::ops::Range;

use partongrid_format::internal::run_bounds;
use partongrid_format::{BinId, Entries, Q2, Scale};
use rustc_hash::FxHashMap;

use super::{Layout, Side};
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

/// Consecutive rows that differ only in the last x, which ascends.
struct Segment {
    sheet: u32,
    coupling: u32,
    rows: Range<u32>,
}

impl Segment {
    fn rows(&self) -> Range<usize> {
        self.rows.start as usize..self.rows.end as usize
    }
}

impl Draft {
    pub(super) fn new(layout: &Layout, entries: &Entries) -> Result<Self, Error> {
        let mut draft = Self::default();
        let mut segments = draft.find_segments(layout, entries)?;
        segments.sort_by_key(|segment| (segment.sheet, segment.coupling));

        let x: Vec<&[f64]> = entries.x_columns().collect();
        let mut axes = vec![Vec::new(); x.len()];
        draft
            .chunk
            .weights
            .reserve(segments.iter().map(|segment| segment.rows.len()).sum::<usize>() + PADDING);
        for (sheet, segments) in segments.chunk_by(|a, b| a.sheet == b.sheet).enumerate() {
            for (index, (axis, column)) in axes.iter_mut().zip(&x).enumerate() {
                let is_last = index + 1 == x.len();
                let values = segments.iter().map(|segment| &column[segment.rows()]);
                find_axis(values.map(|values| if is_last { values } else { &values[..1] }), axis);
                draft.chunk.axes.push(draft.x.len() as u32);
                draft.x.extend_from_slice(axis);
            }
            let first_block = draft.chunk.blocks.len() as u32;
            for segments in segments.chunk_by(|a, b| a.coupling == b.coupling) {
                draft.chunk.start_block(segments[0].coupling);
                for segment in segments {
                    draft.chunk.add_runs(segment.rows(), &x, entries.weights(), &axes);
                }
            }
            draft.chunk.sheets[sheet].blocks = first_block..draft.chunk.blocks.len() as u32;
        }
        draft.chunk.axes.push(draft.x.len() as u32);
        draft.chunk.start_block(0);
        draft.chunk.weights.extend([0.0; PADDING]);
        draft.chunk.weights.shrink_to_fit();
        draft.chunk.runs.shrink_to_fit();
        draft.chunk.blocks.shrink_to_fit();
        draft.chunk.sheets.shrink_to_fit();
        Ok(draft)
    }

    /// The selected segments. Their bins, sheets and couplings are listed on the way.
    fn find_segments(&mut self, layout: &Layout, entries: &Entries) -> Result<Vec<Segment>, Error> {
        let q2: Vec<&[f64]> = entries.q2_columns().collect();
        let (bin_ids, order_ids, channel_ids) =
            (entries.bin_ids(), entries.order_ids(), entries.channel_ids());
        let side_scales = Side::BOTH.map(|side| layout.scale(side));
        let (mut slots, mut sheets, mut couplings) =
            (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
        let mut segments = Vec::new();

        for rows in run_bounds(entries).windows(2) {
            let row = rows[0];
            let [bin, order, channel] =
                [bin_ids, order_ids, channel_ids].map(|ids| ids[row] as usize);
            if !(layout.masks.bins[bin]
                && layout.masks.orders[order]
                && layout.masks.channels[channel])
            {
                continue;
            }
            let evaluate = |scale: Option<&Scale>| match scale
                .map(|scale| scale.evaluate(|index| Q2::new(q2[index][row])).get())
            {
                Some(mu2) if !(mu2.is_finite() && mu2 > 0.0) => {
                    Err(Error::Overflow { bin: BinId::new(bin), what: "a scale" })
                }
                mu2 => Ok(mu2.unwrap_or(0.0)),
            };
            let scales = [evaluate(side_scales[0])?, evaluate(side_scales[1])?];
            let has_alphas = layout.header.orders[order].alphas > 0;
            let mu_r2 = evaluate(
                layout.header.descriptor.scales.renormalisation.as_ref().filter(|_| has_alphas),
            )?;

            let group = layout.group(order, channel);
            let sheet = *sheets
                .entry(([bin, group, channel].map(|id| id as u32), scales.map(f64::to_bits)))
                .or_insert_with(|| {
                    let slot = *slots.entry((bin, group)).or_insert_with(|| {
                        let bin = layout.bins.partition_point(|other| other.index() < bin);
                        push(&mut self.chunk.slots, bin * layout.groups + group)
                    });
                    self.scales.push(scales);
                    push(
                        &mut self.chunk.sheets,
                        Sheet { slot, channel: channel as u32, blocks: 0..0 },
                    )
                });
            let coupling = *couplings
                .entry((order, mu_r2.to_bits()))
                .or_insert_with(|| push(&mut self.couplings, (order, mu_r2)));
            segments.push(Segment { sheet, coupling, rows: rows[0] as u32..rows[1] as u32 });
        }
        Ok(segments)
    }
}

/// Appends an item, and returns its position.
pub(super) fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

/// Where `values` stand in `axis`, if they do so without a gap.
fn find_run(axis: &[f64], values: &[f64]) -> Option<usize> {
    let start = axis.partition_point(|&node| node < values[0]);
    let nodes = axis.get(start..start + values.len())?;
    nodes
        .iter()
        .zip(values)
        .fold(true, |same, (node, value)| same & (node == value))
        .then_some(start)
}

/// Makes `axis` the ascending union of ascending `pieces`. Most repeat what is already there.
fn find_axis<'a>(pieces: impl Iterator<Item = &'a [f64]>, axis: &mut Vec<f64>) {
    let settle = |axis: &mut Vec<f64>| {
        axis.sort_by(f64::total_cmp);
        axis.dedup();
        axis.len()
    };
    axis.clear();
    let mut settled = 0;
    for piece in pieces {
        if find_run(&axis[..settled], piece).is_none() {
            axis.extend_from_slice(piece);
            if axis.len() >= settled + settled / 2 {
                settled = settle(axis);
            }
        }
    }
    if settled < axis.len() {
        settle(axis);
    }
}

impl Chunk {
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

    fn add_runs(&mut self, rows: Range<usize>, x: &[&[f64]], weights: &[f64], axes: &[Vec<f64>]) {
        let outer = x.len() - 1;
        let (axis, values, weights) =
            (&axes[outer], &x[outer][rows.clone()], &weights[rows.clone()]);
        let position = |axis: &[f64], value: f64| axis.partition_point(|&node| node < value);
        let end_run = |runs: &mut Vec<u16>, nodes: Range<usize>| {
            runs.extend(
                axes[..outer]
                    .iter()
                    .zip(x)
                    .map(|(axis, column)| position(axis, column[rows.start]) as u16),
            );
            runs.extend([nodes.start as u16, nodes.len() as u16]);
        };

        const LONGEST: usize = u16::MAX as usize;
        if let Some(start) = find_run(axis, values).filter(|_| values.len() <= LONGEST) {
            self.weights.extend_from_slice(weights);
            return end_run(&mut self.runs, start..start + values.len());
        }
        let first = position(axis, values[0]);
        let mut nodes = first..first;
        for (&value, &weight) in values.iter().zip(weights) {
            let node = if axis[nodes.end] == value { nodes.end } else { position(axis, value) };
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
