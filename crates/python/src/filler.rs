use std::path::PathBuf;

use partongrid::format::{BinId, ChannelId, Header, OrderId, Q2};
use partongrid::interp::{Event, fill_warnings, parse_setup, read_setup};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyTuple};

use crate::functions::Sets;
use crate::grid::Grid;
use crate::table;
use crate::work::{Dict, Result, detached, dict, wrong};

#[pyclass(module = "partongrid._core")]
pub(crate) struct Filler(partongrid::interp::Filler);

/// A float or an integer, but no array.
fn number(given: &Bound<'_, PyAny>) -> Option<f64> {
    given
        .cast::<PyFloat>()
        .map_or_else(|_| given.extract::<i32>().ok().map(f64::from), |own| Some(own.value()))
}

/// A list or a tuple of such numbers.
fn numbers(given: &Bound<'_, PyAny>) -> Option<Vec<f64>> {
    match given.cast::<PyList>() {
        Ok(list) => list.iter().map(|own| number(&own)).collect(),
        Err(_) => given.cast::<PyTuple>().ok()?.iter().map(|own| number(&own)).collect(),
    }
}

impl Filler {
    fn fill_numbers(
        &mut self,
        [q2, x, observables, bin, order, channel, weight, weights]: [Bound<'_, PyAny>; 8],
    ) -> Option<()> {
        let (q2, x) = (Vec::from_iter(numbers(&q2)?.into_iter().map(Q2::new)), numbers(&x)?);
        let (observables, weights) = (numbers(&observables)?, numbers(&weights)?);
        let event = match bin.is_none() {
            true => Event::new(&observables, &q2, &x),
            false => Event::in_bin(
                BinId::new(bin.extract().ok().filter(|_| observables.is_empty())?),
                &q2,
                &x,
            ),
        };
        let id = |given: &Bound<'_, PyAny>, count: usize| {
            if given.is_none() { (count == 1).then_some(0) } else { given.extract().ok() }
        };
        let order = OrderId::new(id(&order, self.0.header().orders.len())?);
        let outcome = if weights.is_empty() {
            self.0.fill(
                order,
                ChannelId::new(id(&channel, self.0.header().channels.len())?),
                event,
                number(&weight)?,
            )
        } else {
            (channel.is_none() && weight.is_none())
                .then(|| self.0.fill_channels(order, event, &weights))?
        };
        outcome.ok().map(drop)
    }
}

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

    /// Adds one event of plain numbers, and says whether it did. All else, and every mistake, is left to `fill_table`.
    fn fill_one(&mut self, arguments: [Bound<'_, PyAny>; 8]) -> bool {
        self.fill_numbers(arguments).is_some()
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
