//! Lagrange interpolation along one axis.

use partongrid_format::{Axis, Descriptor, Interpolation, NodeMap};

use crate::Error;
use crate::maps::{self, LAMBDA2};

/// The nodes that a polynomial of the highest order, 7, passes through.
pub(crate) const WIDEST: usize = 8;
const MAX_NODES: usize = 10_000;

/// PineAPPL's defaults: for each scale 40 nodes on [1e2, 1e8] GeV², and for each x 50 nodes on
/// [2e-7, 1] with reweighting, all of order 3.
pub fn default_axes(descriptor: &Descriptor) -> Interpolation {
    Interpolation::new(
        vec![default_q2(); descriptor.scales.count],
        vec![default_x(); descriptor.convolutions.len()],
    )
}

pub(crate) fn default_q2() -> Axis {
    Axis::new(1e2, 1e8, 40, 3, NodeMap::LogLog)
}

pub(crate) fn default_x() -> Axis {
    let mut axis = Axis::new(2e-7, 1.0, 50, 3, NodeMap::LogLinear);
    axis.reweight = true;
    axis
}

/// The nodes of an axis, ascending. The first and the last are exactly its ends.
pub fn nodes(axis: &Axis) -> Result<Vec<f64>, Error> {
    Lagrange::new(axis).map(|axis| axis.nodes).map_err(Error::Setup)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Map {
    LogLinear,
    LogLog,
    Log,
    Linear,
}

impl Map {
    /// As in [`maps`], but with the system's logarithm, which is quicker.
    #[inline]
    pub(crate) fn forward(self, value: f64) -> f64 {
        match self {
            Self::LogLinear => 5.0 * (1.0 - value) - value.ln(),
            Self::LogLog => (value / LAMBDA2).ln().ln(),
            Self::Log => value.ln(),
            Self::Linear => value,
        }
    }

    fn forward_portable(self, value: f64) -> f64 {
        match self {
            Self::LogLinear => maps::y(value),
            Self::LogLog => maps::tau(partongrid_format::Q2::new(value)),
            Self::Log => libm::log(value),
            Self::Linear => value,
        }
    }

    fn inverse(self, mapped: f64) -> f64 {
        match self {
            Self::LogLinear => maps::x_of_y(mapped),
            Self::LogLog => maps::q2_of_tau(mapped).get(),
            Self::Log => libm::exp(mapped),
            Self::Linear => mapped,
        }
    }
}

/// Consecutive nodes, and each one's share of a weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stencil {
    pub(crate) first: usize,
    pub(crate) len: usize,
    pub(crate) shares: [f64; WIDEST],
}

impl Stencil {
    /// All of the weight for one node.
    pub(crate) const fn only(node: usize) -> Self {
        Self { first: node, len: 1, shares: [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0] }
    }
}

/// An axis, ready to fill.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lagrange {
    /// Ascending.
    pub(crate) nodes: Vec<f64>,
    map: Map,
    order: usize,
    reweight: bool,
    /// The smallest mapped value, and the nodes in a unit of the mapped variable.
    origin: f64,
    density: f64,
    /// The denominators of the Lagrange polynomials, inverted.
    normalisers: [f64; WIDEST],
}

impl Lagrange {
    pub(crate) fn new(axis: &Axis) -> Result<Self, String> {
        let (min, max, count, order) = (axis.min, axis.max, axis.nodes, axis.order);
        let map = match &axis.map {
            NodeMap::LogLinear => Map::LogLinear,
            NodeMap::LogLog => Map::LogLog,
            NodeMap::Log => Map::Log,
            NodeMap::Linear => Map::Linear,
            _ => return Err("its map is not log_linear, log_log, log or linear".to_owned()),
        };
        if !(0.0 < min && min <= max && max.is_finite() && (min == max) == (count == 1)) {
            return Err(format!(
                "{count} nodes on [{min:?}, {max:?}]: it needs 0 < min < max, or one node and min = max"
            ));
        }
        if order >= WIDEST.min(count) || count > MAX_NODES {
            return Err(format!(
                "{count} nodes of order {order}: the order must be below the nodes and at most 7, the nodes at most {MAX_NODES}"
            ));
        }
        if map == Map::LogLog && min <= LAMBDA2 {
            return Err(format!(
                "it starts at {min:?}, but ln ln(Q²/{LAMBDA2}) exists only above {LAMBDA2}; use the map log"
            ));
        }
        if (map == Map::LogLinear || axis.reweight) && max > 1.0 {
            return Err(format!(
                "it ends at {max:?}, but the map log_linear and reweighting are for x ≤ 1"
            ));
        }

        let (start, end) = (map.forward_portable(min), map.forward_portable(max));
        let steps = (count - 1).max(1) as f64;
        let mut nodes: Vec<f64> = (0..count)
            .map(|node| map.inverse(start + (end - start) * (node as f64 / steps)))
            .collect();
        (nodes[0], nodes[count - 1]) = (min, max);
        if !nodes.is_sorted_by(|a, b| *a * (1.0 + 1e-10) < *b) {
            return Err(format!("[{min:?}, {max:?}] is too narrow for {count} distinct nodes"));
        }
        let normaliser = |own: usize| {
            (0..=order)
                .filter(|&other| other != own)
                .map(|other| own as f64 - other as f64)
                .product::<f64>()
                .recip()
        };
        Ok(Self {
            nodes,
            map,
            order,
            reweight: axis.reweight,
            origin: start.min(end),
            density: if count == 1 { 0.0 } else { steps / (end - start).abs() },
            normalisers: std::array::from_fn(normaliser),
        })
    }

    #[inline]
    pub(crate) fn contains(&self, value: f64) -> bool {
        self.nodes[0] <= value && value <= self.nodes[self.nodes.len() - 1]
    }

    /// What a fill at `value` is divided by, and the sum at a node of that value multiplied by.
    #[inline]
    pub(crate) fn reweighting(&self, value: f64) -> f64 {
        if self.reweight { maps::reweight(value) } else { 1.0 }
    }

    /// Of a value that the axis contains, in nodes. They are counted in the direction of the mapped
    /// variable here, which settles which side gets the odd node of an even order, as in PineAPPL.
    #[inline]
    pub(crate) fn position(&self, value: f64) -> f64 {
        (self.map.forward(value) - self.origin) * self.density
    }

    #[inline(always)]
    pub(crate) fn stencil(&self, position: f64) -> Stencil {
        let (len, last_start) = (self.order + 1, self.nodes.len() - self.order - 1);
        let mut first = (position as u32 as usize).saturating_sub(self.order / 2).min(last_start);
        let mut u = position - first as f64;
        if self.map == Map::LogLinear {
            (first, u) = (last_start - first, self.order as f64 - u);
        }

        let mut shares = self.normalisers;
        if self.order == 3 {
            let (low, high) = (u * (u - 1.0), (u - 2.0) * (u - 3.0));
            let products = [(u - 1.0) * high, u * high, low * (u - 3.0), low * (u - 2.0)];
            shares = std::array::from_fn(|node| {
                products.get(node).map_or(0.0, |own| own * self.normalisers[node])
            });
        } else {
            let (mut below, mut above) = (1.0, 1.0);
            for (up, down) in (0..len).zip((0..len).rev()) {
                shares[up] *= below;
                shares[down] *= above;
                below *= u - up as f64;
                above *= u - down as f64;
            }
        }
        Stencil { first, len, shares }
    }
}

/// The nodes that one event is spread over, and the numbers that a [`Tree`](crate::tree::Tree) holds for it.
const MAX_REACH: [f64; 2] = [(1 << 20) as f64, (1 << 25) as f64];

/// An event reaches a few nodes on each axis, and so very many on many axes.
pub(crate) fn check_reach(axes: &[&Axis]) -> Result<(), crate::Error> {
    let [nodes, held] = axes.iter().fold([1.0, 0.0], |[nodes, held], axis| {
        [nodes * (axis.order + 1).min(axis.nodes) as f64, held + nodes * axis.nodes as f64]
    });
    match nodes <= MAX_REACH[0] && held <= MAX_REACH[1] {
        true => Ok(()),
        false => Err(crate::Error::Setup(format!(
            "one event would be spread over {nodes} nodes and take {held} numbers, and the limits are {} and {}; lower the orders of the axes, or keep exact tuples",
            MAX_REACH[0], MAX_REACH[1]
        ))),
    }
}
