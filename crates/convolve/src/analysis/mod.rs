//! The questions that are asked of a grid. Each reads it once.

mod breakdown;
mod closure;
mod combined;
mod criteria;
mod pull;
mod sensitivity;
mod uncertainties;

use std::fmt;

use partongrid_format::{Header, Source};

pub use breakdown::Breakdown;
pub use closure::Closure;
pub use criteria::ClosureCriteria;
pub use pull::{Pull, Pulls};
pub use sensitivity::{Sensitivity, SensitivityMap};
pub use uncertainties::Uncertainties;

use crate::combination::Combination;
use crate::evaluate::{Evaluation, Sums};
use crate::prepare::{self, Layout, Split};
use crate::{Error, Inputs, Options, Predictions, ScaleFactors, Selection};

/// A grid, or a combination of grids, with the choices that all questions about it share.
///
/// The grid is read piece by piece for each answer, so a large one needs no more memory than a
/// small one, and row groups without a selected bin are not decoded.
#[derive(Clone)]
pub struct Analysis<'a> {
    pub(crate) subject: Subject<'a>,
    selection: Selection,
    options: Options,
}

#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Grid(&'a dyn Source),
    Combined(&'a Combination),
}

impl<'a> Analysis<'a> {
    /// An analysis of all bins, orders and channels, with the default [`Options`].
    pub fn new(grid: &'a dyn Source) -> Self {
        Self { subject: Subject::Grid(grid), selection: Selection::all(), options: Options::new() }
    }

    /// An analysis of a combination of grids. The selected orders and corrections are taken in each grid, and the
    /// selected bins in the result. An integral is over all bins, whichever are selected.
    pub fn combined(combination: &'a Combination) -> Self {
        Self {
            subject: Subject::Combined(combination),
            selection: Selection::all(),
            options: Options::new(),
        }
    }

    /// The combination that is analysed, unless that is just one grid.
    pub fn combination(&self) -> Option<&'a Combination> {
        let Subject::Combined(combination) = self.subject else { return None };
        Some(combination).filter(|own| !own.is_plain())
    }

    /// Restricts the analysis to the selected bins, orders and channels.
    pub fn with_selection(self, selection: Selection) -> Self {
        Self { selection, ..self }
    }

    /// Replaces the options of the analysis.
    pub fn with_options(self, options: Options) -> Self {
        Self { options: Options { normalised: self.options.normalised, ..options }, ..self }
    }

    /// The header of the grid, or of the combination.
    pub fn header(&self) -> &'a Header {
        match self.subject {
            Subject::Grid(grid) => grid.header(),
            Subject::Combined(combination) => combination.header(),
        }
    }

    /// The bins, orders and channels that are selected.
    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The options with which the grid is convolved.
    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Fails if what is selected is not there, in the grid or in one of the grids of a combination.
    pub fn check(&self) -> Result<(), Error> {
        self.selection.masks(self.header())?;
        self.combination().iter().flat_map(|own| own.operands()).try_for_each(|operand| {
            let own = self.selection.of_operand(self.header(), operand.header())?;
            own.masks(operand.header()).map(drop).map_err(|error| operand.blame(error))
        })
    }

    /// The analysis whose predictions compare with the grid's measurement. It has only the selected
    /// bins that have data, and is normalised where the data are. Fails for integrated values and
    /// asymmetries, which do not compare with data.
    pub fn as_measured(&self) -> Result<Self, Error> {
        let (header, selected) = (self.header(), self.selection.masks(self.header())?.bins);
        let points: Vec<_> =
            header.measurement.points.iter().filter(|point| selected[point.bin.index()]).collect();
        if points.is_empty() {
            return Err(Error::NoData);
        }
        if self.options.integrated || self.options.asymmetry {
            return Err(Error::Argument(
                "data are stored divided by the bins' norms, whatever their table had, and are compared only so; ask for neither integrated values nor an asymmetry".to_owned(),
            ));
        }
        let normalised = points
            .iter()
            .any(|point| header.descriptor.datasets[point.dataset].normalised_to.is_some());
        let selection = self.selection.clone().bins(points.iter().map(|point| point.bin));
        Ok(Self {
            subject: self.subject,
            selection,
            options: Options { normalised, ..self.options.clone() },
        })
    }

    /// Whether the prediction compares with the grid's reference results. It does if it has all
    /// orders and channels at the central scales, has no correction, and is neither normalised nor an
    /// asymmetry.
    pub fn is_as_generated(&self) -> Result<bool, Error> {
        let masks = self.selection.masks(self.header())?;
        let mut orders = self.header().orders.iter().zip(&masks.orders);
        Ok(orders.all(|(order, &selected)| selected || order.correction.is_some())
            && !masks.channels.contains(&false)
            && masks.corrections.is_empty()
            && self.options.scale_factors.first() == Some(&ScaleFactors::CENTRAL)
            && !(self.options.asymmetry || self.options.normalised))
    }

    /// A prediction for each of `inputs` and each choice of scale factors.
    pub fn convolve(&self, inputs: &[Inputs<'_>]) -> Result<Predictions, Error> {
        let [sums] = self.evaluate(Split::None, [(inputs, &self.options)])?;
        Ok(sums.total())
    }

    /// The options with only the first scale choice.
    fn central_options(&self) -> Options {
        self.options.clone().scale_factors(self.options.scale_factors.iter().copied().take(1))
    }

    fn evaluate<const N: usize>(
        &self,
        split: Split,
        jobs: [(&[Inputs<'_>], &Options); N],
    ) -> Result<[Sums; N], Error> {
        let mut sums = self.evaluate_all(split, &jobs)?;
        Ok(std::array::from_fn(|_| sums.remove(0)))
    }

    fn evaluate_all(
        &self,
        split: Split,
        jobs: &[(&[Inputs<'_>], &Options)],
    ) -> Result<Vec<Sums>, Error> {
        let mut selection = self.selection.clone();
        if self.options.normalised {
            // The total needs the bins that are not selected too.
            let measured = self.header().measurement.points.iter().map(|point| point.bin);
            selection =
                selection.bins(self.selection.bin_ids(self.header())?.into_iter().chain(measured));
        }
        let mut sums = match self.subject {
            Subject::Grid(grid) => sums_of(grid, &selection, split, jobs)?,
            Subject::Combined(combination) => {
                combined::evaluate(combination, &selection, split, jobs)?
            }
        };
        if self.options.normalised {
            let shown = self.selection.bin_ids(self.header())?;
            sums.iter_mut().try_for_each(|sums| sums.normalise(self.header(), &shown))?;
        }
        Ok(sums)
    }
}

/// Reads a grid once, for all `jobs`.
fn sums_of(
    grid: &dyn Source,
    selection: &Selection,
    split: Split,
    jobs: &[(&[Inputs<'_>], &Options)],
) -> Result<Vec<Sums>, Error> {
    let layout = Layout::new(grid.header(), selection, split)?;
    let start = jobs.iter().map(|(inputs, options)| Evaluation::new(&layout, inputs, options));
    let mut evaluations = start.collect::<Result<Vec<_>, _>>()?;
    prepare::for_each_part(&layout, layout.batches(grid), |part| {
        evaluations.iter_mut().try_for_each(|evaluation| evaluation.add(&part))
    })?;
    evaluations.into_iter().map(Evaluation::finish).collect()
}

impl fmt::Debug for Analysis<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Analysis")
            .field("selection", &self.selection)
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
