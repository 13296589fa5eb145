use std::sync::Arc;

use partongrid_format::{Header, Source};

use crate::evaluate::Evaluation;
use crate::prepare::{self, Layout, Part, Split};
use crate::{Error, Inputs, Options, Predictions, Selection};

/// A grid rearranged for convolution. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct PreparedGrid {
    pub(crate) layout: Arc<Layout>,
    pub(crate) parts: Arc<[Part]>,
}

impl PreparedGrid {
    /// Prepares all bins, orders and channels.
    pub fn new(grid: &dyn Source) -> Result<Self, Error> {
        Self::with_selection(grid, &Selection::all())
    }

    /// Prepares the selected bins, orders and channels. Functions are then evaluated only where
    /// those need them.
    pub fn with_selection(grid: &dyn Source, selection: &Selection) -> Result<Self, Error> {
        let layout = Layout::new(grid.header(), selection, Split::None)?;
        let mut parts = Vec::new();
        prepare::for_each_part(&layout, layout.batches(grid), |part| {
            parts.push(part);
            Ok(())
        })?;
        Ok(Self { layout: layout.into(), parts: parts.into() })
    }

    /// The header of the grid.
    pub fn header(&self) -> &Header {
        &self.layout.header
    }

    /// The memory that the prepared grid takes, in bytes.
    pub fn bytes(&self) -> usize {
        self.parts.iter().map(Part::bytes).sum()
    }

    /// The number of multiply-adds that a prediction for one member takes, as a measure of its
    /// cost.
    pub fn multiply_adds(&self) -> usize {
        let chunks = self.parts.iter().flat_map(|part| &part.chunks);
        chunks.map(|chunk| chunk.multiply_adds(&self.layout.products)).sum()
    }

    /// A prediction for each of `inputs` and each choice of scale factors.
    pub fn convolve(&self, inputs: &[Inputs<'_>], options: &Options) -> Result<Predictions, Error> {
        let mut evaluation = Evaluation::new(&self.layout, inputs, options)?;
        self.parts.iter().try_for_each(|part| evaluation.add(part))?;
        Ok(evaluation.finish()?.total())
    }
}
