//! Tables through Arrow's PyCapsule interface.

use std::ffi::CStr;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::{FFI_ArrowArrayStream, RecordBatchStreamReader};
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{
    ArrayRef, BooleanArray, Float64Array, Int32Array, RecordBatch, RecordBatchIterator, StringArray,
};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::work::{Result, wrong};

const STREAM: &CStr = c"arrow_array_stream";

#[pyclass(frozen, module = "partongrid._core")]
pub(crate) struct Table(pub(crate) RecordBatch);

#[derive(FromPyObject)]
enum Column<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Integers(PyReadonlyArray1<'py, i32>),
    Flags(PyReadonlyArray1<'py, bool>),
    Texts(Vec<String>),
}

#[pymethods]
impl Table {
    #[new]
    fn new(columns: Vec<(String, Column<'_>)>) -> Result<Self> {
        let array = |column| -> ArrayRef {
            match column {
                Column::Numbers(own) => Arc::new(Float64Array::from(own.as_array().to_vec())),
                Column::Integers(own) => Arc::new(Int32Array::from(own.as_array().to_vec())),
                Column::Flags(own) => Arc::new(BooleanArray::from(own.as_array().to_vec())),
                Column::Texts(own) => Arc::new(StringArray::from(own)),
            }
        };
        RecordBatch::try_from_iter(columns.into_iter().map(|(name, column)| (name, array(column))))
            .map(Self)
            .map_err(wrong)
    }

    fn rows(&self) -> usize {
        self.0.num_rows()
    }

    fn names(&self) -> Vec<&str> {
        self.0.schema_ref().fields().iter().map(|field| field.name().as_str()).collect()
    }

    fn column<'py>(&self, py: Python<'py>, name: &str) -> Result<Bound<'py, PyAny>> {
        let column = self.0.column_by_name(name).filter(|column| column.null_count() == 0);
        Ok(if let Some(own) = column.and_then(|own| own.as_primitive_opt::<Float64Type>()) {
            PyArray1::from_slice(py, own.values()).into_any()
        } else if let Some(own) = column.and_then(|own| own.as_primitive_opt::<Int32Type>()) {
            PyArray1::from_slice(py, own.values()).into_any()
        } else if let Some(own) = column.and_then(|own| own.as_boolean_opt()) {
            PyArray1::from_iter(py, own.values()).into_any()
        } else if let Some(own) = column.and_then(|own| own.as_string_opt::<i32>()) {
            Vec::from_iter(own).into_bound_py_any(py)?
        } else {
            return Err(wrong(format_args!(
                "the column {name:?} has nulls or a further type; take it through Arrow"
            )));
        })
    }

    fn stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let batches = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(py, FFI_ArrowArrayStream::new(Box::new(batches)), STREAM)
    }
}

/// The batches of any object with `__arrow_c_stream__`.
#[allow(unsafe_code, reason = "this is Arrow's interface for C")]
pub(crate) fn batches(
    table: &Bound<'_, PyAny>,
) -> Result<impl Iterator<Item = Result<RecordBatch>> + use<>> {
    if !table.hasattr("__arrow_c_stream__")? {
        return Err(pyo3::exceptions::PyTypeError::new_err(
            "expected a table of pyarrow, pandas, Polars or DuckDB",
        )
        .into());
    }
    let capsule =
        table.call_method0("__arrow_c_stream__")?.cast_into::<PyCapsule>().map_err(PyErr::from)?;
    // SAFETY: a capsule of this name holds such a stream, which `from_raw` takes and marks as taken.
    let reader = unsafe {
        RecordBatchStreamReader::from_raw(capsule.pointer_checked(Some(STREAM))?.as_ptr().cast())
    };
    Ok(reader.map_err(wrong)?.map(|batch| batch.map_err(wrong)))
}
