use std::sync::Arc;

use arrow_array::{Int32Array, UInt64Array};

use crate::error::{Error, mismatch};
use crate::grid::entries::Entries;
use crate::grid::header::Header;
use crate::grid::source::{Batches, Source};
use crate::ids::{BinId, CorrectionId};
use crate::kernels;
use crate::model::correction::CorrectionChoice;
use crate::table_name::Table;

/// A grid without corrections that has the default prediction of another grid, as a format without
/// corrections needs it.
///
/// The corrections that are applied by default are built into the weights, and the others are left out.
pub struct Corrected<'a> {
    grid: &'a dyn Source,
    header: Header,
    factors: Vec<f64>,
    /// The new id of each old order that stays.
    order_ids: Vec<Option<i32>>,
}

impl<'a> Corrected<'a> {
    /// Takes any grid. One without corrections stays as it is.
    pub fn new(grid: &'a dyn Source) -> Result<Self, Error> {
        let mut parts = grid.header().clone().into_parts();
        let applied = CorrectionChoice::default().ids(&parts.descriptor.corrections)?;
        let factors = parts.combined_factors(&applied);
        let stays =
            |id: &usize| parts.orders[*id].correction.is_none_or(|own| applied.contains(&own));
        let kept = Vec::from_iter((0..parts.orders.len()).filter(stays));
        let order_ids =
            (0..parts.orders.len()).map(|id| Some(kept.binary_search(&id).ok()? as i32));
        let order_ids = order_ids.collect();

        parts.orders = kept.iter().map(|&id| parts.orders[id]).collect();
        parts.rearrange_unknown_columns(Table::Orders, kept)?;
        for id in (0..parts.descriptor.corrections.len()).rev() {
            parts.remove_correction(CorrectionId::new(id))?;
        }
        // The generator's results are without corrections.
        if !applied.is_empty() {
            (parts.reference, parts.descriptor.reference) = (Vec::new(), None);
            parts.unknown_columns.remove(&Table::Reference);
        }
        Ok(Self { grid, header: Header::new(parts)?, factors, order_ids })
    }

    /// What became of each correction, as a message for the user.
    pub fn changes(&self) -> impl Iterator<Item = String> {
        self.grid.header().descriptor.corrections.iter().map(|own| match own.by_default {
            true => format!(
                "the correction {} is applied by default, and was built into the weights",
                own.name
            ),
            false => {
                format!("left out the correction {}, which is not applied by default", own.name)
            }
        })
    }

    fn correct(&self, entries: &Entries) -> Result<Entries, Error> {
        entries.check_fits(self.grid.header())?;
        let new_ids = entries.order_ids().iter().map(|&id| self.order_ids[id as usize]);
        let (rows, ids): (Vec<u64>, Vec<i32>) =
            (0..).zip(new_ids).filter_map(|(row, id)| Some((row, id?))).unzip();
        let batch = kernels::take(entries.batch(), &UInt64Array::from(rows)).map_err(mismatch)?;
        Entries { batch, shape: entries.shape }
            .with_column(1, Arc::new(Int32Array::from(ids)), self.header.shape())?
            .scaled_by_bin(&self.factors)
    }
}

impl Source for Corrected<'_> {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        if self.grid.header().descriptor.corrections.is_empty() {
            return self.grid.batches(bins);
        }
        Box::new(self.grid.batches(bins).map(|entries| self.correct(&entries?)))
    }
}

impl std::fmt::Debug for Corrected<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Corrected").field("header", &self.header).finish_non_exhaustive()
    }
}
