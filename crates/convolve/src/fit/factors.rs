//! Between a caller's αs and the factors of the kernel.

use super::Fit;
use crate::kernel::Tile;

impl Fit {
    /// Fills the factors for the part at `index`.
    pub(super) fn load_factors(&mut self, index: usize, tile: &Tile, alphas: &[f64]) {
        let Self { grid, needs, work, members, .. } = self;
        let by_coupling =
            work.factors.values.chunks_exact_mut(tile.lanes).zip(&mut work.factors.counts);
        for (coupling, (lanes, counts)) in grid.parts[index].couplings.iter().zip(by_coupling) {
            let (logs, power) =
                (self.logs[coupling.order], grid.header().orders[coupling.order].alphas);
            *counts = logs != 0.0;
            lanes.fill(logs);
            let Some(scale) = coupling.scale else { continue };
            let given = &alphas[needs.scales[index][scale as usize] as usize * *members..]
                [tile.members.clone()];
            for _ in 0..power {
                lanes.iter_mut().zip(given).for_each(|(factor, alphas)| *factor *= alphas);
            }
        }
    }

    /// Takes the derivatives back through what [`load_factors`](Self::load_factors) did.
    pub(super) fn add_by_alphas(
        &self,
        index: usize,
        tile: &Tile,
        alphas: &[f64],
        by_alphas: &mut [f64],
    ) {
        let Self { grid, needs, work, members, .. } = self;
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
