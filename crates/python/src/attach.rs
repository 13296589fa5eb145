//! Measurements.

use std::path::PathBuf;

use partongrid::data::{Attach, Choice, DataTable, Error, Errors, Values};
use partongrid::format::BinId;
use pyo3::prelude::*;

use crate::grid::Grid;
use crate::work::{Result, detached};

/// The source, the two slices that a table is for, and its file.
type Further = (String, Option<[usize; 2]>, PathBuf);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Settings {
    tables: Vec<Option<String>>,
    columns: Vec<String>,
    slices_in_turn: bool,
    not_normalised: bool,
    covariance_factor: Option<f64>,
    bins: Option<Vec<usize>>,
    observables: Option<Vec<usize>>,
    by_position: bool,
    values: Option<String>,
    factor: Option<f64>,
    normalised_to: Option<f64>,
    errors: Option<String>,
    breakdown_errors: Option<String>,
    /// The breakdowns, the correlations and the covariances.
    further: [Vec<Further>; 3],
    name: Option<String>,
    doi: Option<String>,
    replace: bool,
}

fn failure(error: Error) -> partongrid::Error {
    match error {
        Error::Table { choice: Some(Choice::Block), .. } => {
            partongrid::Error::argument(format_args!(
                "{error}; give the tables of the slices, and say which ones it is for with a key such as (\"stat\", 0, 1)"
            ))
        }
        Error::Table { choice: Some(choice), .. } => partongrid::Error::argument(format_args!(
            "{error}; the argument `{}` settles it",
            choice.options().join("` or `")
        )),
        other => other.into(),
    }
}

impl Settings {
    fn attach(self, first: &DataTable) -> std::result::Result<Attach, Error> {
        let mut attach = Attach::new()
            .columns(self.columns)
            .slices_in_turn(self.slices_in_turn)
            .not_normalised(self.not_normalised)
            .by_position(self.by_position)
            .replace(self.replace);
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
        attach = self.covariance_factor.into_iter().fold(attach, Attach::covariance_factor);
        attach = self.name.into_iter().fold(attach, Attach::name);
        attach = self.doi.into_iter().fold(attach, Attach::doi);
        let adders: [fn(Attach, String, DataTable) -> Attach; 3] =
            [Attach::breakdown, Attach::correlation, Attach::covariance];
        for (add, tables) in adders.into_iter().zip(self.further) {
            for (source, block, file) in tables {
                let table = first.read_further(file)?;
                attach = add(
                    attach,
                    source,
                    block.iter().fold(table, |table, &[a, b]| table.between(a, b)),
                );
            }
        }
        Ok(attach)
    }
}

#[pyfunction]
pub(crate) fn attach(
    py: Python<'_>,
    grid: &Grid,
    files: Vec<PathBuf>,
    settings: Settings,
) -> Result<Grid> {
    detached(py, |warnings| {
        let tables = files.iter().flat_map(|file| {
            settings.tables.iter().map(move |name| DataTable::read(file, name.as_deref()))
        });
        let tables: Vec<DataTable> =
            tables.collect::<std::result::Result<_, _>>().map_err(failure)?;
        let first = tables
            .first()
            .ok_or_else(|| partongrid::Error::argument("there is no table to attach"))?;
        let attached = settings
            .attach(first)
            .and_then(|attach| attach.apply_all(grid.0.header(), &tables))
            .map_err(failure)?;
        warnings.add(attached.warnings);
        Ok(partongrid::format::Grid::new(attached.header, [grid.0.grid()?.entries().clone()])?
            .into())
    })
}
