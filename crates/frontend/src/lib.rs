//! What `gridtool`, the C library and the Python package share, so that they cannot disagree. This
//! is not part of the interface, and may change at any time.

mod callbacks;
mod closure;
mod failure;
mod opened;
pub mod pineappl;
mod restate;
pub mod stand_in;
mod summary;
mod text;
pub mod threads;
mod verdict;

pub use callbacks::{Callbacks, Remote, Remotes, XfxCallback};
pub use closure::ClosureCriteria;
pub use failure::{Failure, Kind};
pub use opened::{Opened, first_finding};
pub use restate::restate;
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
    let (fills, refused) =
        (&header.descriptor.fills, partongrid_format::internal::refused_fills(header));
    let exact = fills.as_ref().map_or(0, |fills| fills.exact);
    let warnings = [
        (refused > 0).then(|| format!("refused {refused} of the fills: a number is not finite, an x is not in (0, 1], or a Q² is not positive")),
        (exact > 0 && header.descriptor.interpolation.is_some())
            .then(|| format!("kept {exact} of the fills exact, outside the axes; wider axes make a smaller grid")),
        fills.as_ref().is_some_and(|fills| fills.interpolated == 0 && exact == 0).then(|| "the grid is empty: no event was in any bin".to_owned()),
    ];
    warnings.into_iter().flatten().collect()
}
