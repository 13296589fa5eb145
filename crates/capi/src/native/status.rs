use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};

use partongrid::{ErrorKind, Warnings, threads};
use partongrid_support::contain;

use crate::pointers::{Result, for_c};

/// How a call ended. Later versions may add kinds of failure.
#[repr(C)]
pub(crate) enum Status {
    /// All is well, perhaps with warnings.
    Ok = 0,
    /// An argument is null or wrong, or does not suit the grid.
    ErrorArgument = 1,
    /// There is no grid at the path.
    ErrorNotFound = 2,
    /// A grid or another input file cannot be read, or is invalid.
    ErrorInput = 3,
    /// A PDF set cannot be found, read or evaluated, or does not suit the grid.
    ErrorSet = 4,
    /// A function gave a number that is not finite.
    ErrorFunction = 5,
    /// Two grids do not belong together.
    ErrorIncompatible = 6,
    /// The file is there already.
    ErrorExists = 7,
    /// A file cannot be written.
    ErrorWrite = 8,
    /// A fault of the library. Please report it.
    ErrorInternal = 9,
}

thread_local! {
    static MESSAGES: RefCell<[CString; 2]> = RefCell::default();
    /// Filling has nothing to say, and should not pay for saying so.
    static IS_SILENT: Cell<bool> = const { Cell::new(true) };
}

/// Does the work of a function, and keeps its messages.
#[inline]
pub(super) fn guard(work: impl FnOnce(&mut Warnings) -> Result) -> Status {
    let mut warnings = Warnings::default();
    let (status, message) = match contain(|| work(&mut warnings)) {
        Ok(Ok(())) if warnings.messages().is_empty() && IS_SILENT.get() => return Status::Ok,
        Ok(Ok(())) => (Status::Ok, String::new()),
        Ok(Err(failure)) => (status_of(failure.kind()), failure.to_string()),
        Err(panic) => (Status::ErrorInternal, format!("a fault in partongrid: {panic}")),
    };
    let lines: String =
        warnings.messages().iter().map(|warning| warning.replace('\n', " ") + "\n").collect();
    IS_SILENT.set(message.is_empty() && lines.is_empty());
    // A destructor of the program may call us after those of the thread have run.
    let _ = MESSAGES.try_with(|own| own.replace([for_c(&message), for_c(&lines)]));
    status
}

fn status_of(kind: ErrorKind) -> Status {
    match kind {
        ErrorKind::NotFound => Status::ErrorNotFound,
        ErrorKind::Input => Status::ErrorInput,
        ErrorKind::Set => Status::ErrorSet,
        ErrorKind::Function => Status::ErrorFunction,
        ErrorKind::Incompatible => Status::ErrorIncompatible,
        ErrorKind::Exists => Status::ErrorExists,
        ErrorKind::Write => Status::ErrorWrite,
        _ => Status::ErrorArgument,
    }
}

fn message(index: usize) -> *const c_char {
    MESSAGES.try_with(|own| own.borrow()[index].as_ptr()).unwrap_or(c"".as_ptr())
}

/// Why this thread's last call that returns a status failed; empty if it did not. The text lasts
/// until the next such call.
#[unsafe(no_mangle)]
extern "C" fn partongrid_error() -> *const c_char {
    message(0)
}

/// The warnings of that call, a line each, which the user should see.
#[unsafe(no_mangle)]
extern "C" fn partongrid_warnings() -> *const c_char {
    message(1)
}

/// The version of the library, as in "1.2.3".
#[unsafe(no_mangle)]
extern "C" fn partongrid_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Sets the number of threads that convolve; 0, the default, means one for each core. It never
/// changes a result.
#[unsafe(no_mangle)]
extern "C" fn partongrid_set_threads(threads: usize) -> Status {
    guard(|_| threads::set(threads))
}
