//! Joins and picks Arrow columns.
//!
//! The few types that large tables have are handled here, without the checks that Arrow's kernels make for each row.
//! The others are left to Arrow.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, PrimitiveArray, RecordBatch, UInt64Array};
use arrow_schema::{ArrowError, DataType};

/// Joins batches that have the same columns. There must be at least one.
pub(crate) fn concat(batches: &[&RecordBatch]) -> Result<RecordBatch, ArrowError> {
    fn join<T: ArrowPrimitiveType>(pieces: &[&dyn Array]) -> ArrayRef {
        let values = Vec::from_iter(pieces.iter().map(|own| &own.as_primitive::<T>().values()[..]));
        Arc::new(PrimitiveArray::<T>::new(values.concat().into(), None))
    }
    let column = |index: usize| {
        let pieces = Vec::from_iter(batches.iter().map(|batch| batch.column(index).as_ref()));
        match (pieces[0].data_type(), pieces.iter().all(|piece| piece.null_count() == 0)) {
            (DataType::Int32, true) => Ok(join::<Int32Type>(&pieces)),
            (DataType::Float64, true) => Ok(join::<Float64Type>(&pieces)),
            _ => arrow_select::concat::concat(&pieces),
        }
    };
    let columns = (0..batches[0].num_columns()).map(column).collect::<Result<_, _>>()?;
    RecordBatch::try_new(batches[0].schema(), columns)
}

/// Picks these rows of a batch, in this sequence.
pub(crate) fn take(batch: &RecordBatch, rows: &UInt64Array) -> Result<RecordBatch, ArrowError> {
    fn pick<T: ArrowPrimitiveType>(column: &ArrayRef, rows: &[u64]) -> ArrayRef {
        let values = &column.as_primitive::<T>().values()[..];
        Arc::new(PrimitiveArray::<T>::from_iter_values(
            rows.iter().map(|&row| values[row as usize]),
        ))
    }
    let column = |column: &ArrayRef| match (column.data_type(), column.null_count()) {
        (DataType::Int32, 0) => Ok(pick::<Int32Type>(column, rows.values())),
        (DataType::Float64, 0) => Ok(pick::<Float64Type>(column, rows.values())),
        _ => arrow_select::take::take(column, rows, None),
    };
    RecordBatch::try_new(
        batch.schema(),
        batch.columns().iter().map(column).collect::<Result<_, _>>()?,
    )
}
