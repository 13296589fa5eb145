use std::path::PathBuf;

use partongrid_edit::Weight;
use partongrid_format::WriteOptions;
use partongrid_frontend::{Opened, pineappl};
use pyo3::prelude::*;

use crate::grid::Grid;
use crate::work::{Result, detached, wrong};

#[pyclass(module = "partongrid._core")]
pub(crate) struct Merger(Option<partongrid_edit::Merger>);

#[derive(FromPyObject)]
enum Input {
    Grid(Py<Grid>),
    Path(PathBuf),
}

#[derive(FromPyObject)]
enum Factors {
    ByBin(Vec<f64>),
    All(f64),
}

impl Merger {
    fn take(&mut self) -> Result<partongrid_edit::Merger> {
        self.0.take().ok_or_else(|| wrong("the merge is over"))
    }
}

#[pymethods]
impl Merger {
    #[new]
    fn new(average: bool, is_part: bool) -> Self {
        Self(Some(match (average, is_part) {
            (false, _) => partongrid_edit::Merger::sum(),
            (true, false) => partongrid_edit::Merger::average(),
            (true, true) => partongrid_edit::Merger::part_of_average(),
        }))
    }

    /// Fails if a grid could not be written there.
    #[staticmethod]
    fn check(path: PathBuf, overwrite: bool) -> Result<()> {
        match pineappl::is_named_so(&path) {
            true => Err(wrong(
                "a merge writes a partongrid grid; read that, and write it under this name",
            )),
            false => Ok(WriteOptions::new().overwrite(overwrite).check(path)?),
        }
    }

    fn add(
        &mut self,
        py: Python<'_>,
        name: &str,
        input: Input,
        factors: Factors,
        is_sum: bool,
    ) -> Result<()> {
        let weight = match factors {
            Factors::ByBin(totals) if is_sum => Weight::Summed(totals),
            Factors::ByBin(factors) => Weight::ByBin(factors),
            Factors::All(factor) => Weight::All(factor),
        };
        let mut merger = self.take()?;
        detached(py, |warnings| {
            let grid = match &input {
                Input::Grid(grid) => &grid.get().0,
                Input::Path(path) => &Opened::open(path, warnings)?,
            };
            Ok(merger.add(name, grid, &weight)?)
        })?;
        self.0 = Some(merger);
        Ok(())
    }

    fn finish(&mut self, py: Python<'_>) -> Result<Grid> {
        let merger = self.take()?;
        detached(py, |warnings| {
            let (grid, said) = merger.finish()?;
            warnings.add(said);
            Ok(grid.into())
        })
    }

    /// Returns the total weight in each bin, and the warnings.
    fn write(
        &mut self,
        py: Python<'_>,
        path: PathBuf,
        overwrite: bool,
    ) -> Result<(Vec<f64>, Vec<String>)> {
        let merger = self.take()?;
        let merged =
            detached(py, |_| Ok(merger.write(path, &WriteOptions::new().overwrite(overwrite))?))?;
        Ok((merged.weights, merged.warnings.iter().map(ToString::to_string).collect()))
    }
}
