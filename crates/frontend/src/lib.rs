//! What `gridtool`, the C library and the Python package share, so that they cannot disagree. This
//! is not part of the interface, and may change at any time.

mod callbacks;
mod failure;
mod opened;
pub mod pineappl;
mod summary;
mod text;
pub mod threads;
mod verdict;

pub use callbacks::{Callbacks, Remote, Remotes};
pub use failure::{Failure, Kind};
pub use opened::{Opened, first_finding};
pub use summary::summary;
pub use text::{printable, steers_terminal};
pub use verdict::{Remark, remarks};

/// What the user should be told.
#[derive(Debug, Default)]
pub struct Warnings(pub Vec<String>);

impl Warnings {
    /// Adds some, unless they are there already.
    pub fn add(&mut self, warnings: impl IntoIterator<Item: ToString>) {
        for warning in warnings.into_iter().map(|warning| warning.to_string()) {
            if !self.0.contains(&warning) {
                self.0.push(warning);
            }
        }
    }
}

/// What whoever filled a grid should know of its counts.
pub fn fill_warnings(header: &partongrid_format::Header) -> Vec<String> {
    let Some(fills) = &header.descriptor.fills else { return Vec::new() };
    let (refused, exact) = (fills.refused, fills.exact);
    let warnings = [
        (refused > 0).then(|| format!("refused {refused} of the fills: a number is not finite, an x is not in (0, 1], or a Q² is not positive")),
        (exact > 0 && header.descriptor.interpolation.is_some())
            .then(|| format!("kept {exact} of the fills exact, outside the axes; wider axes make a smaller grid")),
        (fills.interpolated == 0 && exact == 0).then(|| "the grid is empty: no event was in any bin".to_owned()),
    ];
    warnings.into_iter().flatten().collect()
}
