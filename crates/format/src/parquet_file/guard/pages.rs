//! How much memory the pages of a row group will take.

use std::io::{self, Read};
use std::sync::Arc;

use parquet::basic::{Compression, Encoding, Type};
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::reader::ChunkReader;
use parquet::file::serialized_reader::SerializedPageReader;

use super::thrift::{Found, Walker};
use crate::container::blob::Blob;
use crate::parquet_file::unreadable::Unreadable;

const WHAT: &str = "bytes or more in the pages of a row group";

#[derive(Default)]
struct PageHeader {
    bytes: usize,
    stored_bytes: usize,
    values: usize,
    dictionary_values: Option<usize>,
    /// Those of a page of version 2 are not compressed.
    level_bytes: usize,
    has_delta_lengths: bool,
}

/// Fails if reading the group needs more than `budget` bytes at once. Else returns the most that
/// the texts of one row can have.
pub(in crate::parquet_file) fn survey_group(
    blob: &Blob,
    group: &RowGroupMetaData,
    budget: usize,
) -> Result<usize, Unreadable> {
    let (mut total, mut text_bytes) = (0, 0);
    for chunk in group.columns() {
        let (bytes, largest_page) = survey_chunk(blob, chunk, budget, total)?;
        total += bytes;
        text_bytes += if chunk.column_type() == Type::BYTE_ARRAY { largest_page } else { 0 };
    }
    Ok(text_bytes)
}

fn damaged() -> Unreadable {
    Unreadable::damaged("a page is not what its header says")
}

fn survey_chunk(
    blob: &Blob,
    chunk: &ColumnChunkMetaData,
    budget: usize,
    spent: usize,
) -> Result<(usize, usize), Unreadable> {
    let start = chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset());
    let (Ok(mut at), Ok(length)) = (u64::try_from(start), u64::try_from(chunk.compressed_size()))
    else {
        return Err(damaged());
    };
    let (end, is_list) = (at + length, chunk.column_descr().max_rep_level() > 0);
    // The dictionary is held throughout, and all of a list may be in one row.
    let (mut held, mut passing, mut largest, mut has_delta_lengths) = (0_usize, 0, 0, false);
    while at < end {
        let (page, body) = read_header(blob, at).ok_or_else(damaged)?;
        at = body + page.stored_bytes as u64;
        if at > end.min(blob.size())
            || page.dictionary_values.is_some_and(|values| values > page.bytes)
        {
            return Err(damaged());
        }
        let bytes = page.bytes.max(page.stored_bytes);
        largest = largest.max(bytes);
        match page.dictionary_values {
            Some(values) => held += bytes + 16 * values,
            None if is_list => {
                let each = match chunk.column_type() {
                    Type::BYTE_ARRAY
                        if page.bytes < page.values
                            || largest > bytes
                            || page.has_delta_lengths =>
                    {
                        largest
                    }
                    _ => chunk.column_descr().type_length().max(0) as usize,
                };
                held = held.saturating_add(bytes + page.values.saturating_mul(16 + each));
            }
            None => {
                passing =
                    passing.max(bytes + if page.has_delta_lengths { 8 * page.values } else { 0 })
            }
        }
        Unreadable::within(WHAT, held.saturating_add(spent + passing), budget)?;
        check_inflation(blob, chunk.compression(), &page, body).ok_or_else(damaged)?;
        has_delta_lengths |= page.has_delta_lengths;
    }
    if has_delta_lengths {
        check_delta_lengths(blob, chunk).ok_or_else(damaged)?;
    }
    Ok((held + passing, largest))
}

/// Also returns where the page's body starts.
fn read_header(blob: &Blob, at: u64) -> Option<(PageHeader, u64)> {
    let (mut page, mut is_sound) = (PageHeader::default(), true);
    let mut walker = Walker::new(blob.get_read(at).ok()?);
    walker.walk(&mut |place, found| {
        let Found::Integer(value) = found else { return };
        let mut size = || {
            is_sound &= (0..=i32::MAX.into()).contains(&value);
            value.clamp(0, i32::MAX.into()) as usize
        };
        match place {
            [2] => page.bytes = size(),
            [3] => page.stored_bytes = size(),
            [5 | 8, 1] => page.values = page.values.max(size()),
            [7, 1] => page.dictionary_values = Some(size()),
            [8, 5 | 6] => page.level_bytes += size(),
            // DELTA_LENGTH_BYTE_ARRAY and DELTA_BYTE_ARRAY.
            [5, 2] | [8, 4] => page.has_delta_lengths |= matches!(value, 6 | 7),
            _ => {}
        }
    })?;
    is_sound.then_some((page, at + walker.bytes_read))
}

/// These codecs are inflated to their end, whatever size was stated.
fn check_inflation(blob: &Blob, codec: Compression, page: &PageHeader, body: u64) -> Option<()> {
    let stored = || {
        blob.get_bytes(
            body + page.level_bytes as u64,
            page.stored_bytes.checked_sub(page.level_bytes)?,
        )
        .ok()
    };
    let mut inflating: io::Take<Box<dyn Read>> = Read::take(
        match codec {
            Compression::GZIP(_) => {
                Box::new(flate2::read::MultiGzDecoder::new(io::Cursor::new(stored()?)))
            }
            Compression::BROTLI(_) => {
                Box::new(brotli::Decompressor::new(io::Cursor::new(stored()?), 4096))
            }
            Compression::LZ4 => {
                Box::new(lz4_flex::frame::FrameDecoder::new(io::Cursor::new(stored()?)))
            }
            _ => return Some(()),
        },
        page.bytes as u64 + 1,
    );
    // Any other fault is the decoder's to find.
    let _ = io::copy(&mut inflating, &mut io::sink());
    (inflating.limit() > 0).then_some(())
}

/// Delta-encoded texts state, inside their page, how many lengths to make room for.
fn check_delta_lengths(blob: &Blob, chunk: &ColumnChunkMetaData) -> Option<()> {
    let mut pages = SerializedPageReader::new(Arc::new(blob.clone()), chunk, 0, None).ok()?;
    while let Some(page) = pages.get_next_page().ok()? {
        let lists = match page.encoding() {
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY => 2,
            _ => continue,
        };
        let mut rest = &page.buffer()[..];
        match &page {
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                rest = rest.get(*def_levels_byte_len as usize + *rep_levels_byte_len as usize..)?;
            }
            Page::DataPage { rep_level_encoding, def_level_encoding, .. } => {
                let column = chunk.column_descr();
                for (most, encoding) in [
                    (column.max_rep_level(), rep_level_encoding),
                    (column.max_def_level(), def_level_encoding),
                ] {
                    if most > 0 {
                        let (length, after) =
                            rest.split_first_chunk().filter(|_| *encoding == Encoding::RLE)?;
                        rest = after.get(u32::from_le_bytes(*length) as usize..)?;
                    }
                }
            }
            Page::DictionaryPage { .. } => return None,
        }
        let mut walker = Walker::new(rest);
        (0..lists).try_for_each(|_| skip_deltas(&mut walker, page.num_values().into()))?;
    }
    Some(())
}

/// Steps over delta-encoded integers, unless there are more than `most`.
fn skip_deltas(walker: &mut Walker<&[u8]>, most: u64) -> Option<()> {
    let (block, parts, count) = (walker.unsigned()?, walker.unsigned()?, walker.unsigned()?);
    let per_part = block
        .checked_div(parts)
        .filter(|&values| values > 0 && count <= most && block <= 1 << 16)?;
    walker.unsigned()?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        walker.unsigned()?;
        for width in (0..parts).map(|_| walker.byte()).collect::<Option<Vec<_>>>()? {
            if left > 0 {
                walker.skip(per_part * u64::from(width) / 8)?;
                left = left.saturating_sub(per_part);
            }
        }
    }
    Some(())
}
