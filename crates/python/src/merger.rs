use std::path::PathBuf;

use partongrid::edit::Weight;
use partongrid::format::WriteOptions;
use pyo3::prelude::*;

use crate::grid::Grid;
use crate::work::{Result, detached, threaded, wrong};

#[pyclass(module = "partongrid._core")]
pub(crate) struct Merger(Option<partongrid::edit::Merger>);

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
    fn take(&mut self) -> Result<partongrid::edit::Merger> {
        self.0.take().ok_or_else(|| wrong("the merge is over"))
    }
}

#[pymethods]
impl Merger {
    #[new]
    fn new(average: bool, is_stage: bool, bin_order: Option<&str>) -> Result<Self> {
        let merger = match (average, is_stage) {
            (_, true) => partongrid::edit::Merger::stage(),
            (true, _) => partongrid::edit::Merger::average(),
            (false, _) => partongrid::edit::Merger::sum(),
        };
        let order = bin_order.map(str::parse).transpose()?;
        Ok(Self(Some(order.into_iter().fold(merger, partongrid::edit::Merger::bin_order))))
    }

    /// Fails if a grid could not be written there.
    #[staticmethod]
    fn check(path: PathBuf, overwrite: bool) -> Result<()> {
        Ok(partongrid::check_write(path, &WriteOptions::new().overwrite(overwrite))?)
    }

    fn add(
        &mut self,
        py: Python<'_>,
        name: &str,
        input: Input,
        factors: Factors,
        runs: Option<&str>,
    ) -> Result<()> {
        let mut merger = self.take()?;
        detached(py, |warnings| {
            let grid = match &input {
                Input::Grid(grid) => &grid.get().0,
                Input::Path(path) => &partongrid::open(path).inspect(|grid| {
                    warnings
                        .add(grid.warnings().iter().filter(|_| grid.foreign_format().is_some()));
                })?,
            };
            Ok(match (factors, runs) {
                (Factors::ByBin(totals), Some(runs)) => merger.add_stage(name, grid, totals, runs),
                (Factors::ByBin(factors), _) => merger.add(name, grid, &Weight::ByBin(factors)),
                (Factors::All(factor), _) => merger.add(name, grid, &Weight::All(factor)),
            }?)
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

    /// Returns the total weight in each bin, the warnings, and what a stage knows of its runs.
    fn write(
        &mut self,
        py: Python<'_>,
        path: PathBuf,
        overwrite: bool,
    ) -> Result<(Vec<f64>, Vec<String>, String)> {
        let merger = self.take()?;
        let options = WriteOptions::new().overwrite(overwrite);
        let (merged, of_writing) =
            threaded(py, |_| partongrid::write_merged(merger, path, &options))?;
        let warnings = merged.warnings.iter().map(ToString::to_string).chain(of_writing).collect();
        Ok((merged.weights, warnings, merged.runs))
    }
}
