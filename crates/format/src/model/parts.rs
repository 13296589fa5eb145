use std::collections::BTreeMap;

use arrow_array::cast::AsArray;
use arrow_array::{RecordBatch, StringArray};
use bytes::Bytes;

use crate::ids::ChannelId;
use crate::model::basis::Basis;
use crate::model::bin::{Bin, ReferenceResult};
use crate::model::channel::Channel;
use crate::model::correction::{CorrectionError, CorrectionFactor};
use crate::model::descriptor::{ConvolutionKind, Descriptor};
use crate::model::measurement::Measurement;
use crate::model::order::Order;
use crate::model::scales::ScaleKind;
use crate::table_name::Table;

/// The key of the metadata under which the descriptor is stored.
pub(crate) const DESCRIPTOR_KEY: &str = "partongrid";

/// Everything in a grid but its entries, unchecked and free to change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeaderParts {
    /// The descriptor, which says what the tables mean.
    pub descriptor: Descriptor,
    /// The bins, by id.
    pub bins: Vec<Bin>,
    /// The orders, by id.
    pub orders: Vec<Order>,
    /// The channels, by id.
    pub channels: Vec<Channel>,
    /// Free text by key, such as the run card. The descriptor's own key is not among them.
    pub metadata: BTreeMap<String, String>,
    /// The generator's own results, for some bins or all.
    pub reference: Vec<ReferenceResult>,
    /// What an experiment measured, in some bins or all.
    pub measurement: Measurement,
    /// The factors of the descriptor's corrections, at most one for each correction and bin.
    pub correction_factors: Vec<CorrectionFactor>,
    /// The errors of the corrections' factors, at most one for each correction, bin and source.
    pub correction_errors: Vec<CorrectionError>,
    /// Columns that this version does not know, with a row for each row that is written to their
    /// table. Those of the metadata start with its `key` column; entries hold their own.
    pub unknown_columns: BTreeMap<Table, RecordBatch>,
    /// Files that this version does not know, by name.
    pub unknown_files: BTreeMap<String, Bytes>,
}

impl HeaderParts {
    /// The parts that every grid has, with no metadata, reference results or measurement.
    pub fn new(
        descriptor: Descriptor,
        bins: Vec<Bin>,
        orders: Vec<Order>,
        channels: Vec<Channel>,
    ) -> Self {
        Self {
            descriptor,
            bins,
            orders,
            channels,
            metadata: BTreeMap::new(),
            reference: Vec::new(),
            measurement: Measurement::default(),
            correction_factors: Vec::new(),
            correction_errors: Vec::new(),
            unknown_columns: BTreeMap::new(),
            unknown_files: BTreeMap::new(),
        }
    }
}

impl HeaderParts {
    /// Whether the grid is an FK table: it has one order without couplings, and the scales of its densities are
    /// built into the weights.
    pub fn is_fk_table(&self) -> bool {
        let fixed = &self.descriptor.scales.fixed;
        self.orders == [Order::new(0, 0)]
            && self.descriptor.convolutions.iter().all(|own| match own.kind {
                ConvolutionKind::Pdf => fixed.contains(&ScaleKind::Factorisation),
                ConvolutionKind::Fragmentation => fixed.contains(&ScaleKind::Fragmentation),
            })
    }

    /// The [name](Channel::name) of a channel. That of an FK table is in the evolution basis, as in `Σ T3`, if
    /// that has fewer terms. Panics if there is no such channel.
    pub fn channel_name(&self, id: ChannelId, most_terms: usize) -> String {
        let own = &self.channels[id.index()];
        let evolved = self
            .is_fk_table()
            .then(|| Basis::Evolution.terms(std::slice::from_ref(own)).ok()?.pop())
            .flatten();
        let evolved =
            evolved.filter(|terms| (1..own.terms.len()).contains(&terms.len())).map(Channel::new);
        evolved.as_ref().unwrap_or(own).name(most_terms)
    }
}

/// The keys to which the unknown columns of the metadata belong.
pub(crate) fn keys_of(unknown: &RecordBatch) -> Option<&StringArray> {
    unknown.schema_ref().index_of("key").ok().filter(|&index| index == 0)?;
    unknown.column(0).as_string_opt()
}
