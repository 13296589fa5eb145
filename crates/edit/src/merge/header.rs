//! What the inputs of a merge have in common: the descriptor, the metadata and further files.

use std::collections::BTreeMap;

use partongrid_format::{Descriptor, Fills, Header, HeaderParts, Label, ReferenceInfo};
use partongrid_support::keys::REFUSED_FILLS;

use crate::{Error, Warning};

#[derive(Debug)]
pub(super) struct Common {
    /// Without bins, orders, channels or reference results.
    parts: HeaderParts,
    dimensions: usize,
    first: String,
    notes: Notes,
    /// The first input that has reference results, if any has.
    reference_from: Option<String>,
    /// Whether an input has been used. The first may not be.
    has_records: bool,
    any_fills: bool,
    refused: u64,
}

/// Where each thing came from, and what went wrong with it.
#[derive(Debug, Default)]
struct Notes {
    sources: BTreeMap<String, String>,
    warnings: BTreeMap<String, Warning>,
}

impl Notes {
    /// Takes `given` if nothing is there yet. If something else is, returns where that came from.
    fn clash<T: Clone + PartialEq>(
        &mut self,
        what: &str,
        name: &str,
        own: &mut Option<T>,
        given: Option<&T>,
    ) -> Option<String> {
        let given = given?;
        if !self.sources.contains_key(what) {
            self.sources.insert(what.to_owned(), name.to_owned());
        }
        (own.get_or_insert_with(|| given.clone()) != given).then(|| self.sources[what].clone())
    }

    /// The same for what does not change the prediction: the first is kept, with one warning.
    fn keep_first<T: Clone + PartialEq>(
        &mut self,
        what: String,
        name: &str,
        own: &mut Option<T>,
        given: Option<&T>,
    ) {
        if let Some(kept) = self.clash(&what, name, own, given) {
            self.conflict(what, kept, name);
        }
    }

    fn conflict(&mut self, what: String, kept: String, other: &str) {
        self.warnings.entry(what.clone()).or_insert(Warning::Conflict {
            what,
            kept,
            other: other.to_owned(),
        });
    }

    fn drop(&mut self, what: &str, reason: String) {
        self.warnings.entry(what.to_owned()).or_insert(Warning::dropped(what, reason));
    }

    fn merge_map<T: Clone + PartialEq>(
        &mut self,
        kind: &str,
        name: &str,
        own: &mut BTreeMap<String, T>,
        given: &BTreeMap<String, T>,
    ) {
        for (key, value) in given {
            let mut slot = own.remove(key);
            self.keep_first(format!("the {kind} {key:?}"), name, &mut slot, Some(value));
            own.extend(slot.map(|value| (key.clone(), value)));
        }
    }
}

fn refusal(first: String, second: &str, cause: String) -> Error {
    Error::Incompatible { first, second: second.to_owned(), cause }
}

impl Common {
    /// Only starts from the first input, which is then added like any other.
    pub(super) fn new(name: &str, header: &Header) -> Self {
        let mut descriptor = header.descriptor.clone();
        descriptor.labels.observables.resize_with(header.observable_count(), Label::default);
        (descriptor.fills, descriptor.reference) = (Some(Fills::default()), None);
        let parts = HeaderParts::new(descriptor, Vec::new(), Vec::new(), Vec::new());
        Self {
            parts,
            dimensions: header.observable_count(),
            first: name.to_owned(),
            notes: Notes::default(),
            reference_from: None,
            has_records: false,
            any_fills: false,
            refused: 0,
        }
    }

    /// An input whose weight is zero must still fit, but leaves no record.
    pub(super) fn add(&mut self, name: &str, header: &Header, is_used: bool) -> Result<(), Error> {
        self.check_physics(name, header)?;
        self.merge_labels(name, &header.descriptor)?;
        if !is_used {
            return Ok(());
        }
        self.merge_records(name, header);
        self.notes.merge_map("metadata key", name, &mut self.parts.metadata, &header.metadata);
        self.notes.merge_map("file", name, &mut self.parts.unknown_files, &header.unknown_files);
        for key in self.parts.descriptor.adopt_unknown_keys(&header.descriptor) {
            self.notes.conflict(format!("the descriptor key {key:?}"), self.first.clone(), name);
        }
        if !header.unknown_columns.is_empty() {
            self.drop_unknown_columns(name);
        }
        Ok(())
    }

    pub(super) fn drop_unknown_columns(&mut self, name: &str) {
        self.notes.drop(
            "the columns that this version does not know",
            format!("it cannot tell how to add up those of {name}"),
        );
    }

    fn check_physics(&mut self, name: &str, header: &Header) -> Result<(), Error> {
        let (own, given) = (&mut self.parts.descriptor, &header.descriptor);
        let describe = |descriptor: &Descriptor| {
            descriptor.convolutions.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
        };
        for (what, own, given) in [
            ("convolutions", describe(own), describe(given)),
            (
                "numbers of observables",
                self.dimensions.to_string(),
                header.observable_count().to_string(),
            ),
            (
                "numbers of scale columns",
                own.scales.count.to_string(),
                given.scales.count.to_string(),
            ),
        ] {
            if own != given {
                return Err(refusal(
                    self.first.clone(),
                    name,
                    format!("their {what} differ: {own} against {given}"),
                ));
            }
        }
        for (what, own, given) in [
            ("μR²", &mut own.scales.renormalisation, &given.scales.renormalisation),
            ("μF²", &mut own.scales.factorisation, &given.scales.factorisation),
            ("μA²", &mut own.scales.fragmentation, &given.scales.fragmentation),
        ] {
            let (mut formula, other) =
                (own.as_ref().map(ToString::to_string), given.as_ref().map(ToString::to_string));
            if let Some(first) = self.notes.clash(what, name, &mut formula, other.as_ref()) {
                return Err(refusal(
                    first,
                    name,
                    format!(
                        "{what} is {} against {}",
                        formula.unwrap_or_default(),
                        other.unwrap_or_default()
                    ),
                ));
            }
            *own = own.take().or_else(|| given.clone());
        }
        Ok(())
    }

    fn merge_labels(&mut self, name: &str, given: &Descriptor) -> Result<(), Error> {
        let (own, unlabelled) = (&mut self.parts.descriptor.labels, Label::default());
        let observables = own.observables.iter_mut().enumerate();
        let observables = observables.map(|(index, own)| {
            (
                format!("observable {}", index + 1),
                own,
                given.labels.observables.get(index).unwrap_or(&unlabelled),
            )
        });
        for (what, own, given) in
            observables.chain([("the value".to_owned(), &mut own.value, &given.labels.value)])
        {
            let unit = |label: &Label| {
                label.unit.as_ref().map(|unit| unit.split_whitespace().collect::<String>())
            };
            if let Some(first) = self.notes.clash(
                &format!("the unit of {what}"),
                name,
                &mut unit(own),
                unit(given).as_ref(),
            ) {
                let [own, given] =
                    [&*own, given].map(|label| label.unit.clone().unwrap_or_default());
                return Err(refusal(
                    first,
                    name,
                    format!("{what} is in {own:?} against {given:?}"),
                ));
            }
            own.unit = own.unit.take().or_else(|| given.unit.clone());
            self.notes.keep_first(
                format!("the name of {what}"),
                name,
                &mut own.name,
                given.name.as_ref(),
            );
            self.notes.keep_first(
                format!("the TeX of {what}"),
                name,
                &mut own.tex,
                given.tex.as_ref(),
            );
        }
        Ok(())
    }

    /// What the descriptor records of a grid's history.
    fn merge_records(&mut self, name: &str, header: &Header) {
        let (own, given) = (&mut self.parts.descriptor, &header.descriptor);
        if !std::mem::replace(&mut self.has_records, true) {
            (own.beams_folded, own.weight_bits) = (given.beams_folded, given.weight_bits);
            own.scales.fixed.clear();
            own.interpolation.clone_from(&given.interpolation);
        }
        own.beams_folded = match (own.beams_folded, given.beams_folded) {
            (Some(true), _) | (_, Some(true)) => Some(true),
            (own, given) => own.and(given),
        };
        own.scales.fixed.extend(&given.scales.fixed);
        own.weight_bits = own.weight_bits.into_iter().chain(given.weight_bits).min();
        if own.interpolation != given.interpolation {
            own.interpolation = None;
            self.notes.drop(
                "the record of the axes",
                format!("{} and {name} were not filled alike", self.first),
            );
        }

        self.refused = self.refused.saturating_add(header.refused_fills());
        self.any_fills |= given.fills.is_some();
        match (&mut own.fills, &given.fills) {
            (Some(sum), Some(fills)) => sum.add(fills),
            (_, None) => {
                own.fills = None;
                self.notes.drop(FILLS, format!("{name} has none"));
            }
            (None, Some(_)) => {}
        }

        let pdf = |info: &Option<ReferenceInfo>| info.as_ref().and_then(|info| info.pdf.clone());
        match &self.reference_from {
            _ if header.reference.is_empty() => {}
            None => {
                (own.reference, self.reference_from) =
                    (Some(given.reference.clone().unwrap_or_default()), Some(name.to_owned()))
            }
            Some(first) if pdf(&own.reference) != pdf(&given.reference) => {
                own.reference = None;
                self.notes.drop(
                    "the reference results",
                    format!("{first} and {name} have them for different PDFs"),
                );
            }
            Some(_) => {}
        }
    }

    /// The descriptor has a `reference` only if reference results can be kept.
    pub(super) fn finish(mut self) -> (HeaderParts, Vec<Warning>) {
        if !self.any_fills {
            self.notes.warnings.remove(FILLS);
        }
        // That fills were refused stays on record, also where the counts are lost.
        if self.refused > self.parts.refused_fills() {
            self.parts.metadata.insert(REFUSED_FILLS.to_owned(), self.refused.to_string());
            self.notes.warnings.remove(&format!("the metadata key {REFUSED_FILLS:?}"));
        }
        let labels = &mut self.parts.descriptor.labels.observables;
        if labels.iter().all(|label| *label == Label::default()) {
            labels.clear();
        }
        (self.parts, self.notes.warnings.into_values().collect())
    }
}

const FILLS: &str = "the counts of fills";
