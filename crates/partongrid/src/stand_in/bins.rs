//! PineAPPL's operations on bins.

use std::ops::RangeInclusive;

use partongrid_format::{Bin, BinId};
use partongrid_support::keys::FILL_LIMITS;

use super::{Result, StandIn};
use crate::{Error, Warnings};

impl StandIn {
    /// Gives each bin new edges and a new norm. All keys for labels stay, and count for the new bins.
    pub fn set_bins(&mut self, bins: Vec<Bin>, warnings: &mut Warnings) -> Result {
        let keys = self.metadata();
        self.change_header(|parts| {
            parts.descriptor.labels.observables.clear();
            Ok(())
        })?;
        self.edit(warnings, |editor| Ok(editor.set_bins(bins)?))?;
        self.change_header(|parts| {
            keys.iter().for_each(|(key, text)| parts.adopt_label(key, text));
            Ok(())
        })
    }

    /// Multiplies the first bins, each by its factor. Factors past the last bin are passed over.
    pub fn scale_by_bin(&mut self, factors: &[f64], warnings: &mut Warnings) -> Result {
        let mut factors = factors.to_vec();
        factors.resize(self.header().bins.len(), 1.0);
        self.edit(warnings, |editor| Ok(editor.scale_bins(&factors)?))
    }

    /// Makes one bin of several that differ only in their last observable. There may be gaps between
    /// them, which do not count toward the norm.
    pub fn merge_bins(&mut self, range: RangeInclusive<usize>, warnings: &mut Warnings) -> Result {
        let (first, last) = range.clone().into_inner();
        let mut bins = self.header().bins.clone();
        let count = bins.len();
        let merged = bins.get_mut(range).filter(|own| !own.is_empty()).ok_or_else(|| {
            Error::argument(format_args!("there are no bins {first}-{last}; the grid has {count}"))
        })?;
        // Only bins that touch can be joined, so each is first stretched to the next.
        let along = merged[0].edges.len() - 1;
        for index in 1..merged.len() {
            let (next, own) = (merged[index].edges[along], &mut merged[index - 1].edges[along]);
            own.high = own.high.max(next.low);
        }
        self.edit(warnings, |editor| {
            if bins != editor.header().bins {
                editor.set_bins(bins)?;
            }
            Ok(editor.join_bins(&[BinId::new(first)..=BinId::new(last)])?)
        })
    }

    pub(super) fn forget_fill_limits_unless(&mut self, bin_count: usize) -> Result {
        match self.header().bins.len() == bin_count {
            true => Ok(()),
            false => self.set_key(FILL_LIMITS, None),
        }
    }
}
