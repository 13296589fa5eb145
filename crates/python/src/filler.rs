use std::path::PathBuf;

use partongrid::format::Header;
use partongrid::interp::{fill_warnings, parse_setup, read_setup};
use pyo3::prelude::*;

use crate::functions::Sets;
use crate::grid::Grid;
use crate::table;
use crate::work::{Dict, Result, detached, dict, wrong};

#[pyclass(module = "partongrid._core")]
pub(crate) struct Filler(partongrid::interp::Filler);

#[pymethods]
impl Filler {
    /// The text was made from arguments, so its lines mean nothing to the caller.
    #[new]
    fn new(toml: &str) -> Result<Self> {
        let header = parse_setup(toml).map_err(|error| match error {
            partongrid::interp::Error::File { cause, .. } => wrong(cause),
            other => other.into(),
        });
        Ok(Self(partongrid::interp::Filler::new(&header?)?))
    }

    #[staticmethod]
    fn read(path: PathBuf) -> Result<Self> {
        Ok(Self(partongrid::interp::Filler::new(&read_setup(path)?)?))
    }

    /// With the set-up of a grid that a filler made.
    #[staticmethod]
    fn like(grid: &Grid) -> Result<Self> {
        let mut parts = grid.0.header().clone().into_parts();
        (parts.descriptor.fills, parts.descriptor.reference) = (None, None);
        parts.reference.clear();
        Ok(Self(partongrid::interp::Filler::new(&Header::new(parts)?)?))
    }

    fn sum_with(&mut self, py: Python<'_>, sets: &Sets) -> Result<()> {
        detached(py, |warnings| {
            warnings.add(self.0.sum_with(&sets.0)?);
            Ok(())
        })
    }

    fn fill_table(&mut self, py: Python<'_>, events: &Bound<'_, PyAny>) -> Result<()> {
        for batch in table::batches(events)? {
            let batch = batch?;
            detached(py, |_| Ok(self.0.fill_batch(&batch)?))?;
            py.check_signals()?;
        }
        Ok(())
    }

    fn fill_file(&mut self, py: Python<'_>, path: PathBuf) -> Result<()> {
        detached(py, |warnings| {
            warnings.add(self.0.fill_file(path, drop)?);
            Ok(())
        })
    }

    fn join(own: &Bound<'_, Self>, other: &Bound<'_, Self>) -> Result<()> {
        let other = other.try_borrow().map_err(PyErr::from)?.0.clone();
        Ok(own.try_borrow_mut().map_err(PyErr::from)?.0.join(other)?)
    }

    fn fills<'py>(&self, py: Python<'py>) -> Dict<'py> {
        let own = self.0.fills();
        Ok(
            dict!(py, interpolated: own.interpolated, exact: own.exact, outside: own.outside, refused: own.refused),
        )
    }

    fn finish(&self, py: Python<'_>) -> Result<Grid> {
        detached(py, |warnings| {
            let grid = self.0.clone().finish()?;
            warnings.add(fill_warnings(grid.header()));
            Ok(grid.into())
        })
    }
}
