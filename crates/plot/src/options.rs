use std::fmt;
use std::str::FromStr;

use partongrid_convolve::ConfidenceLevel;
use partongrid_format::{Header, ScaleKind};

use crate::Error;
use crate::appearance::Appearance;

/// A strip below the distribution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Panel {
    /// `ew`: the change from the orders with the fewest powers of α to all orders.
    Ew,
    /// `scale`: the scale band.
    Scale,
    /// `pdf`: the first set's uncertainty.
    Pdf,
    /// `ratio`: each set, with its uncertainty, over the first.
    Ratio,
    /// `pull`: how far each set is from the first, in units of their uncertainties.
    Pull,
    /// `data`: the data and each set, over the first set.
    Data,
    /// `mc`: the Monte Carlo error of the reference results.
    MonteCarlo,
    /// `closure`: the grid over the reference results.
    Closure,
    /// `orders`: LO, NLO, NNLO and so on with their scale bands, over LO.
    Orders,
}

const NAMES: [(Panel, &str); 9] = [
    (Panel::Ew, "ew"),
    (Panel::Scale, "scale"),
    (Panel::Pdf, "pdf"),
    (Panel::Ratio, "ratio"),
    (Panel::Pull, "pull"),
    (Panel::Data, "data"),
    (Panel::MonteCarlo, "mc"),
    (Panel::Closure, "closure"),
    (Panel::Orders, "orders"),
];

impl fmt::Display for Panel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[*self as usize].1)
    }
}

impl FromStr for Panel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        partongrid_support::by_name(&NAMES, text).map_err(Error::Argument)
    }
}

/// How values are spaced along an axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AxisScale {
    /// Whichever suits the values.
    #[default]
    Auto,
    /// Values are spaced evenly.
    Linear,
    /// Evenly in the logarithm.
    Log,
}

/// How to draw. Texts may hold TeX between `$` signs.
#[derive(Clone, Debug)]
pub struct Plot {
    pub(crate) title: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
    pub(crate) labels: Vec<String>,
    pub(crate) panels: Option<Vec<Panel>>,
    pub(crate) along: Option<usize>,
    pub(crate) x_scale: AxisScale,
    pub(crate) y_scale: AxisScale,
    pub(crate) level: ConfidenceLevel,
    pub(crate) limit: usize,
    pub(crate) data: bool,
    pub(crate) slice_by: Option<Vec<usize>>,
    pub(crate) appearance: Appearance,
}

impl Plot {
    /// The default plot, with the grid's description as the title and every panel that has
    /// something to show.
    pub fn new() -> Self {
        Self {
            title: None,
            x_label: None,
            y_label: None,
            labels: Vec::new(),
            panels: None,
            along: None,
            x_scale: AxisScale::Auto,
            y_scale: AxisScale::Auto,
            level: ConfidenceLevel::ONE_SIGMA,
            limit: 6,
            data: true,
            slice_by: None,
            appearance: Appearance::default(),
        }
    }

    /// The usual number of scale choices in the band of a grid's distribution: 7, or 1 if its
    /// factorisation scale is fixed.
    pub fn usual_scales(header: &Header) -> usize {
        if header.descriptor.scales.fixed.contains(&ScaleKind::Factorisation) { 1 } else { 7 }
    }

    /// Sets the title. An empty one takes no room.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Sets the text along the bins, in place of the observable's name and unit.
    pub fn x_label(self, label: impl Into<String>) -> Self {
        Self { x_label: Some(label.into()), ..self }
    }

    /// Sets the text beside a distribution, in place of the value's name and unit.
    pub fn y_label(self, label: impl Into<String>) -> Self {
        Self { y_label: Some(label.into()), ..self }
    }

    /// Gives the sets these labels, in place of their names.
    pub fn labels(self, labels: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { labels: labels.into_iter().map(Into::into).collect(), ..self }
    }

    /// Draws exactly these panels, in this sequence.
    pub fn panels(self, panels: impl IntoIterator<Item = Panel>) -> Self {
        Self { panels: Some(panels.into_iter().collect()), ..self }
    }

    /// The observable on the horizontal axis, counted from 0. By default it is the one that gives
    /// the fewest figures.
    pub fn along(self, observable: usize) -> Self {
        Self { along: Some(observable), ..self }
    }

    /// The observables, counted from 0, in which the bins of a slice agree. By default those are all but the one on
    /// the horizontal axis.
    pub fn slice_by(self, observables: impl IntoIterator<Item = usize>) -> Self {
        Self { slice_by: Some(observables.into_iter().collect()), ..self }
    }

    /// The spacing of the horizontal axis and of the upper vertical one.
    pub fn axes(self, x_scale: AxisScale, y_scale: AxisScale) -> Self {
        Self { x_scale, y_scale, ..self }
    }

    /// The confidence level of the sets' bands.
    pub fn confidence_level(self, level: ConfidenceLevel) -> Self {
        Self { level, ..self }
    }

    /// Whether a distribution shows the data that the grid holds. It does by default.
    pub fn data(self, data: bool) -> Self {
        Self { data, ..self }
    }

    /// How many channels are drawn one by one. The default is 6.
    pub fn limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }
}

impl Default for Plot {
    fn default() -> Self {
        Self::new()
    }
}
