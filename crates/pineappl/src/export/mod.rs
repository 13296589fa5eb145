//! Writes file version 1, a subgrid at a time.

mod header;
mod pieces;

use std::io::{self, BufWriter, Write};
use std::path::Path;

use lz4_flex::frame::{FrameEncoder, FrameInfo};
use partongrid_format::{Basis, BinId, ChannelId, Grid, OrderId, Source, SubgridKey, rebatch};
use partongrid_support::StagedFile;

use crate::records::{self, Probes};
use crate::{Fault, Warning, file, survey};
use header::ScaleAxes;
use pieces::Pieces;

/// PineAPPL holds even the empty ones when it reads the file.
const MAX_SUBGRIDS: usize = 20_000_000;
/// So many rows are sorted at a time, which keeps the pieces few if a grid is not sorted.
const BATCH_ROWS: usize = 1 << 18;

/// A grid that is ready to be written.
pub(crate) struct Converted {
    /// The numbers of orders, bins and channels.
    shape: [usize; 3],
    pieces: Pieces,
    /// What each channel's weights are to be multiplied by.
    factors: Vec<f64>,
    /// The bytes that follow the subgrids.
    rest: Vec<u8>,
    pub(crate) warnings: Vec<Warning>,
}

impl Converted {
    /// Reads the grid once. Weights past `max_bytes` go to a temporary file.
    pub(crate) fn new(grid: &dyn Source, basis: Basis, max_bytes: usize) -> Result<Self, Fault> {
        let header = grid.header();
        let shape = [header.orders.len(), header.bins.len(), header.channels.len()];
        let cells = shape.into_iter().fold(1, usize::saturating_mul);
        if cells > MAX_SUBGRIDS {
            return Err(Fault::Unfit(format!(
                "it would have {cells} subgrids; the limit is {MAX_SUBGRIDS}"
            )));
        }
        let scales = ScaleAxes::new(header);
        let (mut theirs, factors) = header::without_orders(header, basis, &scales)?;

        let mut pieces = Pieces::new(scales.axes, header.descriptor.convolutions.len(), max_bytes);
        let mut probes = Probes::new(header);
        let mut has_unknown =
            !(header.unknown_columns.is_empty() && header.unknown_files.is_empty());
        for entries in rebatch(grid.batches(None), BATCH_ROWS) {
            let sorted = entries.and_then(|entries| Grid::new(header.clone(), [entries]));
            let sorted = sorted.map_err(|error| Fault::Unfit(error.to_string()))?;
            has_unknown |= sorted.entries().unknown_columns().is_some();
            probes.add(sorted.entries());
            pieces.add(sorted.entries())?;
        }
        records::write(&probes, theirs.metadata_mut());
        let rest = header::encode(&theirs, header).map_err(io::Error::other)?;

        let lost = [
            (!header.measurement.points.is_empty()).then_some("the data"),
            has_unknown.then_some("further columns and files"),
        ];
        let warnings =
            lost.into_iter().flatten().map(|what| Warning::NotExported { what }).collect();
        Ok(Self { shape, pieces, factors, rest, warnings })
    }

    /// The file appears whole or not at all.
    pub(crate) fn write(&self, path: &Path, overwrite: bool) -> Result<(), Fault> {
        let is_empty = || path.metadata().is_ok_and(|own| own.is_file() && own.len() == 0);
        let taken = |cause: &str| {
            io::Error::new(io::ErrorKind::AlreadyExists, format!("it is there already{cause}"))
        };
        if overwrite && path.exists() && !(file::is_pineappl(path) || is_empty()) {
            return Err(taken(", and is not a PineAPPL file").into());
        }
        let staged = StagedFile::new(path, overwrite, |file| {
            let mut file = BufWriter::new(file);
            if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("lz4")) {
                let mut frame = FrameEncoder::with_frame_info(
                    FrameInfo::new().content_checksum(true),
                    &mut file,
                );
                self.encode(&mut frame)?;
                frame.finish().map_err(io::Error::other)?;
            } else {
                self.encode(&mut file)?;
            }
            file.flush()
        });
        let explained = |error: io::Error| {
            if error.kind() == io::ErrorKind::AlreadyExists { taken("") } else { error }
        };
        Ok(staged.and_then(StagedFile::commit).map_err(explained)?)
    }

    fn encode(&self, sink: &mut impl Write) -> io::Result<()> {
        sink.write_all(file::MAGIC)?;
        sink.write_all(&1_u64.to_le_bytes())?;
        sink.write_all(&survey::array_header(self.shape))?;
        let [orders, bins, _] = self.shape;
        for (order, bin) in (0..orders).flat_map(|order| (0..bins).map(move |bin| (order, bin))) {
            for (channel, &factor) in self.factors.iter().enumerate() {
                let key =
                    SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel));
                let subgrid = self.pieces.subgrid(key, factor).map_err(io::Error::other)?;
                bincode::serialize_into(&mut *sink, &subgrid).map_err(io::Error::other)?;
            }
        }
        sink.write_all(&self.rest)
    }
}
