use crate::Panel;

/// Why there is no figure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The numbers could not be worked out.
    #[error(transparent)]
    Convolution(#[from] partongrid_convolve::Error),
    /// A panel was asked for that has nothing to show.
    #[error("there is no panel {panel}: {cause}")]
    #[non_exhaustive]
    NoPanel {
        /// The panel.
        panel: Panel,
        /// What is missing.
        cause: &'static str,
    },
    /// An option does not suit the grid.
    #[error("{0}")]
    Argument(String),
    /// The picture could not be made into a PNG or a PDF.
    #[error("cannot draw the figure: {0}")]
    Render(String),
}

/// A reason to look twice at a figure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// From a convolution.
    #[error(transparent)]
    Convolution(partongrid_convolve::Warning),
    /// A set's further members could not be read.
    #[error("{set} is drawn without its uncertainty: {cause}")]
    #[non_exhaustive]
    NoBand {
        /// The set's name.
        set: String,
        /// Why not.
        cause: String,
    },
    /// A logarithmic axis was asked for, and some values are negative.
    #[error("negative values are left out of the logarithmic axis")]
    NegativeOnLogAxis,
}
