//! The prediction, with panels below it.

mod data;
mod orders;
mod panels;

use partongrid_convolve::{self as convolve, Analysis, Predictions, Sets};
use partongrid_format::BinId;

use crate::chart::{Frame, Pen, Sample, Series};
use crate::slices::Slicing;
use crate::text::Text;
use crate::{AxisScale, Error, Figures, Panel, Plot, Slices, Warning};

/// Values that span this factor get a logarithmic axis.
const WIDE: f64 = 40.0;

/// A prediction with each of its bands.
struct Curve {
    scale: Vec<Sample>,
    /// Around the set's own central value.
    pdf: Option<Vec<Sample>>,
}

/// What the panels are made from.
struct Numbers<'a> {
    plot: &'a Plot,
    analysis: &'a Analysis<'a>,
    sets: &'a [Sets],
    bins: Vec<BinId>,
    scale_choices: usize,
    /// One for each of the sets.
    curves: Vec<Curve>,
    /// The first, without the electroweak corrections, if it has any.
    qcd: Option<Curve>,
    data: Option<Vec<Sample>>,
    /// What to add to the name of the scale band.
    caveat: &'static str,
}

impl Plot {
    /// The prediction of each of `sets`, with the scale band of the first, above the panels.
    pub fn distribution(&self, analysis: &Analysis<'_>, sets: &[Sets]) -> Result<Figures, Error> {
        let mut figures = self.figures()?;
        // Normalised data compare only with a prediction that is normalised in their bins.
        let measured = match self.data.then(|| analysis.as_measured()) {
            Some(Err(convolve::Error::Argument(cause))) => {
                figures.warn(Warning::DataLeftOut { cause });
                None
            }
            other => other.and_then(Result::ok),
        };
        let is_normalised =
            analysis.header().descriptor.datasets.iter().any(|own| own.normalised_to.is_some());
        let analysis = measured.as_ref().filter(|_| is_normalised).unwrap_or(analysis);
        let mut numbers = Numbers::new(self, analysis, sets, &mut figures)?;
        numbers.data =
            measured.as_ref().and_then(|_| data::samples(analysis.header(), &numbers.bins));
        let mut frames = vec![numbers.top()];
        let usual: &[Panel] =
            match self.arrangement(&Slicing::new(analysis.header(), &numbers.bins, self)?) {
                Slices::Pages => &[
                    Panel::Data,
                    Panel::Ew,
                    Panel::Scale,
                    Panel::Pdf,
                    Panel::Ratio,
                    Panel::MonteCarlo,
                    Panel::Closure,
                ],
                Slices::Tiled => &[Panel::Data],
                Slices::Overlaid if self.panels.iter().flatten().next().is_none() => &[],
                Slices::Overlaid => {
                    return Err(Error::Argument(
                        "overlaid slices have no panels; tile them instead".to_owned(),
                    ));
                }
            };
        for &panel in self.panels.as_deref().unwrap_or(usual) {
            match numbers.panel(panel, &mut figures) {
                Err(Error::NoPanel { .. }) if self.panels.is_none() => {}
                frame => frames.push(numbers.named(panel, frame?)),
            }
        }
        let mut ranged = self.appearance.y_ranges.iter().filter_map(|own| own.0);
        if let Some(panel) = ranged.find(|&own| frames.iter().all(|frame| frame.panel != Some(own)))
        {
            return Err(Error::Argument(format!(
                "the panel {panel} has a range, but is not drawn"
            )));
        }

        let mut hides_some = false;
        self.draw_slices(
            (analysis.header(), &numbers.bins),
            (&frames, Text::default()),
            &mut figures,
            &mut |top| {
                let values =
                    top.series.iter().flat_map(|series| &series.samples).map(|sample| sample.value);
                let (least, most) = values
                    .filter(|&value| value != 0.0)
                    .fold((f64::INFINITY, 0.0_f64), |(least, most), value| {
                        (least.min(value), most.max(value))
                    });
                top.log = match self.y_scale {
                    AxisScale::Auto => {
                        least > 0.0
                            && most > WIDE * least
                            && self.appearance.y_range(None).iter().flatten().all(|&end| end > 0.0)
                    }
                    scale => scale == AxisScale::Log,
                };
                top.baseline = Some(0.0).filter(|_| !top.log && least < 0.0 && most > 0.0);
                hides_some |= top.log && least < 0.0;
            },
        )?;
        if hides_some {
            figures.warn(Warning::NegativeOnLogAxis);
        }
        Ok(figures)
    }

    fn wants(&self, panels: &[Panel]) -> bool {
        self.panels.as_ref().is_none_or(|own| own.iter().any(|panel| panels.contains(panel)))
    }

    fn curve(
        &self,
        analysis: &Analysis<'_>,
        sets: &Sets,
        with_pdf_band: bool,
        figures: &mut Figures,
    ) -> Result<(Curve, Predictions), Error> {
        let wanted = with_pdf_band && sets.has_uncertainty();
        if with_pdf_band && !wanted && self.panels.is_none() {
            figures.warn(Warning::NoBand {
                set: sets.name().to_owned(),
                cause: "it has no further members".to_owned(),
            });
        }
        let all = match wanted.then(|| analysis.uncertainties(sets, self.level)).transpose() {
            // A figure is better than none, unless the band was asked for.
            Err(error @ (convolve::Error::Set(_) | convolve::Error::Members { .. }))
                if self.panels.is_none() =>
            {
                figures.warn(Warning::NoBand {
                    set: sets.name().to_owned(),
                    cause: error.to_string(),
                });
                None
            }
            all => all?,
        };
        let predictions = match &all {
            Some(all) => all.prediction().clone(),
            None => analysis.convolve(&[sets.inputs()])?,
        };
        let scale = predictions.nominal(0).into_iter().zip(predictions.envelope(0));
        let scale: Vec<Sample> =
            scale.map(|(value, band)| Sample::new(value, band.minus, band.plus)).collect();
        let pdf = all.map(|all| {
            let bands =
                all.pdf().iter().map(|band| Sample::new(band.central, band.minus, band.plus));
            bands.zip(&scale).map(|(band, own)| Sample { value: own.value, ..band }).collect()
        });
        Ok((Curve { scale, pdf }, predictions))
    }
}

impl<'a> Numbers<'a> {
    fn new(
        plot: &'a Plot,
        analysis: &'a Analysis<'a>,
        sets: &'a [Sets],
        figures: &mut Figures,
    ) -> Result<Self, Error> {
        if sets.is_empty() || plot.labels.len() > sets.len() {
            let cause = format!("there are {} sets, and {} labels", sets.len(), plot.labels.len());
            return Err(Error::Argument(cause));
        }
        let (mut curves, mut bins, mut scale_choices) = (Vec::new(), Vec::new(), 0);
        for (index, own) in sets.iter().enumerate() {
            let with_band = plot.wants(&[Panel::Ratio]) && sets.len() > 1
                || plot.wants(&[Panel::Pdf, Panel::Data]) && index == 0;
            let (curve, predictions) = plot.curve(analysis, own, with_band, figures)?;
            figures.pass_on(predictions.warnings());
            (bins, scale_choices) =
                (predictions.bins().to_vec(), predictions.scale_factors().len());
            curves.push(curve);
        }

        let mut qcd = None;
        if let Some(orders) = orders::qcd(analysis)?
            .filter(|_| plot.wants(&[Panel::Data, Panel::Ew, Panel::Scale, Panel::Pdf]))
        {
            let alone =
                analysis.clone().with_selection(analysis.selection().clone().orders(orders));
            let curve = plot.curve(&alone, &sets[0], curves[0].pdf.is_some(), figures)?.0;
            // Orders may be listed and yet be empty.
            let differs = curve
                .scale
                .iter()
                .zip(&curves[0].scale)
                .any(|(a, b)| (a.value - b.value).abs() > 1e-12 * b.value.abs());
            qcd = Some(curve)
                .filter(|curve| differs && curve.scale.iter().any(|sample| sample.value != 0.0));
        }
        let mut caveat = "";
        for warning in figures.warnings() {
            match warning {
                Warning::Convolution(convolve::Warning::FixedScales { .. }) => scale_choices = 1,
                Warning::Convolution(
                    convolve::Warning::NoScaleLogarithms { .. }
                    | convolve::Warning::FragmentationNotVaried { .. },
                ) => caveat = " (incomplete)",
                _ => {}
            }
        }
        Ok(Self { plot, analysis, sets, bins, scale_choices, curves, qcd, data: None, caveat })
    }

    fn top(&self) -> Frame {
        let series = self.curves.iter().zip(self.sets).enumerate().map(|(index, (curve, sets))| {
            let has_band = index == 0 && self.scale_choices > 1;
            let label = self.plot.label(index, sets).then(if has_band {
                format!(", with scale band{}", self.caveat)
            } else {
                String::new()
            });
            let samples = curve
                .scale
                .iter()
                .map(|&own| if has_band { own } else { Sample::exact(own.value) });
            Series {
                name: self.plot.label(index, sets).to_plain(),
                ..Series::new(label, Pen::number(index), samples)
            }
        });
        let label = self.analysis.options().value_label(self.analysis.header());
        Frame {
            panel: None,
            caption: Text::default(),
            y_label: self
                .plot
                .y_label
                .as_deref()
                .map_or_else(|| Text::of_axis(Some(&label), "prediction"), Text::rich),
            log: false,
            baseline: None,
            series: series
                .chain(
                    self.data
                        .clone()
                        .map(|samples| Series::new(self.data_label(), Pen::DATA, samples)),
                )
                .collect(),
        }
    }

    fn data_label(&self) -> Text {
        Text::rich(self.plot.appearance.data_label.as_deref().unwrap_or("data"))
    }

    /// Gives a strip its name, and names each series in it that has the pen of a set or of the data, and no key.
    fn named(&self, panel: Panel, mut frame: Frame) -> Frame {
        for series in frame.series.iter_mut().filter(|series| series.name.is_empty()) {
            let set = |index: usize| self.plot.label(index, &self.sets[index]);
            series.name =
                if series.pen.is_data { self.data_label() } else { set(series.pen.marker) }
                    .to_plain();
        }
        Frame { panel: Some(panel), ..frame }
    }
}
