//! The questions that are asked of a grid. Each reads it once.

mod breakdown;
mod closure;
mod pull;
mod sensitivity;
mod uncertainties;

use std::fmt;

use partongrid_format::{Header, Source};

pub use breakdown::Breakdown;
pub use closure::{Closure, Deviation};
pub use pull::{Pull, Pulls};
pub use sensitivity::{Sensitivity, SensitivityMap};
pub use uncertainties::Uncertainties;

use crate::evaluate::{Evaluation, Sums};
use crate::prepare::{self, Layout, Part, Split};
use crate::{Error, Inputs, Options, Predictions, Selection};

/// A grid with the choices that all questions about it share.
///
/// The grid is read piece by piece for each answer, so a large one needs no more memory than a
/// small one, and row groups without a selected bin are not decoded.
#[derive(Clone)]
pub struct Analysis<'a> {
    grid: &'a dyn Source,
    selection: Selection,
    options: Options,
}

impl<'a> Analysis<'a> {
    /// Of all bins, orders and channels, with the default [`Options`].
    pub fn new(grid: &'a dyn Source) -> Self {
        Self { grid, selection: Selection::all(), options: Options::new() }
    }

    /// Of only some.
    pub fn with_selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// With these options.
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// The header of the grid.
    pub fn header(&self) -> &'a Header {
        self.grid.header()
    }

    /// What is selected.
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The options.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// A prediction for each of `inputs` and each choice of scale factors.
    pub fn convolve(&self, inputs: &[Inputs<'_>]) -> Result<Predictions, Error> {
        let [sums] = self.evaluate(&self.layout(Split::None)?, [(inputs, &self.options)])?;
        Ok(sums.total())
    }

    fn layout(&self, split: Split) -> Result<Layout, Error> {
        Layout::new(self.header(), &self.selection, split)
    }

    /// The options with only the first scale choice.
    fn central_options(&self) -> Options {
        self.options.clone().scale_factors(self.options.scale_factors.iter().copied().take(1))
    }

    fn for_each_part(
        &self,
        layout: &Layout,
        take: impl FnMut(Part) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // With all bins, no row is passed over unchecked.
        let bins = Some(&layout.bins[..]).filter(|bins| bins.len() < layout.header.bins.len());
        prepare::for_each_part(layout, self.grid.batches(bins), take)
    }

    fn evaluate<const N: usize>(
        &self,
        layout: &Layout,
        jobs: [(&[Inputs<'_>], &Options); N],
    ) -> Result<[Sums; N], Error> {
        let start = jobs.iter().map(|(inputs, options)| Evaluation::new(layout, inputs, options));
        let mut evaluations = start.collect::<Result<Vec<_>, _>>()?;
        self.for_each_part(layout, |part| {
            evaluations.iter_mut().try_for_each(|evaluation| evaluation.add(&part))
        })?;
        let mut sums =
            evaluations.into_iter().map(Evaluation::finish).collect::<Result<Vec<_>, _>>()?;
        Ok(std::array::from_fn(|_| sums.remove(0)))
    }
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis")
            .field("selection", &self.selection)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
