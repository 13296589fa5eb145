use numpy::{PyReadonlyArrayDyn, PyReadwriteArrayDyn};
use partongrid::convolve::PreparedGrid;
use pyo3::prelude::*;

use crate::choices::Choices;
use crate::grid::Grid;
use crate::predictions::bin_ids;
use crate::work::{Dict, Result, column, detached, dict, threaded, wrong};

#[pyclass(module = "partongrid._core")]
pub(crate) struct Fit(partongrid::convolve::Fit);

fn slices<'a>(arrays: &'a [PyReadonlyArrayDyn<'_, f64>]) -> Result<Vec<&'a [f64]>> {
    arrays.iter().map(|array| array.as_slice().map_err(wrong)).collect()
}

#[pymethods]
impl Fit {
    #[new]
    fn new(
        py: Python<'_>,
        grid: &Grid,
        members: usize,
        separate: bool,
        choices: Choices,
    ) -> Result<Self> {
        let (selection, choice) = (choices.selection()?, choices.scale_factors(grid)?[0]);
        let new = if separate {
            partongrid::convolve::Fit::with_separate_functions
        } else {
            partongrid::convolve::Fit::new
        };
        threaded(py, |warnings| {
            let fit = new(&PreparedGrid::with_selection(&grid.0, &selection)?, members, choice)?;
            warnings.add(fit.warnings());
            Ok(Self(fit))
        })
    }

    fn needs<'py>(&self, py: Python<'py>) -> Dict<'py> {
        let function = |own: &partongrid::convolve::FitFunction| {
            Ok(dict!(py,
                particle: own.convolution.particle.get(),
                kind: own.convolution.kind.name(),
                polarised: own.convolution.polarised,
                x: column(py, &own.points, |point| point.x),
                q2: column(py, &own.points, |point| point.q2.get()),
                pids: Vec::from_iter(own.pids.iter().map(|pid| pid.get())),
            ))
        };
        Ok(dict!(py,
            functions: self.0.functions().iter().map(function).collect::<Result<Vec<_>>>()?,
            alphas_scales: column(py, self.0.alphas_scales(), |q2| q2.get()),
            bins: bin_ids(py, self.0.bins()),
        ))
    }

    fn predict(
        &mut self,
        py: Python<'_>,
        xf: Vec<PyReadonlyArrayDyn<f64>>,
        alphas: PyReadonlyArrayDyn<f64>,
        mut out: PyReadwriteArrayDyn<f64>,
    ) -> Result<()> {
        let (xf, alphas, out) =
            (slices(&xf)?, alphas.as_slice().map_err(wrong)?, out.as_slice_mut().map_err(wrong)?);
        detached(py, |_| Ok(self.0.predict(&xf, alphas, out)?))
    }

    fn gradient(
        &mut self,
        py: Python<'_>,
        xf: Vec<PyReadonlyArrayDyn<f64>>,
        alphas: PyReadonlyArrayDyn<f64>,
        weights: PyReadonlyArrayDyn<f64>,
        mut by_xf: Vec<PyReadwriteArrayDyn<f64>>,
        mut by_alphas: PyReadwriteArrayDyn<f64>,
    ) -> Result<()> {
        let (xf, alphas, weights) =
            (slices(&xf)?, alphas.as_slice().map_err(wrong)?, weights.as_slice().map_err(wrong)?);
        let mut by_xf = by_xf
            .iter_mut()
            .map(|array| array.as_slice_mut().map_err(wrong))
            .collect::<Result<Vec<_>>>()?;
        let by_alphas = by_alphas.as_slice_mut().map_err(wrong)?;
        detached(py, |_| Ok(self.0.gradient(&xf, alphas, weights, &mut by_xf, by_alphas)?))
    }
}
