//! Rows as sheets of panels.
//!
//! A *sheet* is the rows of one bin and channel at one μF² and μA². It has an axis of x nodes for
//! each convolution, along which the densities are laid out once.

use std::mem::take;
use std::ops::Range;

use partongrid_format::Entries;

use super::axis::Axis;
use super::panels::{Panel, Panels, RUNS, Runs};
use super::{Layout, Product, segments};
use crate::Error;

/// The rows of a chunk. No more, so that a position on an axis fits a `u16`.
pub(super) const ROWS: usize = 1 << 16;

#[derive(Debug)]
pub(crate) struct Sheet {
    /// A position in [`Chunk::slots`].
    pub(crate) slot: u32,
    pub(crate) channel: u32,
    pub(super) panels: Range<u32>,
    pub(super) first_weight: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Chunk {
    /// The sums that it adds to, numbered by selected bin and then by group.
    pub(crate) slots: Vec<usize>,
    pub(crate) sheets: Vec<Sheet>,
    pub(crate) convolutions: usize,
    /// Where in `nodes` each axis of each sheet starts, and where the last one ends.
    pub(super) axes: Vec<u32>,
    /// Positions in the part's list of points.
    pub(super) nodes: Vec<u32>,
    pub(super) panels: Panels,
}

/// A chunk whose nodes and couplings are not yet numbered within a part.
#[derive(Debug, Default)]
pub(super) struct Draft {
    pub(super) chunk: Chunk,
    /// The x of each node.
    pub(super) x: Vec<f64>,
    /// μF² and μA² of each sheet.
    pub(super) scales: Vec<[f64; 2]>,
    /// The order, and μR² if the order has αs. Panels refer to this list so far.
    pub(super) couplings: Vec<(usize, f64)>,
}

impl Draft {
    /// From batches of at most [`ROWS`] rows together.
    pub(super) fn new(layout: &Layout, batches: &[Entries]) -> Result<Self, Error> {
        let mut draft = Self::default();
        let (pieces, stretches) = segments::find(&mut draft, layout, batches)?;
        let (mut axes, chunk) = (vec![Axis::default(); layout.flavours.len()], &mut draft.chunk);
        chunk.convolutions = axes.len();
        let selected = stretches.iter().flat_map(|stretch| stretch.segments(&pieces).1);
        // With room for the usual padding.
        chunk.panels.weights.reserve_exact(selected.map(|rows| rows.len()).sum::<usize>() / 3);

        let mut runs = Runs::default();
        let (found, found_scales) = (take(&mut chunk.sheets), take(&mut draft.scales));
        for stretches in stretches.chunk_by(|a, b| a.sheet == b.sheet) {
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
            for stretch in stretches {
                let order = layout.header.orders[draft.couplings[stretch.coupling as usize].0];
                let (piece, segments) = stretch.segments(&pieces);
                segments
                    .for_each(|rows| runs.add(piece, rows, (stretch.coupling, order), &mut axes));
            }
            let (first_panel, first_weight) = (chunk.panels.list.len(), chunk.panels.weights.len());
            runs.move_to(&mut chunk.panels, last);
            let sheet = stretches[0].sheet as usize;
            chunk.sheets.push(Sheet {
                panels: first_panel as u32..chunk.panels.list.len() as u32,
                first_weight: first_weight as u32,
                ..found[sheet]
            });
            draft.scales.push(found_scales[sheet]);
        }
        chunk.axes.push(draft.x.len() as u32);
        chunk.panels.shrink_to_fit();
        chunk.sheets.shrink_to_fit();
        Ok(draft)
    }
}

/// A panel with all that belongs to it.
pub(crate) struct PanelView<'a> {
    pub(crate) panel: &'a Panel,
    /// For each axis but the last, the node of each run.
    pub(crate) outer: &'a [[u16; RUNS]],
    /// For each node of the panel on the last axis, the weight of each run.
    pub(crate) weights: &'a [[f64; RUNS]],
}

impl Chunk {
    /// The most nodes that the axes of one sheet have together.
    pub(crate) fn scratch_len(&self) -> usize {
        (0..self.sheets.len()).map(|sheet| self.node_count(sheet)).max().unwrap_or(0)
    }

    /// The nodes that the axes of a sheet have together.
    #[inline(always)]
    pub(crate) fn node_count(&self, sheet: usize) -> usize {
        let starts = self.starts(sheet);
        (starts[self.convolutions] - starts[0]) as usize
    }

    pub(super) fn bytes(&self) -> usize {
        self.panels.bytes()
            + size_of_val(&self.nodes[..])
            + size_of_val(&self.sheets[..])
            + size_of_val(&self.axes[..])
            + size_of_val(&self.slots[..])
    }

    /// One for each product and weight that is not zero, and for each flavour of a product and node.
    pub(crate) fn multiply_adds(&self, products: &[Vec<Product>]) -> usize {
        let mut count = 0;
        for (index, sheet) in self.sheets.iter().enumerate() {
            let weights = self.views(sheet, 0).flat_map(|view| view.weights.as_flattened());
            let weights = weights.filter(|&&weight| weight != 0.0).count();
            for product in &products[sheet.channel as usize] {
                let axes = product.iter().enumerate();
                count += weights
                    + axes
                        .map(|(axis, own)| own.len() * self.axis(index, axis).len())
                        .sum::<usize>();
            }
        }
        count
    }

    /// Where each axis of a sheet starts among the chunk's nodes, and where its last one ends.
    #[inline(always)]
    pub(crate) fn starts(&self, sheet: usize) -> &[u32] {
        &self.axes[sheet * self.convolutions..][..=self.convolutions]
    }

    /// The nodes along one axis of a sheet.
    #[inline(always)]
    pub(crate) fn axis(&self, sheet: usize, convolution: usize) -> &[u32] {
        let starts = self.starts(sheet);
        &self.nodes[starts[convolution] as usize..starts[convolution + 1] as usize]
    }

    #[inline(always)]
    pub(crate) fn panels(&self, sheet: &Sheet) -> &[Panel] {
        &self.panels.list[sheet.panels.start as usize..sheet.panels.end as usize]
    }

    /// `outer_axes` is one less than the convolutions. It is passed in so that it can be a constant.
    #[inline(always)]
    pub(crate) fn views(
        &self,
        sheet: &Sheet,
        outer_axes: usize,
    ) -> impl Iterator<Item = PanelView<'_>> {
        let mut all_outer = &self.panels.outer[sheet.panels.start as usize * outer_axes..];
        let mut all_weights = &self.panels.weights[sheet.first_weight as usize..];
        self.panels(sheet).iter().map(
            #[inline(always)]
            move |panel| {
                let (outer, weights);
                (outer, all_outer) = all_outer.split_at(outer_axes);
                (weights, all_weights) = all_weights.split_at(panel.len.into());
                PanelView { panel, outer, weights }
            },
        )
    }
}
