//! Keeps a measurement true through the edits of its bins, or refuses them.

use partongrid_format::{Bin, BinId, HeaderParts};

use super::Editor;
use crate::Error;
use crate::error::require;
use crate::meaning::same_edges;

const REMEDY: &str = "delete the data first, and attach them again afterwards";

impl Editor {
    /// Deletes the measurement.
    pub fn delete_data(&mut self) -> Result<(), Error> {
        self.change_header(|parts| Ok(parts.retain_data(|_| false)?))
    }

    /// A unit is only a label: a new one would not make the measured values right in it.
    pub(super) fn check_data_units(&self) -> Result<(), Error> {
        let now = units(&self.parts);
        let changed = self
            .units_at_start
            .iter()
            .zip(&now)
            .find(|(before, now)| before.is_some() && before != now);
        if let Some((Some(before), _)) =
            changed.filter(|_| !self.parts.measurement.points.is_empty())
        {
            return Err(Error::Argument(format!(
                "the grid has data in the unit {before:?}; {REMEDY}"
            )));
        }
        Ok(())
    }
}

/// Of the value, and then of each observable.
pub(super) fn units(parts: &HeaderParts) -> Vec<Option<String>> {
    let labels = &parts.descriptor.labels;
    [&labels.value].into_iter().chain(&labels.observables).map(|label| label.unit.clone()).collect()
}

/// Follows bins that are deleted, renumbered or joined.
pub(super) fn follow_ids(parts: &mut HeaderParts, new_ids: &[Option<usize>]) -> Result<(), Error> {
    let mut sources = vec![0; new_ids.len()];
    new_ids.iter().flatten().for_each(|&new| sources[new] += 1);
    for point in &parts.measurement.points {
        require!(
            new_ids[point.bin.index()].is_none_or(|new| sources[new] == 1),
            "bin {} has data, whose errors cannot be added to another bin's; {REMEDY}",
            point.bin
        );
    }
    parts
        .retain_data(|bin| new_ids[bin.index()].is_some())
        .map_err(|error| Error::Argument(format!("{error}; {REMEDY}")))?;
    let measurement = std::mem::take(&mut parts.measurement);
    parts.measurement = measurement.in_bins(|bin| new_ids[bin.index()].map_or(bin, BinId::new));
    Ok(())
}

/// Follows new norms, as the prediction does. Edges must stay.
pub(super) fn follow_norms(parts: &mut HeaderParts, new: &[Bin]) -> Result<(), Error> {
    let factor = |bin: BinId| parts.bins[bin.index()].norm / new[bin.index()].norm;
    for point in &mut parts.measurement.points {
        let (before, after) = (&parts.bins[point.bin.index()], &new[point.bin.index()]);
        require!(
            same_edges(&before.edges, &after.edges),
            "bin {} has data for {before}; {REMEDY}",
            point.bin
        );
        require!(
            factor(point.bin) > 0.0,
            "bin {} has data, so its norm keeps its sign; {REMEDY}",
            point.bin
        );
        point.value *= factor(point.bin);
    }
    for error in &mut parts.measurement.errors {
        (error.down, error.up) = (factor(error.bin) * error.down, factor(error.bin) * error.up);
    }
    Ok(())
}
