//! Takes the compression and the header off a file.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use bincode::Options;
use lz4_flex::frame::FrameDecoder;
use partongrid_format::internal::{FileKind, sniff};
use serde::de::DeserializeOwned;

use crate::Fault;

pub(crate) const MAGIC: &[u8; 8] = b"PineAPPL";
/// Uncompressed. The largest real grids have about a gigabyte.
const MAX_BYTES: u64 = 16 << 30;

/// The file version, and the bytes of the grid.
pub(crate) fn read(path: &Path) -> Result<(u64, Vec<u8>), Fault> {
    if path.is_dir() {
        return Err(Fault::Container);
    }
    let mut file = File::open(path)?;
    let mut bytes = head(&mut file)?;
    if sniff(&bytes) == FileKind::Lz4 {
        let mut frames =
            Frames(FrameDecoder::new(BufReader::new(io::Cursor::new(bytes).chain(file))));
        bytes = head(&mut frames).map_err(bad_lz4)?;
        check_kind(&bytes)
            .map_err(|_| Fault::Content("the LZ4 file holds something else".to_owned()))?;
        rest(frames, &mut bytes).map_err(bad_lz4)?;
    } else {
        check_kind(&bytes)?;
        rest(file, &mut bytes)?;
    }
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Fault::Content(format!("it is over the limit of {MAX_BYTES} bytes")));
    }

    let Some(after_magic) = bytes.strip_prefix(MAGIC) else { return Ok((0, bytes)) };
    let version = u64::from_le_bytes(
        *after_magic.first_chunk().ok_or(Fault::damaged("it ends in its header"))?,
    );
    bytes.drain(..16);
    Ok((version, bytes))
}

/// Decodes all of `body`. From a slice, no length that the file claims is allocated unchecked.
pub(crate) fn decode<T: DeserializeOwned>(body: Vec<u8>) -> Result<T, Fault> {
    let options = bincode::options().with_fixint_encoding().reject_trailing_bytes();
    options.deserialize(&body).map_err(|error| match *error {
        bincode::ErrorKind::Io(_) => Fault::damaged("it ends too early"),
        bincode::ErrorKind::Custom(cause) if cause.contains("remaining") => {
            Fault::damaged("more data follows the grid, as if two files were joined")
        }
        other => Fault::damaged(other),
    })
}

pub(crate) fn is_pineappl(path: &Path) -> bool {
    let kind = || File::open(path).and_then(|mut file| head(&mut file)).map(|head| sniff(&head));
    path.is_file() && matches!(kind(), Ok(FileKind::PineAppl | FileKind::Lz4))
}

fn bad_lz4(error: io::Error) -> Fault {
    Fault::damaged(format_args!("its LZ4 compression cannot be undone: {error}"))
}

fn head(from: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    from.take(512).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn rest(from: impl Read, bytes: &mut Vec<u8>) -> io::Result<usize> {
    from.take(MAX_BYTES).read_to_end(bytes)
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
