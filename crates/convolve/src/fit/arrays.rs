//! Between a caller's arrays and the tables of the kernel.

use super::Fit;
use crate::kernel::Tile;

impl Fit {
    /// Fills the tables and the factors for the part at `index`.
    pub(super) fn load(&mut self, index: usize, tile: &Tile, xf: &[&[f64]], alphas: &[f64]) {
        let Self { grid, needs, work, members, .. } = self;
        for (((function, nodes), table), xf) in
            needs.functions.iter().zip(&needs.nodes[index]).zip(&mut work.tables).zip(xf)
        {
            let width = function.partons.len();
            for &[node, point] in nodes {
                let inverse = function.points[point as usize].x.recip();
                let given = xf[point as usize * width * *members..].chunks_exact(*members);
                for (lanes, given) in table[node as usize * width * tile.lanes..]
                    .chunks_exact_mut(tile.lanes)
                    .zip(given)
                    .take(width)
                {
                    lanes
                        .iter_mut()
                        .zip(&given[tile.members.clone()])
                        .for_each(|(f, xf)| *f = xf * inverse);
                }
            }
        }
        let by_coupling =
            work.factors.values.chunks_exact_mut(tile.lanes).zip(&mut work.factors.counts);
        for (coupling, (lanes, counts)) in grid.parts[index].couplings.iter().zip(by_coupling) {
            let (logs, power) =
                (self.logs[coupling.order], grid.header().orders[coupling.order].alphas);
            *counts = logs != 0.0;
            lanes.fill(logs);
            if let Some(scale) = coupling.scale {
                let given = &alphas[needs.scales[index][scale as usize] as usize * *members..]
                    [tile.members.clone()];
                lanes
                    .iter_mut()
                    .zip(given)
                    .for_each(|(factor, alphas)| *factor *= alphas.powi(power.into()));
            }
        }
    }

    /// Takes the derivatives back through what [`load`](Self::load) did.
    pub(super) fn store(
        &self,
        index: usize,
        tile: &Tile,
        alphas: &[f64],
        by_xf: &mut [&mut [f64]],
        by_alphas: &mut [f64],
    ) {
        let Self { grid, needs, work, members, .. } = self;
        for (((function, nodes), table), by_xf) in
            needs.functions.iter().zip(&needs.nodes[index]).zip(&work.by_density).zip(by_xf)
        {
            let width = function.partons.len();
            for &[node, point] in nodes {
                let inverse = function.points[point as usize].x.recip();
                let wanted = by_xf[point as usize * width * members..].chunks_exact_mut(*members);
                for (lanes, wanted) in table[node as usize * width * tile.lanes..]
                    .chunks_exact(tile.lanes)
                    .zip(wanted)
                    .take(width)
                {
                    wanted[tile.members.clone()]
                        .iter_mut()
                        .zip(lanes)
                        .for_each(|(by_xf, by_f)| *by_xf += by_f * inverse);
                }
            }
        }
        for (coupling, lanes) in
            grid.parts[index].couplings.iter().zip(work.by_factor.chunks_exact(tile.lanes))
        {
            let Some(scale) = coupling.scale else { continue };
            let (logs, power) =
                (self.logs[coupling.order], i32::from(grid.header().orders[coupling.order].alphas));
            let start = needs.scales[index][scale as usize] as usize * members;
            for (at, by_factor) in (start + tile.members.start..start + tile.members.end).zip(lanes)
            {
                by_alphas[at] += by_factor * logs * f64::from(power) * alphas[at].powi(power - 1);
            }
        }
    }
}
