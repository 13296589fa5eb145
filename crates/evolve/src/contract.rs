//! Multiplies a grid's weights by the operators of its convolutions.
//!
//! The weights of one bin at one scale form a [`Tensor`], with an axis of flavours a and nodes j for each convolution.
//! A [`Step`] replaces the first axis by one of flavours b and nodes k at the starting scale, and moves it to the
//! end. The last step adds its result to the bin's sums.
//!
//! ```text
//! W[a₁ j₁][a₂ j₂]  ─ O₁ →  [a₂ j₂][b₁ k₁]  ─ O₂ →  [b₁ k₁][b₂ k₂]
//! ```
//!
//! Bins are taken in groups that fit into memory, and a group needs each of its operators once. Each sum is
//! added up in a fixed sequence, so the number of threads changes no digit.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use ndarray::Array2;
use partongrid_format::Term;
use rayon::prelude::*;

use crate::cells::Cells;
use crate::error::Result;
use crate::folding::Folding;
use crate::operator::Supply;
use crate::step::{Loaded, Step};
use crate::tensor::{Axis, Tensor, for_each_row, reserve};
use crate::weights::{Weights, ascending};

const GROUP_BYTES: usize = 96 << 20;
const MAX_SCALES_AT_ONCE: usize = 8;

pub(crate) struct Contraction<'a> {
    pub(crate) weights: &'a Weights,
    /// The terms of each channel that the `foldings` have left. There is one of those for each convolution.
    channels: Vec<Vec<Term>>,
    foldings: Vec<Folding>,
    pub(crate) supplies: Vec<&'a dyn Supply>,
    /// For each convolution, the position of its supply, and which of the two scales it is taken at.
    pub(crate) links: Vec<(usize, usize)>,
}

/// Room for the tensors between two steps. It is used again, since fresh memory costs as much as the arithmetic.
type Room = [Vec<f64>; 2];

impl<'b> Contraction<'b> {
    /// `channels` has the terms of each channel in the evolution basis.
    pub(crate) fn new(
        weights: &'b Weights,
        mut channels: Vec<Vec<Term>>,
        supplies: Vec<&'b dyn Supply>,
        links: Vec<(usize, usize)>,
    ) -> Self {
        let foldings =
            (0..links.len()).map(|convolution| Folding::new(&mut channels, convolution)).collect();
        Self { weights, channels, foldings, supplies, links }
    }

    /// Hands the sums of each of so many `bins` to `take` in sequence, with their [counts](Tensor::counts). Their nodes
    /// are among the starting nodes.
    pub(crate) fn run(
        &self,
        bins: usize,
        mut take: impl FnMut(Tensor, Option<Vec<u64>>) -> Result,
    ) -> Result {
        let sums_bytes = self.links.iter().fold(size_of::<f64>(), |all, link| {
            all.saturating_mul(14 * self.supplies[link.0].start_nodes().len())
        });
        let (mut start, rooms) = (0, Mutex::default());
        while start < bins {
            let mut bytes = 0_usize;
            let fits = |bin: &usize| {
                bytes = bytes.saturating_add(sums_bytes).saturating_add(self.weights.bytes(*bin));
                bytes <= GROUP_BYTES
            };
            let end = start + (start..bins).take_while(fits).count().max(1);
            let sums = self.group(start..end, &rooms)?;
            let counts: Vec<_> = sums.par_iter().map(Tensor::counts).collect();
            sums.into_iter().zip(counts).try_for_each(|(sums, counts)| take(sums, counts))?;
            start = end;
        }
        Ok(())
    }

    fn group(&self, bins: Range<usize>, rooms: &Mutex<Vec<Room>>) -> Result<Vec<Tensor>> {
        let cells: Vec<_> = bins.into_par_iter().map(|bin| self.weights.cells(bin)).collect();
        let cells = cells.into_iter().collect::<Result<Vec<_>>>()?;
        let mut scales = Vec::from_iter(cells.iter().flat_map(BTreeMap::keys).copied());
        scales.sort_unstable();
        scales.dedup();
        let mut sums = Vec::from_iter(cells.iter().map(|_| Tensor::default()));
        let rooms = || rooms.lock().unwrap_or_else(PoisonError::into_inner);
        for some in scales.chunks(rayon::current_num_threads().min(MAX_SCALES_AT_ONCE)) {
            let loaded: Vec<_> = some.par_iter().map(|&scale| self.load(scale, &cells)).collect();
            let loaded = loaded.into_iter().collect::<Result<Vec<_>>>()?;
            cells.par_iter().zip(&mut sums).try_for_each(|(cells, sums)| {
                let mut room = rooms().pop().unwrap_or_default();
                let own = some.iter().zip(&loaded);
                let mut own = own.filter_map(|(scale, loaded)| Some((cells.get(scale)?, loaded)));
                own.try_for_each(|(cells, loaded)| self.add(cells, loaded, &mut room, sums))
                    .map(|()| rooms().push(room))
            })?;
        }
        Ok(sums)
    }

    /// The x of each node that some cells have in one convolution.
    fn x_of<'a>(&'a self, cells: &'a Cells, convolution: usize) -> impl Iterator<Item = f64> {
        cells.nodes[convolution]
            .iter()
            .map(move |&id| self.weights.x[convolution].values[id as usize][0])
    }

    /// The operator of each supply at one pair of scales, for all the x that some bins have there.
    fn load(&self, scale: u32, bins: &[BTreeMap<u32, Cells>]) -> Result<Vec<Loaded>> {
        let load = |(position, supply): (usize, &&dyn Supply)| {
            let (mut x, mut q2) = (Vec::new(), 0.0);
            for (convolution, link) in
                self.links.iter().enumerate().filter(|own| own.1.0 == position)
            {
                q2 = self.weights.scales.values[scale as usize][link.1];
                for cells in bins.iter().filter_map(|own| own.get(&scale)) {
                    x.extend(self.x_of(cells, convolution));
                }
            }
            let x = ascending(x);
            reserve([14, x.len(), supply.start_nodes().len()])?;
            Ok(Loaded::new(supply.at(q2, &x)?, x))
        };
        self.supplies.iter().enumerate().map(load).collect()
    }

    fn add(
        &self,
        cells: &Cells,
        loaded: &[Loaded],
        [old, new]: &mut Room,
        sums: &mut Tensor,
    ) -> Result {
        let terms = || cells.channels.iter().flat_map(|&id| &self.channels[id as usize]);
        let mut steps = Vec::new();
        for (convolution, link) in self.links.iter().enumerate() {
            let flavours = terms().map(|term| term.pids[convolution].get());
            let from = Axis::new(flavours, 0..cells.nodes[convolution].len());
            let mut step = Step::new(
                &loaded[link.0],
                &self.foldings[convolution],
                from,
                self.x_of(cells, convolution),
            );
            if step.to.len() == 0 {
                return Ok(());
            } else if let Some(before) = sums.axes.get(convolution) {
                step.to = step.to.union(before);
            }
            steps.push(step);
        }
        sums.widen(steps.iter().map(|step| step.to.clone()).collect())?;
        self.spread(cells, &Vec::from_iter(steps.iter().map(|step| step.from.clone())), old)?;
        for step in &steps[..steps.len() - 1] {
            new.resize(reserve([old.len() / step.from.len(), step.to.len()])?, 0.0);
            step.apply(old, new, false)?;
            std::mem::swap(old, new);
        }
        steps[steps.len() - 1].apply(old, &mut sums.values, true)
    }

    /// Writes the weights as a tensor with these axes.
    fn spread(&self, cells: &Cells, axes: &[Axis], tensor: &mut Vec<f64>) -> Result {
        let size = reserve(
            [cells.channels.len()].into_iter().chain(axes.iter().map(|own| own.nodes.len())),
        )?;
        let mut by_channel = Array2::zeros((cells.channels.len(), size / cells.channels.len()));
        cells.add_to(by_channel.as_slice_mut().expect("a new array has no gaps"));
        tensor.clear();
        tensor.resize(reserve(axes.iter().map(Axis::len))?, 0.0);

        // For each combination of flavours, its factor in each channel.
        let (mut blocks, mut factors) = (Vec::new(), Vec::new());
        let mut rows = vec![None; axes.iter().map(|axis| axis.flavours.len()).product()];
        for (column, &channel) in cells.channels.iter().enumerate() {
            for term in &self.channels[channel as usize] {
                let slots = || axes.iter().zip(&term.pids).map(|(axis, pid)| axis.slot(pid.get()));
                let block = slots()
                    .zip(axes)
                    .fold(0, |block, (slot, axis)| block * axis.flavours.len() + slot);
                let row = *rows[block].get_or_insert_with(|| {
                    blocks.push(Vec::from_iter(slots()));
                    factors.resize(blocks.len() * cells.channels.len(), 0.0);
                    blocks.len() - 1
                });
                factors[row * cells.channels.len() + column] += term.factor;
            }
        }
        let factors = Array2::from_shape_vec((blocks.len(), cells.channels.len()), factors);
        let factors = factors.expect("there is a factor for each channel");
        // A few blocks at a time, so that they are still in the cache when they are copied.
        for (blocks, factors) in
            blocks.chunks(32).zip(factors.axis_chunks_iter(ndarray::Axis(0), 32))
        {
            let weights = factors.dot(&by_channel);
            let weights = weights.as_standard_layout();
            let mut rest = weights.as_slice().expect("the layout has no gaps");
            for slots in blocks {
                for_each_row(axes, slots, |_, row| {
                    let own;
                    (own, rest) = rest.split_at(row.len());
                    tensor[row].copy_from_slice(own);
                });
            }
        }
        Ok(())
    }
}
