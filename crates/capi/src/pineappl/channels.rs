//! Lists of channels for any number of convolutions.

use partongrid::Error;
use partongrid::format::{Basis, Term};

use super::grid::Grid;
use super::or_exit;
use crate::native::grid::item;
use crate::native::setup::channel;
use crate::pointers::{Result, array, given, optional, write};

/// A list of channels, each a sum of terms with a parton for each convolution.
pub(crate) struct Channels {
    pub(super) terms: Vec<Vec<Term>>,
    pub(super) convolutions: usize,
}

/// Writes the partons of one term after another, and their factors.
pub(super) unsafe fn write_terms(terms: &[Term], pids: *mut i32, factors: *mut f64) -> Result {
    unsafe {
        write(pids, "pids", terms.iter().flat_map(|term| &term.pids).map(|pid| pid.get()))?;
        write(factors, "factors", terms.iter().map(|term| term.factor))
    }
}

/// An empty list of channels for a grid with so many convolutions.
#[unsafe(no_mangle)]
extern "C" fn pineappl_channels_new(convolutions: usize) -> Box<Channels> {
    or_exit("channels_new", |_| match convolutions {
        0 => Err(Error::argument("a grid needs at least one convolution")),
        _ => Ok(Box::new(Channels { terms: Vec::new(), convolutions })),
    })
}

/// Frees a list of channels; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn pineappl_channels_delete(channels: Option<Box<Channels>>) {
    drop(channels);
}

/// Adds a channel of so many terms. `pids` has a parton for each convolution of the first term, then
/// those of the second, and so on. `factors` may be null if all are 1. The terms are sorted by their
/// partons, and equal ones are added.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_channels_add(
    channels: Option<&mut Channels>,
    terms: usize,
    pids: *const i32,
    factors: *const f64,
) {
    or_exit("channels_add", |_| unsafe {
        let Channels { terms: list, convolutions } = given(channels, "channels")?;
        if terms == 0 {
            return Err(Error::argument("a channel needs at least one term"));
        }
        let pids = array(pids, terms.saturating_mul(*convolutions), "pids")?;
        let own = channel(pids, *convolutions, optional(factors, terms, "factors")?);
        list.extend(Basis::Pdg.terms(&[own])?);
        Ok(())
    });
}

/// The number of channels in a list.
#[unsafe(no_mangle)]
extern "C" fn pineappl_channels_count(channels: Option<&Channels>) -> usize {
    or_exit("channels_count", |_| Ok(given(channels, "channels")?.terms.len()))
}

/// The number of a channel's terms.
#[unsafe(no_mangle)]
extern "C" fn pineappl_channels_combinations(channels: Option<&Channels>, channel: usize) -> usize {
    or_exit("channels_combinations", |_| {
        Ok(item("channel", &given(channels, "channels")?.terms, channel)?.len())
    })
}

/// Writes a channel's terms, laid out as `pineappl_channels_add` takes them.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_channels_entry(
    channels: Option<&Channels>,
    channel: usize,
    pids: *mut i32,
    factors: *mut f64,
) {
    or_exit("channels_entry", |_| unsafe {
        write_terms(item("channel", &given(channels, "channels")?.terms, channel)?, pids, factors)
    });
}

/// A copy of a grid's channels in its basis, for `pineappl_channels_delete` to free.
#[unsafe(no_mangle)]
extern "C" fn pineappl_grid_channels(grid: Option<&Grid>) -> Box<Channels> {
    or_exit("grid_channels", |_| {
        let grid = given(grid, "grid")?;
        let terms = grid.basis().terms(&grid.header().channels)?;
        Ok(Box::new(Channels { terms, convolutions: grid.header().descriptor.convolutions.len() }))
    })
}
