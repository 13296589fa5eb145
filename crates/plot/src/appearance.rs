//! The options that fit a figure into a paper.

use std::str::FromStr;

use crate::{Error, Panel, Plot};

/// The typeface. Both are built in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Font {
    /// `sans`: DejaVu Sans.
    #[default]
    Sans,
    /// `serif`: DejaVu Serif.
    Serif,
}

/// Where the legend of the main panel stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Legend {
    /// `above`: over the panel, where it hides nothing.
    #[default]
    Above,
    /// `upper-left`: in that corner of the panel.
    UpperLeft,
    /// `upper-right`: in that corner of the panel.
    UpperRight,
    /// `lower-left`: in that corner of the panel.
    LowerLeft,
    /// `lower-right`: in that corner of the panel.
    LowerRight,
    /// `none`: there is no legend.
    None,
}

/// How the slices of bins in several observables are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Slices {
    /// `pages`: each is a figure.
    Pages,
    /// `tiled`: they stand side by side in one figure.
    Tiled,
    /// `overlaid`: they share one pair of axes, each multiplied by a factor that keeps them apart.
    Overlaid,
}

macro_rules! by_name {
    ($kind:ty: $($variant:ident = $name:literal),*) => {
        impl FromStr for $kind {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                partongrid_support::by_name(&[$((Self::$variant, $name)),*], text).map_err(Error::Argument)
            }
        }
    };
}
by_name!(Font: Sans = "sans", Serif = "serif");
by_name!(Legend: Above = "above", UpperLeft = "upper-left", UpperRight = "upper-right", LowerLeft = "lower-left", LowerRight = "lower-right", None = "none");
by_name!(Slices: Pages = "pages", Tiled = "tiled", Overlaid = "overlaid");

/// The ends of an axis. One that is `None` is chosen to suit the values.
pub(crate) type Range = [Option<f64>; 2];

#[derive(Clone, Debug, Default)]
pub(crate) struct Appearance {
    /// In points.
    pub(crate) width: Option<f64>,
    pub(crate) height: Option<f64>,
    pub(crate) font_size: Option<f64>,
    pub(crate) font: Font,
    pub(crate) legend: Legend,
    pub(crate) data_label: Option<String>,
    pub(crate) x_range: Range,
    /// By panel, where `None` is the main one.
    pub(crate) y_ranges: Vec<(Option<Panel>, Range)>,
    pub(crate) slices: Option<Slices>,
    pub(crate) columns: Option<usize>,
    pub(crate) spread: Option<f64>,
}

impl Plot {
    fn with(mut self, change: impl FnOnce(&mut Appearance)) -> Self {
        change(&mut self.appearance);
        self
    }

    /// Sets the width of a figure, in points of 1/72 inch. The text shrinks with it, down to 7 points.
    pub fn width(self, points: f64) -> Self {
        self.with(|own| own.width = Some(points))
    }

    /// Sets the height of a figure, in points. By default it follows from the panels.
    pub fn height(self, points: f64) -> Self {
        self.with(|own| own.height = Some(points))
    }

    /// Sets the size of the numbers along the axes, in points. All other text, and the lines, keep their proportions to it.
    pub fn font_size(self, points: f64) -> Self {
        self.with(|own| own.font_size = Some(points))
    }

    /// Chooses the typeface.
    pub fn font(self, font: Font) -> Self {
        self.with(|own| own.font = font)
    }

    /// Places the legend.
    pub fn legend(self, legend: Legend) -> Self {
        self.with(|own| own.legend = legend)
    }

    /// Sets what the legend calls the data.
    pub fn data_label(self, label: impl Into<String>) -> Self {
        self.with(|own| own.data_label = Some(label.into()))
    }

    /// Sets the ends of the horizontal axis. One that is `None` is chosen to suit the bins.
    pub fn x_range(self, low: Option<f64>, high: Option<f64>) -> Self {
        self.with(|own| own.x_range = [low, high])
    }

    /// Sets the ends of the main vertical axis.
    pub fn y_range(self, low: Option<f64>, high: Option<f64>) -> Self {
        self.with(|own| own.y_ranges.push((None, [low, high])))
    }

    /// Sets the ends of the vertical axis of a panel.
    pub fn panel_range(self, panel: Panel, low: Option<f64>, high: Option<f64>) -> Self {
        self.with(|own| own.y_ranges.push((Some(panel), [low, high])))
    }

    /// Arranges the slices. By default each is a figure, except that scattered points are overlaid.
    pub fn slices(self, slices: Slices) -> Self {
        self.with(|own| own.slices = Some(slices))
    }

    /// Sets how many tiles stand in a row.
    pub fn columns(self, columns: usize) -> Self {
        self.with(|own| own.columns = Some(columns))
    }

    /// Sets the factor from one overlaid slice to the next. With 1, all are drawn as they are.
    pub fn spread(self, factor: f64) -> Self {
        self.with(|own| own.spread = Some(factor))
    }
}

impl Appearance {
    pub(crate) fn y_range(&self, panel: Option<Panel>) -> Range {
        self.y_ranges.iter().rfind(|own| own.0 == panel).map_or([None; 2], |own| own.1)
    }

    /// Fails for options that no figure can have.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let within = |what: &str, given: Option<f64>, low: f64, high: f64| match given {
            Some(value) if !(low..=high).contains(&value) => Err(Error::Argument(format!(
                "{what} is {value}; it must lie between {low} and {high}"
            ))),
            _ => Ok(()),
        };
        within("the width in points", self.width, 50.0, 5000.0)?;
        within("the height in points", self.height, 50.0, 5000.0)?;
        within("the size of the font", self.font_size, 2.0, 100.0)?;
        within("the spread", self.spread, 1.0, 1e6)?;
        within("the number of columns", self.columns.map(|own| own as f64), 1.0, 100.0)?;
        for range in self.y_ranges.iter().map(|own| own.1).chain([self.x_range]) {
            if !range.iter().flatten().all(|end| end.abs() < 1e300)
                || range[0].zip(range[1]).is_some_and(|(low, high)| low >= high)
            {
                return Err(Error::Argument(
                    "the ends of an axis must be finite, and the lower must come first".to_owned(),
                ));
            }
        }
        match self.slices {
            own if self.columns.is_some() && own != Some(Slices::Tiled) => {
                Err(Error::Argument("columns are for slices that are tiled".to_owned()))
            }
            own if self.spread.is_some() && own != Some(Slices::Overlaid) => {
                Err(Error::Argument("a spread is for slices that are overlaid".to_owned()))
            }
            _ => Ok(()),
        }
    }
}
