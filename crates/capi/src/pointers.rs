//! Checks what C hands in. Each function here is safe if its pointer is null, or valid for as long
//! as the call from C lasts.

use std::ffi::{CStr, CString, c_char};
use std::path::Path;

use partongrid::Error;

pub(crate) type Result<T = ()> = std::result::Result<T, Error>;

#[inline]
pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| null(name))
}

#[cold]
fn null(name: &str) -> Error {
    Error::argument(format_args!("`{name}` is a null pointer"))
}

#[inline]
fn check<T>(pointer: *const T, count: usize, name: &str) -> Result {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(Error::argument(format_args!("`{name}` cannot have {count} items")));
    }
    if pointer.is_null() { Err(null(name)) } else { Ok(()) }
}

/// An empty array may be null.
#[inline]
pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(pointer, count, name).map(|()| unsafe { std::slice::from_raw_parts(pointer, count) })
}

/// `None` for null.
pub(crate) unsafe fn optional<'a, T>(
    pointer: *const T,
    count: usize,
    name: &str,
) -> Result<Option<&'a [T]>> {
    (!pointer.is_null()).then(|| unsafe { array(pointer, count, name) }).transpose()
}

/// For an array that has room for the values, and may hold anything before.
pub(crate) unsafe fn write<T>(
    pointer: *mut T,
    name: &str,
    values: impl IntoIterator<Item = T>,
) -> Result {
    for (index, value) in values.into_iter().enumerate() {
        check(pointer, index, name)?;
        unsafe { pointer.add(index).write(value) };
    }
    Ok(())
}

/// The same for an array whose length is stated.
pub(crate) unsafe fn write_all<T>(
    pointer: *mut T,
    count: usize,
    name: &str,
    values: impl IntoIterator<Item = T>,
) -> Result {
    let values = Vec::from_iter(values);
    if values.len() != count {
        return Err(Error::argument(format_args!(
            "`{name}` must have {} items, not {count}",
            values.len()
        )));
    }
    unsafe { write(pointer, name, values) }
}

/// Makes an object for C. If that fails, its pointer is null.
pub(crate) unsafe fn hand_out<T>(
    pointer: *mut *mut T,
    name: &str,
    make: impl FnOnce() -> Result<T>,
) -> Result {
    unsafe { write(pointer, name, [std::ptr::null_mut()]) }?;
    unsafe { write(pointer, name, [Box::into_raw(Box::new(make()?))]) }
}

unsafe fn bytes<'a>(pointer: *const c_char, name: &str) -> Result<&'a [u8]> {
    check(pointer, 1, name).map(|()| unsafe { CStr::from_ptr(pointer) }.to_bytes())
}

pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    str::from_utf8(unsafe { bytes(pointer, name) }?)
        .map_err(|_| Error::argument(format_args!("`{name}` is not UTF-8")))
}

/// With U+FFFD for what is not UTF-8.
pub(crate) unsafe fn free_text(pointer: *const c_char, name: &str) -> Result<String> {
    Ok(String::from_utf8_lossy(unsafe { bytes(pointer, name) }?).into_owned())
}

pub(crate) unsafe fn path<'a>(pointer: *const c_char, name: &str) -> Result<&'a Path> {
    #[cfg(unix)]
    let path: &std::ffi::OsStr =
        std::os::unix::ffi::OsStrExt::from_bytes(unsafe { bytes(pointer, name) }?);
    #[cfg(not(unix))]
    let path = unsafe { text(pointer, name) }?;
    Ok(Path::new(path))
}

/// With U+FFFD for each NUL, which would cut it short.
pub(crate) fn for_c(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}
