use partongrid::convolve::{
    Analysis, ConfidenceLevel, Options, OrderSelector, ScaleFactors, Selection,
};
use partongrid::evolve::Evolution;
use partongrid::format::{ChannelId, CorrectionChoice, Header, OrderId};
use pyo3::prelude::*;

use crate::bins::BinChoice;
use crate::grid::Grid;
use crate::subject::Subject;
use crate::work::{Result, wrong};

#[derive(FromPyObject)]
pub(crate) enum IdOrName {
    Id(usize),
    Name(String),
}

/// From the class `Resolved` of `_choices.py`.
#[derive(FromPyObject)]
pub(crate) struct Choices {
    bins: Option<BinChoice>,
    orders: Option<Vec<IdOrName>>,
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
        let selector = |name: &IdOrName| match name {
            IdOrName::Id(id) => Ok(OrderId::new(*id).into()),
            IdOrName::Name(text) => Ok(text.parse()?),
        };
        self.orders.as_ref().map(|all| all.iter().map(selector).collect()).transpose()
    }

    pub(crate) fn evolution<'a>(&self, grid: &'a Grid) -> Result<Evolution<'a>> {
        let evolution =
            Evolution::new(&grid.0).corrections(CorrectionChoice::new(&self.corrections));
        let evolution = self
            .scale_factors(grid.0.header())?
            .into_iter()
            .fold(evolution, Evolution::scale_factors);
        Ok(self.orders()?.into_iter().fold(evolution, Evolution::orders))
    }

    /// What is chosen here takes the place of what a dataset has chosen, but its cuts stay.
    fn selection(&self, of: &Analysis<'_>) -> Result<Selection> {
        let (header, mut selection) = (of.header(), of.selection().clone());
        if !self.corrections.is_empty() {
            selection = selection.corrections(CorrectionChoice::new(&self.corrections));
        }
        if let Some(bins) = &self.bins {
            let (kept, mut asked) = (selection.bin_ids(header)?, bins.ids(header)?);
            // A bin that does not exist stays, and is refused later.
            asked.retain(|bin| bin.index() >= header.bins.len() || kept.binary_search(bin).is_ok());
            if asked.is_empty() && kept.len() < header.bins.len() {
                return Err(wrong("none of those bins passes the cuts of the dataset"));
            }
            selection = selection.bins(asked);
        }
        selection = self.orders()?.into_iter().fold(selection, Selection::orders);
        if let Some(channels) = &self.channels {
            selection = selection.channels(channels.iter().copied().map(ChannelId::new));
        }
        Ok(selection)
    }

    pub(crate) fn scale_factors(&self, header: &Header) -> Result<Vec<ScaleFactors>> {
        let band = |&(r, f, a): &(f64, f64, f64)| {
            Ok(ScaleFactors::new(r, f, a)?.band(self.scales, header)?)
        };
        Ok(self.scale_factors.iter().map(band).collect::<Result<Vec<_>>>()?.concat())
    }

    pub(crate) fn analysis<'a>(&self, subject: &'a Subject) -> Result<Analysis<'a>> {
        let analysis = subject.analysis();
        let options = Options::new()
            .scale_factors(self.scale_factors(analysis.header())?)
            .integrated(self.integrated)
            .asymmetry(self.asymmetry)
            .out_of_range(self.out_of_range.parse()?)
            .force_positive(self.force_positive);
        let selection = self.selection(&analysis)?;
        Ok(analysis.with_selection(selection).with_options(options))
    }
}

pub(crate) fn level(percent: Option<f64>) -> Result<ConfidenceLevel> {
    Ok(percent.map_or(Ok(ConfidenceLevel::ONE_SIGMA), ConfidenceLevel::from_percent)?)
}
