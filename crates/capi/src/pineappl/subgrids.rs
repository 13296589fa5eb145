//! Subgrids as dense arrays, with an axis for each of the kinematics and the last axis fastest.

use std::borrow::Cow;

use partongrid::Error;
use partongrid::format::{BinId, ChannelId, EntriesBuilder, OrderId, Q2, SubgridKey};

use super::grid::Grid;
use super::or_exit;
use crate::native::grid::item;
use crate::pointers::{Result, array, given, write};

#[derive(Clone)]
pub(super) struct Dense {
    nodes: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

impl Dense {
    /// Adds the weights that are not zero. `positions` has the axis for each of the grid's columns.
    pub(super) fn push_to(
        &self,
        builder: &mut EntriesBuilder,
        key: SubgridKey,
        positions: &[usize],
        scales: usize,
    ) -> Result {
        let (mut values, mut q2, mut x) = (vec![0.0; self.nodes.len()], Vec::new(), Vec::new());
        for (mut place, &weight) in self.weights.iter().enumerate().filter(|own| *own.1 != 0.0) {
            for (value, nodes) in values.iter_mut().zip(&self.nodes).rev() {
                (*value, place) = (nodes[place % nodes.len()], place / nodes.len());
            }
            q2.splice(.., positions[..scales].iter().map(|&axis| Q2::new(values[axis])));
            x.splice(.., positions[scales..].iter().map(|&axis| values[axis]));
            builder.push(key, &q2, &x, weight)?;
        }
        Ok(())
    }
}

fn key(grid: &Grid, [bin, order, channel]: [usize; 3]) -> Result<SubgridKey> {
    item("bin", &grid.header().bins, bin)?;
    item("order", &grid.header().orders, order)?;
    item("channel", &grid.header().channels, channel)?;
    Ok(SubgridKey::new(BinId::new(bin), OrderId::new(order), ChannelId::new(channel)))
}

fn dense(grid: Option<&Grid>, ids: [usize; 3]) -> Result<Cow<'_, Dense>> {
    let grid = given(grid, "grid")?;
    let (key, positions) = (key(grid, ids)?, grid.positions()?);
    if let Some(set) = grid.as_set(key).filter(|set| set.weights.iter().any(|&own| own != 0.0)) {
        return Ok(Cow::Borrowed(set));
    }
    let subgrid = grid.filled()?.grid.subgrid(key)?;
    let q2 = subgrid.q2.iter().map(|nodes| nodes.iter().map(|q2| q2.get()).collect());
    let by_column: Vec<Vec<f64>> = q2.chain(subgrid.x).collect();
    let mut columns = Vec::from_iter(0..positions.len());
    columns.sort_by_key(|&column| positions[column]);
    Ok(Cow::Owned(Dense {
        nodes: columns.iter().map(|&column| by_column[column].clone()).collect(),
        weights: subgrid.weights.permuted_axes(columns).iter().copied().collect(),
    }))
}

/// Writes a subgrid's number of nodes for each of the kinematics; all are 0 if it is empty. Only the
/// nodes that have a weight count, except in a subgrid that has just been set.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_subgrid_shape(
    grid: Option<&Grid>,
    bin: usize,
    order: usize,
    channel: usize,
    shape: *mut usize,
) {
    or_exit("grid_subgrid_shape", |_| unsafe {
        write(shape, "shape", dense(grid, [bin, order, channel])?.nodes.iter().map(Vec::len))
    });
}

/// Writes a subgrid's nodes for the first of the kinematics, then for the second, and so on.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_subgrid_node_values(
    grid: Option<&Grid>,
    bin: usize,
    order: usize,
    channel: usize,
    nodes: *mut f64,
) {
    or_exit("grid_subgrid_node_values", |_| unsafe {
        write(nodes, "nodes", dense(grid, [bin, order, channel])?.nodes.concat())
    });
}

/// Writes a subgrid's weight at each combination of its nodes, with the last axis fastest.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_subgrid_array(
    grid: Option<&Grid>,
    bin: usize,
    order: usize,
    channel: usize,
    weights: *mut f64,
) {
    or_exit("grid_subgrid_array", |_| unsafe {
        write(weights, "weights", dense(grid, [bin, order, channel])?.weights.iter().copied())
    });
}

/// Replaces a subgrid. The arrays are laid out as the three functions above write them, and are only
/// read. A weight multiplies the densities f, not x·f.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_grid_set_subgrid(
    grid: Option<&mut Grid>,
    bin: usize,
    order: usize,
    channel: usize,
    nodes: *const f64,
    weights: *const f64,
    shape: *const usize,
) {
    or_exit("grid_set_subgrid", |_| unsafe {
        let grid = given(grid, "grid")?;
        let (key, positions) = (key(grid, [bin, order, channel])?, grid.positions()?);
        let shape = array(shape, positions.len(), "shape")?;
        let mut nodes =
            array(nodes, shape.iter().copied().fold(0, usize::saturating_add), "nodes")?;
        let cells = shape.iter().copied().fold(1, usize::saturating_mul);
        let subgrid = Dense {
            nodes: shape.iter().filter_map(|&len| Some(nodes.split_off(..len)?.to_vec())).collect(),
            weights: array(weights, cells, "weights")?.to_vec(),
        };
        // A wrong node or weight shows now, and not when the grid is written.
        let mut builder = EntriesBuilder::new(grid.header());
        subgrid.push_to(&mut builder, key, &positions, grid.header().descriptor.scales.count)?;
        builder
            .finish()
            .map_err(|error| Error::argument(format_args!("{key}: {}", error.brief())))?;
        grid.set_subgrid(key, subgrid)
    });
}
