use partongrid_format::{Label, ReferenceResult, Table};

use super::Editor;
use crate::Error;
use crate::error::require;

/// What a label is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelOf {
    /// The observable at this index, from 0.
    Observable(usize),
    /// The prediction.
    Value,
}

impl Editor {
    /// Gives access to a label, so that it can be changed. A new unit does not scale any value.
    pub fn label(&mut self, of: LabelOf) -> Result<&mut Label, Error> {
        let LabelOf::Observable(index) = of else {
            self.has_new_label = true;
            return Ok(&mut self.parts.descriptor.labels.value);
        };
        self.check_observable(index)?;
        let labels = &mut self.parts.descriptor.labels.observables;
        labels.resize_with(self.parts.bins[0].edges.len(), Label::default);
        Ok(&mut labels[index])
    }

    /// For a value that is no longer per unit of this observable.
    pub(super) fn integrate_label(&mut self, index: usize) {
        let labels = &mut self.parts.descriptor.labels;
        let per = labels.observables.get(index).and_then(|label| label.unit.as_deref());
        let unit = labels.value.unit.as_deref().and_then(|unit| match per.map(str::trim) {
            Some("") => Some(unit.to_owned()),
            None => Some(unit.to_owned()).filter(|unit| unit.chars().all(char::is_alphabetic)),
            Some(per) => match unit.rsplit_once(&format!("/{per}"))? {
                (start, "^2") => Some(format!("{start}/{per}")),
                (start, end) => {
                    (end.is_empty() || end.starts_with('/')).then(|| [start, end].concat())
                }
            },
        });
        let old = std::mem::replace(&mut labels.value, Label::new(None, None, unit.clone()));
        // The data have followed the norms into the new unit.
        if self.units_at_start[0] == old.unit {
            self.units_at_start[0].clone_from(&unit);
        }
        self.parts.metadata.retain(|key, _| match key.as_str() {
            "y_unit" => unit.is_some(),
            other => !["y_label", "y_label_tex"].contains(&other),
        });
        let lost = [("name", old.name.or(old.tex)), ("unit", old.unit.filter(|_| unit.is_none()))];
        for (what, text) in lost {
            if let Some(text) = text {
                self.drop(format!("the {what} of the value, {text:?}"), "the norms have changed");
            }
        }
    }

    /// Sets a key of the metadata. PineAPPL's keys for labels, such as `y_unit`, also set the label.
    /// Its older keys for a beam, such as `convolution_particle_2`, also restate that convolution.
    pub fn set_key(&mut self, key: &str, value: &str) -> Result<(), Error> {
        self.adopt_convolution_key(key, value)?;
        self.change_header(|parts| {
            parts.adopt_label(key, value);
            parts.metadata.insert(key.to_owned(), value.to_owned());
            Ok(())
        })?;
        self.has_new_label |= key == "y_unit";
        Ok(())
    }

    /// Deletes a key of the metadata. Fails if there is none.
    pub fn delete_key(&mut self, key: &str) -> Result<(), Error> {
        require!(self.parts.metadata.remove(key).is_some(), "the metadata has no key {key:?}");
        Ok(())
    }

    /// Replaces the reference results. Their PDF is not known until it is set.
    pub fn set_reference(&mut self, results: Vec<ReferenceResult>) -> Result<(), Error> {
        self.change_header(|parts| {
            parts.unknown_columns.remove(&Table::Reference);
            // The name may have been set first, but that of earlier results says nothing of these.
            if !parts.reference.is_empty() {
                parts.descriptor.reference = None;
            }
            parts.reference = results;
            Ok(())
        })
    }

    /// Names the sets that the reference results were obtained with.
    pub fn set_reference_pdf(&mut self, pdf: &str) {
        self.parts.descriptor.reference.get_or_insert_default().pdf = Some(pdf.to_owned());
    }
}
