//! The strips below a distribution.

use std::collections::HashMap;

use partongrid_convolve as convolve;
use partongrid_format::BinId;

use super::{Curve, Numbers};
use crate::chart::{Frame, Pen, Sample, Series};
use crate::text::Text;
use crate::{Error, Figures, Panel};

fn strip(caption: impl AsRef<str>, y_label: &str, baseline: f64, series: Vec<Series>) -> Frame {
    let (caption, y_label) = (Text::plain(caption), Text::plain(y_label));
    Frame { panel: None, caption, y_label, log: false, baseline: Some(baseline), series }
}

fn series(label: &str, pen: Pen, samples: impl IntoIterator<Item = Sample>) -> Series {
    Series::new(Text::plain(label), pen, samples)
}

fn over<'a>(samples: &'a [Sample], base: &'a Curve) -> impl Iterator<Item = Sample> + 'a {
    samples.iter().zip(&base.scale).map(|(sample, base)| sample.map(|value| value / base.value))
}

/// In per cent of the size of `base`, so that up is up for a negative prediction too.
fn change<'a>(samples: &'a [Sample], base: &'a Curve) -> impl Iterator<Item = Sample> + 'a {
    let pairs = samples.iter().zip(&base.scale);
    pairs.map(|(sample, base)| sample.map(|value| 100.0 * (value - base.value) / base.value.abs()))
}

impl Numbers<'_> {
    pub(super) fn panel(&self, panel: Panel, figures: &mut Figures) -> Result<Frame, Error> {
        let lacks = |cause| Error::NoPanel { panel, cause };
        let (first, level) = (&self.curves[0], format!("{:.0} % CL", self.plot.level.percent()));
        match panel {
            Panel::Ew => {
                let qcd =
                    self.qcd.as_ref().ok_or(lacks("the grid has no electroweak corrections"))?;
                let change = change(&first.scale, qcd).map(|own| Sample::exact(own.value));
                Ok(strip("EW correction", "[%]", 0.0, vec![series("", Pen::number(0), change)]))
            }
            Panel::Scale if self.scale_choices < 2 => {
                Err(lacks("the scales are not varied, or the grid is an FK table"))
            }
            Panel::Scale => Ok(self
                .bands(format!("Scales, {} points{}", self.scale_choices, self.caveat), |curve| {
                    Some(&curve.scale)
                })),
            Panel::Pdf if first.pdf.is_none() => Err(lacks("the set has no further members")),
            Panel::Pdf => Ok(self.bands(format!("PDF, {level}"), |curve| curve.pdf.as_ref())),
            Panel::Ratio | Panel::Pull if self.sets.len() < 2 => {
                Err(lacks("it needs at least two sets"))
            }
            Panel::Ratio => {
                let all = self.curves.iter().enumerate().map(|(index, curve)| {
                    let lines: Vec<_> =
                        curve.scale.iter().map(|own| Sample::exact(own.value)).collect();
                    series(
                        "",
                        Pen::number(index),
                        over(curve.pdf.as_ref().unwrap_or(&lines), first),
                    )
                });
                let has_bands = self.curves.iter().any(|curve| curve.pdf.is_some());
                let caption = if has_bands {
                    format!("Ratio to the first set, {level}")
                } else {
                    "Ratio to the first set".to_owned()
                };
                Ok(strip(caption, "ratio", 1.0, all.collect()))
            }
            Panel::Pull => {
                let all = self.sets.iter().enumerate().skip(1).map(|(index, sets)| {
                    let pulls = self.analysis.pulls(&self.sets[0], sets, self.plot.level)?;
                    figures.pass_on(&pulls.warnings);
                    Ok(series(
                        "",
                        Pen::number(index),
                        pulls.bins.iter().map(|pull| Sample::exact(pull.pull)),
                    ))
                });
                let is_sigma = self.plot.level == partongrid_convolve::ConfidenceLevel::ONE_SIGMA;
                let unit = if is_sigma { "[σ]" } else { "[errors]" };
                Ok(strip("Pull from the first set", unit, 0.0, all.collect::<Result<_, Error>>()?))
            }
            Panel::Data => {
                let data = self
                    .data
                    .as_ref()
                    .ok_or(lacks("the grid has no data that compare with this prediction"))?;
                let all = self.curves.iter().enumerate().map(|(index, curve)| {
                    let line: Vec<_> =
                        curve.scale.iter().map(|own| Sample::exact(own.value)).collect();
                    series(
                        "",
                        Pen::number(index),
                        over(curve.pdf.as_ref().filter(|_| index == 0).unwrap_or(&line), first),
                    )
                });
                let caption = if first.pdf.is_some() {
                    format!("Data over theory, with its PDF band at {level}")
                } else {
                    "Data over theory".to_owned()
                };
                Ok(strip(
                    caption,
                    "ratio",
                    1.0,
                    all.chain([series("", Pen::DATA, over(data, first))]).collect(),
                ))
            }
            Panel::MonteCarlo | Panel::Closure if !self.analysis.is_as_generated()? => Err(lacks(
                "reference results are of all orders and channels, at the central scales",
            )),
            Panel::MonteCarlo => {
                let results = self.analysis.header().reference.iter();
                let errors = results.map(|result| {
                    let size = 100.0 * result.error / result.value.abs();
                    (
                        result.bin,
                        if size.is_finite() {
                            Sample::new(0.0, size, size)
                        } else {
                            Sample::MISSING
                        },
                    )
                });
                let errors = Some(self.by_bin(errors)).filter(Series::has_band);
                let errors =
                    errors.ok_or(lacks("the grid has no reference results with errors"))?;
                Ok(strip("Monte Carlo error", "[%]", 0.0, vec![errors]))
            }
            Panel::Closure => self.closure(figures),
            Panel::Orders => self.orders(figures),
        }
    }

    /// The highest order has the pen of the first set.
    fn orders(&self, figures: &mut Figures) -> Result<Frame, Error> {
        let (levels, mut curves) = (super::orders::levels(self.analysis)?, Vec::new());
        if levels.len() < 2 {
            return Err(Error::NoPanel {
                panel: Panel::Orders,
                cause: "it needs LO and at least NLO",
            });
        }
        for (_, analysis) in &levels {
            curves.push(self.plot.curve(analysis, &self.sets[0], false, figures)?.0);
        }
        let all = levels.iter().zip(&curves).enumerate().map(|(level, ((name, _), curve))| {
            let samples = over(&curve.scale, &curves[0])
                .map(|own| if self.scale_choices > 1 { own } else { Sample::exact(own.value) });
            series(name, Pen::number(levels.len() - 1 - level), samples)
        });
        Ok(strip(format!("Over LO{}", self.caveat), "ratio", 1.0, all.collect()))
    }

    /// A band of the first set. With electroweak corrections it is shown with and without them,
    /// and both are relative to the prediction without.
    fn bands(&self, caption: String, band: fn(&Curve) -> Option<&Vec<Sample>>) -> Frame {
        let first = &self.curves[0];
        let curves = match &self.qcd {
            Some(qcd) => vec![("QCD", Pen::GREY, qcd), ("QCD + EW", Pen::number(0), first)],
            None => vec![("", Pen::number(0), first)],
        };
        let all = curves.iter().filter_map(|&(label, pen, curve)| {
            Some(series(label, pen, change(band(curve)?, curves[0].2)))
        });
        strip(caption, "[%]", 0.0, all.collect())
    }

    fn closure(&self, figures: &mut Figures) -> Result<Frame, Error> {
        let lacks = |cause| Error::NoPanel { panel: Panel::Closure, cause };
        let closure = match self.analysis.closure(&self.sets[0]) {
            Err(convolve::Error::NoReference) => {
                return Err(lacks("the grid has no reference results"));
            }
            closure => closure?,
        };
        // Unasked, it is shown only for the set that the results are known to be for.
        let info = self.analysis.header().descriptor.reference.as_ref();
        let is_other = |warning| matches!(warning, &convolve::Warning::OtherReferencePdf { .. });
        if self.plot.panels.is_none()
            && (info.is_none_or(|info| info.pdf.is_none()) || closure.warnings.iter().any(is_other))
        {
            return Err(lacks("the reference results may be for another set"));
        }
        figures.pass_on(&closure.warnings);
        let changes = closure
            .deviations
            .iter()
            .map(|own| (own.reference.bin, Sample::exact(1000.0 * own.relative())));
        Ok(strip("Grid against the generator", "[‰]", 0.0, vec![self.by_bin(changes)]))
    }

    fn by_bin(&self, samples: impl Iterator<Item = (BinId, Sample)>) -> Series {
        let samples: HashMap<BinId, Sample> = samples.collect();
        series(
            "",
            Pen::number(0),
            self.bins.iter().map(|bin| *samples.get(bin).unwrap_or(&Sample::MISSING)),
        )
    }
}
