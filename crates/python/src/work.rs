//! Does work without the interpreter's lock, and turns what it says into exceptions and warnings.

use partongrid::{ErrorKind, Warnings, threads};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub(crate) type Result<T> = std::result::Result<T, Error>;
pub(crate) type Dict<'py> = Result<Bound<'py, PyDict>>;

/// Either kind of error, so that `?` takes both.
pub(crate) struct Error(pub(crate) partongrid::Error);

impl From<Error> for PyErr {
    fn from(Error(failure): Error) -> Self {
        if let Some(own) = failure.downcast_ref::<PyErr>() {
            return Python::attach(|py| own.clone_ref(py));
        }
        let class = match failure.kind() {
            ErrorKind::NotFound => "GridNotFoundError",
            ErrorKind::Input => "InputError",
            ErrorKind::Set => "SetError",
            ErrorKind::Function => "FunctionError",
            ErrorKind::Incompatible => "IncompatibleError",
            ErrorKind::Exists => "GridExistsError",
            ErrorKind::Write => "WriteError",
            _ => "ArgumentError",
        };
        Python::attach(|py| {
            let made = py
                .import("partongrid._errors")
                .and_then(|module| module.call_method1(class, (failure.to_string(),)));
            made.map_or_else(|error| error, PyErr::from_value)
        })
    }
}

impl From<PyErr> for Error {
    fn from(error: PyErr) -> Self {
        Self(partongrid::Error::wrap(ErrorKind::Function, error))
    }
}

macro_rules! from {
    ($($error:ty),*) => {$(
        impl From<$error> for Error {
            fn from(error: $error) -> Self {
                Self(error.into())
            }
        }
    )*};
}
from!(
    partongrid::Error,
    partongrid::convolve::Error,
    partongrid::data::Error,
    partongrid::edit::Error,
    partongrid::evolve::Error,
    partongrid::format::Error,
    partongrid::interp::Error,
    partongrid::lhapdf::Error,
    partongrid::plot::Error
);

pub(crate) fn wrong(message: impl ToString) -> Error {
    partongrid::Error::argument(message).into()
}

/// On the calling thread.
pub(crate) fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Warnings) -> std::result::Result<T, partongrid::Error> + Send,
) -> Result<T> {
    let mut warnings = Warnings::default();
    let result = py.detach(|| work(&mut warnings))?;
    for warning in warnings.messages() {
        py.import("partongrid._errors")?.call_method1("warn", (warning,))?;
    }
    Ok(result)
}

/// On the library's threads.
pub(crate) fn threaded<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&mut Warnings) -> std::result::Result<T, partongrid::Error> + Send,
) -> Result<T> {
    detached(py, |warnings| threads::run(|| work(warnings)))
}

/// `dict!(py, name: value, …)`
macro_rules! dict {
    ($py:expr, $($name:ident: $value:expr),* $(,)?) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(stringify!($name), $value)?;)*
        dict
    }};
}
pub(crate) use dict;

/// One field of some items, as an array.
pub(crate) fn column<'py, I, T: numpy::Element>(
    py: Python<'py>,
    items: &[I],
    field: impl Fn(&I) -> T,
) -> Bound<'py, numpy::PyArray1<T>> {
    numpy::PyArray1::from_iter(py, items.iter().map(field))
}
