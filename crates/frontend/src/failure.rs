use partongrid_convolve::FunctionError;

/// What a caller in another language can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An argument is wrong, or does not suit the grid.
    Argument,
    /// There is no grid at a path.
    NotFound,
    /// A grid or another input file cannot be read, or is invalid.
    Input,
    /// A PDF set cannot be found, read or evaluated, or does not suit the grid.
    Set,
    /// A caller's function failed, or gave a number that is not finite.
    Function,
    /// Two grids do not belong together.
    Incompatible,
    /// A file is there already.
    Exists,
    /// A file cannot be written.
    Write,
}

/// The error of any of the libraries.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    /// Its kind.
    pub kind: Kind,
    /// For the user.
    pub message: String,
    /// What a caller's function failed with.
    pub of_caller: Option<FunctionError>,
}

impl Failure {
    /// From its parts.
    pub fn new(kind: Kind, message: impl ToString) -> Self {
        Self { kind, message: message.to_string(), of_caller: None }
    }

    /// Of the kind [`Kind::Argument`].
    pub fn argument(message: impl ToString) -> Self {
        Self::new(Kind::Argument, message)
    }
}

impl From<partongrid_format::Error> for Failure {
    fn from(error: partongrid_format::Error) -> Self {
        use partongrid_format::Error::{Exists, Invalid, Write};
        let kind = match &error {
            Invalid { path: Some(path), .. } if !path.exists() => Kind::NotFound,
            Invalid { path: Some(_), .. } => Kind::Input,
            Exists { .. } => Kind::Exists,
            Write { .. } => Kind::Write,
            _ => Kind::Argument,
        };
        Self::new(kind, error.cause())
    }
}

impl From<partongrid_lhapdf::Error> for Failure {
    fn from(error: partongrid_lhapdf::Error) -> Self {
        let is_argument = matches!(error, partongrid_lhapdf::Error::Argument(_));
        Self::new(if is_argument { Kind::Argument } else { Kind::Set }, error)
    }
}

impl From<partongrid_convolve::Error> for Failure {
    fn from(error: partongrid_convolve::Error) -> Self {
        use partongrid_convolve::Error::*;
        match error {
            Grid(error) => error.into(),
            Set(error) => error.into(),
            Function(error) if error.is::<partongrid_lhapdf::Error>() => {
                Self::new(Kind::Set, error)
            }
            Function(error) => {
                Self { message: error.to_string(), kind: Kind::Function, of_caller: Some(error) }
            }
            DensityNotFinite { .. } | CouplingNotFinite { .. } => Self::new(Kind::Function, error),
            Members { .. }
            | Count { .. }
            | Unsuitable { .. }
            | Folded { .. }
            | OutOfRange { .. } => Self::new(Kind::Set, error),
            other => Self::argument(other),
        }
    }
}

impl From<partongrid_interp::Error> for Failure {
    fn from(error: partongrid_interp::Error) -> Self {
        match error {
            partongrid_interp::Error::Grid(error) => error.into(),
            partongrid_interp::Error::Reference(error) => error.into(),
            partongrid_interp::Error::File { .. } => Self::new(Kind::Input, error),
            other => Self::argument(other),
        }
    }
}

impl From<partongrid_edit::Error> for Failure {
    fn from(error: partongrid_edit::Error) -> Self {
        use partongrid_edit::Error::*;
        match error {
            Grid(error) => error.into(),
            Input(error) => error.into(),
            Convolution(error) => error.into(),
            OfGrid { error, .. } => (*error).into(),
            Incompatible { .. } | Incomparable { .. } => Self::new(Kind::Incompatible, error),
            Temporary { .. } => Self::new(Kind::Write, error),
            other => Self::argument(other),
        }
    }
}
