//! Takes the compression and the header off a file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use bincode::Options;
use lz4_flex::frame::FrameDecoder;
use partongrid_support::{FileKind, Scratch, sniff, sniff_file};
use serde::de::DeserializeOwned;

use crate::Fault;

pub(crate) const MAGIC: &[u8; 8] = b"PineAPPL";
/// Uncompressed. The largest real grids have about a gigabyte.
const MAX_BYTES: u64 = 16 << 30;

/// A file without its compression.
pub(crate) struct Body {
    pub(crate) version: u64,
    pub(crate) bytes: Scratch,
    /// Where the grid starts in `bytes`, after the file's header.
    pub(crate) start: u64,
}

pub(crate) fn open(path: &Path) -> Result<File, Fault> {
    if path.is_dir() { Err(Fault::Container) } else { Ok(File::open(path)?) }
}

/// Keeps up to `max_bytes` of the body in memory, and the rest in a temporary file.
pub(crate) fn read(mut file: &mut dyn Read, max_bytes: usize) -> Result<Body, Fault> {
    let mut bytes = Scratch::new(max_bytes);
    let mut first = head(&mut file)?;
    if sniff(&first) == FileKind::Lz4 {
        let mut frames =
            Frames(FrameDecoder::new(BufReader::new(io::Cursor::new(first).chain(file))));
        first = head(&mut frames).map_err(bad_lz4)?;
        check_kind(&first)
            .map_err(|_| Fault::Content("the LZ4 file holds something else".to_owned()))?;
        copy(first.chain(frames), &mut bytes, bad_lz4)?;
    } else {
        check_kind(&first)?;
        copy(first.chain(file), &mut bytes, Fault::Io)?;
    }

    let Some(after_magic) = first.strip_prefix(MAGIC) else {
        return Ok(Body { version: 0, bytes, start: 0 });
    };
    let version = after_magic.first_chunk().ok_or(Fault::damaged("it ends in its header"))?;
    Ok(Body { version: u64::from_le_bytes(*version), bytes, start: 16 })
}

fn copy(mut from: impl Read, to: &mut Scratch, fail: fn(io::Error) -> Fault) -> Result<(), Fault> {
    let mut block = Vec::new();
    while (&mut from).take(1 << 18).read_to_end(&mut block).map_err(fail)? > 0 {
        if to.append(&block)?.end > MAX_BYTES {
            return Err(Fault::Content(format!("it is over the limit of {MAX_BYTES} bytes")));
        }
        block.clear();
    }
    Ok(())
}

/// Decodes all of `bytes`. From a slice, no length that the file claims is allocated unchecked.
pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Fault> {
    let options = bincode::options().with_fixint_encoding().reject_trailing_bytes();
    options.deserialize(bytes).map_err(|error| match *error {
        bincode::ErrorKind::Io(_) => Fault::damaged("it ends too early"),
        bincode::ErrorKind::Custom(cause) if cause.contains("remaining") => {
            Fault::damaged("more data follows the grid, as if two files were joined")
        }
        other => Fault::damaged(other),
    })
}

pub(crate) fn is_pineappl(path: &Path) -> bool {
    matches!(sniff_file(path), Some(FileKind::PineAppl | FileKind::Lz4))
}

fn bad_lz4(error: io::Error) -> Fault {
    Fault::damaged(format_args!("its LZ4 compression cannot be undone: {error}"))
}

fn head(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    from.take(512).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn check_kind(head: &[u8]) -> Result<(), Fault> {
    match sniff(head) {
        FileKind::PineAppl => Ok(()),
        FileKind::Zip => Err(Fault::Container),
        other => Err(Fault::OtherKind(other)),
    }
}

/// An LZ4 file may be several frames; the decoder pauses after each.
struct Frames<R: Read>(FrameDecoder<R>);

impl<R: BufRead> Read for Frames<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() || self.0.get_mut().fill_buf()?.is_empty() {
                return Ok(count);
            }
        }
    }
}
