//! Converts a column of any type that a file may have. Arrow's own kernel for this covers every pair of types, and
//! takes a minute to build.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, Float64Array, Int32Array, StringArray, new_null_array};
use arrow_schema::DataType;

/// Converts integers to `Int32`, numbers to the nearest `Float64`, or texts to `Utf8`. A value that does not fit becomes
/// null. Returns `None` for a column of another kind.
pub fn convert(column: &dyn Array, to: &DataType) -> Option<ArrayRef> {
    Some(match (column.data_type(), to) {
        (from, to) if from == to => column.slice(0, column.len()),
        (DataType::Null, _) => new_null_array(to, column.len()),
        (DataType::Dictionary(..), _) => {
            let column = column.as_any_dictionary();
            arrow_select::take::take(&convert(column.values(), to)?, column.keys(), None).ok()?
        }
        (_, DataType::Int32) if column.data_type().is_integer() => {
            // Any integer that a float64 rounds is far beyond an int32.
            let fitted = |value: f64| Some(value as i32).filter(|&id| f64::from(id) == value);
            let ids: Int32Array = numbers(column)?.unary_opt(fitted);
            Arc::new(ids)
        }
        (_, DataType::Float64) => Arc::new(numbers(column)?),
        (_, DataType::Utf8) => Arc::new(texts(column)?),
        _ => return None,
    })
}

fn numbers(column: &dyn Array) -> Option<Float64Array> {
    macro_rules! plain {
        ($kind:ty) => {
            column.as_primitive::<$kind>().unary(|value| value as f64)
        };
    }
    // A division by the power of ten would round twice.
    let decimal = |digits: &dyn Fn(usize) -> String, scale: i8| {
        let value =
            |row| format!("{}e{}", digits(row), -i32::from(scale)).parse().unwrap_or(f64::NAN);
        Float64Array::new((0..column.len()).map(value).collect(), column.nulls().cloned())
    };
    macro_rules! decimal {
        ($kind:ty, $scale:expr) => {
            decimal(&|row| column.as_primitive::<$kind>().value(row).to_string(), $scale)
        };
    }
    Some(match *column.data_type() {
        DataType::Int8 => plain!(Int8Type),
        DataType::Int16 => plain!(Int16Type),
        DataType::Int32 => plain!(Int32Type),
        DataType::Int64 => plain!(Int64Type),
        DataType::UInt8 => plain!(UInt8Type),
        DataType::UInt16 => plain!(UInt16Type),
        DataType::UInt32 => plain!(UInt32Type),
        DataType::UInt64 => plain!(UInt64Type),
        DataType::Float16 => column.as_primitive::<Float16Type>().unary(|value| value.to_f64()),
        DataType::Float32 => plain!(Float32Type),
        DataType::Decimal32(_, scale) => decimal!(Decimal32Type, scale),
        DataType::Decimal64(_, scale) => decimal!(Decimal64Type, scale),
        DataType::Decimal128(_, scale) => decimal!(Decimal128Type, scale),
        DataType::Decimal256(_, scale) => decimal!(Decimal256Type, scale),
        _ => return None,
    })
}

fn texts(column: &dyn Array) -> Option<StringArray> {
    let all: Vec<Option<&str>> = match column.data_type() {
        DataType::LargeUtf8 => column.as_string::<i64>().iter().collect(),
        DataType::Utf8View => column.as_string_view().iter().collect(),
        DataType::Binary => {
            column.as_binary::<i32>().iter().map(|own| str::from_utf8(own?).ok()).collect()
        }
        _ => return None,
    };
    let bytes: usize = all.iter().flatten().map(|text| text.len()).sum();
    i32::try_from(bytes).is_ok().then(|| all.into())
}

#[cfg(test)]
mod tests {
    use arrow_array::{BinaryArray, Decimal128Array, DictionaryArray, UInt64Array};

    use super::*;

    #[test]
    fn values_are_kept_or_become_null() {
        let ids = UInt64Array::from(vec![Some(7), None, Some(1 << 31), Some(u64::MAX)]);
        let found = convert(&ids, &DataType::Int32).unwrap();
        assert_eq!(*found, Int32Array::from(vec![Some(7), None, None, None]));
        assert!(convert(&Float64Array::from(vec![1.0]), &DataType::Int32).is_none());

        let decimals = Decimal128Array::from(vec![-300_000_000_000_000_044_409, 1]);
        let found =
            convert(&decimals.with_precision_and_scale(38, 21).unwrap(), &DataType::Float64);
        assert_eq!(*found.unwrap(), Float64Array::from(vec![-0.300_000_000_000_000_04, 1e-21]));

        let bytes = Arc::new(BinaryArray::from_vec(vec![b"ab", b"\xff"]));
        let texts = DictionaryArray::new(Int32Array::from(vec![Some(1), Some(0), None]), bytes);
        assert_eq!(
            *convert(&texts, &DataType::Utf8).unwrap(),
            StringArray::from(vec![None, Some("ab"), None])
        );
    }
}
