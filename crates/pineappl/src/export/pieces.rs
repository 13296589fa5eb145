//! Holds the weights until their turn comes. A grid is read by bin, and PineAPPL's file runs by order.

use std::collections::BTreeMap;
use std::ops::Range;

use partongrid_format::{Entries, Q2, Scale, SubgridKey};
use partongrid_support::Scratch;
use pineappl::packed_array::PackedArray;
use pineappl::subgrid::{EmptySubgridV1, ImportSubgridV1, SubgridEnum};

use crate::{Fault, survey};

/// The rows of each subgrid, in pieces as they came. A piece is compressed, and holds one column after
/// another: the scale axes, the momentum fractions and the weights.
pub(super) struct Pieces {
    scales: Vec<Scale>,
    width: usize,
    bytes: Scratch,
    places: BTreeMap<SubgridKey, Vec<Range<u64>>>,
}

impl Pieces {
    pub(super) fn new(scales: Vec<Scale>, convolutions: usize, max_bytes: usize) -> Self {
        let width = scales.len() + convolutions + 1;
        Self { scales, width, bytes: Scratch::new(max_bytes), places: BTreeMap::new() }
    }

    pub(super) fn add(&mut self, entries: &Entries) -> Result<(), Fault> {
        let q2 = Vec::from_iter(entries.q2_columns());
        for (key, rows) in entries.subgrids() {
            let of_scale = |scale: &Scale| {
                let value = |row: usize| scale.evaluate(|index| Q2::new(q2[index][row])).get();
                rows.clone().map(value).collect()
            };
            let x = entries.x_columns().map(|column| column[rows.clone()].to_vec());
            let columns: Vec<Vec<f64>> = self.scales.iter().map(of_scale).chain(x).collect();
            // Exact tuples are refused here, before all of them would be in memory.
            if !survey::is_modest(rows.len()) {
                nodes(key, &columns)?;
            }
            let mut bytes = Vec::with_capacity(8 * self.width * rows.len());
            for number in columns.iter().flatten().chain(&entries.weights()[rows]) {
                bytes.extend_from_slice(&number.to_ne_bytes());
            }
            let place = self.bytes.append(&lz4_flex::compress_prepend_size(&bytes))?;
            self.places.entry(key).or_default().push(place);
        }
        Ok(())
    }

    /// One subgrid, with its weights multiplied by `factor`.
    pub(super) fn subgrid(&self, key: SubgridKey, factor: f64) -> Result<SubgridEnum, Fault> {
        let Some(places) = self.places.get(&key) else { return Ok(EmptySubgridV1.into()) };
        let mut columns = vec![Vec::new(); self.width];
        for place in places {
            let bytes = lz4_flex::decompress_size_prepended(&self.bytes.read(place.clone())?);
            let bytes =
                bytes.map_err(|cause| Fault::Temporary(std::io::Error::other(cause).into()))?;
            for (column, own) in columns.iter_mut().zip(bytes.chunks(bytes.len() / self.width)) {
                column.extend(own.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
            }
        }
        let weights = columns.pop().unwrap_or_default();
        let nodes = nodes(key, &columns)?;

        // In ascending order, since PineAPPL's array is slow to insert into.
        let mut cells = Vec::from_iter(weights.iter().map(|weight| (0, factor * weight)));
        for (axis, column) in nodes.iter().zip(&columns) {
            let mut at = 0;
            for (cell, &value) in cells.iter_mut().zip(column) {
                if axis[at] != value {
                    let is_next = axis.get(at + 1) == Some(&value);
                    at = if is_next { at + 1 } else { axis.partition_point(|&node| node < value) };
                }
                cell.0 = cell.0 * axis.len() + at;
            }
        }
        cells.sort_by_key(|cell| cell.0);
        let (mut array, mut at) =
            (PackedArray::new(nodes.iter().map(Vec::len).collect()), vec![0; nodes.len()]);
        for same in cells.chunk_by(|a, b| a.0 == b.0) {
            let (mut rest, weight) = (same[0].0, same.iter().map(|cell| cell.1).sum());
            for (at, axis) in at.iter_mut().zip(&nodes).rev() {
                (*at, rest) = (rest % axis.len(), rest / axis.len());
            }
            if weight != 0.0 {
                array[at.as_slice()] = weight;
            }
        }
        Ok(ImportSubgridV1::new(array, nodes).into())
    }
}

/// The distinct values of each column, ascending. Fails if they are too many for a subgrid.
fn nodes(key: SubgridKey, columns: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, Fault> {
    let mut nodes = columns.to_vec();
    for axis in &mut nodes {
        axis.dedup();
        axis.sort_unstable_by(f64::total_cmp);
        axis.dedup();
    }
    let shape: Vec<usize> = nodes.iter().map(Vec::len).collect();
    if !shape.iter().all(|&count| survey::is_modest(count))
        || shape.iter().try_fold(1_usize, |cells, &count| cells.checked_mul(count)).is_none()
    {
        return Err(Fault::Unfit(format!(
            "{key} would have the shape {shape:?} or a larger one; interpolate exact tuples first"
        )));
    }
    Ok(nodes)
}
