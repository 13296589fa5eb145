use partongrid::Error;
use partongrid::format::Channel;

use super::channels::write_terms;
use super::or_exit;
use crate::native::grid::item;
use crate::native::setup::channel;
use crate::pointers::{array, given, optional};

/// A list of channels, each with pairs of partons.
#[derive(Default)]
pub(crate) struct Lumi(pub(super) Vec<Channel>);

/// No channels.
#[unsafe(no_mangle)]
extern "C" fn pineappl_lumi_new() -> Box<Lumi> {
    Box::default()
}

/// Frees it; null is passed over.
#[unsafe(no_mangle)]
extern "C" fn pineappl_lumi_delete(lumi: Option<Box<Lumi>>) {
    drop(lumi);
}

/// Adds a channel of so many terms, with two `pids` for each; 0 is the gluon too. `factors` may be
/// null if all are 1.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_lumi_add(
    lumi: Option<&mut Lumi>,
    terms: usize,
    pids: *const i32,
    factors: *const f64,
) {
    or_exit("lumi_add", |_| {
        let (pids, factors) = unsafe {
            (array(pids, terms.saturating_mul(2), "pids")?, optional(factors, terms, "factors")?)
        };
        let pids = Vec::from_iter(pids.iter().map(|&pid| if pid == 0 { 21 } else { pid }));
        given(lumi, "lumi")?.0.push(channel(&pids, 2, factors));
        Ok(())
    });
}

/// The number of channels.
#[unsafe(no_mangle)]
extern "C" fn pineappl_lumi_count(lumi: Option<&Lumi>) -> usize {
    or_exit("lumi_count", |_| Ok(given(lumi, "lumi")?.0.len()))
}

/// The number of a channel's terms.
#[unsafe(no_mangle)]
extern "C" fn pineappl_lumi_combinations(lumi: Option<&Lumi>, channel: usize) -> usize {
    or_exit("lumi_combinations", |_| {
        Ok(item("channel", &given(lumi, "lumi")?.0, channel)?.terms.len())
    })
}

/// Writes a channel's terms, laid out as they are added.
#[unsafe(no_mangle)]
unsafe extern "C" fn pineappl_lumi_entry(
    lumi: Option<&Lumi>,
    channel: usize,
    pids: *mut i32,
    factors: *mut f64,
) {
    or_exit("lumi_entry", |_| unsafe {
        let terms = &item("channel", &given(lumi, "lumi")?.0, channel)?.terms;
        if terms.iter().any(|term| term.pids.len() != 2) {
            return Err(Error::argument(
                "the grid does not have two convolutions; use pineappl_grid_channels",
            ));
        }
        write_terms(terms, pids, factors)
    });
}
