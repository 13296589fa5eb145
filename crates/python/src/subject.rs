//! What is asked for predictions: a grid or a dataset.

use std::path::PathBuf;

use numpy::ndarray::Array3;
use numpy::{IntoPyArray, PyArray3};
use partongrid::convolve::Analysis;
use partongrid::data::ErrorSources;
use partongrid::format::Header;
use partongrid::{Collection, WriteOptions};
use pyo3::prelude::*;

use crate::grid::Grid;
use crate::predictions::bin_ids;
use crate::work::{Dict, Result, detached, dict, threaded};

#[pyclass(frozen, module = "partongrid._core")]
pub(crate) struct Dataset(pub(crate) partongrid::Dataset);

#[pymethods]
impl Dataset {
    #[new]
    fn new(py: Python<'_>, toml: &str, grids: Vec<(String, Py<Grid>)>) -> Result<Self> {
        let grids = grids.into_iter().map(|(name, grid)| (name, grid.get().0.clone())).collect();
        detached(py, |warnings| {
            let dataset = partongrid::Dataset::from_keys(toml, grids)?;
            warnings.add(&dataset.warnings);
            Ok(Self(dataset))
        })
    }

    /// The datasets of a collection, or only the one at a position, and its description.
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, only: Option<usize>) -> Result<(Vec<Self>, String)> {
        detached(py, |warnings| {
            let collection = Collection::open(&path)?;
            let datasets = match only {
                Some(index) => Vec::from_iter(
                    (index < collection.names().len())
                        .then(|| collection.dataset(index))
                        .transpose()?,
                ),
                None => collection.datasets()?,
            };
            warnings.add(datasets.iter().flat_map(|own| &own.warnings));
            Ok((datasets.into_iter().map(Self).collect(), collection.description().to_owned()))
        })
    }

    fn about<'py>(&self, py: Python<'py>) -> Dict<'py> {
        let header = self.0.combination.header();
        Ok(dict!(py,
            name: &self.0.name,
            bins: bin_ids(py, &self.0.selection.bin_ids(header)?),
            has_data: !header.measurement.points.is_empty(),
        ))
    }
}

#[pyfunction]
pub(crate) fn pack(
    py: Python<'_>,
    collection: PathBuf,
    out: PathBuf,
    overwrite: bool,
) -> Result<()> {
    let options = WriteOptions::new().overwrite(overwrite);
    threaded(py, |warnings| {
        Collection::open(&collection)?.pack(&out, &options).map(|said| warnings.add(said))
    })
}

#[derive(FromPyObject)]
pub(crate) enum Subject {
    Grid(Py<Grid>),
    Dataset(Py<Dataset>),
}

impl Subject {
    pub(crate) fn analysis(&self) -> Analysis<'_> {
        match self {
            Self::Grid(grid) => Analysis::new(&grid.get().0),
            Self::Dataset(dataset) => dataset.get().0.analysis(),
        }
    }

    pub(crate) fn header(&self) -> &Header {
        self.analysis().header()
    }

    pub(crate) fn sources(&self) -> ErrorSources {
        match self {
            Self::Grid(_) => ErrorSources::new(),
            Self::Dataset(dataset) => dataset.get().0.sources.clone(),
        }
    }
}

/// By bin, then observable, then low and high.
#[pyfunction]
pub(crate) fn edges(py: Python<'_>, subject: Subject) -> Bound<'_, PyArray3<f64>> {
    let header = subject.header();
    let edge = |(bin, observable, end): (usize, usize, usize)| {
        let own = header.bins[bin].edges[observable];
        [own.low, own.high][end]
    };
    Array3::from_shape_fn((header.bins.len(), header.observable_count(), 2), edge).into_pyarray(py)
}
