//! Measurements.

use std::path::PathBuf;

use numpy::IntoPyArray;
use partongrid_data::{Attach, Choice, Compare, DataTable, Error, Errors, Values};
use partongrid_format::{BinId, Source};
use partongrid_frontend::{Failure, Kind};
use pyo3::prelude::*;

use crate::choices::Choices;
use crate::functions::Sets;
use crate::grid::Grid;
use crate::work::{Dict, Result, column, detached, dict, threaded};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    table: Option<String>,
    column: Option<String>,
    bins: Option<Vec<usize>>,
    observables: Option<Vec<usize>>,
    by_position: bool,
    values: Option<String>,
    factor: Option<f64>,
    normalised_to: Option<f64>,
    errors: Option<String>,
    breakdown_errors: Option<String>,
    /// The breakdowns, the correlations and the covariances.
    further: [Vec<(String, PathBuf)>; 3],
    name: Option<String>,
    doi: Option<String>,
    replace: bool,
}

fn failure(error: Error) -> Failure {
    let argument = |choice| match choice {
        Choice::Table => "table",
        Choice::Column => "column",
        Choice::Bins => "bins",
        Choice::Observables => "observables",
        Choice::ByPosition => "by_position",
        Choice::Values => "values",
        Choice::Factor => "factor` or `normalised_to",
        Choice::NormalisedTo => "normalised_to",
        Choice::Errors => "errors",
        Choice::BreakdownErrors => "breakdown_errors",
        _ => "replace",
    };
    match error {
        Error::Table { choice: Some(choice), .. } => Failure::argument(format_args!(
            "{error}; the argument `{}` settles it",
            argument(choice)
        )),
        Error::Table { .. } => Failure::new(Kind::Input, error),
        Error::Grid(error) => error.into(),
        Error::Convolution(error) => error.into(),
        other => Failure::argument(other),
    }
}

impl Settings {
    fn attach(self) -> std::result::Result<Attach, Error> {
        let mut attach = Attach::new().by_position(self.by_position).replace(self.replace);
        attach = self
            .bins
            .into_iter()
            .fold(attach, |attach, bins| attach.bins(bins.into_iter().map(BinId::new)));
        attach = self.observables.into_iter().fold(attach, Attach::observables);
        attach = self
            .values
            .map(|own| own.parse::<Values>())
            .transpose()?
            .into_iter()
            .fold(attach, Attach::values);
        let kind = |text: Option<String>| text.map(|own| own.parse::<Errors>()).transpose();
        attach = kind(self.errors)?.into_iter().fold(attach, Attach::errors);
        attach = kind(self.breakdown_errors)?.into_iter().fold(attach, Attach::breakdown_errors);
        attach = self.factor.into_iter().fold(attach, Attach::factor);
        attach = self.normalised_to.into_iter().fold(attach, Attach::normalised_to);
        attach = self.column.into_iter().fold(attach, Attach::column);
        attach = self.name.into_iter().fold(attach, Attach::name);
        attach = self.doi.into_iter().fold(attach, Attach::doi);
        let adders: [fn(Attach, String, DataTable) -> Attach; 3] =
            [Attach::breakdown, Attach::correlation, Attach::covariance];
        for (add, tables) in adders.into_iter().zip(self.further) {
            for (source, file) in tables {
                attach = add(attach, source, DataTable::read(file, None)?);
            }
        }
        Ok(attach)
    }
}

#[pyfunction]
pub(crate) fn attach(
    py: Python<'_>,
    grid: &Grid,
    file: PathBuf,
    settings: Settings,
) -> Result<Grid> {
    detached(py, |warnings| {
        let table = DataTable::read(file, settings.table.as_deref()).map_err(failure)?;
        let attached = settings
            .attach()
            .and_then(|attach| attach.apply(grid.0.header(), &table))
            .map_err(failure)?;
        warnings.add(attached.warnings);
        Ok(partongrid_format::Grid::new(attached.header, [grid.0.grid()?.entries().clone()])?
            .into())
    })
}

#[pyfunction]
pub(crate) fn compare<'py>(
    py: Python<'py>,
    grid: &Grid,
    sets: &Sets,
    correlated: Vec<String>,
    ignore: Vec<String>,
    pdf_errors: bool,
    choices: Choices,
) -> Dict<'py> {
    let (analysis, compare) = (
        choices.analysis(grid)?,
        Compare::new().correlated(correlated).ignore(ignore).pdf_errors(pdf_errors),
    );
    let found = threaded(py, |warnings| {
        let found = compare.apply(&analysis, &sets.0).map_err(failure)?;
        warnings.add(&found.warnings);
        Ok(found)
    })?;
    Ok(dict!(py,
        bins: column(py, &found.bins, |own| own.bin.index() as i64),
        data: column(py, &found.bins, |own| own.data),
        data_error: column(py, &found.bins, |own| own.data_error),
        value: column(py, &found.bins, |own| own.value),
        error: column(py, &found.bins, |own| own.error),
        pull: column(py, &found.bins, |own| own.pull),
        covariance: found.covariance.into_pyarray(py),
        chi2: found.chi2,
        points: found.points,
    ))
}
