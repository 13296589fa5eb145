//! A block of entries as plain columns, free to change.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch, UInt64Array};
use arrow_schema::{Field, Schema};
use arrow_select::concat::concat_batches;
use arrow_select::take::take_record_batch;
use partongrid_format::{Entries, Header};

use crate::Error;

/// The positions of the three ids in [`Rows::ids`].
pub(crate) const BIN: usize = 0;
pub(crate) const ORDER: usize = 1;
pub(crate) const CHANNEL: usize = 2;

/// Rows that come a block at a time. A block may be empty.
pub(crate) type Blocks<'a> = Box<dyn Iterator<Item = Result<Rows, Error>> + Send + 'a>;

/// The *key* of a row is its ids and then its nodes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rows {
    pub(crate) ids: [Vec<i32>; 3],
    /// The scales, and then the momentum fractions.
    pub(crate) nodes: Vec<Vec<f64>>,
    pub(crate) weights: Vec<f64>,
    /// The columns that this version does not know, in consecutive pieces. Empty if there are none.
    pub(crate) unknown: Vec<RecordBatch>,
}

impl Rows {
    pub(crate) fn new(entries: &Entries) -> Self {
        Self::from_batch(entries.batch(), entries.node_columns().len())
    }

    /// From a batch with the columns of entries, of which `width` are nodes.
    pub(super) fn from_batch(batch: &RecordBatch, width: usize) -> Self {
        let numbers = |at: usize| batch.column(at).as_primitive::<Float64Type>().values().to_vec();
        let unknown = Vec::from_iter(width + 4..batch.num_columns());
        Self {
            ids: [0, 1, 2].map(|at| batch.column(at).as_primitive::<Int32Type>().values().to_vec()),
            nodes: (3..3 + width).map(numbers).collect(),
            weights: numbers(3 + width),
            unknown: batch.project(&unknown).into_iter().filter(|_| !unknown.is_empty()).collect(),
        }
    }

    /// A batch whose known columns have these names.
    pub(super) fn into_batch(
        mut self,
        names: impl Iterator<Item = String>,
    ) -> Result<RecordBatch, Error> {
        self.join_unknown()?;
        let ids = self.ids.map(|column| Arc::new(Int32Array::from(column)) as ArrayRef);
        let numbers = self.nodes.into_iter().chain([self.weights]);
        let numbers = numbers.map(|column| Arc::new(Float64Array::from(column)) as ArrayRef);
        let mut columns: Vec<ArrayRef> = ids.into_iter().chain(numbers).collect();
        let field = |(column, name): (&ArrayRef, String)| {
            Arc::new(Field::new(name, column.data_type().clone(), false))
        };
        let mut fields = Vec::from_iter(columns.iter().zip(names).map(field));
        for unknown in &self.unknown {
            fields.extend_from_slice(unknown.schema_ref().fields());
            columns.extend_from_slice(unknown.columns());
        }
        RecordBatch::try_new(Arc::new(Schema::new(fields)), columns).map_err(Error::arrow)
    }

    pub(crate) fn into_entries(self, header: &Header) -> Result<Entries, Error> {
        let schema = header.entries_schema();
        let batch = self.into_batch(schema.fields().iter().map(|field| field.name().clone()))?;
        Ok(Entries::new(header, &batch)?)
    }

    pub(crate) fn len(&self) -> usize {
        self.weights.len()
    }

    /// The memory that the rows take.
    pub(super) fn bytes(&self) -> usize {
        let unknown = self.unknown.iter().flat_map(RecordBatch::columns);
        let unknown = unknown.map(|column| column.to_data().get_slice_memory_size().unwrap_or(0));
        self.len() * (3 * 4 + 8 * (self.nodes.len() + 1)) + unknown.sum::<usize>()
    }

    pub(crate) fn id(&self, kind: usize, row: usize) -> usize {
        self.ids[kind][row] as usize
    }

    pub(crate) fn ids_of(&self, row: usize) -> [usize; 3] {
        [BIN, ORDER, CHANNEL].map(|kind| self.id(kind, row))
    }

    /// Compares the key of `row` with that of `other_row` in `other`.
    #[inline]
    pub(crate) fn compare(&self, row: usize, other: &Self, other_row: usize) -> Ordering {
        let mut by_id = self.ids.iter().zip(&other.ids).map(|(a, b)| a[row].cmp(&b[other_row]));
        let mut by_node =
            self.nodes.iter().zip(&other.nodes).map(|(a, b)| a[row].total_cmp(&b[other_row]));
        let is_decided = |order: &Ordering| order.is_ne();
        by_id.find(is_decided).or_else(|| by_node.find(is_decided)).unwrap_or(Ordering::Equal)
    }

    pub(super) fn is_sorted(&self) -> bool {
        (1..self.len()).all(|row| self.compare(row - 1, self, row).is_le())
    }

    /// Sorts by key. Rows with equal keys keep their sequence.
    pub(super) fn sort(&mut self) -> Result<(), Error> {
        if self.is_sorted() {
            return Ok(());
        }
        let mut sequence = Vec::from_iter(0..self.len());
        sequence.sort_by(|&a, &b| self.compare(a, self, b));
        self.take(&sequence)
    }

    /// Makes these the rows, in this sequence.
    pub(crate) fn take(&mut self, rows: &[usize]) -> Result<(), Error> {
        fn gather<T: Copy>(column: &mut Vec<T>, rows: &[usize]) {
            *column = rows.iter().map(|&row| column[row]).collect();
        }
        self.ids.iter_mut().for_each(|column| gather(column, rows));
        self.nodes.iter_mut().chain([&mut self.weights]).for_each(|column| gather(column, rows));
        self.join_unknown()?;
        for unknown in &mut self.unknown {
            let rows = UInt64Array::from_iter_values(rows.iter().map(|&row| row as u64));
            *unknown = take_record_batch(unknown, &rows).map_err(Error::arrow)?;
        }
        Ok(())
    }

    /// Appends some rows of `other`, which has the same columns.
    pub(crate) fn extend(&mut self, other: &Self, rows: Range<usize>) {
        self.nodes.resize(other.nodes.len(), Vec::new());
        for (own, theirs) in self.ids.iter_mut().zip(&other.ids) {
            own.extend_from_slice(&theirs[rows.clone()]);
        }
        let numbers = self.nodes.iter_mut().chain([&mut self.weights]);
        for (own, theirs) in numbers.zip(other.nodes.iter().chain([&other.weights])) {
            own.extend_from_slice(&theirs[rows.clone()]);
        }
        let mut end = 0;
        for piece in &other.unknown {
            let start = end;
            end += piece.num_rows();
            let shared = rows.start.max(start)..rows.end.min(end);
            if !shared.is_empty() {
                self.unknown.push(piece.slice(shared.start - start, shared.len()));
            }
        }
    }

    /// A copy of some consecutive rows.
    pub(crate) fn slice(&self, rows: Range<usize>) -> Self {
        let mut slice = Self::default();
        slice.extend(self, rows);
        slice
    }

    fn join_unknown(&mut self) -> Result<(), Error> {
        if let [first, _, ..] = &self.unknown[..] {
            let joined = concat_batches(first.schema_ref(), &self.unknown);
            self.unknown = vec![joined.map_err(Error::arrow)?];
        }
        Ok(())
    }
}
