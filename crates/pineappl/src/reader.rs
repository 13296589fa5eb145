//! A PineAPPL file as a source of entries.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use partongrid_format::{
    Basis, Batches, BinId, Entries, EntriesBuilder, Grid, Header, ScaleKind, Source, SubgridKey,
};
use partongrid_support::contain;

use crate::convert::{Decoder, Sink, may_be_evolved};
use crate::records::{self, Probes};
use crate::room::with_room;
use crate::survey::Subgrids;
use crate::{Error, Fault, Warning, file, v0, v1};

/// A batch ends with the subgrid that takes it past this many rows.
const BATCH_ROWS: usize = 1 << 13;

/// An open PineAPPL file, whose entries are converted a subgrid at a time.
///
/// Memory follows the largest subgrid, and not the size of the grid. A file of more than 64 MiB is
/// unpacked into a temporary file, or into memory if there can be no such file.
pub struct Reader {
    path: PathBuf,
    header: Header,
    basis: Basis,
    warnings: Vec<Warning>,
    entry_count: u64,
    content: Content,
}

enum Content {
    /// The sorted entries of a grid that has few.
    Converted(Vec<Entries>),
    Original(Subgrids, Decoder),
}

impl Reader {
    /// Opens a PineAPPL file, whatever its name. All of it is checked here, since the header depends on
    /// the weights.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        // A pipe cannot be read a second time.
        let open = || match path.is_file() {
            true => with_room(|max_bytes| Self::scan(path, max_bytes)),
            false => Self::scan(path, usize::MAX),
        };
        guarded(path, open)
    }

    /// Reads the bytes of a PineAPPL file from anywhere, such as an archive. Messages call them `name`.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: &mut dyn Read) -> Result<Self, Error> {
        guarded(name.as_ref(), || Self::scan_bytes(name.as_ref(), bytes, crate::room::MAX_BYTES))
    }

    /// Opens a file with all its entries in memory.
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        guarded(path, || Self::scan(path, usize::MAX))
    }

    fn scan(path: &Path, max_bytes: usize) -> Result<Self, Fault> {
        Self::scan_bytes(path, &mut file::open(path)?, max_bytes)
    }

    fn scan_bytes(path: &Path, bytes: &mut dyn Read, max_bytes: usize) -> Result<Self, Fault> {
        let body = file::read(bytes, max_bytes)?;
        let describe = if body.version == 0 { v0::describe } else { v1::describe };
        let subgrids = Subgrids::find(body)?;
        let ((original, decoder), mut warnings) = (describe(&subgrids)?, Vec::new());
        let (header, basis) = original.header(subgrids.shape, &mut warnings)?;

        let (mut probes, mut first_scales, mut has_one_scale) =
            (Probes::new(&header), Vec::new(), true);
        let (mut kept, mut bytes, mut entry_count, mut beyond_unit_x) = (Some(Vec::new()), 0, 0, 0);
        let mut places = subgrids.places.iter();
        while let Some((entries, left_out)) = next_batch(&subgrids, &decoder, &header, &mut places)?
        {
            (entry_count, beyond_unit_x) =
                (entry_count + entries.len() as u64, beyond_unit_x + left_out);
            probes.add(&entries);
            if first_scales.is_empty() {
                first_scales
                    .extend(entries.q2_columns().filter_map(|column| column.first().copied()));
            }
            has_one_scale = has_one_scale
                && entries
                    .q2_columns()
                    .zip(&first_scales)
                    .all(|(column, first)| column.iter().all(|q2| (q2 / first - 1.0).abs() < 1e-9));
            bytes += entries.batch().get_array_memory_size();
            kept = kept.filter(|_| bytes <= max_bytes);
            if let Some(kept) = &mut kept {
                kept.push(sorted(&header, entries)?);
            }
        }
        warnings
            .extend((beyond_unit_x > 0).then_some(Warning::BeyondUnitX { count: beyond_unit_x }));

        let is_evolved = has_one_scale && may_be_evolved(&header);
        let mut parts = header.into_parts();
        parts.descriptor.scales.fixed.extend(ScaleKind::ALL.iter().filter(|_| is_evolved));
        records::read(&mut parts, &probes, &mut warnings);
        let content = kept.map_or(Content::Original(subgrids, decoder), Content::Converted);
        let (path, header) = (path.to_owned(), Header::new(parts)?);
        Ok(Self { path, header, basis, warnings, entry_count, content })
    }

    /// The basis that the file has its channels in. Those of the header have PDG ids in either case.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// What had to be changed or left out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of entries.
    pub fn entry_count(&self) -> u64 {
        self.entry_count
    }
}

impl Source for Reader {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        let (subgrids, decoder) = match &self.content {
            Content::Converted(batches) => return Box::new(batches.iter().cloned().map(Ok)),
            Content::Original(subgrids, decoder) => (subgrids, decoder),
        };
        let bins =
            bins.map(|bins| std::collections::HashSet::<BinId>::from_iter(bins.iter().copied()));
        let is_wanted =
            move |key: &SubgridKey| bins.as_ref().is_none_or(|bins| bins.contains(&key.bin));
        let mut places = subgrids.places.iter().filter(move |(key, _)| is_wanted(key));
        Box::new(std::iter::from_fn(move || {
            let next = guarded(&self.path, || {
                let batch = next_batch(subgrids, decoder, &self.header, &mut places)?;
                batch.map(|(entries, _)| sorted(&self.header, entries)).transpose()
            });
            next.map_err(|error| partongrid_format::Error::Source(Box::new(error))).transpose()
        }))
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reader").field("path", &self.path).finish_non_exhaustive()
    }
}

/// The `pineappl` crate may panic on a damaged file.
fn guarded<T>(path: &Path, read: impl FnOnce() -> Result<T, Fault>) -> Result<T, Error> {
    let result = contain(read).unwrap_or_else(|panic| Err(Fault::damaged(panic)));
    result.map_err(|fault| Error { path: path.to_owned(), fault, is_of_export: false })
}

/// The entries of the next few subgrids, and the number of their weights that lie at x > 1.
fn next_batch(
    subgrids: &Subgrids,
    decoder: &Decoder,
    header: &Header,
    places: &mut dyn Iterator<Item = &(SubgridKey, Range<u64>)>,
) -> Result<Option<(Entries, u64)>, Fault> {
    let Some(first) = places.next() else { return Ok(None) };
    let mut sink = Sink { builder: EntriesBuilder::new(header), key: first.0, beyond_unit_x: 0 };
    for (key, place) in [first].into_iter().chain(places) {
        sink.key = *key;
        decoder(&subgrids.read(place)?, &mut sink)?;
        if sink.builder.len() >= BATCH_ROWS {
            break;
        }
    }
    Ok(Some((sink.builder.finish()?, sink.beyond_unit_x)))
}

fn sorted(header: &Header, entries: Entries) -> Result<Entries, Fault> {
    Ok(Grid::new(header.clone(), [entries])?.entries().clone())
}
