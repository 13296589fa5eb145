use partongrid::convolve::{
    Analysis, ConfidenceLevel, Options, OrderSelector, ScaleFactors, Selection,
};
use partongrid::evolve::Evolution;
use partongrid::format::{BinId, ChannelId, CorrectionChoice, OrderId};
use pyo3::prelude::*;

use crate::grid::Grid;
use crate::work::Result;

#[derive(FromPyObject)]
pub(crate) enum OrderName {
    Id(usize),
    Text(String),
}

/// From the class `Resolved` of `_choices.py`.
#[derive(FromPyObject)]
pub(crate) struct Choices {
    bins: Option<Vec<usize>>,
    orders: Option<Vec<OrderName>>,
    channels: Option<Vec<usize>>,
    corrections: Vec<String>,
    scale_factors: Vec<(f64, f64, f64)>,
    /// The points of the band around each of those.
    scales: usize,
    integrated: bool,
    asymmetry: bool,
    out_of_range: String,
    force_positive: bool,
}

impl Choices {
    fn orders(&self) -> Result<Option<Vec<OrderSelector>>> {
        let selector = |name: &OrderName| match name {
            OrderName::Id(id) => Ok(OrderId::new(*id).into()),
            OrderName::Text(text) => Ok(text.parse()?),
        };
        self.orders.as_ref().map(|all| all.iter().map(selector).collect()).transpose()
    }

    pub(crate) fn evolution<'a>(&self, grid: &'a Grid) -> Result<Evolution<'a>> {
        let evolution =
            Evolution::new(&grid.0).corrections(CorrectionChoice::new(&self.corrections));
        let evolution =
            self.scale_factors(grid)?.into_iter().fold(evolution, Evolution::scale_factors);
        Ok(self.orders()?.into_iter().fold(evolution, Evolution::orders))
    }

    pub(crate) fn selection(&self) -> Result<Selection> {
        let mut selection = Selection::all().corrections(CorrectionChoice::new(&self.corrections));
        if let Some(bins) = &self.bins {
            selection = selection.bins(bins.iter().copied().map(BinId::new));
        }
        selection = self.orders()?.into_iter().fold(selection, Selection::orders);
        if let Some(channels) = &self.channels {
            selection = selection.channels(channels.iter().copied().map(ChannelId::new));
        }
        Ok(selection)
    }

    pub(crate) fn scale_factors(&self, grid: &Grid) -> Result<Vec<ScaleFactors>> {
        let band = |&(r, f, a): &(f64, f64, f64)| {
            Ok(ScaleFactors::new(r, f, a)?.band(self.scales, grid.0.header())?)
        };
        Ok(self.scale_factors.iter().map(band).collect::<Result<Vec<_>>>()?.concat())
    }

    pub(crate) fn analysis<'a>(&self, grid: &'a Grid) -> Result<Analysis<'a>> {
        let options = Options::new()
            .scale_factors(self.scale_factors(grid)?)
            .integrated(self.integrated)
            .asymmetry(self.asymmetry)
            .out_of_range(self.out_of_range.parse()?)
            .force_positive(self.force_positive);
        Ok(Analysis::new(&grid.0).with_selection(self.selection()?).with_options(options))
    }
}

pub(crate) fn level(percent: Option<f64>) -> Result<ConfidenceLevel> {
    Ok(percent.map_or(Ok(ConfidenceLevel::ONE_SIGMA), ConfidenceLevel::from_percent)?)
}
