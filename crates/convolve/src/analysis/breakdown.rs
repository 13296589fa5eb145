use ndarray::{Array4, ArrayView4};
use partongrid_format::{ChannelId, Order};

use super::Analysis;
use crate::prepare::Split;
use crate::{Error, Inputs, Predictions};

/// A prediction split into parts that add up to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Breakdown<P> {
    parts: Vec<P>,
    values: Array4<f64>,
    total: Predictions,
}

impl Analysis<'_> {
    /// What each selected order gives, together with its scale logarithms. The leading ones come
    /// first.
    pub fn orders(&self, inputs: &[Inputs<'_>]) -> Result<Breakdown<Order>, Error> {
        self.breakdown(
            Split::Orders,
            self.selection.masks(self.header())?.couplings(self.header()),
            inputs,
        )
    }

    /// What each selected channel gives.
    pub fn channels(&self, inputs: &[Inputs<'_>]) -> Result<Breakdown<ChannelId>, Error> {
        self.breakdown(Split::Channels, self.selection.channel_ids(self.header())?, inputs)
    }

    fn breakdown<P>(
        &self,
        split: Split,
        parts: Vec<P>,
        inputs: &[Inputs<'_>],
    ) -> Result<Breakdown<P>, Error> {
        let [sums] = self.evaluate(split, [(inputs, &self.options)])?;
        Ok(Breakdown { parts, total: sums.total(), values: sums.values })
    }
}

impl<P> Breakdown<P> {
    /// The orders or channels that the prediction is split into. They are the last axis of the
    /// values.
    pub fn parts(&self) -> &[P] {
        &self.parts
    }

    /// The values by inputs, then scale choice, then bin, then part.
    pub fn values(&self) -> ArrayView4<'_, f64> {
        self.values.view()
    }

    /// The sum of the parts, with the bins and the warnings.
    pub fn total(&self) -> &Predictions {
        &self.total
    }

    /// The positions of the parts, sorted by their absolute values in the bin at position `bin`,
    /// with the largest first. The values are those of the first inputs and scale choice.
    pub fn ranking(&self, bin: usize) -> Vec<usize> {
        ranking(self.parts.len(), |part| self.values[[0, 0, bin, part]])
    }
}

pub(super) fn ranking(count: usize, value: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..count).collect();
    positions.sort_by(|&a, &b| value(b).abs().total_cmp(&value(a).abs()));
    positions
}
