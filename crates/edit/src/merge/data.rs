//! The measurements of a merge's inputs. They are joined, never added or weighted.

use partongrid_format::{BinId, Header, HeaderParts, Measurement};

use crate::Error;

#[derive(Debug)]
pub(super) struct Data {
    /// Holds only the measurement and its datasets.
    parts: HeaderParts,
    first: Option<String>,
}

impl Data {
    pub(super) fn new(header: &Header) -> Self {
        let mut descriptor = header.descriptor.clone();
        descriptor.datasets.clear();
        Self {
            parts: HeaderParts::new(descriptor, Vec::new(), Vec::new(), Vec::new()),
            first: None,
        }
    }

    /// `places` are those of the input's bins in the merge.
    pub(super) fn add(
        &mut self,
        name: &str,
        header: &Header,
        places: &[usize],
    ) -> Result<(), Error> {
        if header.measurement == Measurement::default() {
            return Ok(());
        }
        let first = self.first.get_or_insert_with(|| name.to_owned());
        let refusal = |cause: &str| Error::Incompatible {
            first: first.clone(),
            second: name.to_owned(),
            cause: cause.to_owned(),
        };
        let new = header.measurement.clone().in_bins(|bin| BinId::new(places[bin.index()]));
        let known = &self.parts.measurement.points;
        let is_widened = |id: usize| {
            let dataset = &header.descriptor.datasets[id];
            let own = self
                .parts
                .descriptor
                .datasets
                .iter()
                .position(|own| own == dataset && own.normalised_to.is_some());
            own.is_some_and(|own| {
                let bins = |points: &[partongrid_format::DataPoint], id: usize| {
                    points
                        .iter()
                        .filter(|point| point.dataset == id)
                        .map(|point| point.bin)
                        .collect::<std::collections::BTreeSet<_>>()
                };
                bins(known, own) != bins(&new.points, id)
            })
        };
        if (0..header.descriptor.datasets.len()).any(is_widened) {
            return Err(refusal("their data are normalised over different bins"));
        }
        self.parts
            .add_data(&header.descriptor.datasets, new)
            .map_err(|_| refusal("they have different data in one bin"))
    }

    pub(super) fn finish(self, parts: &mut HeaderParts, id: impl Fn(usize) -> usize) {
        parts.descriptor.datasets = self.parts.descriptor.datasets;
        parts.measurement = self.parts.measurement.in_bins(|place| BinId::new(id(place.index())));
    }
}
