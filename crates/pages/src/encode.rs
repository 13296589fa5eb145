//! Encodes a column of between 1 and [`MAX_ROWS`](crate::MAX_ROWS) numbers as one page.
//!
//! The `parquet` crate's encoders take one value at a time, and would take most of the time of any command that
//! writes a grid. They also pack indices into as few bits as they can. Whole bytes end up smaller, since the
//! compression then finds the sequences of nodes that repeat.

use std::io::Write;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, ZstdLevel};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;
use rustc_hash::FxHashMap;

/// The level of compression.
pub const ZSTD_LEVEL: i32 = 3;
/// Compression would only make a shorter column longer.
const COMPRESSED_FROM_BYTES: usize = 256;
/// Equal indices are written as a count and one index if there are at least so many.
const SHORTEST_RUN: usize = 16;

/// The pages of one column in one row group, and what the footer says of them.
pub type Chunk = (Bytes, ColumnCloseResult);

/// Ids get a dictionary.
pub fn ids(column: ColumnDescPtr, values: &[i32]) -> Result<Chunk, ParquetError> {
    let (dictionary, indices) = index(values, |id| id as u64, usize::MAX).unwrap_or_default();
    let [min, max] = [dictionary.iter().min(), dictionary.iter().max()].map(Option::<&_>::copied);
    let plain = dictionary.iter().flat_map(|id| id.to_le_bytes()).collect();
    let pages = with_dictionary((plain, dictionary.len()), &indices);
    assemble(column, &pages, Statistics::int32(min, max, None, Some(0), false))
}

/// Nodes get a dictionary, unless most of them differ, as those of exact tuples do.
pub fn nodes(column: ColumnDescPtr, values: &[f64]) -> Result<Chunk, ParquetError> {
    let Some((dictionary, indices)) = index(values, f64::to_bits, 256.max(values.len() / 4)) else {
        return weights(column, values);
    };
    let plain = dictionary.iter().flat_map(|node| node.to_le_bytes()).collect();
    assemble(column, &with_dictionary((plain, dictionary.len()), &indices), range(&dictionary))
}

/// Weights hardly ever repeat, but their bytes compress once signs and exponents stand together.
pub fn weights(column: ColumnDescPtr, values: &[f64]) -> Result<Chunk, ParquetError> {
    let mut bytes = vec![0; size_of_val(values)];
    partongrid_support::vectorised(
        #[inline(always)]
        || {
            for (shift, stream) in (0..).step_by(8).zip(bytes.chunks_exact_mut(values.len())) {
                let pairs = stream.iter_mut().zip(values);
                pairs.for_each(|(byte, value)| *byte = (value.to_bits() >> shift) as u8);
            }
        },
    );
    let page = Plain { bytes, count: values.len(), encoding: Encoding::BYTE_STREAM_SPLIT };
    assemble(column, &[page], range(values))
}

/// Parquet wants a smallest zero to be negative, and a largest one positive.
fn range(values: &[f64]) -> Statistics {
    let (mut low, mut high) = ([values[0]; 8], [values[0]; 8]);
    for some in values.chunks(8) {
        for ((low, high), &value) in low.iter_mut().zip(&mut high).zip(some) {
            *low = if value < *low { value } else { *low };
            *high = if value > *high { value } else { *high };
        }
    }
    let min = low.into_iter().reduce(f64::min).map(|min| -(0.0 - min));
    let max = high.into_iter().reduce(f64::max).map(|max| max + 0.0);
    Statistics::double(min, max, None, Some(0), false)
}

/// The distinct values and the position of each value among them, or `None` if over `most` are distinct.
fn index<T: Copy>(
    values: &[T],
    bits: impl Fn(T) -> u64,
    most: usize,
) -> Option<(Vec<T>, Vec<u16>)> {
    let (mut dictionary, mut known) = (vec![values[0]], FxHashMap::default());
    known.insert(bits(values[0]), 0);
    // The last value found with each hash. Most are found here, which is faster than the map.
    let mut recent = vec![(bits(values[0]), 0); 1 << 11];
    let mut position = |value: T| {
        let key = bits(value);
        let slot = &mut recent[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 53) as usize];
        if slot.0 != key {
            let add = || {
                dictionary.push(value);
                (dictionary.len() - 1) as u16
            };
            *slot = (key, *known.entry(key).or_insert_with(add));
            (dictionary.len() <= most).then_some(())?;
        }
        Some(slot.1)
    };
    let mut indices = vec![0; values.len()];
    for (some, indices) in values.chunks(64).zip(indices.chunks_mut(64)) {
        if some.iter().fold(0, |changes, &value| changes | (bits(value) ^ bits(some[0]))) == 0 {
            indices.fill(position(some[0])?);
        } else {
            for (&value, index) in some.iter().zip(indices) {
                *index = position(value)?;
            }
        }
    }
    Some((dictionary, indices))
}

/// A page before it is compressed.
struct Plain {
    bytes: Vec<u8>,
    count: usize,
    encoding: Encoding,
}

fn with_dictionary((bytes, count): (Vec<u8>, usize), indices: &[u16]) -> [Plain; 2] {
    let data = hybrid(indices, count > 256);
    [
        Plain { bytes, count, encoding: Encoding::PLAIN },
        Plain { bytes: data, count: indices.len(), encoding: Encoding::RLE_DICTIONARY },
    ]
}

/// Parquet's hybrid of repeated and listed indices, with two bytes for each if `is_wide`, and else with one.
fn hybrid(indices: &[u16], is_wide: bool) -> Vec<u8> {
    let mut page = vec![if is_wide { 16 } else { 8 }];
    // A run starts with a number of seven bits to a byte: its length, and below that its kind.
    let mut add = |mut header: usize, listed: &[u16], padding: usize| {
        while header >= 0x80 {
            page.push(header as u8 | 0x80);
            header >>= 7;
        }
        page.push(header as u8);
        match is_wide {
            true => page.extend(listed.iter().flat_map(|index| index.to_le_bytes())),
            false => page.extend(listed.iter().map(|&index| index as u8)),
        }
        page.resize(page.len() + (padding << u8::from(is_wide)), 0);
    };
    let is_run = |rest: &[u16]| {
        rest.first_chunk::<SHORTEST_RUN>().is_some_and(|some| *some == [some[0]; SHORTEST_RUN])
    };
    let mut rest = indices;
    while !rest.is_empty() {
        let count = if is_run(rest) {
            let count = rest.iter().position(|&index| index != rest[0]).unwrap_or(rest.len());
            add(count << 1, &rest[..1], 0);
            count
        } else {
            // Listed indices come in groups of eight.
            let next_run = (8..rest.len()).step_by(8).find(|&start| is_run(&rest[start..]));
            let count = next_run.unwrap_or(rest.len());
            add(count.div_ceil(8) << 1 | 1, &rest[..count], count.next_multiple_of(8) - count);
            count
        };
        rest = &rest[count..];
    }
    page
}

impl Plain {
    fn compress(&self) -> std::io::Result<Vec<u8>> {
        if self.encoding != Encoding::BYTE_STREAM_SPLIT || self.count < COMPRESSED_FROM_BYTES {
            return zstd::bulk::compress(&self.bytes, ZSTD_LEVEL);
        }
        // Each of the eight streams has its own frequencies of bytes, and so gets a block of its own.
        let mut encoder = zstd::Encoder::new(Vec::with_capacity(self.bytes.len() + 128), 1)?;
        encoder.set_pledged_src_size(Some(self.bytes.len() as u64))?;
        for stream in self.bytes.chunks(self.count) {
            encoder.write_all(stream)?;
            encoder.flush()?;
        }
        encoder.finish()
    }
}

/// The last of the `pages` has the rows, and one before it their dictionary.
fn assemble(
    column: ColumnDescPtr,
    pages: &[Plain],
    statistics: Statistics,
) -> Result<Chunk, ParquetError> {
    let size: usize = pages.iter().map(|page| page.bytes.len()).sum();
    let is_compressed = size >= COMPRESSED_FROM_BYTES;
    let mut sink = TrackedWrite::new(Vec::with_capacity(size + 256));
    let (mut writer, mut written) = (SerializedPageWriter::new(&mut sink), Vec::new());
    for page @ &Plain { count, encoding, .. } in pages {
        let buf = Bytes::from(if is_compressed { page.compress()? } else { page.bytes.clone() });
        let num_values = count as u32;
        let packed = match encoding {
            Encoding::PLAIN => Page::DictionaryPage { buf, num_values, encoding, is_sorted: false },
            _ => Page::DataPage {
                buf,
                num_values,
                encoding,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            },
        };
        written.push(writer.write_page(CompressedPage::new(packed, page.bytes.len()))?);
    }
    let (bytes, data) = (Bytes::from(sink.into_inner()?), &written[written.len() - 1]);
    let metadata = ColumnChunkMetaData::builder(column)
        .set_compression(match is_compressed {
            true => Compression::ZSTD(ZstdLevel::try_new(ZSTD_LEVEL)?),
            false => Compression::UNCOMPRESSED,
        })
        .set_encodings(pages.iter().map(|page| page.encoding).chain([Encoding::RLE]).collect())
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size(written.iter().map(|own| own.uncompressed_size as i64).sum())
        .set_num_values(data.num_values.into())
        .set_dictionary_page_offset((pages.len() > 1).then_some(0))
        .set_data_page_offset(data.offset as i64)
        .set_statistics(statistics)
        .build()?;
    let close = ColumnCloseResult {
        bytes_written: bytes.len() as u64,
        rows_written: data.num_values.into(),
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok((bytes, close))
}
