//! The options that fit a figure into a paper.

use anyhow::{Context, Result};
use partongrid::plot::{Font, Legend, Panel, Plot, Slices};

use crate::arguments::finite;

type Range = [Option<f64>; 2];

#[derive(clap::Args)]
#[command(next_help_heading = "Appearance")]
pub(super) struct Appearance {
    /// The ends of the horizontal axis; either may be left out, as in 100,
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    x_range: Option<Range>,
    /// The ends of the main vertical axis
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    y_range: Option<Range>,
    /// The ends of a panel's axis, as in data=0.8,1.2
    #[arg(long, value_name = "PANEL=LOW,HIGH", value_parser = panel_range)]
    pub(super) panel_range: Vec<(Panel, Range)>,
    /// The width of a figure, as in 8.6cm, 86mm, 3.4in or 246pt
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    width: Option<f64>,
    /// The height of a figure [default: what its panels need]
    #[arg(long, value_name = "LENGTH", value_parser = length)]
    height: Option<f64>,
    /// The typeface: sans or serif
    #[arg(long, value_name = "FONT", default_value = "sans")]
    font: Font,
    /// The size of the numbers along the axes, in points [default: 12, or less in a narrow figure]
    #[arg(long, value_name = "POINTS", value_parser = length)]
    font_size: Option<f64>,
    /// Where the legend stands: above, upper-left, upper-right, lower-left, lower-right or none
    /// [default: above]
    #[arg(long, value_name = "PLACE")]
    pub(super) legend: Option<Legend>,
    /// What the legend calls the data
    #[arg(long, value_name = "TEXT")]
    pub(super) data_label: Option<String>,
    /// How slices are arranged: pages, tiled or overlaid [default: pages, but scattered points are overlaid]
    #[arg(long, value_name = "HOW")]
    pub(super) slices: Option<Slices>,
    /// The number of tiles in a row
    #[arg(long, value_name = "N", requires = "slices")]
    columns: Option<usize>,
    /// The factor from one overlaid slice to the next [default: one that keeps them apart]
    #[arg(long, value_name = "F", value_parser = finite, requires = "slices")]
    spread: Option<f64>,
}

fn range(text: &str) -> Result<Range> {
    let (low, high) =
        text.split_once(',').context("expected two ends with a comma between them")?;
    let end = |text: &str| (!text.trim().is_empty()).then(|| finite(text)).transpose();
    Ok([end(low)?, end(high)?])
}

fn panel_range(text: &str) -> Result<(Panel, Range)> {
    let (panel, ends) =
        text.split_once('=').context("expected a panel and its ends, as in data=0.8,1.2")?;
    Ok((panel.parse()?, range(ends)?))
}

/// In points, which a bare number is too.
fn length(text: &str) -> Result<f64> {
    let mut units =
        [("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54), ("in", 72.0), ("pt", 1.0)].into_iter();
    let (number, points) = units
        .find_map(|(unit, points)| Some((text.trim().strip_suffix(unit)?, points)))
        .unwrap_or((text, 1.0));
    Ok(finite(number)? * points)
}

impl Appearance {
    pub(super) fn apply(&self, mut plot: Plot) -> Plot {
        plot = self.x_range.into_iter().fold(plot, |plot, [low, high]| plot.x_range(low, high));
        plot = self.y_range.into_iter().fold(plot, |plot, [low, high]| plot.y_range(low, high));
        plot = self
            .panel_range
            .iter()
            .fold(plot, |plot, &(panel, [low, high])| plot.panel_range(panel, low, high));
        plot = self.width.into_iter().fold(plot, Plot::width);
        plot = self.height.into_iter().fold(plot, Plot::height);
        plot = self.font_size.into_iter().fold(plot, Plot::font_size);
        plot = self.legend.into_iter().fold(plot, Plot::legend);
        plot = self.data_label.iter().fold(plot, Plot::data_label);
        plot = self.slices.into_iter().fold(plot, Plot::slices);
        plot = self.columns.into_iter().fold(plot, Plot::columns);
        self.spread.into_iter().fold(plot, Plot::spread).font(self.font)
    }
}
