//! An FK table, whose channels are single combinations of flavours in the evolution basis.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use ndarray::ArrayD;
use partongrid_convolve::{CouplingFn, ScaleFactors};
use partongrid_format::arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch};
use partongrid_format::{
    Basis, Batches, BinId, ConvolutionKind, Entries, Header, HeaderParts, Order, Pid, Scale,
    ScaleKind, Scales, Source, Table, Term,
};
use partongrid_support::require_memory;

use crate::blocks::Blocks;
use crate::contract::Contraction;
use crate::error::{Error, Result, refuse};
use crate::operator::{Identity, Supply};
use crate::records;
use crate::weights::{Request, Weights, ascending, scale_index};

const MAX_DENSE_CELLS: usize = 1 << 28;

/// An FK table: a grid with one order, whose densities are all taken at the starting scale of an evolution.
///
/// It is a [`Source`], so it can be written or convolved like any grid. Each of its channels is one combination of
/// flavours in the evolution basis, such as Σ × g. A large table is held in a temporary file.
#[derive(Clone, Debug)]
pub struct FkTable {
    header: Header,
    /// The values of the scale columns.
    q2: Vec<f64>,
    /// The nodes of each convolution.
    x: Vec<Vec<f64>>,
    /// The ids of each channel.
    flavours: Vec<Vec<i32>>,
    /// What the stored weights of each channel are multiplied by.
    signs: Vec<f64>,
    /// For each bin, the channels that have weights, each with the number of its dense block.
    places: Vec<Vec<(usize, usize)>>,
    blocks: Arc<Blocks>,
    entry_count: u64,
    warnings: Vec<String>,
}

/// An FK table as one array.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DenseTable {
    /// The ids of each channel, in the evolution basis. They are those of each convolution's own particle.
    pub channels: Vec<Vec<Pid>>,
    /// The nodes of each convolution, ascending.
    pub x: Vec<Vec<f64>>,
    /// The squared starting scale of each convolution, in GeV².
    pub q2: Vec<f64>,
    /// By bin, channel and the node of each convolution. The prediction is the sum of these weights times
    /// x·f of each convolution; they hold the bin's norm and the default corrections already.
    pub weights: ArrayD<f64>,
}

impl FkTable {
    /// Brings an FK table from any file into this form. Fails for a grid that is no FK table.
    pub fn new(grid: &dyn Source) -> Result<Self> {
        let header = grid.header();
        if !header.is_fk_table() {
            refuse!(
                "the grid is not an FK table, which has one order without couplings, and fixed scales"
            );
        }
        let (bin_factors, coupling) = (vec![1.0; header.bins.len()], CouplingFn::new(|_| 1.0));
        let request = Request {
            orders: vec![true],
            bin_factors,
            factors: ScaleFactors::CENTRAL,
            coupling: Some(&coupling),
        };
        let weights = Weights::read(grid, &request)?;
        let start = match weights.scales.values[..] {
            [] => [1.0; 2],
            [start] => start,
            _ => refuse!("the grid has several scales, and an FK table has one"),
        };
        let channels = Basis::Evolution.terms(&header.channels)?;
        let convolutions = header.descriptor.convolutions.iter().enumerate();
        let supplies = Vec::from_iter(convolutions.clone().map(|(own, _)| Identity {
            flavours: Vec::from_iter(BTreeSet::from_iter(
                channels.iter().flatten().map(|term| term.pids[own].get()),
            )),
            nodes: weights.nodes_of([own]),
        }));
        let contraction = Contraction {
            weights: &weights,
            channels,
            supplies: supplies.iter().map(|own| own as &dyn Supply).collect(),
            links: convolutions.map(|(position, own)| (position, scale_index(own.kind))).collect(),
        };
        Self::contract(&contraction, header.clone().into_parts(), start, Vec::new())
    }

    /// Carries out a contraction. `parts` is the grid's header, and `start` has the starting μF² and μA².
    pub(crate) fn contract(
        contraction: &Contraction<'_>,
        mut parts: HeaderParts,
        start: [f64; 2],
        mut warnings: Vec<String>,
    ) -> Result<Self> {
        let (mut blocks, mut by_bin, mut entry_count) = (Blocks::new(), Vec::new(), 0);
        contraction.run(parts.bins.len(), |sums| {
            let mut places = Vec::new();
            for (flavours, block) in sums {
                let numbers = block.into_raw_vec_and_offset().0;
                let count = numbers.iter().filter(|&&weight| weight != 0.0).count();
                if !numbers.iter().fold(true, |all, weight| all & weight.is_finite()) {
                    refuse!("a weight of bin {} would not be finite", by_bin.len());
                } else if count > 0 {
                    places.push((flavours, blocks.push(numbers)?));
                    entry_count += count as u64;
                }
            }
            by_bin.push(places);
            Ok(())
        })?;
        let mut flavours =
            Vec::from_iter(BTreeSet::from_iter(by_bin.iter().flatten().map(|own| own.0.clone())));
        let place =
            |(own, place): (Vec<i32>, _)| (flavours.partition_point(|other| *other < own), place);
        let places =
            by_bin.into_iter().map(|places| places.into_iter().map(place).collect()).collect();
        let convolutions = parts.descriptor.convolutions.len();
        if flavours.is_empty() {
            flavours.push(vec![Pid::GLUON.get(); convolutions]);
        }

        let terms = flavours.iter().map(|own| vec![Term::new(1.0, own.iter().copied())]);
        parts.channels = Basis::to_channels(terms, convolutions).map_err(|error| {
            Error::Argument(format!(
                "{}; a flavour assumption such as Nf4Ind leaves fewer",
                error.brief()
            ))
        })?;
        let tables = [Table::Orders, Table::Lumi].map(|table| parts.unknown_columns.remove(&table));
        if contraction.weights.has_unknown_columns || tables.iter().any(Option::is_some) {
            warnings.push(
                "left out the further columns of the entries, orders and channels".to_owned(),
            );
        }
        let q2 = fix_scales(&mut parts, start);
        let x = contraction
            .links
            .iter()
            .map(|link| contraction.supplies[link.0].start_nodes().to_vec())
            .collect();
        let (header, signs) = (Header::new(parts)?, vec![1.0; flavours.len()]);
        Ok(Self {
            header,
            q2,
            x,
            flavours,
            signs,
            places,
            blocks: Arc::new(blocks),
            entry_count,
            warnings,
        })
    }

    /// What the user should be told of the evolution.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of entries.
    pub fn entry_count(&self) -> u64 {
        self.entry_count
    }

    /// Records the name and the hash of the file that the grid was read from, under the keys that pineko uses.
    pub fn record_grid_file(&mut self, path: impl AsRef<Path>) -> Result {
        self.add_keys(records::of_grid_file(path.as_ref())?)
    }

    pub(crate) fn add_keys(&mut self, keys: records::Keys) -> Result {
        let mut parts = self.header.clone().into_parts();
        parts.metadata.extend(keys);
        self.header = Header::new(parts)?;
        Ok(())
    }

    /// The same prediction with a proton in place of each antiproton, since NNPDF's code knows only protons.
    pub fn with_protons(mut self) -> Result<Self> {
        let mut parts = self.header.clone().into_parts();
        for (index, convolution) in parts.descriptor.convolutions.iter_mut().enumerate() {
            // Conjugation turns the valence distributions round, and leaves all others but those of leptons.
            let has_id = |own: &Vec<i32>| {
                matches!(own[index], 21 | 22) || Basis::of(Pid::new(own[index])).is_some()
            };
            if convolution.particle == Pid::PROTON.conjugate() && self.flavours.iter().all(has_id) {
                convolution.particle = Pid::PROTON;
                let pairs = self.signs.iter_mut().zip(&self.flavours);
                pairs.filter(|(_, own)| own[index] >= 200).for_each(|(sign, _)| *sign = -*sign);
            }
        }
        Ok(Self { header: Header::new(parts)?, ..self })
    }

    /// The x of one convolution at each position of a block.
    fn x_column(&self, convolution: usize) -> Vec<f64> {
        let size = |axes: &[Vec<f64>]| axes.iter().map(Vec::len).product::<usize>();
        let repeated = self.x[convolution]
            .iter()
            .flat_map(|&x| std::iter::repeat_n(x, size(&self.x[convolution + 1..])));
        repeated.cycle().take(size(&self.x)).collect()
    }

    /// The whole table as one array.
    pub fn dense(&self) -> Result<DenseTable> {
        let descriptor = &self.header.descriptor;
        let shape = Vec::from_iter(
            [self.header.bins.len(), self.flavours.len()]
                .into_iter()
                .chain(self.x.iter().map(Vec::len)),
        );
        let count = shape.iter().copied().fold(1, usize::saturating_mul);
        if count > MAX_DENSE_CELLS {
            refuse!(
                "the array would have {count} numbers, and the limit is {MAX_DENSE_CELLS}; select fewer bins"
            );
        }
        require_memory("the array", size_of::<f64>() * count).map_err(Error::Argument)?;
        let applied =
            partongrid_format::CorrectionChoice::default().ids(&descriptor.corrections)?;
        let (factors, x) = (
            self.header.combined_factors(&applied),
            Vec::from_iter((0..self.x.len()).map(|own| self.x_column(own))),
        );
        let mut weights = vec![0.0; count];
        for (bin, places) in self.places.iter().enumerate() {
            for (channel, place) in places {
                let (block, factor) =
                    (self.blocks.get(*place)?, factors[bin] * self.signs[*channel]);
                let start = (bin * self.flavours.len() + channel) * block.len();
                for (position, weight) in block.iter().enumerate() {
                    let divisor = x
                        .iter()
                        .fold(self.header.bins[bin].norm, |all, column| all * column[position]);
                    weights[start + position] = factor * weight / divisor;
                }
            }
        }
        let q2 = |kind| {
            if kind == ConvolutionKind::Pdf { self.q2[0] } else { self.q2[self.q2.len() - 1] }
        };
        Ok(DenseTable {
            channels: self
                .flavours
                .iter()
                .map(|own| own.iter().copied().map(Pid::new).collect())
                .collect(),
            x: self.x.clone(),
            q2: descriptor.convolutions.iter().map(|own| q2(own.kind)).collect(),
            weights: ArrayD::from_shape_vec(shape, weights)
                .expect("there is a weight for each cell"),
        })
    }

    /// The entries of some blocks of a bin. `x` has the columns of a whole block.
    fn entries(&self, bin: usize, places: &[(usize, usize)], x: &[Vec<f64>]) -> Result<Entries> {
        let most = places.len() * x[0].len();
        let (mut channels, mut positions, mut weights) =
            (Vec::with_capacity(most), Vec::with_capacity(most), Vec::with_capacity(most));
        for &(channel, place) in places {
            for (position, weight) in
                self.blocks.get(place)?.iter().enumerate().filter(|own| *own.1 != 0.0)
            {
                positions.push(position);
                weights.push(self.signs[channel] * weight);
            }
            channels.resize(weights.len(), channel as i32);
        }
        let count = weights.len();
        let ids = [vec![bin as i32; count], vec![0; count], channels]
            .map(|own| Arc::new(Int32Array::from(own)) as ArrayRef);
        let q2 = self.q2.iter().map(|&q2| vec![q2; count]);
        let x = x.iter().map(|column| positions.iter().map(|&position| column[position]).collect());
        let numbers =
            q2.chain(x).chain([weights]).map(|own| Arc::new(Float64Array::from(own)) as ArrayRef);
        let batch = RecordBatch::try_new(
            self.header.entries_schema(),
            ids.into_iter().chain(numbers).collect(),
        );
        Ok(Entries::new(&self.header, &batch.map_err(|error| Error::Argument(error.to_string()))?)?)
    }
}

/// Gives a header the one order and the fixed scales of an FK table, and drops what spoke of the old entries.
/// Returns the values of the scale columns.
fn fix_scales(parts: &mut HeaderParts, start: [f64; 2]) -> Vec<f64> {
    let descriptor = &mut parts.descriptor;
    let has = [0, 1]
        .map(|index| descriptor.convolutions.iter().any(|own| scale_index(own.kind) == index));
    let mut q2 = Vec::from_iter((0..2).filter(|&index| has[index]).map(|index| start[index]));
    if ascending(q2.iter().copied()).len() == 1 {
        q2.truncate(1);
    }
    let scale = |index: usize| has[index].then(|| Scale::single(index.min(q2.len() - 1)));
    descriptor.scales = Scales::new(q2.len(), None, scale(0), scale(1));
    descriptor.scales.fixed.extend(ScaleKind::ALL);
    (descriptor.interpolation, descriptor.weight_bits) = (None, None);
    parts.orders = vec![Order::new(0, 0)];
    parts.metadata.remove(partongrid_support::keys::FILL_KINEMATICS);
    q2
}

impl Source for FkTable {
    fn header(&self) -> &Header {
        &self.header
    }

    fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
        let wanted = bins.map(|bins| BTreeSet::from_iter(bins.iter().map(|bin| bin.index())));
        let x = Vec::from_iter(
            (0..self.x.len()).filter(|_| self.entry_count > 0).map(|own| self.x_column(own)),
        );
        let blocks_at_once = (1 << 16) / x.first().map_or(1, Vec::len) + 1;
        let bins = self
            .places
            .iter()
            .enumerate()
            .filter(move |(bin, _)| wanted.as_ref().is_none_or(|own| own.contains(bin)));
        let pieces = bins.flat_map(move |(bin, places)| {
            places.chunks(blocks_at_once).map(move |some| (bin, some))
        });
        Box::new(pieces.map(move |(bin, places)| {
            self.entries(bin, places, &x)
                .map_err(|error| partongrid_format::Error::Source(error.into()))
        }))
    }
}
