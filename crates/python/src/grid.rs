use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use partongrid::format::{BinId, ChannelId, Entries, GridReader, OrderId, SubgridKey};
use partongrid::{Opened, WriteOptions};
use partongrid_support::printable;
use pyo3::prelude::*;

use crate::table::{self, Table};
use crate::work::{Dict, Result, detached, dict, wrong};

#[pyclass(frozen, module = "partongrid._core")]
pub(crate) struct Grid(pub(crate) Opened);

impl From<partongrid::format::Grid> for Grid {
    fn from(grid: partongrid::format::Grid) -> Self {
        Self(grid.into())
    }
}

#[pymethods]
impl Grid {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, stream: bool) -> Result<Self> {
        detached(py, |warnings| {
            let opened = partongrid::open(&path)?;
            warnings.add(opened.warnings());
            Ok(Self(if stream { opened } else { opened.into_memory()? }))
        })
    }

    #[staticmethod]
    fn read_ignoring_seal(py: Python<'_>, path: PathBuf) -> Result<Self> {
        detached(py, |_| Ok(Self(GridReader::open_ignoring_seal(&path)?.into())))
    }

    fn write(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> Result<()> {
        let options = WriteOptions::new().overwrite(overwrite);
        detached(py, |warnings| {
            partongrid::write(&self.0, &path, &options).map(|said| warnings.add(said))
        })
    }

    fn about<'py>(&self, py: Python<'py>) -> Dict<'py> {
        let header = self.0.header();
        Ok(dict!(py,
            descriptor: serde_json::to_string(&header.descriptor).map_err(wrong)?,
            metadata: &header.metadata,
            orders: Vec::from_iter(header.orders.iter().map(ToString::to_string)),
            channels: Vec::from_iter(header.channels.iter().map(ToString::to_string)),
            entries: self.0.entry_count(),
            summary: Vec::from_iter(self.0.summary().into_iter().map(|(name, text)| (name, printable(&text)))),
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
            Ok(partongrid::format::Grid::new(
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
    let remarks = detached(py, |warnings| {
        let verdict = partongrid::validate(&path);
        warnings.add(verdict.warnings);
        Ok(verdict.remarks)
    })?;
    Ok(remarks
        .into_iter()
        .map(|own| (own.rule, own.severity.to_string(), own.table, own.row, own.message))
        .collect())
}
