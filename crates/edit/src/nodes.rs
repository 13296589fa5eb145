//! Nodes that differ only in their last bits, as from two platforms, are one node.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

/// Relative. PineAPPL's older files have their nodes to about 1e-13.
const SAME_NODE: f64 = 1e-12;
/// Interpolation grids have far fewer nodes. Values past this many are exact tuples, which would
/// never meet again.
const REMEMBERED: usize = 1 << 17;

/// Replaces each positive value by the first one seen that is the same node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Snapper {
    seen: FxHashMap<u64, f64>,
    /// By their bits, which ascend as positive numbers do.
    nodes: BTreeSet<u64>,
}

impl Snapper {
    pub(crate) fn snap_all(&mut self, values: &mut [f64]) {
        let (mut last, mut node) = (f64::NAN, f64::NAN);
        for value in values {
            if *value != last {
                (last, node) = (*value, self.snap(*value));
            }
            *value = node;
        }
    }

    #[inline]
    pub(crate) fn snap(&mut self, value: f64) -> f64 {
        if let Some(&node) = self.seen.get(&value.to_bits()) {
            return node;
        }
        let near = (value * (1.0 - SAME_NODE)).to_bits()..=(value * (1.0 + SAME_NODE)).to_bits();
        let node = self.nodes.range(near).next().map_or(value, |&bits| f64::from_bits(bits));
        if self.seen.len() < REMEMBERED {
            self.seen.insert(value.to_bits(), node);
            self.nodes.insert(node.to_bits());
        }
        node
    }
}
