//! Entries as plain columns, free to change.

use std::cmp::Ordering;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch};
use partongrid_format::{Entries, Header};

use super::{arrow_failure, take_rows};
use crate::Error;

pub(super) const BIN: usize = 0;
pub(super) const ORDER: usize = 1;
pub(super) const CHANNEL: usize = 2;

#[derive(Clone, Debug)]
pub(super) struct Rows {
    pub(super) ids: [Vec<i32>; 3],
    /// The scales, and then the momentum fractions.
    pub(super) nodes: Vec<Vec<f64>>,
    pub(super) weights: Vec<f64>,
    /// The unknown columns as they came, and each row's place in them.
    unknown: Option<(RecordBatch, Vec<usize>)>,
}

impl Rows {
    pub(super) fn new(entries: &Entries) -> Self {
        Self {
            ids: [entries.bin_ids(), entries.order_ids(), entries.channel_ids()].map(Vec::from),
            nodes: entries.q2_columns().chain(entries.x_columns()).map(Vec::from).collect(),
            weights: entries.weights().to_vec(),
            unknown: entries.unknown_columns().map(|batch| (batch, (0..entries.len()).collect())),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.weights.len()
    }

    pub(super) fn id(&self, kind: usize, row: usize) -> usize {
        self.ids[kind][row] as usize
    }

    pub(super) fn has_unknown_columns(&self) -> bool {
        self.unknown.is_some()
    }

    /// Whether each of `count` ids has a weight.
    pub(super) fn used(&self, kind: usize, count: usize) -> Vec<bool> {
        let mut used = vec![false; count];
        (0..self.len()).for_each(|row| used[self.id(kind, row)] |= self.weights[row] != 0.0);
        used
    }

    /// Makes these the rows, in this order.
    pub(super) fn take(&mut self, rows: &[usize]) {
        fn gather<T: Copy>(column: &mut Vec<T>, rows: &[usize]) {
            *column = rows.iter().map(|&row| column[row]).collect();
        }
        self.ids.iter_mut().for_each(|column| gather(column, rows));
        self.nodes.iter_mut().chain([&mut self.weights]).for_each(|column| gather(column, rows));
        self.unknown.iter_mut().for_each(|(_, places)| gather(places, rows));
    }

    /// Gives each row its new id, and deletes those that have none.
    pub(super) fn renumber(&mut self, kind: usize, new_ids: &[Option<usize>]) {
        self.ids[kind]
            .iter_mut()
            .for_each(|id| *id = new_ids[*id as usize].map_or(-1, |new| new as i32));
        if self.ids[kind].contains(&-1) {
            self.take(&(0..self.len()).filter(|&row| self.ids[kind][row] >= 0).collect::<Vec<_>>());
        }
    }

    /// Multiplies each weight by the factor for its id, unless one would overflow.
    pub(super) fn scale(&mut self, kind: usize, factors: &[f64]) -> Result<(), Error> {
        let scaled: Vec<f64> =
            (0..self.len()).map(|row| self.weights[row] * factors[self.id(kind, row)]).collect();
        crate::error::require!(
            factors.iter().chain(&scaled).all(|value| value.is_finite()),
            "the factors, and the weights times them, must be finite"
        );
        self.weights = scaled;
        Ok(())
    }

    /// Compares the ids of `kinds`, and then the nodes.
    pub(super) fn compare(&self, kinds: &[usize], a: usize, b: usize) -> Ordering {
        let by_id = kinds.iter().map(|&kind| self.ids[kind][a].cmp(&self.ids[kind][b]));
        let by_node = self.nodes.iter().map(|column| column[a].total_cmp(&column[b]));
        by_id.chain(by_node).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// Adds up the rows of one key, and deletes those that are zero or cancel to rounding. Rows with
    /// unknown columns stay apart, since those cannot be added.
    pub(super) fn combine(&mut self) {
        const KEY: [usize; 3] = [BIN, ORDER, CHANNEL];
        let mut sequence: Vec<usize> = (0..self.len()).collect();
        sequence.sort_by(|&a, &b| self.compare(&KEY, a, b));
        let (mut kept, mut sums) = (Vec::new(), Vec::new());
        for same in sequence
            .chunk_by(|&a, &b| !self.has_unknown_columns() && self.compare(&KEY, a, b).is_eq())
        {
            let weights = || same.iter().map(|&row| self.weights[row]);
            let (sum, rounding) = (
                weights().sum::<f64>(),
                weights().map(|weight| f64::EPSILON * weight.abs()).sum::<f64>(),
            );
            if sum.abs() > rounding || !sum.is_finite() {
                kept.push(same[0]);
                sums.push(sum);
            }
        }
        self.take(&kept);
        self.weights = sums;
    }

    pub(super) fn into_entries(self, header: &Header) -> Result<Entries, Error> {
        let ids = self.ids.map(|column| Arc::new(Int32Array::from(column)) as ArrayRef);
        let numbers = self
            .nodes
            .into_iter()
            .chain([self.weights])
            .map(|column| Arc::new(Float64Array::from(column)) as ArrayRef);
        let mut columns: Vec<ArrayRef> = ids.into_iter().chain(numbers).collect();
        let mut fields = header.entries_schema().fields().to_vec();
        if let Some((batch, places)) = self.unknown {
            let batch = take_rows(&batch, places)?;
            fields.extend_from_slice(batch.schema_ref().fields());
            columns.extend_from_slice(batch.columns());
        }
        let batch = RecordBatch::try_new(Arc::new(arrow_schema::Schema::new(fields)), columns)
            .map_err(arrow_failure)?;
        Ok(Entries::new(header, &batch)?)
    }
}
