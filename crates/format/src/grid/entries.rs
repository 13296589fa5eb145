use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch};
use partongrid_units::Q2;

use crate::check::entries::Shape;
use crate::error::{Error, mismatch};
use crate::findings::Findings;
use crate::grid::header::Header;
use crate::ids::{BinId, ChannelId, OrderId, SubgridKey};
use crate::{check, kernels};

/// Valid rows of the entries table, as an Arrow batch. Cloning and slicing copy no rows.
///
/// The batch has the columns `bin_id`, `order_id`, `channel_id`, `q2_1`, …, `x1`, …, `weight` as
/// int32 and float64, and then any that this version does not know.
#[derive(Clone, Debug, PartialEq)]
pub struct Entries {
    pub(crate) batch: RecordBatch,
    pub(crate) shape: Shape,
}

impl Entries {
    /// Checks a batch against `header`. Columns are found by name, and may have any type that the
    /// specification lets a file have.
    pub fn new(header: &Header, batch: &RecordBatch) -> Result<Self, Error> {
        Self::checked(header.shape(), batch)
    }

    fn checked(shape: Shape, batch: &RecordBatch) -> Result<Self, Error> {
        let mut report = Findings::default();
        let batch = check::entries::decode(batch, shape, 0, &mut report);
        Ok(Self { batch: report.conclude(None, batch)?.0, shape })
    }

    pub(crate) fn concat(shape: Shape, pieces: &[Self]) -> Result<Self, Error> {
        let batch = match pieces {
            [] => RecordBatch::new_empty(check::entries::schema(shape)),
            [only] => only.batch.clone(),
            [first, ..] => {
                pieces.iter().try_for_each(|piece| piece.same_columns_as(first))?;
                kernels::concat(&Vec::from_iter(pieces.iter().map(Self::batch)))
                    .map_err(mismatch)?
            }
        };
        Ok(Self { batch, shape })
    }

    pub(crate) fn same_columns_as(&self, other: &Self) -> Result<(), Error> {
        if self.batch.schema_ref() == other.batch.schema_ref() {
            return Ok(());
        }
        Err(Error::Mismatch("batches of entries differ in their further columns".to_owned()))
    }

    /// Fails unless the rows were made for a header with these numbers of bins, orders, channels,
    /// scales and convolutions.
    pub fn check_fits(&self, header: &Header) -> Result<(), Error> {
        let shape = header.shape();
        if self.shape == shape {
            return Ok(());
        }
        let describe = |Shape { scales, convolutions, ids: [bins, orders, channels] }| {
            format!(
                "{bins} bins, {orders} orders, {channels} channels, {scales} scales and {convolutions} convolutions"
            )
        };
        let (made_for, given) = (describe(self.shape), describe(shape));
        Err(Error::Mismatch(format!(
            "the entries were made for {made_for}; the header has {given}"
        )))
    }

    /// The columns that this version does not know, if there are any.
    pub fn unknown_columns(&self) -> Option<RecordBatch> {
        let columns: Vec<usize> =
            (self.shape.key_columns() + 1..self.batch.num_columns()).collect();
        self.batch.project(&columns).ok().filter(|_| !columns.is_empty())
    }

    /// The rows as an Arrow batch.
    pub fn batch(&self) -> &RecordBatch {
        &self.batch
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.batch.num_rows()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Some consecutive rows. Panics if they lie past the end.
    pub fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        Self { batch: self.batch.slice(rows.start, rows.len()), shape: self.shape }
    }

    /// The subgrid of a row. Panics if the row lies past the end.
    pub fn key(&self, row: usize) -> SubgridKey {
        let [bin, order, channel] = [0, 1, 2].map(|column| self.ids(column)[row] as usize);
        SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel))
    }

    /// The consecutive rows that share a subgrid. In a [`Grid`](crate::Grid) each subgrid comes once.
    pub fn subgrids(&self) -> impl Iterator<Item = (SubgridKey, std::ops::Range<usize>)> {
        // Where the run of each column's present id ends.
        let (columns, mut ends, mut end) = (self.id_columns(), [0; 3], 0);
        std::iter::from_fn(move || {
            let start = Some(end).filter(|&start| start < self.len())?;
            for (ids, own) in columns.iter().zip(&mut ends).filter(|own| *own.1 == start) {
                *own += partongrid_pages::check::count_equal(&ids[start..]);
            }
            end = ends[0].min(ends[1]).min(ends[2]);
            Some((self.key(start), start..end))
        })
    }

    /// The columns `bin_id`, `order_id` and `channel_id`.
    pub fn id_columns(&self) -> [&[i32]; 3] {
        [0, 1, 2].map(|column| self.ids(column))
    }

    /// The `bin_id` column.
    pub fn bin_ids(&self) -> &[i32] {
        self.ids(0)
    }

    /// The `order_id` column.
    pub fn order_ids(&self) -> &[i32] {
        self.ids(1)
    }

    /// The `channel_id` column.
    pub fn channel_ids(&self) -> &[i32] {
        self.ids(2)
    }

    /// The columns `q2_1`, `q2_2`, …, in GeV².
    pub fn q2_columns(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (3..3 + self.shape.scales).map(|column| self.numbers(column))
    }

    /// The columns `x1`, `x2`, ….
    pub fn x_columns(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        (3 + self.shape.scales..self.shape.key_columns()).map(|column| self.numbers(column))
    }

    /// The columns of the scales, and then those of the momentum fractions.
    pub fn node_columns(&self) -> Vec<&[f64]> {
        self.q2_columns().chain(self.x_columns()).collect()
    }

    /// The `weight` column.
    pub fn weights(&self) -> &[f64] {
        self.numbers(self.shape.key_columns())
    }

    /// The same rows, with each weight multiplied by the factor of its bin. Fails if a weight is then not
    /// finite, and panics unless there is a factor for each bin.
    pub fn scaled_by_bin(&self, factors: &[f64]) -> Result<Self, Error> {
        let rows = self.weights().iter().zip(self.bin_ids());
        let weights = rows.map(|(weight, &bin)| weight * factors[bin as usize]);
        let weights = Arc::new(Float64Array::from_iter_values(weights));
        self.with_column(self.shape.key_columns(), weights, self.shape)
    }

    /// The same rows with one column replaced, checked for a grid of this shape.
    pub(super) fn with_column(
        &self,
        at: usize,
        column: ArrayRef,
        shape: Shape,
    ) -> Result<Self, Error> {
        let mut columns = self.batch.columns().to_vec();
        columns[at] = column;
        Self::checked(shape, &RecordBatch::try_new(self.batch.schema(), columns).map_err(mismatch)?)
    }

    fn ids(&self, column: usize) -> &[i32] {
        self.batch.column(column).as_primitive::<Int32Type>().values()
    }

    fn numbers(&self, column: usize) -> &[f64] {
        self.batch.column(column).as_primitive::<Float64Type>().values()
    }
}

/// Collects [`Entries`] row by row.
#[derive(Clone, Debug)]
pub struct EntriesBuilder {
    shape: Shape,
    ids: [Vec<i32>; 3],
    /// The scales, the momentum fractions and the weight.
    numbers: Vec<Vec<f64>>,
}

impl EntriesBuilder {
    /// An empty builder for the grid that `header` describes.
    pub fn new(header: &Header) -> Self {
        let shape = header.shape();
        let numbers = vec![Vec::new(); shape.scales + shape.convolutions + 1];
        Self { shape, ids: Default::default(), numbers }
    }

    /// Adds a row. Its values are checked by [`finish`](Self::finish).
    #[inline]
    pub fn push(
        &mut self,
        key: SubgridKey,
        q2: &[Q2],
        x: &[f64],
        weight: f64,
    ) -> Result<(), Error> {
        if (q2.len(), x.len()) != (self.shape.scales, self.shape.convolutions) {
            return Err(self.misfit(q2.len(), x.len()));
        }
        let ids = [key.bin.index(), key.order.index(), key.channel.index()];
        for (column, id) in self.ids.iter_mut().zip(ids) {
            column.push(i32::try_from(id).unwrap_or(i32::MAX));
        }
        let numbers = q2.iter().map(|q2| q2.get()).chain(x.iter().copied()).chain([weight]);
        for (column, number) in self.numbers.iter_mut().zip(numbers) {
            column.push(number);
        }
        Ok(())
    }

    /// Adds rows that differ only in their last momentum fraction and their weight. `nodes` has the scales and
    /// the other momentum fractions. This is several times faster than [`push`](Self::push) for each row.
    pub fn push_run(
        &mut self,
        key: SubgridKey,
        nodes: &[f64],
        last_x: &[f64],
        weights: &[f64],
    ) -> Result<(), Error> {
        if nodes.len() + 2 != self.numbers.len() {
            let scales = self.shape.scales.min(nodes.len());
            return Err(self.misfit(scales, nodes.len() - scales + 1));
        } else if last_x.len() != weights.len() {
            return Err(Error::Mismatch("a run must have a weight for each node".to_owned()));
        }
        let (ids, rows) =
            ([key.bin.index(), key.order.index(), key.channel.index()], self.len() + weights.len());
        for (column, id) in self.ids.iter_mut().zip(ids) {
            column.resize(rows, i32::try_from(id).unwrap_or(i32::MAX));
        }
        self.numbers.iter_mut().zip(nodes).for_each(|(column, &node)| column.resize(rows, node));
        self.numbers[nodes.len()].extend_from_slice(last_x);
        self.numbers[nodes.len() + 1].extend_from_slice(weights);
        Ok(())
    }

    /// Makes room for so many more rows.
    pub fn reserve(&mut self, rows: usize) {
        self.ids.iter_mut().for_each(|column| column.reserve(rows));
        self.numbers.iter_mut().for_each(|column| column.reserve(rows));
    }

    #[cold]
    fn misfit(&self, q2: usize, x: usize) -> Error {
        let Shape { scales, convolutions, .. } = self.shape;
        Error::Mismatch(format!(
            "an entry has {q2} scales and {x} momentum fractions; the grid has {scales} and {convolutions}"
        ))
    }

    /// The number of rows so far.
    #[inline]
    pub fn len(&self) -> usize {
        self.ids[0].len()
    }

    /// Whether there are no rows yet.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Checks and returns the rows so far, and leaves the builder empty.
    pub fn finish(&mut self) -> Result<Entries, Error> {
        let ids = self
            .ids
            .iter_mut()
            .map(|ids| Arc::new(Int32Array::from(std::mem::take(ids))) as ArrayRef);
        let numbers = self
            .numbers
            .iter_mut()
            .map(|numbers| Arc::new(Float64Array::from(std::mem::take(numbers))) as ArrayRef);
        let schema = check::entries::schema(self.shape);
        let batch = RecordBatch::try_new(schema, ids.chain(numbers).collect()).map_err(mismatch)?;
        Entries::checked(self.shape, &batch)
    }
}
