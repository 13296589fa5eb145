use std::io::Write;

use arrow_array::RecordBatch;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

use crate::columns::size_in_memory;
use crate::table_name::Table;

/// The rows of a row group as written.
pub(crate) const GROUP_ROWS: usize = partongrid_pages::MAX_ROWS;
/// Smaller tables gain next to nothing from compression, and each compressed column takes time.
const COMPRESSED_FROM_BYTES: usize = 1 << 10;

/// A writer of the `parquet` crate. Of the entries, it encodes only the columns that this version does not know.
pub(crate) fn writer<W: Write + Send>(
    sink: W,
    like: &RecordBatch,
    table: Table,
) -> Result<ArrowWriter<W>, ParquetError> {
    let mut properties = WriterProperties::builder()
        .set_created_by(concat!("partongrid version ", env!("CARGO_PKG_VERSION")).to_owned())
        .set_compression(Compression::ZSTD(ZstdLevel::try_new(
            partongrid_pages::encode::ZSTD_LEVEL,
        )?))
        .set_max_row_group_row_count(Some(GROUP_ROWS))
        .set_data_page_row_count_limit(GROUP_ROWS)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true);
    if table == Table::Entries {
        properties = properties.set_statistics_enabled(EnabledStatistics::Chunk);
    } else {
        properties = properties.set_dictionary_enabled(false);
        if size_in_memory(like) < COMPRESSED_FROM_BYTES {
            properties = properties.set_compression(Compression::UNCOMPRESSED);
        }
    }
    let options = ArrowWriterOptions::new()
        .with_properties(properties.build())
        .with_skip_arrow_metadata(true);
    ArrowWriter::try_new_with_options(sink, like.schema(), options)
}
