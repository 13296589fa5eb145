use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use partongrid_format::{BinId, ChannelId, Entries, GridReader, OrderId, Source, SubgridKey};
use partongrid_frontend::{Opened, printable, remarks, summary};
use pyo3::prelude::*;

use crate::table::{self, Table};
use crate::work::{Dict, Result, detached, dict, wrong};

#[pyclass(frozen, module = "partongrid._core")]
pub(crate) struct Grid(pub(crate) Opened);

impl From<partongrid_format::Grid> for Grid {
    fn from(grid: partongrid_format::Grid) -> Self {
        Self(grid.into())
    }
}

#[pymethods]
impl Grid {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, stream: bool) -> Result<Self> {
        detached(py, |warnings| {
            let opened =
                if stream { Opened::open(&path, warnings) } else { Opened::read(&path, warnings) }?;
            warnings.add(opened.findings(&path));
            Ok(Self(opened))
        })
    }

    #[staticmethod]
    fn read_ignoring_seal(py: Python<'_>, path: PathBuf) -> Result<Self> {
        detached(py, |_| Ok(Self(Opened::Stored(Box::new(GridReader::open_ignoring_seal(&path)?)))))
    }

    fn write(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> Result<()> {
        detached(py, |warnings| self.0.write(&path, overwrite, warnings))
    }

    fn about<'py>(&self, py: Python<'py>) -> Dict<'py> {
        let header = self.0.header();
        Ok(dict!(py,
            descriptor: serde_json::to_string(&header.descriptor).map_err(wrong)?,
            metadata: &header.metadata,
            orders: Vec::from_iter(header.orders.iter().map(ToString::to_string)),
            channels: Vec::from_iter(header.channels.iter().map(ToString::to_string)),
            entries: self.0.entry_count(),
            summary: Vec::from_iter(summary(&self.0).into_iter().map(|(name, text)| (name, printable(&text)))),
        ))
    }

    fn table(&self, py: Python<'_>, name: &str) -> Result<Table> {
        detached(py, |_| match name {
            "entries" => Ok(Table(self.0.grid()?.entries().batch().clone())),
            other => Ok(Table(self.0.header().table(other.parse()?)?)),
        })
    }

    fn with_entries(&self, py: Python<'_>, entries: &Bound<'_, PyAny>) -> Result<Self> {
        let batches = table::batches(entries)?.collect::<Result<Vec<_>>>()?;
        detached(py, |_| {
            let entries = batches.iter().map(|batch| Entries::new(self.0.header(), batch));
            Ok(partongrid_format::Grid::new(
                self.0.header().clone(),
                entries.collect::<std::result::Result<Vec<_>, _>>()?,
            )?
            .into())
        })
    }

    fn subgrid<'py>(&self, py: Python<'py>, bin: usize, order: usize, channel: usize) -> Dict<'py> {
        let key = SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel));
        let found = detached(py, |_| Ok(self.0.grid()?.subgrid(key)?))?;
        Ok(dict!(py,
            q2: Vec::from_iter(found.q2.iter().map(|axis| PyArray1::from_iter(py, axis.iter().map(|q2| q2.get())))),
            x: Vec::from_iter(found.x.iter().map(|axis| PyArray1::from_slice(py, axis))),
            weights: found.weights.into_pyarray(py),
        ))
    }
}

/// The rule, the severity, the table, the row and the message of each finding.
type Finding = (&'static str, String, Option<String>, Option<u64>, String);

#[pyfunction]
pub(crate) fn validate(py: Python<'_>, path: PathBuf) -> Result<Vec<Finding>> {
    let remarks = detached(py, |warnings| Ok(remarks(&path, warnings).0))?;
    Ok(remarks
        .into_iter()
        .map(|own| (own.rule, own.severity.to_string(), own.table, own.row, own.message))
        .collect())
}
