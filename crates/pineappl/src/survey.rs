//! Steps over the subgrids of a file before the `pineappl` crate decodes them.
//!
//! That crate allocates as many nodes as a file claims, and a failed allocation cannot be caught,
//! so the claims are checked here. It also keeps the 4-tuples of version 0 to itself, so they are
//! picked up on the way.
//!
//! All numbers are little-endian. A list is its length in 8 bytes and then its items; a variant is
//! its number in 4 bytes and then its fields; an option is a byte and then perhaps its value.

use std::collections::BTreeMap;

use crate::Fault;

/// On one axis. Real grids have at most a few hundred.
const MAX_NODES: u64 = 10_000;

/// x1, x2, Q² and the weight.
pub(crate) type Tuple = [f64; 4];

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn take(&mut self, bytes: u64) -> Result<&'a [u8], Fault> {
        let taken = usize::try_from(bytes).ok().and_then(|bytes| self.0.split_off(..bytes));
        taken.ok_or_else(|| Fault::damaged("it ends within its subgrids"))
    }

    fn integer(&mut self, bytes: u64) -> Result<u64, Fault> {
        Ok(self.take(bytes)?.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte)))
    }

    fn list(&mut self, item_bytes: u64) -> Result<&'a [u8], Fault> {
        let length = self.integer(8)?;
        self.take(length.saturating_mul(item_bytes))
    }

    /// The version and the three sizes that precede the items of an array.
    fn array_header(&mut self) -> Result<(), Fault> {
        self.take(1 + 3 * 8).map(drop)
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
            self.array_header()?;
            self.list(8)?;
        }
        Ok(())
    }

    fn sparse_array(&mut self) -> Result<(), Fault> {
        self.list(8)?;
        self.list(16)?;
        self.take(4 * 8).map(drop)
    }

    fn packed_array(&mut self) -> Result<(), Fault> {
        let (weights, starts, lengths) = (self.list(8)?, self.list(8)?, self.list(8)?);
        let total = lengths
            .as_chunks()
            .0
            .iter()
            .fold(0_u64, |sum, &length| sum.saturating_add(u64::from_le_bytes(length)));
        if starts.len() != lengths.len() || total != weights.len() as u64 / 8 {
            return Err(Fault::damaged("a subgrid's index does not match its weights"));
        }
        self.list(8).map(drop)
    }
}

fn unknown(variant: u64) -> Fault {
    Fault::damaged(format!("there is no subgrid type {variant}"))
}

/// Returns the tuples, by the position of their subgrid in the file.
pub(crate) fn version_0(body: &[u8]) -> Result<BTreeMap<usize, Vec<Tuple>>, Fault> {
    let mut at = Cursor(body);
    let mut tuples = BTreeMap::new();
    at.array_header()?;
    for position in 0..at.integer(8)? {
        // After its node counts, a Lagrange subgrid has only integers, flags and bounds.
        let (axes, remainder) = match at.integer(4)? {
            0 => at.dense_array().map(|()| (2, 4 * 8 + 1 + 4 * 8))?,
            2 => at.sparse_array().map(|()| (2, 2 * 8 + 1 + 4 * 8))?,
            3 => at.dense_array().map(|()| (3, 5 * 8 + 2 + 7 * 8))?,
            1 => {
                let numbers: Vec<f64> = at
                    .list(4 * 8)?
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&bytes| f64::from_le_bytes(bytes))
                    .collect();
                tuples.insert(position as usize, numbers.as_chunks().0.to_vec());
                continue;
            }
            variant @ (4 | 6) => {
                at.sparse_array()?;
                [if variant == 4 { 8 } else { 16 }, 8, 8]
                    .into_iter()
                    .try_for_each(|bytes| at.list(bytes).map(drop))?;
                continue;
            }
            5 => continue,
            variant => return Err(unknown(variant)),
        };
        at.node_counts(axes)?;
        at.take(remainder)?;
    }
    Ok(tuples)
}

pub(crate) fn version_1(body: &[u8]) -> Result<(), Fault> {
    let mut at = Cursor(body);
    at.array_header()?;
    for _ in 0..at.integer(8)? {
        match at.integer(4)? {
            0 => {
                at.packed_array()?;
                for _ in 0..at.integer(8)? {
                    at.take(2 * 8)?;
                    at.node_counts(1)?;
                    at.take(8 + 3 * 4)?;
                }
                for _ in 0..at.integer(8)? {
                    let is_some = at.integer(1)?;
                    at.take(8 * is_some)?;
                }
            }
            1 => {}
            2 => {
                at.packed_array()?;
                (0..at.integer(8)?).try_for_each(|_| at.list(8).map(drop))?;
            }
            variant => return Err(unknown(variant)),
        }
    }
    Ok(())
}

/// Whether the axis has few enough nodes to list them.
pub(crate) fn is_modest(nodes: usize) -> bool {
    nodes as u64 <= MAX_NODES
}
