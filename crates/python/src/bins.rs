//! The ways to choose bins.

use partongrid::format::{BinId, HeaderParts, Interval};
use pyo3::prelude::*;
use pyo3::types::PySlice;

use crate::choices::IdOrName;
use crate::work::{Result, wrong};

/// From the function `bin_choice` of `_types.py`.
#[derive(FromPyObject)]
pub(crate) enum BinChoice {
    Ids(Vec<usize>),
    Slice(Py<PySlice>),
    Mask {
        #[pyo3(item)]
        mask: Vec<bool>,
    },
    Ranges {
        #[pyo3(item)]
        ranges: Vec<(IdOrName, Option<f64>, Option<f64>)>,
    },
}

impl BinChoice {
    pub(crate) fn ids(&self, header: &HeaderParts) -> Result<Vec<BinId>> {
        let count = header.bins.len();
        let mut ids = Vec::from_iter(0..count);
        match self {
            Self::Ids(given) => return Ok(given.iter().copied().map(BinId::new).collect()),
            Self::Slice(slice) => {
                let own = Python::attach(|py| slice.bind(py).indices(count as isize))?;
                ids = (0..own.slicelength as isize)
                    .map(|at| (own.start + at * own.step) as usize)
                    .collect();
            }
            Self::Mask { mask } if mask.len() != count => {
                return Err(wrong(format_args!(
                    "the mask has {} values, but there are {count} bins",
                    mask.len()
                )));
            }
            Self::Mask { mask } => ids.retain(|&id| mask[id]),
            Self::Ranges { ranges } => {
                for (observable, low, high) in ranges {
                    let range = Interval::new(
                        low.unwrap_or(f64::NEG_INFINITY),
                        high.unwrap_or(f64::INFINITY),
                    );
                    let observable = position(observable, header)?;
                    ids.retain(|&id| header.bins[id].edges[observable].is_within(range));
                }
            }
        }
        match ids.is_empty() {
            true => Err(wrong(
                "no bin is chosen; one counts for a range only if it lies wholly within it",
            )),
            false => Ok(ids.into_iter().map(BinId::new).collect()),
        }
    }
}

fn position(observable: &IdOrName, header: &HeaderParts) -> Result<usize> {
    let count = header.bins.first().map_or(0, |bin| bin.edges.len());
    let labels = &header.descriptor.labels.observables;
    let names = Vec::from_iter(labels.iter().map(|own| own.name.as_deref().unwrap_or_default()));
    let found = match observable {
        IdOrName::Id(position) => Some(*position),
        IdOrName::Name(name) => names.iter().position(|own| own == name),
    };
    found.filter(|&own| own < count).ok_or_else(|| {
        wrong(format_args!("an observable is one of {names:?}, or a number below {}", count))
    })
}
