//! The closure test of a grid that a command has just given its reference results.

use std::path::Path;

use partongrid::Source;
use partongrid::convolve::{Analysis, Deviation, Sets};

use crate::output::warn;

/// Warns if the grid misses results that are from its own events, and then gives the `advice`. Returns
/// a line about the test.
pub(super) fn check(
    path: &Path,
    grid: &dyn Source,
    sets: &Sets,
    advice: &str,
) -> anyhow::Result<String> {
    let closure = Analysis::new(grid).closure(sets)?;
    closure.warnings.iter().for_each(warn);
    let tolerance = Deviation::INTERPOLATION_TOLERANCE;
    let missed = closure.deviations.iter().filter(|own| !own.is_within(0.0, tolerance)).count();
    if missed > 0 {
        warn(format_args!(
            "{}: {missed} of the bins differ from the reference results by over {tolerance:e}; `gridtool validate --pdf --same-events` lists them. {advice}",
            path.display()
        ));
    }
    let largest = closure.deviations.iter().map(|own| own.relative().abs()).fold(0.0, f64::max);
    Ok(format!("closure: the largest relative difference is {largest:.1e}\n"))
}
