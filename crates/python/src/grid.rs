use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use partongrid::format::{BinId, ChannelId, Entries, GridReader, OrderId, SubgridKey};
use partongrid::{Archive, OpenOptions, Opened, WriteOptions};
use partongrid_support::printable;
use pyo3::prelude::*;

use crate::table::{self, Table};
use crate::work::{Dict, Result, detached, dict, threaded, wrong};

#[pyclass(frozen, module = "partongrid._core")]
pub(crate) struct Grid(pub(crate) Opened);

impl From<partongrid::format::Grid> for Grid {
    fn from(grid: partongrid::format::Grid) -> Self {
        Self(grid.into())
    }
}

/// From the class `ResolvedReading` of `_choices.py`.
#[derive(FromPyObject)]
struct Reading {
    beams: Option<Vec<i32>>,
    unit: Option<String>,
    alpha_power: Option<u8>,
    mur: Option<String>,
    muf: Option<String>,
}

impl Reading {
    fn options(self) -> Result<OpenOptions> {
        let [mur, muf] = [self.mur, self.muf].map(|text| text.map(|own| own.parse()).transpose());
        let mut options = self.beams.into_iter().fold(OpenOptions::new(), OpenOptions::beams);
        options = self.unit.into_iter().fold(options, OpenOptions::unit);
        options = self.alpha_power.into_iter().fold(options, OpenOptions::alpha_power);
        options = mur?.into_iter().fold(options, OpenOptions::mur);
        Ok(muf?.into_iter().fold(options, OpenOptions::muf))
    }
}

#[pymethods]
impl Grid {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, stream: bool, reading: Reading) -> Result<Self> {
        let options = reading.options()?;
        detached(py, |warnings| {
            let opened = options.open(&path)?;
            warnings.add(opened.warnings());
            Ok(Self(if stream { opened } else { opened.into_memory()? }))
        })
    }

    #[staticmethod]
    fn read_archive(
        py: Python<'_>,
        path: PathBuf,
        reading: Reading,
    ) -> Result<Vec<(String, Self)>> {
        let options = reading.options()?;
        detached(py, |warnings| {
            let (archive, mut grids) = (Archive::open(&path)?, Vec::new());
            warnings.add(archive.warnings());
            archive.for_each(&options, |below, grid| {
                grid.iter().for_each(|own| warnings.add(own.warnings()));
                let name = below.to_string_lossy().into_owned();
                grids.push(grid.and_then(Opened::into_memory).map(|own| (name, Self(own))));
            })?;
            grids.into_iter().collect()
        })
    }

    #[staticmethod]
    fn read_ignoring_seal(py: Python<'_>, path: PathBuf) -> Result<Self> {
        detached(py, |_| Ok(Self(GridReader::open_ignoring_seal(&path)?.into())))
    }

    fn write(&self, py: Python<'_>, path: PathBuf, overwrite: bool) -> Result<()> {
        let options = WriteOptions::new().overwrite(overwrite);
        threaded(py, |warnings| {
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

/// The grids in a folder and below it, each with the path that its copy has below another folder.
#[pyfunction]
pub(crate) fn grids_in(py: Python<'_>, folder: PathBuf) -> Result<Vec<(PathBuf, PathBuf)>> {
    py.detach(|| partongrid_tool::grids_in(&folder)).map_err(|cause| {
        partongrid::Error::new(partongrid::ErrorKind::Input, format_args!("{cause:#}")).into()
    })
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
