//! ROOT compresses an object in blocks of up to 16 MiB, each with a header that names its method.

use std::io::Read;

use flate2::read::ZlibDecoder;
use partongrid_support::require_memory;
use twox_hash::XxHash64;

use super::bytes::{Bytes, damaged};

/// The `size` bytes of an object.
pub(super) fn unpack(stored: &[u8], size: usize) -> Result<Vec<u8>, String> {
    require_memory("an object", size)?;
    let (mut stored, mut bytes) = (Bytes(stored), Vec::with_capacity(size));
    while bytes.len() < size {
        let [first, second, _] = stored.array()?;
        let mut length =
            || stored.array().map(|[a, b, c]| u32::from_le_bytes([a, b, c, 0]) as usize);
        let (packed, unpacked) = (length()?, length()?);
        let (block, end) = (stored.take(packed)?, bytes.len() + unpacked);
        match &[first, second] {
            b"ZL" => {
                let mut decoder = ZlibDecoder::new(block).take(unpacked as u64 + 1);
                decoder.read_to_end(&mut bytes).map_err(damaged)?;
            }
            b"ZS" => bytes.extend(zstd::bulk::decompress(block, unpacked).map_err(damaged)?),
            b"L4" => {
                let mut block = Bytes(block);
                if u64::from_be_bytes(block.array()?) != XxHash64::oneshot(0, block.0) {
                    return Err(damaged("a block does not have its checksum"));
                }
                bytes.extend(lz4_flex::block::decompress(block.0, unpacked).map_err(damaged)?);
            }
            b"XZ" | b"CS" => {
                let name = if first == b'X' { "LZMA" } else { "ROOT's oldest method" };
                return Err(format!(
                    "it is compressed with {name}; only zlib, LZ4 and Zstandard are supported"
                ));
            }
            _ => return Err(damaged("a block names no method of compression")),
        }
        if bytes.len() != end || end > size {
            return Err(damaged("a block does not have its stated size"));
        }
    }
    Ok(bytes)
}
