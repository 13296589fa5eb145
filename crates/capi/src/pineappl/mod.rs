//! The functions of `pineappl_capi.h`. They have no way to report a failure, so one ends the
//! program with a message, as it does in PineAPPL: to go on would lose events without a word.

mod beams;
mod bins;
mod channels;
mod convolve;
mod create;
#[allow(unreachable_pub, dead_code, reason = "only public constants get into the header")]
mod edit;
mod evolve;
mod fill;
mod grid;
mod keyval;
mod lumi;
mod metadata;
mod query;
mod subgrids;
mod types;

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use partongrid::Warnings;
use partongrid_support::contain;

use crate::pointers::Result;

#[inline]
fn or_exit<T>(function: &str, work: impl FnOnce(&mut Warnings) -> Result<T>) -> T {
    let mut warnings = Warnings::default();
    let result = contain(|| work(&mut warnings));
    warnings.messages().iter().cloned().for_each(warn);
    match result {
        Ok(Ok(value)) => return value,
        Ok(Err(failure)) => tell(format_args!("error: pineappl_{function}: {failure}")),
        Err(panic) => {
            tell(format_args!("error: pineappl_{function}: a fault in partongrid: {panic}"))
        }
    }
    std::process::exit(1)
}

/// Once in the life of the program.
fn warn(warning: String) {
    static TOLD: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if TOLD.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.clone()) {
        tell(format_args!("warning: {warning}"));
    }
}

fn tell(message: std::fmt::Arguments<'_>) {
    let _ = writeln!(
        std::io::stderr(),
        "partongrid: {}",
        partongrid_support::printable(&message.to_string())
    );
}
