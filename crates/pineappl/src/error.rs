use std::path::{Path, PathBuf};

use partongrid_format::{BinId, Pid};
use partongrid_support::{FileKind, TemporaryError};

/// Why a file could not be imported or exported.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct Error {
    pub(crate) path: PathBuf,
    pub(crate) fault: Fault,
    pub(crate) is_of_export: bool,
}

impl Error {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the file was to be written, and not read.
    pub fn is_of_export(&self) -> bool {
        self.is_of_export
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("{0}")]
    Io(#[from] std::io::Error),
    #[error("this is {}, not a PineAPPL grid{}", .0, .0.remedy())]
    OtherKind(FileKind),
    #[error("this is a folder or a ZIP, not a PineAPPL grid; a partongrid grid needs no import")]
    Container,
    #[error(
        "PineAPPL's file version {0} is newer than the versions 0 and 1 that this reader knows"
    )]
    Version(u64),
    #[error("the PineAPPL grid is damaged or cut short ({0})")]
    Damaged(String),
    #[error("the PineAPPL grid cannot be imported: {0}")]
    Content(String),
    #[error("the grid cannot be exported: {0}")]
    Unfit(String),
    #[error("that is the name of a partongrid grid; a PineAPPL file's ends in .pineappl.lz4")]
    Name,
    #[error(transparent)]
    Temporary(#[from] TemporaryError),
}

impl Fault {
    pub(crate) fn damaged(cause: impl ToString) -> Self {
        Self::Damaged(cause.to_string())
    }
}

impl From<partongrid_format::Error> for Fault {
    fn from(error: partongrid_format::Error) -> Self {
        Self::Content(error.brief())
    }
}

/// Something that an import or an export changed or left out.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// Some bins had a norm that nothing can be divided by.
    #[error("bin {first} has the norm {norm:?}; {count} such bins were given the norm 1")]
    #[non_exhaustive]
    NormReplaced {
        /// The first such bin.
        first: BinId,
        /// The norm of the first such bin.
        norm: f64,
        /// The number of such bins.
        count: usize,
    },
    /// Some weights lay at x > 1.
    #[error("{count} weights at x > 1, where every density is zero, were left out")]
    #[non_exhaustive]
    BeyondUnitX {
        /// The number of such weights.
        count: u64,
    },
    /// The file claims PDG ids, but has ids of the evolution basis.
    #[error(
        "the parton id {pid} was read in the evolution basis, although the file claims PDG ids"
    )]
    #[non_exhaustive]
    UndeclaredBasis {
        /// The first such id.
        pid: Pid,
    },
    /// A PineAPPL file has no place for something.
    #[error("left out {what}, which a PineAPPL file cannot hold")]
    #[non_exhaustive]
    NotExported {
        /// What was left out.
        what: &'static str,
    },
    /// A PineAPPL file has no corrections, so one was built into the weights or left out.
    #[error("{change}")]
    #[non_exhaustive]
    Correction {
        /// What became of the correction.
        change: String,
    },
    /// A file that partongrid exported with reference results was changed by another program.
    #[error(
        "left out the reference results, since the grid has changed since they were exported with it"
    )]
    ReferenceOutdated,
    /// A metadata key has a meaning of its own in partongrid.
    #[error("the metadata key {from:?} is reserved, and was renamed {to:?}")]
    #[non_exhaustive]
    KeyRenamed {
        /// The key in the original.
        from: String,
        /// The key now.
        to: String,
    },
}
