//! Finds the subgrids of a file, so that the `pineappl` crate can decode them one at a time.
//!
//! That crate allocates as many nodes as a file claims, and a failed allocation cannot be caught,
//! so the claims are checked on the way. Both file versions start with an array of subgrids, by order,
//! bin and channel. All else follows it.
//!
//! All numbers are little-endian. A list is its length in 8 bytes and then its items; a variant is
//! its number in 4 bytes and then its fields; an option is a byte and then perhaps its value.

use std::ops::Range;

use partongrid_format::{BinId, ChannelId, OrderId, SubgridKey};
use partongrid_support::Scratch;
use serde::de::DeserializeOwned;

use crate::Fault;
use crate::file::{Body, decode};

/// On one axis. Real grids have at most a few hundred.
const MAX_NODES: u64 = 10_000;

/// What follows the subgrids is bins, channels and text, all of which our own limits keep smaller.
const MAX_REST_BYTES: u64 = 1 << 30;

/// The bytes that precede the items of an array: its version, its three sizes and their product.
pub(crate) fn array_header(shape: [usize; 3]) -> Vec<u8> {
    let sizes = shape.into_iter().chain([shape.iter().product()]);
    [1].into_iter().chain(sizes.flat_map(|size| (size as u64).to_le_bytes())).collect()
}

/// A file whose subgrids have been found.
pub(crate) struct Subgrids {
    bytes: Scratch,
    /// The numbers of orders, bins and channels.
    pub(crate) shape: [usize; 3],
    /// The bytes of each subgrid that is not of the empty type, sorted by key.
    pub(crate) places: Vec<(SubgridKey, Range<u64>)>,
    /// Where the array of subgrids ends.
    end: u64,
}

impl Subgrids {
    pub(crate) fn find(Body { version, bytes, start }: Body) -> Result<Self, Fault> {
        let skip_subgrid = match version {
            0 => version_0,
            1 => version_1,
            other => return Err(Fault::Version(other)),
        };
        let mut at = Cursor { bytes: &bytes, position: start, window: Vec::new(), window_start: 0 };
        let layout = at.integer(1)?;
        let shape = [at.integer(8)?, at.integer(8)?, at.integer(8)?].map(|size| size as usize);
        let count = at.integer(8)? as usize;
        if layout != 1 || shape.into_iter().try_fold(1, usize::checked_mul) != Some(count) {
            return Err(Fault::damaged(
                "its array of subgrids does not have the size that it states",
            ));
        }
        let ([_, bins, channels], mut places) = (shape, Vec::new());
        for index in 0..count {
            let start = at.position;
            if skip_subgrid(&mut at)? {
                let key = SubgridKey::new(
                    BinId::new(index / channels % bins),
                    OrderId::new(index / channels / bins),
                    ChannelId::new(index % channels),
                );
                places.push((key, start..at.position));
            }
        }
        places.sort_unstable_by_key(|&(key, _)| key);
        let end = at.position;
        Ok(Self { bytes, shape, places, end })
    }

    pub(crate) fn read(&self, place: &Range<u64>) -> Result<Vec<u8>, Fault> {
        Ok(self.bytes.read(place.clone())?)
    }

    /// Whether `holds` is true of any subgrid that is not of the empty type.
    pub(crate) fn any<T: DeserializeOwned>(
        &self,
        mut holds: impl FnMut(T) -> bool,
    ) -> Result<bool, Fault> {
        for (_, place) in &self.places {
            if holds(decode(&self.read(place)?)?) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Decodes the grid as if it had no subgrids.
    pub(crate) fn rest<T: DeserializeOwned>(&self) -> Result<T, Fault> {
        let end = self.bytes.size().min(self.end + MAX_REST_BYTES);
        decode(&[array_header([0; 3]), self.read(&(self.end..end))?].concat())
    }
}

struct Cursor<'a> {
    bytes: &'a Scratch,
    position: u64,
    /// Some of the bytes, from `window_start` on.
    window: Vec<u8>,
    window_start: u64,
}

impl Cursor<'_> {
    fn skip(&mut self, bytes: u64) -> Result<(), Fault> {
        let end = self.position.checked_add(bytes).filter(|&end| end <= self.bytes.size());
        self.position = end.ok_or_else(|| Fault::damaged("it ends within its subgrids"))?;
        Ok(())
    }

    fn integer(&mut self, bytes: u64) -> Result<u64, Fault> {
        let start = self.position;
        self.skip(bytes)?;
        if self.position > self.window_start + self.window.len() as u64 {
            self.window = self.bytes.read(start..self.bytes.size().min(start + (1 << 12)))?;
            self.window_start = start;
        }
        let own = &self.window[(start - self.window_start) as usize..][..bytes as usize];
        Ok(own.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    /// Steps over a list, and returns its length.
    fn list(&mut self, item_bytes: u64) -> Result<u64, Fault> {
        let length = self.integer(8)?;
        self.skip(length.saturating_mul(item_bytes)).map(|()| length)
    }

    fn node_counts(&mut self, axes: usize) -> Result<(), Fault> {
        (0..axes).try_for_each(|_| match self.integer(8)? {
            0..=MAX_NODES => Ok(()),
            nodes => Err(Fault::damaged(format!(
                "an axis claims {nodes} nodes; the limit is {MAX_NODES}"
            ))),
        })
    }

    fn dense_array(&mut self) -> Result<(), Fault> {
        if self.integer(1)? != 0 {
            self.skip(1 + 3 * 8)?;
            self.list(8)?;
        }
        Ok(())
    }

    fn sparse_array(&mut self) -> Result<(), Fault> {
        self.list(8)?;
        self.list(16)?;
        self.skip(4 * 8)
    }

    fn packed_array(&mut self) -> Result<(), Fault> {
        let (weights, starts, lengths) = (self.list(8)?, self.list(8)?, self.integer(8)?);
        let total = (0..lengths)
            .try_fold(0, |sum, _| self.integer(8).map(|own| own.saturating_add(sum)))?;
        if starts != lengths || total != weights {
            return Err(Fault::damaged("a subgrid's index does not match its weights"));
        }
        self.list(8).map(drop)
    }
}

fn unknown(variant: u64) -> Fault {
    Fault::damaged(format!("there is no subgrid type {variant}"))
}

/// Steps over one subgrid. Returns false if it is of the empty type.
fn version_0(at: &mut Cursor<'_>) -> Result<bool, Fault> {
    // After its node counts, a Lagrange subgrid has only integers, flags and bounds.
    let (axes, remainder) = match at.integer(4)? {
        0 => at.dense_array().map(|()| (2, 4 * 8 + 1 + 4 * 8))?,
        1 => at.list(4 * 8).map(|_| (0, 0))?,
        2 => at.sparse_array().map(|()| (2, 2 * 8 + 1 + 4 * 8))?,
        3 => at.dense_array().map(|()| (3, 5 * 8 + 2 + 7 * 8))?,
        variant @ (4 | 6) => {
            at.sparse_array()?;
            for item_bytes in [if variant == 4 { 8 } else { 16 }, 8, 8] {
                at.list(item_bytes)?;
            }
            (0, 0)
        }
        5 => return Ok(false),
        variant => return Err(unknown(variant)),
    };
    at.node_counts(axes)?;
    at.skip(remainder).map(|()| true)
}

/// Steps over one subgrid. Returns false if it is of the empty type.
fn version_1(at: &mut Cursor<'_>) -> Result<bool, Fault> {
    match at.integer(4)? {
        0 => {
            at.packed_array()?;
            for _ in 0..at.integer(8)? {
                at.skip(2 * 8)?;
                at.node_counts(1)?;
                at.skip(8 + 3 * 4)?;
            }
            for _ in 0..at.integer(8)? {
                let is_some = at.integer(1)?;
                at.skip(8 * is_some)?;
            }
        }
        1 => return Ok(false),
        2 => {
            at.packed_array()?;
            (0..at.integer(8)?).try_for_each(|_| at.list(8).map(drop))?;
        }
        variant => return Err(unknown(variant)),
    }
    Ok(true)
}

/// Whether the axis has few enough nodes to list them.
pub(crate) fn is_modest(nodes: usize) -> bool {
    nodes as u64 <= MAX_NODES
}
