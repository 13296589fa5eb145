use std::path::PathBuf;

use partongrid::plot::{AxisScale, Panel, Plot};
use pyo3::prelude::*;

use crate::choices::{Choices, level};
use crate::functions::Sets;
use crate::subject::Subject;
use crate::work::{Dict, Result, column, detached, dict, threaded, wrong};

#[pyclass(frozen, module = "partongrid._core")]
pub(crate) struct Figures(partongrid::plot::Figures);

#[pymethods]
impl Figures {
    #[new]
    fn new(drawings: Vec<String>) -> Self {
        Self(partongrid::plot::Figures::from_svg(drawings))
    }

    fn svg(&self) -> Vec<&str> {
        (0..self.0.count()).map(|index| self.0.svg(index)).collect()
    }

    fn png(&self, py: Python<'_>, index: usize, dpi: f32) -> Result<Vec<u8>> {
        detached(py, |_| Ok(self.0.png(index, dpi)?))
    }

    fn pdf(&self, py: Python<'_>) -> Result<Vec<u8>> {
        detached(py, |_| Ok(self.0.pdf()?))
    }

    fn write(
        &self,
        py: Python<'_>,
        path: PathBuf,
        dpi: f32,
        overwrite: bool,
    ) -> Result<Vec<PathBuf>> {
        detached(py, |warnings| {
            let (paths, said) = self.0.write(&path, dpi, overwrite)?;
            warnings.add(said);
            Ok(paths)
        })
    }

    #[staticmethod]
    fn usual_scales(subject: Subject) -> usize {
        Plot::usual_scales(subject.header())
    }

    fn numbers<'py>(&self, py: Python<'py>) -> Dict<'py> {
        let all = self.0.numbers();
        Ok(dict!(py,
            figure: column(py, all, |own| own.figure as i32),
            slice: Vec::from_iter(all.iter().map(|own| &own.slice)),
            panel: Vec::from_iter(all.iter().map(|own| &own.panel)),
            series: Vec::from_iter(all.iter().map(|own| &own.series)),
            bin_id: column(py, all, |own| own.bin.map_or(-1, |bin| bin.index() as i32)),
            low: column(py, all, |own| own.edges.low),
            high: column(py, all, |own| own.edges.high),
            value: column(py, all, |own| own.value),
            minus: column(py, all, |own| own.errors[0]),
            plus: column(py, all, |own| own.errors[1]),
        ))
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    kind: String,
    panels: Option<Vec<String>>,
    data: bool,
    title: Option<String>,
    x_label: Option<String>,
    y_label: Option<String>,
    labels: Vec<String>,
    along: Option<usize>,
    axes: [Option<String>; 2],
    limit: Option<usize>,
    cl: Option<f64>,
    appearance: Appearance,
}

/// The keywords of `Appearance` in `_figures.py`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Appearance {
    width: Option<f64>,
    height: Option<f64>,
    font: Option<String>,
    font_size: Option<f64>,
    legend: Option<String>,
    data_label: Option<String>,
    x_range: Option<[Option<f64>; 2]>,
    y_range: Option<[Option<f64>; 2]>,
    panel_range: Vec<(String, [Option<f64>; 2])>,
    slices: Option<String>,
    slice_by: Option<Vec<usize>>,
    columns: Option<usize>,
    spread: Option<f64>,
}

impl Appearance {
    fn apply(self, mut plot: Plot) -> Result<Plot> {
        plot = self.width.into_iter().fold(plot, Plot::width);
        plot = self.height.into_iter().fold(plot, Plot::height);
        plot = self.font.map(|own| own.parse()).transpose()?.into_iter().fold(plot, Plot::font);
        plot = self.font_size.into_iter().fold(plot, Plot::font_size);
        plot = self.legend.map(|own| own.parse()).transpose()?.into_iter().fold(plot, Plot::legend);
        plot = self.data_label.into_iter().fold(plot, Plot::data_label);
        plot = self.x_range.into_iter().fold(plot, |plot, [low, high]| plot.x_range(low, high));
        plot = self.y_range.into_iter().fold(plot, |plot, [low, high]| plot.y_range(low, high));
        for (panel, [low, high]) in self.panel_range {
            plot = plot.panel_range(panel.parse().map_err(wrong)?, low, high);
        }
        plot = self.slices.map(|own| own.parse()).transpose()?.into_iter().fold(plot, Plot::slices);
        plot = self.slice_by.into_iter().fold(plot, Plot::slice_by);
        plot = self.columns.into_iter().fold(plot, Plot::columns);
        Ok(self.spread.into_iter().fold(plot, Plot::spread))
    }
}

#[pyfunction]
pub(crate) fn plot(
    py: Python<'_>,
    subject: Subject,
    sets: Vec<Py<Sets>>,
    settings: Settings,
    choices: Choices,
) -> Result<Figures> {
    let [x, y] = settings.axes.map(|spacing| match spacing.as_deref() {
        None => Ok(AxisScale::Auto),
        Some("linear") => Ok(AxisScale::Linear),
        Some("log") => Ok(AxisScale::Log),
        Some(other) => Err(wrong(format_args!("an axis is linear or log, not {other:?}"))),
    });
    let mut plot = settings
        .appearance
        .apply(Plot::new())?
        .labels(settings.labels)
        .axes(x?, y?)
        .data(settings.data)
        .confidence_level(level(settings.cl)?);
    plot = settings.title.into_iter().fold(plot, Plot::title);
    plot = settings.x_label.into_iter().fold(plot, Plot::x_label);
    plot = settings.y_label.into_iter().fold(plot, Plot::y_label);
    plot = settings.along.into_iter().fold(plot, Plot::along);
    plot = settings.limit.into_iter().fold(plot, Plot::limit);
    if let Some(names) = settings.panels {
        plot = plot.panels(
            names.iter().map(|name| name.parse().map_err(wrong)).collect::<Result<Vec<Panel>>>()?,
        );
    }
    let (analysis, sets) =
        (choices.analysis(&subject)?, Vec::from_iter(sets.iter().map(|own| own.get().0.clone())));
    threaded(py, |warnings| {
        let figures = match (settings.kind.as_str(), &sets[..]) {
            ("distribution", all) => plot.distribution(&analysis, all),
            ("channels", [only]) => plot.channels(&analysis, only),
            ("sensitivity", [only]) => plot.sensitivity(&analysis, only),
            _ => {
                return Err(partongrid::Error::argument(
                    "the kind is distribution or, for one PDF, channels or sensitivity",
                ));
            }
        };
        let figures = figures?;
        warnings.add(figures.warnings());
        Ok(Figures(figures))
    })
}
