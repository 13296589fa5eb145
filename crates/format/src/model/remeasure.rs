//! Changes to a measurement that keep its tables, and their further columns, in step.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use arrow_array::{RecordBatch, UInt64Array};
use arrow_schema::{ArrowError, Field, Schema};
use arrow_select::take::take;

use crate::error::{Error, mismatch};
use crate::ids::BinId;
use crate::model::measurement::{DataCorrelation, Dataset, Measurement};
use crate::model::parts::HeaderParts;
use crate::table_name::Table;

/// Some rows of a batch. A row from nowhere gets nulls.
fn take_rows(
    batch: &RecordBatch,
    sources: impl IntoIterator<Item: Into<Option<usize>>>,
) -> Result<RecordBatch, ArrowError> {
    let sources: UInt64Array =
        sources.into_iter().map(|source| source.into().map(|row| row as u64)).collect();
    let fields =
        batch.schema_ref().fields().iter().map(|field| Field::clone(field).with_nullable(true));
    let columns = batch.columns().iter().map(|column| take(column, &sources, None));
    RecordBatch::try_new(
        Arc::new(Schema::new(fields.collect::<Vec<_>>())),
        columns.collect::<Result<_, _>>()?,
    )
}

/// Keeps the rows for which `change` is true.
pub(super) fn retain<T>(
    rows: &mut Vec<T>,
    unknown: Option<&mut RecordBatch>,
    mut change: impl FnMut(&mut T) -> bool,
) -> Result<(), Error> {
    let (mut kept, mut numbers) = (Vec::new(), 0..);
    rows.retain_mut(|row| {
        let (number, stays) = (numbers.next(), change(row));
        kept.extend(number.filter(|_| stays));
        stays
    });
    unknown
        .map_or(Ok(()), |batch| take_rows(batch, kept).map(|rows| *batch = rows).map_err(mismatch))
}

pub(super) fn append<T>(
    rows: &mut Vec<T>,
    unknown: Option<&mut RecordBatch>,
    more: Vec<T>,
) -> Result<(), Error> {
    let before = rows.len();
    rows.extend(more);
    let sources = (0..rows.len()).map(|row| Some(row).filter(|&row| row < before));
    unknown.map_or(Ok(()), |batch| {
        take_rows(batch, sources).map(|rows| *batch = rows).map_err(mismatch)
    })
}

impl Measurement {
    /// The same measurement with each bin's id replaced by what `new_id` gives for it.
    pub fn in_bins(mut self, new_id: impl Fn(BinId) -> BinId) -> Self {
        self.points.iter_mut().for_each(|point| point.bin = new_id(point.bin));
        self.errors.iter_mut().for_each(|error| error.bin = new_id(error.bin));
        for own in &mut self.correlations {
            *own = DataCorrelation::new(
                std::mem::take(&mut own.source),
                own.bins.map(&new_id),
                own.coefficient,
            );
        }
        self
    }
}

impl HeaderParts {
    /// Rearranges the [unknown columns](Self::unknown_columns) of a table after its rows were rearranged.
    ///
    /// `sources` gives the old position of each new row. A row without one gets nulls. Panics if a position
    /// lies past the old rows.
    pub fn rearrange_unknown_columns(
        &mut self,
        table: Table,
        sources: impl IntoIterator<Item: Into<Option<usize>>>,
    ) -> Result<(), Error> {
        if let Some(batch) = self.unknown_columns.get_mut(&table) {
            *batch = take_rows(batch, sources).map_err(mismatch)?;
        }
        Ok(())
    }

    /// Deletes what was measured in the bins that are not to be kept, and the datasets that then
    /// have no values. Fails, and changes nothing, if only a part of a normalised one would be left.
    pub fn retain_data(&mut self, keep: impl Fn(BinId) -> bool) -> Result<(), Error> {
        let Self {
            measurement: Measurement { points, errors, correlations },
            descriptor,
            unknown_columns,
            ..
        } = self;
        let datasets_of = |kept: bool| -> HashSet<usize> {
            points
                .iter()
                .filter(|point| keep(point.bin) == kept)
                .map(|point| point.dataset)
                .collect()
        };
        let (staying, losing) = (datasets_of(true), datasets_of(false));
        let mut new_ids = HashMap::new();
        for (id, dataset) in descriptor.datasets.iter().enumerate() {
            if dataset.normalised_to.is_some() && staying.contains(&id) && losing.contains(&id) {
                return Err(Error::Mismatch(format!(
                    "the data of {:?} are normalised to the sum of all their bins, so none can go alone",
                    dataset.name
                )));
            }
            if staying.contains(&id) || !losing.contains(&id) {
                new_ids.insert(id, new_ids.len());
            }
        }
        retain(&mut descriptor.datasets, None, {
            let mut ids = 0..;
            let new_ids = &new_ids;
            move |_| ids.next().is_some_and(|id| new_ids.contains_key(&id))
        })?;
        retain(points, unknown_columns.get_mut(&Table::Data), |point| {
            point.dataset = new_ids.get(&point.dataset).map_or(usize::MAX, |&id| id);
            keep(point.bin)
        })?;
        retain(errors, unknown_columns.get_mut(&Table::DataErrors), |error| keep(error.bin))?;
        retain(correlations, unknown_columns.get_mut(&Table::DataCorrelations), |own| {
            own.bins.into_iter().all(&keep)
        })
    }

    /// Adds a measurement whose points refer to `datasets`. Data that the grid has already are
    /// passed over. Fails, and changes nothing, if a bin has other data.
    pub fn add_data(&mut self, datasets: &[Dataset], mut new: Measurement) -> Result<(), Error> {
        let mut all = self.descriptor.datasets.clone();
        let mut id_of = |dataset: &Dataset| {
            all.iter().position(|known| known == dataset).unwrap_or_else(|| {
                all.push(dataset.clone());
                all.len() - 1
            })
        };
        let ids: Vec<usize> = datasets.iter().map(&mut id_of).collect();
        for point in &mut new.points {
            point.dataset = ids.get(point.dataset).map_or(usize::MAX, |&id| id);
        }

        let (own, given) = (by_bin(&self.measurement), by_bin(&new));
        if let Some(bin) =
            given.keys().find(|bin| own.get(bin).is_some_and(|known| *known != given[bin]))
        {
            let edges = self.bins.get(bin.index()).map_or(String::new(), |bin| format!(" {bin}"));
            return Err(Error::Mismatch(format!("the bin{edges} has other data already")));
        }
        let is_known: HashSet<BinId> = own.into_keys().collect();
        new.points.retain(|point| !is_known.contains(&point.bin));
        new.errors.retain(|error| !is_known.contains(&error.bin));
        let pairs: HashSet<_> =
            self.measurement.correlations.iter().map(|own| (&own.source, own.bins)).collect();
        new.correlations.retain(|own| !pairs.contains(&(&own.source, own.bins)));

        let Self { measurement, unknown_columns: unknown, descriptor, .. } = self;
        descriptor.datasets = all;
        append(&mut measurement.points, unknown.get_mut(&Table::Data), new.points)?;
        append(&mut measurement.errors, unknown.get_mut(&Table::DataErrors), new.errors)?;
        append(
            &mut measurement.correlations,
            unknown.get_mut(&Table::DataCorrelations),
            new.correlations,
        )
    }
}

/// The dataset, the value and the errors of one bin.
type Measured<'a> = (usize, f64, BTreeMap<&'a str, [f64; 2]>);

fn by_bin(measurement: &Measurement) -> BTreeMap<BinId, Measured<'_>> {
    let points = measurement
        .points
        .iter()
        .map(|point| (point.bin, (point.dataset, point.value, BTreeMap::new())));
    let mut by_bin: BTreeMap<BinId, Measured<'_>> = points.collect();
    for error in &measurement.errors {
        if let Some((.., errors)) = by_bin.get_mut(&error.bin) {
            errors.insert(&error.source, [error.down, error.up]);
        }
    }
    by_bin
}
