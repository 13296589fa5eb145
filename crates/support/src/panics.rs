//! Turns a panic in a third-party decoder into a value.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static CONTAINING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, and returns the message if it panics. Nothing is printed.
///
/// The first call wraps the process's panic hook; all other panics still reach that hook.
pub fn contain<T>(decode: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CONTAINING.get() {
                previous(info);
            }
        }));
    });

    let outer = CONTAINING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(decode));
    CONTAINING.set(outer);
    result.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => (*payload.downcast_ref().unwrap_or(&"unknown fault")).to_owned(),
    })
}
