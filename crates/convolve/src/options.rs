use partongrid_format::{Header, Label};

use crate::label::integrated_unit;
use crate::{Error, ScaleFactors};

/// What to do at a node outside a set's range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum OutOfRange {
    /// Use the set's extrapolation, as LHAPDF does, and warn.
    #[default]
    Extrapolate,
    /// Take densities as zero outside the stated x range, and warn. Q² is still extrapolated.
    /// This is what PineAPPL's command line does by default.
    Zero,
    /// The convolution fails.
    Error,
}

/// From `extrapolate`, `zero` or `error`.
impl std::str::FromStr for OutOfRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names =
            [(Self::Extrapolate, "extrapolate"), (Self::Zero, "zero"), (Self::Error, "error")];
        partongrid_support::by_name(&names, text).map_err(Error::Argument)
    }
}

/// How to convolve.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) scale_factors: Vec<ScaleFactors>,
    pub(crate) integrated: bool,
    pub(crate) asymmetry: bool,
    /// Whether bins are normalised as their data are.
    pub(crate) normalised: bool,
    pub(crate) out_of_range: OutOfRange,
    pub(crate) force_positive: bool,
    pub(crate) arch: pulp::Arch,
}

impl Options {
    /// The default options: the central scales, values that are divided by the norms, and
    /// extrapolation outside a set's range.
    pub fn new() -> Self {
        Self {
            scale_factors: vec![ScaleFactors::CENTRAL],
            integrated: false,
            asymmetry: false,
            normalised: false,
            out_of_range: OutOfRange::default(),
            force_positive: false,
            arch: pulp::Arch::new(),
        }
    }

    /// Sets the scale choices, of which there must be at least one. The first counts as the central
    /// one.
    pub fn scale_factors(mut self, choices: impl IntoIterator<Item = ScaleFactors>) -> Self {
        self.scale_factors = choices.into_iter().collect();
        self
    }

    /// The scale choices that [`scale_factors`](Self::scale_factors) has set.
    pub fn scale_choices(&self) -> &[ScaleFactors] {
        &self.scale_factors
    }

    /// Whether to leave out the division by each bin's norm.
    pub fn integrated(mut self, integrated: bool) -> Self {
        self.integrated = integrated;
        self
    }

    /// Whether to give (σ₊ − σ₋)/(σ₊ + σ₋) for each bin above zero in the last observable and its
    /// mirror image below. The results then list only the bins above zero.
    pub fn asymmetry(mut self, asymmetry: bool) -> Self {
        self.asymmetry = asymmetry;
        self
    }

    /// The name and unit of the values that these options give for a grid.
    pub fn value_label(&self, header: &Header) -> Label {
        let named = |name: &str, unit| Label::new(Some(name.to_owned()), None, unit);
        match (self.asymmetry, self.integrated) {
            _ if self.normalised => named("normalised", None),
            (true, _) => named("asymmetry", Some(String::new())),
            (false, true) => named("integrated", integrated_unit(header)),
            (false, false) => header.descriptor.labels.value.clone(),
        }
    }

    /// Whether to take negative densities as zero, whatever the set says. Polarised ones are
    /// left as they are.
    pub fn force_positive(mut self, force_positive: bool) -> Self {
        self.force_positive = force_positive;
        self
    }

    /// What to do outside a set's range.
    pub fn out_of_range(mut self, choice: OutOfRange) -> Self {
        self.out_of_range = choice;
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
