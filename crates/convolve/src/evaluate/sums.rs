//! From the kernel's sums to predictions.

use std::collections::HashMap;

use ndarray::{Array4, Axis};
use partongrid_format::{BinId, Header, Interval};

use crate::{Error, Predictions, ScaleFactors, Warning};

/// Finite predictions, still split as the layout has them.
pub(crate) struct Sums {
    pub(crate) bins: Vec<BinId>,
    pub(crate) scale_factors: Vec<ScaleFactors>,
    /// By inputs, scale choice, bin and group.
    pub(crate) values: Array4<f64>,
    pub(crate) warnings: Vec<Warning>,
}

impl Sums {
    pub(crate) fn total(&self) -> Predictions {
        Predictions {
            bins: self.bins.clone(),
            scale_factors: self.scale_factors.clone(),
            values: self.values.sum_axis(Axis(3)),
            warnings: self.warnings.clone(),
        }
    }

    pub(super) fn divide_by_norms(&mut self, header: &Header) {
        for (mut values, bin) in self.values.axis_iter_mut(Axis(2)).zip(&self.bins) {
            values /= header.bins[bin.index()].norm;
        }
    }

    pub(super) fn check_finite(&self) -> Result<(), Error> {
        let totals = self.values.sum_axis(Axis(3));
        match totals.indexed_iter().find(|(_, total)| !total.is_finite()) {
            Some(((_, _, bin), _)) => {
                Err(Error::Overflow { bin: self.bins[bin], what: "the prediction" })
            }
            None => Ok(()),
        }
    }

    /// Divides the bins of each normalised dataset, which must all be here, by their total. Then
    /// keeps only those `shown`.
    pub(crate) fn normalise(&mut self, header: &Header, shown: &[BinId]) -> Result<(), Error> {
        let place = |bin: BinId| self.bins.partition_point(|&other| other < bin);
        let totals = self.values.sum_axis(Axis(3));
        for (id, dataset) in header.descriptor.datasets.iter().enumerate() {
            let Some(target) = dataset.normalised_to else { continue };
            let bins = || {
                header
                    .measurement
                    .points
                    .iter()
                    .filter(|point| point.dataset == id)
                    .map(|point| point.bin)
            };
            let integrated = bins()
                .map(|bin| &totals.index_axis(Axis(2), place(bin)) * header.bins[bin.index()].norm);
            let Some(total) = integrated.reduce(|sum, own| sum + own) else { continue };
            if total.iter().any(|total| !total.is_normal()) {
                return Err(Error::Argument(format!(
                    "the bins of {:?} add up to zero, so they cannot be normalised",
                    dataset.name
                )));
            }
            let factors = (target / total).insert_axis(Axis(2));
            for bin in bins() {
                let mut values = self.values.index_axis_mut(Axis(2), place(bin));
                values *= &factors;
            }
        }
        self.values =
            self.values.select(Axis(2), &shown.iter().copied().map(place).collect::<Vec<_>>());
        self.bins = shown.to_vec();
        self.check_finite()
    }

    /// Makes each pair of bins (σ₊ − σ₋)/(σ₊ + σ₋). Each group is divided by the sum of all.
    pub(crate) fn take_asymmetry(&mut self, pairs: &[[usize; 2]]) -> Result<(), Error> {
        let totals = self.values.sum_axis(Axis(3));
        let (inputs, choices, _, groups) = self.values.dim();
        let shape = (inputs, choices, pairs.len(), groups);
        self.values = Array4::from_shape_fn(shape, |(inputs, choice, pair, group)| {
            let [plus, minus] = pairs[pair].map(|bin| self.values[[inputs, choice, bin, group]]);
            (plus - minus)
                / pairs[pair].iter().map(|&bin| totals[[inputs, choice, bin]]).sum::<f64>()
        });
        self.bins = pairs.iter().map(|&[plus, _]| self.bins[plus]).collect();
        match self.values.indexed_iter().find(|(_, value)| !value.is_finite()) {
            Some(((_, _, bin, _), _)) => Err(Error::Argument(format!(
                "bin {} and its mirror image add up to zero, so they have no asymmetry",
                self.bins[bin]
            ))),
            None => Ok(()),
        }
    }
}

/// The positions of each bin above zero in the last observable, and of its mirror image. A bin
/// that is its own is left out.
pub(crate) fn mirror_pairs(header: &Header, bins: &[BinId]) -> Result<Vec<[usize; 2]>, Error> {
    let edges = |bin: &BinId| &header.bins[bin.index()].edges[..];
    // To nine places of the largest edge, as edges that were stepped to are not symmetric to the last bit.
    let finite = bins.iter().flat_map(edges).flat_map(|edges| [edges.low, edges.high]);
    let largest =
        finite.filter(|edge| edge.is_finite()).fold(f64::MIN_POSITIVE, |a, b| a.max(b.abs()));
    let key = |edges: &[Interval], mirrored: bool| {
        let rounded = |edge: f64| (edge / largest * 1e9).round().clamp(-2e9, 2e9) as i64;
        let mut key: Vec<_> =
            edges.iter().map(|edges| [edges.low, edges.high].map(rounded)).collect();
        if let Some([low, high]) = key.last_mut().filter(|_| mirrored) {
            (*low, *high) = (-*high, -*low);
        }
        key
    };
    let places: HashMap<_, usize> =
        bins.iter().enumerate().map(|(place, bin)| (key(edges(bin), false), place)).collect();

    let mut pairs = Vec::new();
    for (place, bin) in bins.iter().enumerate() {
        let mirror = places.get(&key(edges(bin), true)).filter(|_| places.len() == bins.len());
        let Some(&mirror) = mirror else {
            return Err(Error::Argument(format!(
                "an asymmetry needs one mirror image of each bin in the last observable, and bin {bin}, {}, has none or several",
                header.bins[bin.index()]
            )));
        };
        if key(edges(bin), false) > key(edges(bin), true) {
            pairs.push([place, mirror]);
        }
    }
    match pairs.is_empty() {
        true => Err(Error::Argument("an asymmetry needs bins on both sides of zero".to_owned())),
        false => Ok(pairs),
    }
}
