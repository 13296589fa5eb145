use std::path::PathBuf;

use partongrid::plot::{AxisScale, Panel, Plot};
use pyo3::prelude::*;

use crate::choices::{Choices, level};
use crate::functions::Sets;
use crate::grid::Grid;
use crate::work::{Result, detached, threaded, wrong};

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
    fn usual_scales(grid: &Grid) -> usize {
        Plot::usual_scales(grid.0.header())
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
}

#[pyfunction]
pub(crate) fn plot(
    py: Python<'_>,
    grid: &Grid,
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
    let mut plot = Plot::new()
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
        (choices.analysis(grid)?, Vec::from_iter(sets.iter().map(|own| own.get().0.clone())));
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
