//! Changes to a grid's corrections that keep their tables, and the further columns of those, in step.

use crate::error::Error;
use crate::ids::{BinId, CorrectionId};
use crate::model::correction::{self, Correction, CorrectionError, CorrectionFactor};
use crate::model::parts::HeaderParts;
use crate::model::remeasure::{append, retain};
use crate::table_name::Table;

impl HeaderParts {
    /// The id of the correction with this name. The error lists the names that there are.
    pub fn find_correction(&self, name: &str) -> Result<CorrectionId, Error> {
        correction::find(&self.descriptor.corrections, name)
    }

    /// For each bin, the product of the factors that these corrections have in it.
    pub fn combined_factors(&self, corrections: &[CorrectionId]) -> Vec<f64> {
        let mut products = vec![1.0; self.bins.len()];
        for row in
            self.correction_factors.iter().filter(|row| corrections.contains(&row.correction))
        {
            if let Some(product) = products.get_mut(row.bin.index()) {
                *product *= row.factor;
            }
        }
        products
    }

    /// Adds a correction with its factors, and returns its id. Each of `errors` is a bin, the name of a
    /// source, and the factor's shifts down and up.
    pub fn add_correction(
        &mut self,
        correction: Correction,
        factors: impl IntoIterator<Item = (BinId, f64)>,
        errors: impl IntoIterator<Item = (BinId, String, [f64; 2])>,
    ) -> Result<CorrectionId, Error> {
        let id = CorrectionId::new(self.descriptor.corrections.len());
        let factors =
            factors.into_iter().map(|(bin, factor)| CorrectionFactor::new(id, bin, factor));
        let errors = errors
            .into_iter()
            .map(|(bin, source, [down, up])| CorrectionError::new(id, bin, source, down, up));
        let unknown = &mut self.unknown_columns;
        append(
            &mut self.correction_factors,
            unknown.get_mut(&Table::Corrections),
            factors.collect(),
        )?;
        append(
            &mut self.correction_errors,
            unknown.get_mut(&Table::CorrectionErrors),
            errors.collect(),
        )?;
        self.descriptor.corrections.push(correction);
        Ok(id)
    }

    /// Deletes a correction with its factors and their errors. The later corrections move up by one.
    ///
    /// The orders that belonged to the correction become ordinary orders, which always count. Panics if
    /// there is no such correction.
    pub fn remove_correction(&mut self, id: CorrectionId) -> Result<(), Error> {
        self.descriptor.corrections.remove(id.index());
        let stays = |own: &mut CorrectionId| {
            let old = *own;
            *own = CorrectionId::new(old.index() - usize::from(old > id));
            old != id
        };
        for order in &mut self.orders {
            order.correction.take_if(|own| !stays(own));
        }
        let unknown = &mut self.unknown_columns;
        retain(&mut self.correction_factors, unknown.get_mut(&Table::Corrections), |row| {
            stays(&mut row.correction)
        })?;
        retain(&mut self.correction_errors, unknown.get_mut(&Table::CorrectionErrors), |row| {
            stays(&mut row.correction)
        })?;
        if self.descriptor.corrections.is_empty() {
            unknown.retain(|table, _| !Table::OF_CORRECTIONS.contains(table));
        }
        Ok(())
    }
}
