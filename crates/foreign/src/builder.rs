//! Makes a plain grid of a file's blocks of weights.
//!
//! One block may go into several orders with different factors, and several blocks with different nodes may go
//! into one subgrid. So the blocks are first put aside as they are, and each subgrid is added up in the end.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Display;
use std::path::{Path, PathBuf};

use partongrid_format::{
    BinId, Channel, ChannelId, Header, HeaderParts, Order, OrderId, Pid, SubgridKey, Term,
};
use partongrid_support::{FileError, Scratch, require_memory};

use crate::cells::{Cell, Cells, Frame};
use crate::{Converted, MEMORY_BYTES, Options};

/// The most uses of blocks that a grid may have. Real files have some thousands.
const MAX_SHARES: usize = 4_000_000;
/// How far x may lie above 1 by rounding alone.
const ROUNDING: f64 = 1e-12;

/// What one block adds to one subgrid.
#[derive(Debug)]
struct Share {
    cells: Cells,
    frame: Frame,
    factor: f64,
}

/// A grid that is being read.
#[derive(Debug)]
pub struct Builder {
    name: PathBuf,
    store: Scratch,
    orders: Vec<Order>,
    channels: Vec<Channel>,
    channel_ids: HashMap<Vec<(Vec<Pid>, u64)>, usize>,
    shares: Vec<([usize; 3], Share)>,
    warnings: Vec<String>,
}

impl Builder {
    /// Starts a grid from the file that messages call `name`.
    pub fn new(name: &Path) -> Self {
        Self {
            name: name.to_owned(),
            store: Scratch::new(MEMORY_BYTES),
            orders: Vec::new(),
            channels: Vec::new(),
            channel_ids: HashMap::new(),
            shares: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// An error that names the file.
    pub fn fault(&self, cause: impl Display) -> FileError {
        FileError::new(&self.name, None, cause)
    }

    /// Notes something that the user should be told.
    pub fn warn(&mut self, message: impl Display) {
        let message = format!("{}: {message}", self.name.display());
        if !self.warnings.contains(&message) {
            self.warnings.push(message);
        }
    }

    /// Puts a block of weights aside.
    pub fn store(&mut self, cells: &[Cell]) -> Result<Cells, FileError> {
        Cells::write(cells, &mut self.store).map_err(|error| self.fault(error))
    }

    /// The number by which [`add`](Self::add) knows an order. The grid has the order even if it stays empty.
    pub fn order(&mut self, order: Order) -> usize {
        self.orders.iter().position(|&own| own == order).unwrap_or_else(|| {
            self.orders.push(order);
            self.orders.len() - 1
        })
    }

    /// The id of the channel with these terms, of which there must be one at least.
    pub fn channel(&mut self, terms: Vec<Term>) -> usize {
        let mut key =
            Vec::from_iter(terms.iter().map(|term| (term.pids.clone(), term.factor.to_bits())));
        key.sort();
        *self.channel_ids.entry(key).or_insert_with(|| {
            self.channels.push(Channel::new(terms));
            self.channels.len() - 1
        })
    }

    /// Adds a block, times `factor`, to the subgrid of a bin, an order and a channel. The node numbers of the
    /// block must lie within the axes of `frame`.
    pub fn add(
        &mut self,
        ids: [usize; 3],
        cells: &Cells,
        frame: &Frame,
        factor: f64,
    ) -> Result<(), FileError> {
        if self.shares.len() == MAX_SHARES {
            return Err(
                self.fault(format_args!("it is over the limit of {MAX_SHARES} blocks of weights"))
            );
        }
        if !cells.is_empty() && factor != 0.0 {
            self.shares.push((ids, Share { cells: cells.clone(), frame: frame.clone(), factor }));
        }
        Ok(())
    }

    /// Adds up the subgrids. `parts` get their orders and channels here, and what `options` restate.
    pub fn finish(
        mut self,
        mut parts: HeaderParts,
        options: &Options,
    ) -> Result<Converted, FileError> {
        let rank =
            |own: &Order| (own.correction, own.alphas, own.log_xir + own.log_xif, own.log_xif);
        parts.orders.clone_from(&self.orders);
        parts.orders.sort_by_key(rank);
        let place = |order: &Order| parts.orders.partition_point(|own| rank(own) < rank(order));
        let order_ids = Vec::from_iter(self.orders.iter().map(place));
        parts.channels = std::mem::take(&mut self.channels);
        options.restate(&mut parts).map_err(|cause| self.fault(cause))?;
        if parts.descriptor.scales.count == 1 && options.scales.iter().any(Option::is_some) {
            self.warn("it has only one scale, so the choice of μR and μF has no effect");
        }
        let header = Header::new(parts).map_err(|error| self.fault(error.brief()))?;

        let mut subgrids = BTreeMap::<_, Vec<_>>::new();
        for ([bin, order, channel], share) in std::mem::take(&mut self.shares) {
            let order = OrderId::new(order_ids[order]);
            let key = SubgridKey::new(BinId::new(bin), order, ChannelId::new(channel));
            subgrids.entry(key).or_default().push(share);
        }
        let (scales, mut beyond_unit_x) = (header.descriptor.scales.count, 0);
        let mut grid = Converted::new(header);
        for (key, shares) in subgrids {
            let fault = |cause: String| self.fault(format_args!("{key}: {cause}"));
            let (mut axes, mut cells) = self.sum(&shares).map_err(fault)?;
            beyond_unit_x += check(&mut axes, scales, &mut cells).map_err(fault)?;
            grid.push(key, &axes, &cells).map_err(|error| self.fault(error))?;
        }
        if beyond_unit_x > 0 {
            self.warn(format_args!(
                "{beyond_unit_x} weights at x > 1, where every density is zero, were left out"
            ));
        }
        grid.warnings = self.warnings;
        Ok(grid)
    }

    /// The ascending nodes of all `shares`, and the sorted sums of their weights on those.
    fn sum(&self, shares: &[Share]) -> Result<(Vec<Vec<f64>>, Vec<Cell>), String> {
        let union = |at: usize| {
            let mut nodes =
                Vec::from_iter(shares.iter().flat_map(|own| &own.frame.axes[at].nodes).copied());
            nodes.sort_by(f64::total_cmp);
            nodes.dedup_by_key(|node| node.to_bits());
            nodes
        };
        let axes = Vec::from_iter((0..shares[0].frame.axes.len()).map(union));
        if axes.iter().any(|nodes| nodes.len() > usize::from(u16::MAX)) {
            return Err(format!("it is over the limit of {} different nodes on an axis", u16::MAX));
        }
        let count: usize = shares.iter().map(|share| share.cells.len()).sum();
        require_memory("adding up its weights", 3 * size_of::<Cell>() * count)?;

        // The four node numbers as one integer, which is faster to sort.
        let mut cells = Vec::<(u64, f64)>::with_capacity(count);
        for Share { cells: own, frame, factor } in shares {
            let placed =
                frame.axes.iter().zip(&axes).zip([48, 32, 16, 0]).map(|((axis, all), shift)| {
                    let place =
                        |node: &f64| all.partition_point(|own| own.total_cmp(node).is_lt()) as u64;
                    Vec::from_iter(
                        axis.nodes
                            .iter()
                            .map(|node| place(node) << shift)
                            .zip(axis.factors.iter().copied()),
                    )
                });
            let placed = Vec::from_iter(placed);
            for (nodes, weight) in own.read(&self.store).map_err(|error| error.to_string())? {
                let (mut key, mut factor) = (0, *factor);
                for (axis, node) in placed.iter().zip(nodes) {
                    let (place, own) = axis[usize::from(node)];
                    (key, factor) = (key | place, factor * own);
                }
                if let Some(factors) = &frame.by_scales {
                    factor *=
                        factors[usize::from(nodes[0]) * placed[1].len() + usize::from(nodes[1])];
                }
                if factor != 0.0 {
                    cells.push((key, weight * factor));
                }
            }
        }
        cells.sort_by_key(|&(key, _)| key);
        let sums = cells.chunk_by(|a, b| a.0 == b.0).map(|same| {
            (
                [48, 32, 16, 0].map(|shift| (same[0].0 >> shift) as u16),
                same.iter().map(|own| own.1).sum(),
            )
        });
        Ok((axes, sums.filter(|&(_, weight): &Cell| weight != 0.0).collect()))
    }
}

/// Fails for a weight that no grid may have. Leaves out those at x > 1, and returns their number.
fn check(axes: &mut [Vec<f64>], scales: usize, cells: &mut Vec<Cell>) -> Result<usize, String> {
    let is_physical = |node: f64| node > 0.0 && node.is_finite();
    let nodes_of = |cell: &Cell| {
        Vec::from_iter(axes.iter().zip(cell.0).map(|(axis, at)| axis[usize::from(at)]))
    };
    let has_odd_nodes = !axes.iter().flatten().copied().all(is_physical);
    let is_odd = |cell: &&Cell| {
        !cell.1.is_finite() || has_odd_nodes && !nodes_of(cell).into_iter().all(is_physical)
    };
    if let Some(cell) = cells.iter().find(is_odd) {
        let nodes = nodes_of(cell);
        let (q2, x) = nodes.split_at(scales);
        return Err(format!("it has the weight {:?} at x = {x:?} and Q² = {q2:?}", cell.1));
    }
    let count = cells.len();
    for (at, axis) in axes.iter_mut().enumerate().skip(scales) {
        if axis.iter().any(|&x| x > 1.0) {
            cells.retain(|(nodes, _)| axis[usize::from(nodes[at])] <= 1.0 + ROUNDING);
            axis.iter_mut().for_each(|x| *x = x.min(1.0));
        }
    }
    Ok(count - cells.len())
}
