//! The corrections of a merge's inputs. They are matched by their names, and never added or weighted.

use std::collections::BTreeMap;
use std::sync::Arc;

use partongrid_format::{BinId, Correction, Header, HeaderParts};

use crate::meaning::is_close;
use crate::{Error, Warning};

/// What the corrections have in one bin, by their ids in the merge.
#[derive(Clone, Debug, Default)]
struct InBin {
    factors: BTreeMap<usize, f64>,
    errors: BTreeMap<(usize, String), [f64; 2]>,
}

#[derive(Debug, Default)]
pub(super) struct Corrections {
    /// Each with the first input that has it.
    list: Vec<(Correction, Arc<str>)>,
    /// By the place of a bin in the merge: the first input that has the bin, and what it has there.
    bins: Vec<Option<(Arc<str>, InBin)>>,
    loses_errors: bool,
}

impl Corrections {
    /// Returns the id in the merge of each of the input's corrections. `places` are those of its bins, and
    /// `factors` are what these are multiplied by.
    pub(super) fn add(
        &mut self,
        name: &str,
        header: &Header,
        places: &[usize],
        factors: &[f64],
    ) -> Result<Vec<usize>, Error> {
        let name: Arc<str> = name.into();
        let refusal = |first: &str, cause: String| Error::Incompatible {
            first: first.to_owned(),
            second: name.to_string(),
            cause,
        };
        let mut ids = Vec::new();
        for given in &header.descriptor.corrections {
            let id = self
                .list
                .iter()
                .position(|own| own.0.name == given.name)
                .unwrap_or(self.list.len());
            self.list.extend((id == self.list.len()).then(|| (given.clone(), name.clone())));
            let (own, first) = &self.list[id];
            if own.by_default != given.by_default {
                return Err(refusal(
                    first,
                    format!("only one applies the correction {} by default", own.name),
                ));
            }
            ids.push(id);
        }

        let mut given = vec![InBin::default(); places.len()];
        for row in &header.correction_factors {
            given[row.bin.index()].factors.insert(ids[row.correction.index()], row.factor);
        }
        for row in &header.correction_errors {
            let key = (ids[row.correction.index()], row.source.clone());
            given[row.bin.index()].errors.insert(key, [row.down, row.up]);
        }
        for (bin, given) in given.into_iter().enumerate().filter(|own| factors[own.0] != 0.0) {
            self.bins.resize(self.bins.len().max(places[bin] + 1), None);
            let Some((first, known)) = &mut self.bins[places[bin]] else {
                self.bins[places[bin]] = Some((name.clone(), given));
                continue;
            };
            for id in known.factors.keys().chain(given.factors.keys()) {
                let [a, b] =
                    [&*known, &given].map(|own| own.factors.get(id).copied().unwrap_or(1.0));
                if !is_close(a, b) {
                    let (correction, bin) = (&self.list[*id].0.name, &header.bins[bin]);
                    return Err(refusal(
                        first,
                        format!(
                            "the correction {correction} is {a} against {b} in the bin {bin}; apply or delete it first"
                        ),
                    ));
                }
            }
            self.loses_errors |= known.errors != given.errors;
            known.errors.retain(|key, shifts| given.errors.get(key) == Some(shifts));
        }
        Ok(ids)
    }

    /// `id` gives the id in the result of the bin at a place.
    pub(super) fn finish(
        self,
        parts: &mut HeaderParts,
        id: impl Fn(usize) -> usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Error> {
        let mut rows = vec![(BTreeMap::new(), BTreeMap::new()); self.list.len()];
        for (place, own) in self.bins.into_iter().enumerate() {
            let Some((_, InBin { factors, errors })) = own else { continue };
            let bin = BinId::new(id(place));
            for (correction, factor) in factors {
                rows[correction].0.insert(bin, factor);
            }
            for ((correction, source), shifts) in errors {
                rows[correction].1.insert((bin, source), shifts);
            }
        }
        parts.descriptor.corrections.clear();
        for ((correction, _), (factors, errors)) in self.list.into_iter().zip(rows) {
            let errors = errors.into_iter().map(|((bin, source), shifts)| (bin, source, shifts));
            parts.add_correction(correction, factors, errors)?;
        }
        let reason = "the inputs have different ones in a bin, which cannot be added without a PDF";
        warnings.extend(
            self.loses_errors.then(|| Warning::dropped("some errors of corrections", reason)),
        );
        Ok(())
    }
}
