//! Looks at what a Parquet file claims before the `parquet` crate acts on it.
//!
//! That crate allocates what a footer or a page header asks for, and follows a schema to any
//! depth. Neither a failed allocation nor a full stack can be caught.

mod pages;
mod thrift;

use parquet::file::reader::ChunkReader;

use crate::container::blob::Blob;
use crate::parquet_file::unreadable::Unreadable;
use thrift::{Found, Walker};

pub(super) use pages::survey_group;

const MAX_FOOTER_BYTES: usize = 64 << 20;
const MAX_COLUMNS: usize = 1000;
const MAX_NESTING: usize = 16;
/// Of a value of fixed length.
const MAX_VALUE_BYTES: usize = 256;
/// The row groups times the columns.
const MAX_CHUNKS: usize = 500_000;

pub(super) fn survey_footer(blob: &Blob) -> Result<(), Unreadable> {
    let damaged = || Unreadable::damaged("its footer cannot be read");
    let tail_start = blob.size().checked_sub(8).ok_or_else(damaged)?;
    let tail = blob.get_bytes(tail_start, 8).map_err(|_| damaged())?;
    let length = u32::from_le_bytes([tail[0], tail[1], tail[2], tail[3]]);
    let start = tail_start
        .checked_sub(length.into())
        .filter(|_| tail.ends_with(b"PAR1"))
        .ok_or_else(damaged)?;
    Unreadable::within("bytes in the footer", length as usize, MAX_FOOTER_BYTES)?;
    let footer = blob.get_bytes(start, length as usize).map_err(|_| damaged())?;

    // For each element of the schema, depth first, the number of its children.
    let (mut children, mut value_bytes, mut chunks) = (Vec::new(), 0, 0);
    let size = |value: i64| usize::try_from(value).unwrap_or(usize::MAX);
    let walked = Walker::new(&footer[..]).walk(&mut |place, found| match (place, found) {
        ([2], Found::Struct) => children.push(0),
        ([2, 2], Found::Integer(bytes)) => value_bytes = size(bytes.max(0)).max(value_bytes),
        ([2, 5], Found::Integer(count)) => {
            children.last_mut().into_iter().for_each(|own| *own = size(count))
        }
        ([4, 1], Found::Struct) => chunks += 1,
        _ => {}
    });
    Unreadable::within("columns", children.len().saturating_sub(1), MAX_COLUMNS)?;
    Unreadable::within("column chunks", chunks, MAX_CHUNKS)?;
    walked.ok_or_else(damaged)?;
    Unreadable::within("bytes in a value of fixed length", value_bytes, MAX_VALUE_BYTES)?;

    let mut to_come: Vec<usize> = Vec::new();
    for &count in &children {
        (count < children.len()).then_some(()).ok_or_else(damaged)?;
        while to_come.pop_if(|left| *left == 0).is_some() {}
        to_come.last_mut().into_iter().for_each(|left| *left -= 1);
        Unreadable::within("levels of nested columns", to_come.len(), MAX_NESTING)?;
        to_come.push(count);
    }
    Ok(())
}
