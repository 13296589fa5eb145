use std::io;
use std::path::PathBuf;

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
    /// A file is there already.
    #[error("{} already exists", path.display())]
    #[non_exhaustive]
    Exists {
        /// The file.
        path: PathBuf,
    },
    /// A file could not be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
}

/// A reason to look twice at a figure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A warning from a convolution.
    #[error(transparent)]
    Convolution(partongrid_convolve::Warning),
    /// A set's further members could not be read.
    #[error("{set} is drawn without its uncertainty: {cause}")]
    #[non_exhaustive]
    NoBand {
        /// The set's name.
        set: String,
        /// Why the members could not be read.
        cause: String,
    },
    /// A logarithmic axis was asked for, and some values are negative.
    #[error("negative values are left out of the logarithmic axis")]
    NegativeOnLogAxis,
    /// The grid has data that do not compare with what is drawn.
    #[error("the data are not drawn: {cause}")]
    #[non_exhaustive]
    DataLeftOut {
        /// Why the data do not compare.
        cause: String,
    },
    /// A text has TeX that is not understood.
    #[error("the TeX in {text:?} is not understood, and is drawn as it stands")]
    #[non_exhaustive]
    UnknownTex {
        /// The text.
        text: String,
    },
    /// The slices made many files.
    #[error("wrote {count} files, one for each slice of the bins; a .pdf holds them as its pages")]
    #[non_exhaustive]
    ManyFiles {
        /// The number of files.
        count: usize,
    },
    /// Files beside those written could be taken for a part of the plot.
    #[error("files that are not of this plot have names like its own, and are left as they were: {}{}", paths[0].display(), if paths.len() > 1 { " and others" } else { "" })]
    #[non_exhaustive]
    OtherFiles {
        /// The other files.
        paths: Vec<PathBuf>,
    },
}
