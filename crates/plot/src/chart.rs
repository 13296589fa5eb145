//! A figure as data, before it is drawn.

use crate::Panel;
use crate::text::Text;

/// Okabe and Ito's colours, which stay apart for the colour-blind. Their yellow is too pale.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const DASHES: [&str; 4] = ["none", "7 3", "2.5 2", "8 2.5 2 2.5"];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub(crate) colour: &'static str,
    pub(crate) dashes: &'static str,
    pub(crate) marker: usize,
    /// Whether even a bin is drawn as a marker with a bar.
    pub(crate) is_data: bool,
}

impl Pen {
    pub(crate) const GREY: Self =
        Self { colour: "#707070", dashes: DASHES[1], marker: 3, is_data: false };
    pub(crate) const DATA: Self =
        Self { colour: "#000000", dashes: DASHES[0], marker: 0, is_data: true };

    /// Dashes as well as colours differ, so that a line shows through one that covers it.
    pub(crate) fn number(index: usize) -> Self {
        Self {
            colour: COLOURS[index % COLOURS.len()],
            dashes: DASHES[index % DASHES.len()],
            marker: index,
            is_data: false,
        }
    }
}

/// A value with the ends of its band. One that is not finite is left out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) value: f64,
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Sample {
    pub(crate) const MISSING: Self = Self::exact(f64::NAN);

    pub(crate) const fn exact(value: f64) -> Self {
        Self::new(value, 0.0, 0.0)
    }

    pub(crate) const fn new(value: f64, minus: f64, plus: f64) -> Self {
        Self { value, low: value - minus, high: value + plus }
    }

    pub(crate) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let [value, a, b] = [self.value, self.low, self.high].map(function);
        Self { value, low: a.min(b), high: a.max(b) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    /// For the legend; none if it is empty.
    pub(crate) label: Text,
    /// For the table of the numbers.
    pub(crate) name: String,
    pub(crate) pen: Pen,
    /// One for each place.
    pub(crate) samples: Vec<Sample>,
}

impl Series {
    pub(crate) fn new(label: Text, pen: Pen, samples: impl IntoIterator<Item = Sample>) -> Self {
        Self { name: label.to_plain(), label, pen, samples: samples.into_iter().collect() }
    }

    pub(crate) fn has_band(&self) -> bool {
        self.samples.iter().any(|sample| sample.high > sample.low)
    }
}

/// One pair of axes.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    /// `None` for the main frame.
    pub(crate) panel: Option<Panel>,
    /// Written inside a strip, before its legend.
    pub(crate) caption: Text,
    pub(crate) y_label: Text,
    pub(crate) log: bool,
    /// A value that is marked by a line, and always in view.
    pub(crate) baseline: Option<f64>,
    pub(crate) series: Vec<Series>,
}

impl Frame {
    /// The same at some of its places.
    pub(crate) fn at(&self, places: &[usize]) -> Self {
        let part = |series: &Series| Series {
            label: series.label.clone(),
            name: series.name.clone(),
            pen: series.pen,
            samples: places.iter().map(|&place| series.samples[place]).collect(),
        };
        let (caption, y_label) = (self.caption.clone(), self.y_label.clone());
        Self { caption, y_label, series: self.series.iter().map(part).collect(), ..*self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spacing {
    Linear,
    Log,
    /// Bin numbers.
    Whole,
    /// A single bin, whose series stand side by side.
    Alone,
}

/// The horizontal axis.
#[derive(Clone, Debug)]
pub(crate) struct Abscissa {
    pub(crate) label: Text,
    pub(crate) spacing: Spacing,
    /// The finite ends of each bin, which are equal for a point.
    pub(crate) places: Vec<[f64; 2]>,
    /// The places of each slice. Overlaid slices stand one after another.
    pub(crate) slices: Vec<std::ops::Range<usize>>,
    /// Whether the points of a slice lie on a curve, so that the theory is drawn through them.
    pub(crate) is_curve: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Heading {
    pub(crate) title: Text,
    pub(crate) subtitle: Text,
}

/// A large frame, and strips below it.
#[derive(Clone, Debug)]
pub(crate) struct Chart {
    /// What the slice is.
    pub(crate) caption: Text,
    pub(crate) x: Abscissa,
    pub(crate) frames: Vec<Frame>,
    /// For overlaid slices, what is written at the end of each.
    pub(crate) notes: Vec<Text>,
}
