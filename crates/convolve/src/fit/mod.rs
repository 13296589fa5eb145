//! Predictions from arrays of values, and their gradient, with no allocation.

mod factors;
mod needs;

use partongrid_format::BinId;

pub use needs::FitFunction;

use crate::kernel::{Aligned, Factors, Gradient, Tile, Tiled, split_into_tiles};
use crate::prepare::{Chunk, Part};
use crate::{Error, PreparedGrid, Q2, ScaleFactors, Warning};
use needs::Needs;

/// The inner loop of a fit: hand in x·f and αs of many members, and get their predictions.
///
/// In every array the member runs fastest:
///
/// | array | by |
/// |---|---|
/// | x·f, one for each of the [functions](Self::functions) | point, parton, member |
/// | αs | [scale](Self::alphas_scales), member |
/// | predictions, divided by the norms | [bin](Self::bins), member |
///
/// ```
/// use partongrid_convolve::{Fit, PreparedGrid, ScaleFactors};
/// use partongrid_format::Grid;
///
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # std::env::set_current_dir("../..")?;
/// let grid = PreparedGrid::new(&Grid::read("testdata/toy-nlo.pgrid")?)?;
/// let members = 100;
/// let mut fit = Fit::new(&grid, members, ScaleFactors::CENTRAL)?;
///
/// let proton = &fit.functions()[0];
/// let xf = vec![0.5; proton.points.len() * proton.pids.len() * members];
/// let alphas = vec![0.118; fit.alphas_scales().len() * members];
/// let mut predictions = vec![0.0; fit.bins().len() * members];
/// fit.predict(&[&xf], &alphas, &mut predictions)?;
///
/// // With ∂χ²/∂prediction as the weights, this gives ∂χ²/∂(x·f) and ∂χ²/∂αs.
/// let weights = vec![1.0; predictions.len()];
/// let (mut by_xf, mut by_alphas) = (xf.clone(), alphas.clone());
/// fit.gradient(&[&xf], &alphas, &weights, &mut [&mut by_xf], &mut by_alphas)?;
/// # Ok(())
/// # }
/// ```
///
/// Both calls run on the calling thread. To use more, give each thread a `Fit` of its own.
#[derive(Debug)]
pub struct Fit {
    grid: PreparedGrid,
    members: usize,
    needs: Needs,
    tiles: Vec<Tile>,
    /// For each order, the product of its logarithms.
    logs: Vec<f64>,
    arch: pulp::Arch,
    work: Work,
    warnings: Vec<Warning>,
}

/// Large enough for any part and tile.
#[derive(Debug)]
struct Work {
    factors: Factors,
    by_factor: Aligned,
    scratch: Aligned,
    sums: Aligned,
}

impl Fit {
    /// Prepares a fit of so many members at one scale choice. Like beams, such as two protons or a
    /// proton and an antiproton, share one function.
    pub fn new(grid: &PreparedGrid, members: usize, choice: ScaleFactors) -> Result<Self, Error> {
        Self::build(grid, members, choice, true, pulp::Arch::new())
    }

    /// Prepares a fit as [`new`](Self::new) does, but with a function for each convolution. Fails
    /// if the beams are folded.
    pub fn with_separate_functions(
        grid: &PreparedGrid,
        members: usize,
        choice: ScaleFactors,
    ) -> Result<Self, Error> {
        let descriptor = &grid.header().descriptor;
        let [first, second] = ["one function", "another"].map(str::to_owned);
        let warnings = match descriptor.beams_folded {
            Some(true) => return Err(Error::Folded { first, second }),
            None if descriptor.has_like_beams() => vec![Warning::MaybeFolded { first, second }],
            _ => Vec::new(),
        };
        Ok(Self { warnings, ..Self::build(grid, members, choice, false, pulp::Arch::new())? })
    }

    /// What the user should be told.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn build(
        grid: &PreparedGrid,
        members: usize,
        choice: ScaleFactors,
        shares: bool,
        arch: pulp::Arch,
    ) -> Result<Self, Error> {
        if !(1..=1_000_000).contains(&members) {
            return Err(Error::Argument(format!("a fit has 1 to 1000000 members, not {members}")));
        }
        let needs = Needs::new(grid, choice, shares);
        let most = |count: &dyn Fn(&Part) -> usize| grid.parts.iter().map(count).max().unwrap_or(0);
        let in_a_chunk = |count: fn(&Chunk) -> usize| {
            most(&|part| part.chunks.iter().map(count).max().unwrap_or(0))
        };
        let (couplings, nodes) =
            (most(&|part| part.couplings.len()), in_a_chunk(Chunk::scratch_len));
        // Exact tuples have so many nodes that wide tiles would take much memory.
        let tiles = split_into_tiles(0..members, arch, (1 << 20) / nodes.max(couplings).max(1));
        let lanes = tiles.iter().map(|tile| tile.lanes).max().unwrap_or(0);
        let room = |len: usize| Aligned::zeros(len * lanes);
        let work = Work {
            factors: Factors {
                choices: 1,
                values: room(couplings),
                counts: vec![false; couplings],
            },
            by_factor: room(couplings),
            scratch: room(2 * nodes),
            sums: room(in_a_chunk(|chunk| chunk.slots.len())),
        };
        let logs = grid.header().orders.iter().map(|&order| choice.logarithms(order)).collect();
        Ok(Self {
            grid: grid.clone(),
            members,
            needs,
            tiles,
            logs,
            arch,
            work,
            warnings: Vec::new(),
        })
    }

    /// The functions to hand in, each with its points and partons.
    pub fn functions(&self) -> &[FitFunction] {
        &self.needs.functions
    }

    /// The scales at which αs is needed, with the scale factor applied; none if no order has αs.
    pub fn alphas_scales(&self) -> &[Q2] {
        &self.needs.alphas_scales
    }

    /// The bins that are predicted.
    pub fn bins(&self) -> &[BinId] {
        &self.grid.layout.bins
    }

    /// The number of members.
    pub fn members(&self) -> usize {
        self.members
    }

    /// Writes the predictions. Fails if an array has another length, or a result is not finite.
    pub fn predict(
        &mut self,
        xf: &[&[f64]],
        alphas: &[f64],
        predictions: &mut [f64],
    ) -> Result<(), Error> {
        self.check(xf.iter().map(|own| own.len()), alphas.len(), predictions.len())?;
        predictions.fill(0.0);
        for (index, tile) in self.steps() {
            let tile = self.tiles[tile].clone();
            self.load_factors(index, &tile, alphas);
            let Self { grid, needs, work: Work { factors, scratch, sums, .. }, members, .. } = self;
            let (products, lanes) = (&grid.layout.products, tile.lanes);
            let densities = |at| needs.view((index, at), xf, (&tile, *members));
            for chunk in &grid.parts[index].chunks {
                let sums = &mut sums[..chunk.slots.len() * lanes];
                sums.fill(0.0);
                self.arch.dispatch(Tiled {
                    chunk,
                    products,
                    densities,
                    factors,
                    lanes,
                    scratch,
                    sums,
                });
                for (&bin, sums) in chunk.slots.iter().zip(sums.chunks_exact(tile.lanes)) {
                    let own = &mut predictions[bin * *members..][tile.members.clone()];
                    own.iter_mut().zip(sums).for_each(|(own, sum)| *own += sum);
                }
            }
        }
        for (&bin, values) in
            self.grid.layout.bins.iter().zip(predictions.chunks_exact_mut(self.members))
        {
            values.iter_mut().for_each(|value| *value /= self.grid.header().bins[bin.index()].norm);
            if values.iter().any(|value| !value.is_finite()) {
                return Err(Error::Argument(format!(
                    "a prediction in bin {bin} is not finite; nor, most likely, is a value handed in"
                )));
            }
        }
        Ok(())
    }

    /// Writes the derivatives of each member's Σ weight · prediction with respect to its x·f and
    /// αs. The `weights` are laid out as predictions are; with 1 in one bin and 0 in the others, the
    /// result is that bin's gradient.
    pub fn gradient(
        &mut self,
        xf: &[&[f64]],
        alphas: &[f64],
        weights: &[f64],
        by_xf: &mut [&mut [f64]],
        by_alphas: &mut [f64],
    ) -> Result<(), Error> {
        self.check(xf.iter().map(|own| own.len()), alphas.len(), weights.len())?;
        self.check(by_xf.iter().map(|own| own.len()), by_alphas.len(), weights.len())?;
        by_xf.iter_mut().for_each(|own| own.fill(0.0));
        by_alphas.fill(0.0);
        for (index, tile) in self.steps() {
            let tile = self.tiles[tile].clone();
            self.load_factors(index, &tile, alphas);
            let Self {
                grid, needs, work: Work { factors, by_factor, scratch, sums }, members, ..
            } = self;
            let (products, lanes) = (&grid.layout.products, tile.lanes);
            let densities = |at| needs.view((index, at), xf, (&tile, *members));
            by_factor.fill(0.0);
            sums.fill(0.0);
            for chunk in &grid.parts[index].chunks {
                for (&bin, seeds) in chunk.slots.iter().zip(sums.chunks_exact_mut(lanes)) {
                    let norm = grid.header().bins[grid.layout.bins[bin].index()].norm;
                    let own = &weights[bin * *members..][tile.members.clone()];
                    seeds.iter_mut().zip(own).for_each(|(seed, weight)| *seed = weight / norm);
                }
                self.arch.dispatch(Gradient {
                    tiled: Tiled { chunk, products, densities, factors, lanes, scratch, sums },
                    by_xf,
                    first_member: tile.members.start,
                    tables: &needs.function_of,
                    by_factor,
                });
            }
            self.add_by_alphas(index, &tile, alphas, by_alphas);
        }
        match by_xf
            .iter()
            .map(|own| &**own)
            .chain([&*by_alphas])
            .all(|own| own.iter().fold(true, |all, slope| all & slope.is_finite()))
        {
            true => Ok(()),
            false => Err(Error::Argument(
                "the gradient is not finite; nor, most likely, is a value handed in".to_owned(),
            )),
        }
    }

    fn check(
        &self,
        xf: impl ExactSizeIterator<Item = usize>,
        alphas: usize,
        bins: usize,
    ) -> Result<(), Error> {
        let check = |what: &str, given: usize, needed: usize| match given == needed {
            true => Ok(()),
            false => Err(Error::Argument(format!(
                "the fit needs {needed} {what}, but was given {given}"
            ))),
        };
        check("arrays of x·f", xf.len(), self.functions().len())?;
        for (given, own) in xf.zip(self.functions()) {
            check("values of x·f", given, own.points.len() * own.pids.len() * self.members)?;
        }
        check("values of αs", alphas, self.alphas_scales().len() * self.members)?;
        check("values for the bins", bins, self.bins().len() * self.members)
    }

    /// Each part with each tile, by their positions.
    fn steps(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let tiles = self.tiles.len();
        (0..self.grid.parts.len()).flat_map(move |part| (0..tiles).map(move |tile| (part, tile)))
    }
}
