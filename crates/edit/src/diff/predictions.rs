//! Compares what two grids predict.

use partongrid_convolve::{Analysis, Inputs, ScaleFactors};
use partongrid_format::{BinId, Order};

use super::header::{label, label_place};
use super::{Aspect, Diff};
use crate::error::{require, warn};
use crate::meaning::same_edges;
use crate::{Error, Warning};

/// What two grids give in one bin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ValueDiff {
    /// The bin of the first grid.
    pub bin: BinId,
    /// The order, unless this is the total.
    pub order: Option<Order>,
    /// The scale choice.
    pub scale_factors: ScaleFactors,
    /// The predictions of the two grids. A grid without the order gives zero.
    pub values: [f64; 2],
    /// Whether the two predictions agree within the tolerance.
    pub agree: bool,
}

impl ValueDiff {
    /// The second value minus the first, over the size of the larger; zero if they are equal.
    pub fn relative(&self) -> f64 {
        let [a, b] = self.values;
        if a == b { 0.0 } else { (b - a) / a.abs().max(b.abs()) }
    }
}

/// The result of [`Diff::predictions`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PredictionDiff {
    /// The compared values, sorted by bin, then order, then scale choice.
    pub values: Vec<ValueDiff>,
    /// What the user should be told.
    pub warnings: Vec<Warning>,
}

impl Diff {
    /// The selected bins of two grids side by side.
    ///
    /// Fails if their edges or units differ, unless bins or labels are ignored.
    pub fn predictions(
        &self,
        grids: [&Analysis<'_>; 2],
        inputs: &Inputs<'_>,
    ) -> Result<PredictionDiff, Error> {
        self.check_units(grids)?;
        let inputs = std::slice::from_ref(inputs);
        let side = |index: usize| {
            grids[index]
                .orders(inputs)
                .map_err(|error| Error::OfGrid { index, error: Box::new(error) })
        };
        let sides = [side(0)?, side(1)?];
        let totals = sides.each_ref().map(|side| side.total());
        self.check_bins(grids, totals.map(|total| total.bins()))?;
        let choices = totals[0].scale_factors();
        require!(choices == totals[1].scale_factors(), "the two have different scale choices");

        let orders = Order::distinct(sides.iter().flat_map(|side| side.parts()).copied());
        let orders =
            if self.by_order { orders.into_iter().map(Some).collect() } else { vec![None] };
        let mut values = Vec::new();
        for (index, &bin) in totals[0].bins().iter().enumerate() {
            for &order in &orders {
                for (choice, &scale_factors) in choices.iter().enumerate() {
                    let [a, b] = sides.each_ref().map(|side| match order {
                        None => side.total().values()[[0, choice, index]],
                        Some(order) => {
                            let part = side.parts().iter().position(|&part| part == order);
                            part.map_or(0.0, |part| side.values()[[0, choice, index, part]])
                        }
                    });
                    let b = self.factor * b;
                    let agree = self.agree(a, b);
                    values.push(ValueDiff { bin, order, scale_factors, values: [a, b], agree });
                }
            }
        }
        let mut warnings = Vec::new();
        for warning in totals.iter().flat_map(|total| total.warnings()) {
            warn(&mut warnings, Warning::Convolution(warning.clone()));
        }
        Ok(PredictionDiff { values, warnings })
    }

    fn check_units(&self, grids: [&Analysis<'_>; 2]) -> Result<(), Error> {
        for number in
            (0..=grids[0].header().observable_count()).filter(|_| self.heeds(Aspect::Labels))
        {
            // A factor is there to make up for the unit of the value.
            if let [Some(a), Some(b)] =
                grids.map(|grid| label(grid.header(), number)?.unit.as_ref())
                && (number > 0 || self.factor == 1.0)
                && a.replace(' ', "") != b.replace(' ', "")
            {
                let cause = format!("{} is in {a:?} against {b:?}", label_place(number));
                return Err(Error::Incomparable { aspect: Aspect::Labels, cause });
            }
        }
        Ok(())
    }

    fn check_bins(&self, grids: [&Analysis<'_>; 2], ids: [&[BinId]; 2]) -> Result<(), Error> {
        let [a, b] = ids.map(<[_]>::len);
        require!(a == b, "they have {a} bins against {b}");
        for (first, second) in ids[0].iter().zip(ids[1]).filter(|_| self.heeds(Aspect::Bins)) {
            let (a, b) =
                (&grids[0].header().bins[first.index()], &grids[1].header().bins[second.index()]);
            if !same_edges(&a.edges, &b.edges) {
                let cause = format!("bin {first} is {a} against {b}");
                return Err(Error::Incomparable { aspect: Aspect::Bins, cause });
            }
        }
        Ok(())
    }
}
