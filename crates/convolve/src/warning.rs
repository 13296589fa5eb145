use partongrid_format::{Convolution, ScaleKind};

use crate::error::list;
use crate::{Deviation, Pid};

/// A reason to look twice at a prediction. Each is given once for a set, not for every member.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Some nodes lie outside a set's range.
    #[error("{set} is extrapolated: {excess}")]
    #[non_exhaustive]
    Extrapolated {
        /// The set's name.
        set: String,
        /// Where the range is left, and by how much.
        excess: String,
    },
    /// Some nodes lie outside a set's x range, and [`OutOfRange::Zero`](crate::OutOfRange::Zero)
    /// was chosen.
    #[error("{set} is taken as zero outside its range: {excess}")]
    #[non_exhaustive]
    Zeroed {
        /// The set's name.
        set: String,
        /// Where the range is left, and by how much.
        excess: String,
    },
    /// The grid has partons that a set lacks. Quarks are named only if a whole channel is lost.
    #[error("{set} has no parton {}; those terms of the grid are zero", list(pids))]
    #[non_exhaustive]
    AbsentPartons {
        /// The set's name.
        set: String,
        /// The partons.
        pids: Vec<Pid>,
    },
    /// A scale was varied, but the higher orders come without its logarithms.
    #[error("what is selected has higher orders but no logarithms of {}, so its scale variation or band is incomplete{}", factors.join(" or "), remedy(factors))]
    #[non_exhaustive]
    NoScaleLogarithms {
        /// Some of `ξR`, `ξF` and `ξA`.
        factors: Vec<&'static str>,
    },
    /// A correction is applied, but none of the orders that it adds is selected.
    #[error("the correction {name} adds orders that are not selected, so they are left out")]
    #[non_exhaustive]
    CorrectionNotSelected {
        /// The name of the correction.
        name: String,
    },
    /// Scales were varied that are built into the weights.
    #[error(
        "varying these scales means nothing, since they are built into the weights, as in an FK table: {}",
        list(scales)
    )]
    #[non_exhaustive]
    FixedScales {
        /// The scales.
        scales: Vec<ScaleKind>,
    },
    /// The factorisation scale was varied in a grid that is built like an FK table, but does not say
    /// that it is one.
    #[error(
        "the grid has one scale and no coupling, like an FK table or a constraint on the PDF; if it is one, varying its scales means nothing"
    )]
    #[non_exhaustive]
    MaybeFixedScales {},
    /// Other scales were varied, but the fragmentation scale was not.
    #[error(
        "the band is incomplete: it does not vary the fragmentation scale, as 17 or 27 points do"
    )]
    #[non_exhaustive]
    FragmentationNotVaried {},
    /// The beams were given different densities, and may have been folded.
    #[error(
        "the beams have different sets, {first} and {second}, but the grid does not say whether they were folded; if so, the result is wrong"
    )]
    #[non_exhaustive]
    MaybeFolded {
        /// The name of the first beam's set.
        first: String,
        /// The name of the second's.
        second: String,
    },
    /// A set is compared with another by their uncertainties, and has none.
    #[error("{set} has no further members, so its uncertainty is taken as zero")]
    #[non_exhaustive]
    NoUncertainty {
        /// The set's name.
        set: String,
    },
    /// A closure test was made with other sets than the grid names for its reference results.
    #[error("the reference results are for {stated}, not for {given}")]
    #[non_exhaustive]
    OtherReferencePdf {
        /// What the grid names.
        stated: String,
        /// What was used.
        given: String,
    },
    /// Some bins pass a closure test only by their Monte Carlo errors.
    #[error(
        "{count} of the results differ from the generator's by over {tolerance:e}, bin {} by {:+.1e}. Monte Carlo errors do not explain that if both are from the same events, so the interpolation may be too coarse or a factor wrong",
        worst.reference.bin,
        worst.relative()
    )]
    #[non_exhaustive]
    PoorInterpolation {
        /// The number of such bins.
        count: usize,
        /// The relative difference that they exceed.
        tolerance: f64,
        /// The one that is furthest off.
        worst: Deviation,
    },
    /// A set's files are not as LHAPDF's format has them, but can be read.
    #[error("{set} is odd: {oddity}")]
    #[non_exhaustive]
    OddSet {
        /// The set's name.
        set: String,
        /// What is odd, and what was made of it.
        oddity: String,
    },
    /// Something other than extrapolation was chosen, but a function does not say where its range ends.
    #[error("{set} states no range, so the choice of what to do outside it has no effect")]
    #[non_exhaustive]
    NoRange {
        /// The function's name.
        set: String,
    },
    /// The grids of an expression give their cross sections in different units.
    #[error("{units}; the expression takes their numbers as they are")]
    #[non_exhaustive]
    MixedUnits {
        /// Two of the grids, with their units.
        units: String,
    },
    /// A set may not be what its convolution needs, but does not say so outright.
    #[error("{set} is used as the {convolution}, but {doubt}")]
    #[non_exhaustive]
    Doubtful {
        /// The set's name.
        set: String,
        /// What the grid needs.
        convolution: Convolution,
        /// Why it may be something else.
        doubt: String,
    },
    /// A set, or the values that a fit hands in, are not as an FK table assumes.
    #[error(
        "an FK table assumes {assumption} at its starting scale, but {breach} there, so its predictions are wrong"
    )]
    #[non_exhaustive]
    BrokenAssumption {
        /// What the table assumes, such as `Nf4Ind`.
        assumption: String,
        /// What goes against that.
        breach: String,
    },
    /// The FK tables of a joint fit have different starting scales or theories.
    #[error(
        "the FK tables were not evolved alike, so one set of densities at a starting scale cannot serve them all: {difference}"
    )]
    #[non_exhaustive]
    UnlikeEvolutions {
        /// The first difference that was found.
        difference: String,
    },
    /// A warning about one of the grids of a [joint fit](crate::Fit::joint).
    #[error("{grid}: {warning}")]
    #[non_exhaustive]
    OfGrid {
        /// The name of the grid.
        grid: String,
        /// The warning.
        warning: Box<Warning>,
    },
}

/// The logarithms of ξA cannot be worked out.
fn remedy(factors: &[&str]) -> &'static str {
    if factors.contains(&"ξA") { "" } else { "; the edit `add-scale-logs` works them out" }
}

impl Warning {
    /// Whether this warning adds nothing to one that was given `before`. For instance,
    /// extrapolation is warned of only once for each set.
    pub fn repeats(&self, before: &Self) -> bool {
        match (self, before) {
            (Self::Extrapolated { set, .. }, Self::Extrapolated { set: other, .. })
            | (Self::Zeroed { set, .. }, Self::Zeroed { set: other, .. }) => set == other,
            (Self::MaybeFolded { .. }, Self::MaybeFolded { .. }) => true,
            _ => self == before,
        }
    }
}

pub(crate) fn add_distinct(distinct: &mut Vec<Warning>, warnings: Vec<Warning>) {
    for warning in warnings {
        if !distinct.iter().any(|before| warning.repeats(before)) {
            distinct.push(warning);
        }
    }
}
