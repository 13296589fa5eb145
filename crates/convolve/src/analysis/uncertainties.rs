use std::fmt;

use ndarray::{Array2, ArrayView2, s};
use partongrid_format::BinId;

use super::Analysis;
use crate::prepare::Split;
use crate::sets::Ensemble;
use crate::{ConfidenceLevel, Covariance, Error, Predictions, Sets, Uncertainty, Warning};

/// A prediction with the uncertainty of its sets, and its scale band.
#[derive(Clone)]
pub struct Uncertainties<'a> {
    prediction: Predictions,
    pdf: Vec<Uncertainty>,
    /// By the ensemble's inputs, then bin.
    values: Array2<f64>,
    ensemble: Ensemble<'a>,
    level: ConfidenceLevel,
}

impl Analysis<'_> {
    /// Convolves with all members of `sets`, each with its own αs, at the first scale choice; and
    /// with the members named at every scale choice.
    ///
    /// A set that serves several convolutions is varied in all at once. Different sets are varied
    /// in turn, and their errors added in quadrature.
    pub fn uncertainties<'a>(
        &self,
        sets: &'a Sets,
        level: ConfidenceLevel,
    ) -> Result<Uncertainties<'a>, Error> {
        if !sets.has_uncertainty() {
            let cause = format!("{} has no further members, and so no uncertainty", sets.name());
            return Err(Error::Argument(cause));
        }
        // A wrong selection shows before the long wait for the members.
        self.check()?;
        let ensemble = sets.ensemble()?;
        let inputs = ensemble.inputs();
        let jobs = [(&inputs[..1], &self.options), (&inputs[..], &self.central_options())];
        let [mut prediction, members] = self.evaluate(Split::None, jobs)?.map(|sums| sums.total());
        prediction.add_warnings(members.warnings);
        let values = members.values.slice_move(s![.., 0, ..]);
        let pdf =
            values.columns().into_iter().map(|bin| ensemble.uncertainty(&bin.to_vec(), level));
        let pdf = pdf.collect::<Result<_, _>>()?;
        Ok(Uncertainties { prediction, pdf, values, ensemble, level })
    }
}

impl Uncertainties<'_> {
    /// The prediction of the members named, at each scale choice.
    pub fn prediction(&self) -> &Predictions {
        &self.prediction
    }

    /// The selected bins.
    pub fn bins(&self) -> &[BinId] {
        self.prediction.bins()
    }

    /// The sets' central value and errors in each bin.
    pub fn pdf(&self) -> &[Uncertainty] {
        &self.pdf
    }

    /// The name of the set and the number of each member that was varied.
    pub fn members(&self) -> Vec<(String, usize)> {
        self.ensemble.names()
    }

    /// The values by [member](Self::members), then bin.
    pub fn member_values(&self) -> ArrayView2<'_, f64> {
        self.values.slice(s![1.., ..])
    }

    /// The covariance between the bins that the sets give, at the confidence level asked for.
    /// A pair of members counts with half its difference, so the errors are symmetrised.
    pub fn pdf_covariance(&self) -> Result<Covariance, Error> {
        let by_bin = self.values.columns().into_iter();
        let shifts = by_bin.map(|bin| self.ensemble.shifts(&bin.to_vec(), self.level));
        Covariance::from_shifts(&shifts.collect::<Result<Vec<_>, _>>()?)
    }

    /// What the user should be told.
    pub fn warnings(&self) -> &[Warning] {
        self.prediction.warnings()
    }
}

impl fmt::Debug for Uncertainties<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Uncertainties")
            .field("prediction", &self.prediction)
            .field("pdf", &self.pdf)
            .finish_non_exhaustive()
    }
}
