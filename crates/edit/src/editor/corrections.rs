//! Adds, applies and deletes corrections, and keeps them true through the edits of their bins.

use std::collections::HashMap;

use partongrid_format::{
    BinId, Correction, CorrectionFactor, CorrectionId, HeaderParts, OrderId, Table,
};

use super::Editor;
use crate::error::require;
use crate::meaning::is_close;
use crate::stream::BIN;
use crate::{Error, Factors};

impl Editor {
    /// Adds a correction that multiplies bins, such as a K factor. The weights stay as they are.
    pub fn add_correction(
        &mut self,
        correction: Correction,
        factors: &Factors,
    ) -> Result<(), Error> {
        require!(
            self.parts.find_correction(&correction.name).is_err(),
            "the grid has a correction {:?} already; delete it first, or choose another name",
            correction.name
        );
        if factors.is_for_all_bins {
            let values = Vec::from_iter(factors.values.iter().map(|own| own.1));
            self.check_one_for_each_bin("factors", &values)?;
        }
        let (values, errors) = (factors.values.clone(), factors.errors.clone());
        self.change_header(|parts| {
            Ok(parts.add_correction(correction, values, errors).map(drop)?)
        })
    }

    /// Says whether the correction with this name is applied if the user does not choose.
    pub fn set_correction_default(&mut self, name: &str, by_default: bool) -> Result<(), Error> {
        let id = self.parts.find_correction(name)?;
        self.parts.descriptor.corrections[id.index()].by_default = by_default;
        Ok(())
    }

    /// Deletes the correction with this name, and the orders that belong to it.
    pub fn delete_correction(&mut self, name: &str) -> Result<(), Error> {
        let id = self.parts.find_correction(name)?;
        let orders = &self.parts.orders;
        let own = Vec::from_iter((0..orders.len()).filter(|&at| orders[at].correction == Some(id)));
        self.atomically(|editor| {
            editor.delete_orders(own.into_iter().map(OrderId::new))?;
            editor.change_header(|parts| Ok(parts.remove_correction(id)?))
        })
    }

    /// Builds the correction with this name into the weights, after which it cannot be left out.
    pub fn apply_correction(&mut self, name: &str) -> Result<(), Error> {
        let id = self.parts.find_correction(name)?;
        self.atomically(|editor| {
            let factors = editor.parts.combined_factors(&[id]);
            editor.rows = editor.rows.scaled(BIN, &factors)?;
            editor.scale_reference(|bin, _| factors[bin]);
            if editor.parts.orders.iter().any(|order| order.correction == Some(id)) {
                editor.outdate_reference("applying a correction that adds orders");
            }
            if editor.parts.correction_errors.iter().any(|error| error.correction == id) {
                editor.drop(
                    format!("the errors of the correction {name}"),
                    "it is now a part of the weights",
                );
            }
            editor.change_header(|parts| Ok(parts.remove_correction(id)?))?;
            editor.join_equal_orders()
        })
    }
}

/// Follows bins that are deleted, renumbered or joined. Returns whether errors had to be left out.
pub(super) fn follow_ids(
    parts: &mut HeaderParts,
    new_ids: &[Option<usize>],
) -> Result<bool, Error> {
    let mut sources = vec![0; new_ids.len()];
    new_ids.iter().flatten().for_each(|&new| sources[new] += 1);
    let new_bin = |bin: BinId| new_ids[bin.index()].map(BinId::new);

    // For each correction and new bin: the row that stays, and the old bins that have its factor.
    let (mut joined, mut kept) =
        (HashMap::<(CorrectionId, BinId), (usize, usize)>::new(), Vec::new());
    let rows = &parts.correction_factors;
    for (row, own) in rows.iter().enumerate() {
        // A factor 1 agrees with a bin that has no row.
        let matters = |bin: &BinId| own.factor != 1.0 || sources[bin.index()] == 1;
        let Some(bin) = new_bin(own.bin).filter(matters) else { continue };
        let (first, alike) = joined.entry((own.correction, bin)).or_insert((row, 0));
        *alike += usize::from(is_close(rows[*first].factor, own.factor));
        kept.extend((*first == row).then_some((row, bin)));
    }
    for &(row, bin) in &kept {
        let correction = rows[row].correction;
        require!(
            joined[&(correction, bin)].1 == sources[bin.index()],
            "the correction {} differs between bin {} and the bins that are joined with it; apply or delete the correction first",
            parts.descriptor.corrections[correction.index()].name,
            rows[row].bin
        );
    }
    let moved = |&(row, bin): &(usize, BinId)| {
        CorrectionFactor::new(rows[row].correction, bin, rows[row].factor)
    };
    parts.correction_factors = kept.iter().map(moved).collect();
    parts.rearrange_unknown_columns(Table::Corrections, kept.iter().map(|own| own.0))?;

    let (mut kept, mut is_any_lost) = (Vec::new(), false);
    for (row, mut error) in std::mem::take(&mut parts.correction_errors).into_iter().enumerate() {
        match new_bin(error.bin) {
            Some(bin) if sources[bin.index()] == 1 => {
                error.bin = bin;
                parts.correction_errors.push(error);
                kept.push(row);
            }
            other => is_any_lost |= other.is_some(),
        }
    }
    parts.rearrange_unknown_columns(Table::CorrectionErrors, kept)?;
    Ok(is_any_lost)
}
