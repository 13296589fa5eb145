use ndarray::s;
use partongrid_format::{BinId, ChannelId};

use super::Analysis;
use super::breakdown::ranking;
use crate::prepare::Split;
use crate::warning::add_distinct;
use crate::{ConfidenceLevel, Error, Sets, Warning};

/// How far apart two sets are in one bin.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pull {
    /// The bin.
    pub bin: BinId,
    /// The predictions of the two sets. Each is that of the member if one is named, and else the
    /// set's central value.
    pub values: [f64; 2],
    /// The errors of the two predictions in the directions towards each other, added in quadrature.
    pub error: f64,
    /// The second value minus the first, over the error. NaN if the error is zero.
    pub pull: f64,
    /// Each channel's part of the pull. The parts add up to the pull, and the largest in absolute
    /// value comes first. An expression has no such parts.
    pub channels: Vec<(ChannelId, f64)>,
}

/// The result of [`Analysis::pulls`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pulls {
    /// A pull for each selected bin.
    pub bins: Vec<Pull>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

impl Analysis<'_> {
    /// The difference between two sets in units of their uncertainties, at the first scale choice.
    pub fn pulls(
        &self,
        first: &Sets,
        second: &Sets,
        level: ConfidenceLevel,
    ) -> Result<Pulls, Error> {
        if !first.has_uncertainty() && !second.has_uncertainty() {
            return Err(Error::Argument(format!(
                "neither {} nor {} has further members, so there is no uncertainty to divide by",
                first.name(),
                second.name()
            )));
        }
        let (split, ids) = match self.combination() {
            Some(_) => (Split::None, Vec::new()),
            None => (Split::Channels, self.selection.channel_ids(self.header())?),
        };
        let options = self.central_options();
        let ensembles = [first.ensemble()?, second.ensemble()?];
        let inputs = ensembles.map(|ensemble| ensemble.inputs());
        let sums = self.evaluate(split, [(&inputs[0], &options), (&inputs[1], &options)])?;
        let totals = sums.each_ref().map(|sums| sums.total());

        let pull = |(index, &bin): (usize, &BinId)| {
            let side = |side: usize| {
                let ensemble = ensembles[side];
                let total = totals[side].values.slice(s![.., 0, index]).to_vec();
                let channels = sums[side].values.slice(s![.., 0, index, ..]);
                let channels = channels
                    .columns()
                    .into_iter()
                    .map(|values| ensemble.estimate(&values.to_vec()));
                Ok::<_, Error>((
                    ensemble.estimate(&total)?,
                    ensemble.uncertainty(&total, level)?,
                    channels.collect::<Result<Vec<_>, _>>()?,
                ))
            };
            let ((a, of_a, parts_a), (b, of_b, parts_b)) = (side(0)?, side(1)?);
            let error =
                if b > a { of_a.plus.hypot(of_b.minus) } else { of_a.minus.hypot(of_b.plus) };
            let over_error = |shift: f64| if error > 0.0 { shift / error } else { f64::NAN };
            let shift = |part: usize| parts_b[part] - parts_a[part];
            let channels = ranking(ids.len(), shift).into_iter();
            let channels = channels.map(|part| (ids[part], over_error(shift(part)))).collect();
            Ok(Pull { bin, values: [a, b], error, pull: over_error(b - a), channels })
        };
        let bins = totals[0].bins.iter().enumerate().map(pull).collect::<Result<_, Error>>()?;
        let exact = [first, second].into_iter().filter(|sets| !sets.has_uncertainty());
        let mut warnings =
            exact.map(|sets| Warning::NoUncertainty { set: sets.name().to_owned() }).collect();
        totals.into_iter().for_each(|total| add_distinct(&mut warnings, total.warnings));
        Ok(Pulls { bins, warnings })
    }
}
