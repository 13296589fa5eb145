//! Runs the kernel over a part, for one member or a tile of them.

use rayon::prelude::*;

use super::{Evaluation, Pass, tables};
use crate::binding::Binding;
use crate::kernel::{Aligned, Factors, Single, Tile, Tiled, split_into_tiles};
use crate::prepare::{Chunk, Part, Place};
use crate::{Error, ScaleFactors};

/// Fewer members would leave most lanes empty.
const FEWEST_IN_TILE: usize = 4;
/// For the densities of a tile. Exact tuples have too many nodes, and gain nothing from tiles.
const TILE_BYTES: usize = 16 << 20;

impl Evaluation<'_> {
    /// A member that goes alone is a tile of one lane.
    pub(super) fn tiles(&self, part: &Part) -> Vec<Tile> {
        let (mut tiles, mut start) = (Vec::new(), 0);
        for alike in self.bindings.chunk_by(Binding::is_like) {
            let members = start..start + alike.len();
            let values = alike[0]
                .sources
                .iter()
                .map(|own| own.pids.len() * part.nodes[own.side as usize].len());
            let most_lanes = TILE_BYTES
                / (8 * (values.sum::<usize>()
                    + part.couplings.len() * self.options.scale_factors.len()))
                .max(1);
            start = members.end;
            if alike.len() >= FEWEST_IN_TILE && most_lanes >= 8 {
                tiles.extend(split_into_tiles(members, self.options.arch, most_lanes));
            } else {
                tiles.extend(members.map(|member| Tile { members: member..member + 1, lanes: 1 }));
            }
        }
        tiles
    }

    /// For each chunk, the sums by its slots, then choice, then lane.
    pub(super) fn run(
        &self,
        (part, places): (&Part, &[Vec<Place>; 2]),
        tile: &Tile,
        pass: &Pass,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let (bindings, lanes) = (&self.bindings[tile.members.clone()], tile.lanes);
        let (products, arch) = (&self.layout.products, self.options.arch);
        let evaluate = |binding| {
            let factors =
                tables::factors(binding, part, &self.layout.header.orders, &pass.choices)?;
            Ok((self.tables(part, binding, pass.choices[0])?, factors))
        };
        let members = bindings.par_iter().map(evaluate).collect::<Vec<Result<_, Error>>>();
        let members = members.into_iter().collect::<Result<Vec<_>, _>>()?;
        if let ([(tables, factors)], 1) = (&members[..], lanes) {
            let view = |index| bindings[0].view(index, (tables, 1), places);
            let densities = &Vec::from_iter((0..bindings[0].links.len()).map(view));
            return Ok(part
                .chunks
                .par_iter()
                .map(|chunk| {
                    arch.dispatch(Single {
                        chunk,
                        bundles: &self.layout.bundles,
                        densities,
                        factors,
                    })
                })
                .collect());
        }

        let table = |source: usize| {
            interleave(members.iter().map(|(tables, _)| &tables[source][..]), lanes)
        };
        let tables: Vec<Aligned> = (0..bindings[0].sources.len()).map(table).collect();
        let factors = &Factors {
            choices: pass.choices.len(),
            values: interleave(members.iter().map(|(_, factors)| &factors.values[..]), lanes),
            counts: (0..part.couplings.len())
                .map(|at| members.iter().any(|(_, factors)| factors.counts[at]))
                .collect(),
        };
        drop(members);

        let sum = |chunk: &Chunk| {
            let scratch = &mut Aligned::zeros(chunk.scratch_len() * lanes);
            let mut sums = vec![0.0; chunk.slots.len() * factors.choices * lanes];
            let densities = |index: usize| bindings[0].view(index, (&tables, lanes), places);
            arch.dispatch(Tiled {
                chunk,
                products,
                densities,
                factors,
                lanes,
                scratch,
                sums: &mut sums,
            });
            sums
        };
        Ok(part.chunks.par_iter().map(sum).collect())
    }

    /// The values of each source of a binding.
    pub(super) fn tables(
        &self,
        part: &Part,
        binding: &Binding<'_>,
        choice: ScaleFactors,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let table = |source| tables::densities(source, part, choice, self.options);
        binding.sources.iter().map(table).collect()
    }
}

/// Gives each list a lane. Those left over are zero.
fn interleave<'a>(lists: impl Iterator<Item = &'a [f64]>, lanes: usize) -> Aligned {
    // A block at a time, so that what is written stays in the fastest cache.
    const BLOCK: usize = 64;
    let lists: Vec<&[f64]> = lists.collect();
    let mut all = Aligned::zeros(lists[0].len() * lanes);
    for (index, block) in all.chunks_mut(BLOCK * lanes).enumerate() {
        for (lane, list) in lists.iter().enumerate() {
            for (row, &value) in block.chunks_exact_mut(lanes).zip(&list[index * BLOCK..]) {
                row[lane] = value;
            }
        }
    }
    all
}
