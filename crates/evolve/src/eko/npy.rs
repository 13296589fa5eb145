//! NumPy's files of one array, `.npy`, and its ZIPs of several, `.npz`.

use std::io::{Cursor, Read};

use lz4_flex::frame::FrameDecoder;
use partongrid_support::contain;

use super::Fault;
use crate::arrays::numbers;

const PIECE_BYTES: usize = 1 << 16;

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it is damaged: {cause}")
}

/// Reads an array of doubles with this `shape`, and hands its bytes to `take` a piece at a time.
pub(super) fn read(
    mut source: impl Read,
    shape: &[usize],
    mut take: impl FnMut(&[u8]) -> Fault<()>,
) -> Fault<()> {
    let mut start = [0; 10];
    source.read_exact(&mut start).map_err(damaged)?;
    if !start.starts_with(b"\x93NUMPY") {
        return Err("this is not an array of NumPy".to_owned());
    }
    // From version 2 on, the length of the header has two more bytes, which are zero for any header that we take.
    let mut header = vec![
        0;
        usize::from(u16::from_le_bytes([start[8], start[9]]))
            + if start[6] > 1 { 2 } else { 0 }
    ];
    source.read_exact(&mut header).map_err(damaged)?;
    let header = String::from_utf8_lossy(&header).replace(' ', "");
    if !(header.contains("'descr':'<f8'") && header.contains("'fortran_order':False")) {
        return Err(
            "its array must have little-endian doubles, with the last index running fastest"
                .to_owned(),
        );
    }
    let found =
        header.split_once("'shape':(").and_then(|own| own.1.split_once(')')).unwrap_or_default().0;
    let expected = Vec::from_iter(shape.iter().map(usize::to_string)).join(",");
    if found != expected {
        return Err(format!(
            "its array has the shape ({found:.100}), but metadata.yaml says ({expected})"
        ));
    }

    let (mut left, mut piece) =
        (shape.iter().fold(8, |all: usize, &own| all.saturating_mul(own)), vec![0; PIECE_BYTES]);
    while left > 0 {
        let piece = &mut piece[..left.min(PIECE_BYTES)];
        source.read_exact(piece).map_err(damaged)?;
        take(piece)?;
        left -= piece.len();
    }
    // Reading to the end lets a checksum be verified.
    match source.read(&mut piece).map_err(damaged)? {
        0 => Ok(()),
        _ => Err(damaged("it goes on after its array")),
    }
}

/// Reads an operator from an LZ4 frame, which holds either the array or a ZIP of it and its errors.
pub(super) fn read_packed(source: impl Read, is_zip: bool, shape: &[usize]) -> Fault<Vec<f64>> {
    let count = shape.iter().product::<usize>();
    let (mut source, mut values) = (FrameDecoder::new(source), Vec::with_capacity(count));
    let take = |piece: &[u8]| {
        values.extend(numbers(piece));
        Ok(())
    };
    let work = || {
        if !is_zip {
            return read(source, shape, take);
        }
        let (mut bytes, most) =
            (Vec::with_capacity(16 * count + PIECE_BYTES), 17 * count + PIECE_BYTES);
        (&mut source).take(most as u64).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() == most {
            return Err("it is larger than an operator and its errors can be".to_owned());
        }
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        read(archive.by_name("operator.npy").map_err(damaged)?, shape, take)
    };
    contain(work).map_err(damaged)??;
    Ok(values)
}
