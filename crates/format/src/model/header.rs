use std::collections::BTreeMap;
use std::ops::Deref;
use std::sync::Arc;

use arrow_array::RecordBatch;
use bytes::Bytes;

use super::entries::Shape;
use crate::{
    Bin, Channel, Descriptor, Error, Finding, Measurement, Order, ReferenceResult, Report, Table,
    check,
};

/// Everything in a grid but its entries, unchecked and free to change.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeaderParts {
    /// What the tables mean.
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
    /// Columns that this version does not know, with a row for each row that is written to their
    /// table. Those of the metadata start with its `key` column; entries hold their own.
    #[doc(hidden)]
    pub unknown_columns: BTreeMap<Table, RecordBatch>,
    /// Files that this version does not know, by name.
    #[doc(hidden)]
    pub unknown_files: BTreeMap<String, Bytes>,
}

impl HeaderParts {
    /// The parts that every grid has.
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
            unknown_columns: BTreeMap::new(),
            unknown_files: BTreeMap::new(),
        }
    }
}

/// Valid [`HeaderParts`], whose fields it lends. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Header(Arc<HeaderParts>);

impl Header {
    /// Checks the parts against the specification.
    pub fn new(parts: HeaderParts) -> Result<Self, Error> {
        let mut report = Report::default();
        check::header(&parts, &mut report);
        Ok(report.conclude(None, Some(Self::already_checked(parts)))?.0)
    }

    pub(crate) fn already_checked(parts: HeaderParts) -> Self {
        Self(Arc::new(parts))
    }

    /// The parts, to change and check again.
    pub fn into_parts(self) -> HeaderParts {
        Arc::unwrap_or_clone(self.0)
    }

    /// The number of observables.
    pub fn observable_count(&self) -> usize {
        self.bins[0].edges.len()
    }

    /// The columns of this grid's entries, without any unknown ones.
    pub fn entries_schema(&self) -> arrow_schema::SchemaRef {
        crate::table::entries::schema(self.shape())
    }

    /// The recommendations of the specification that the header does not follow.
    pub fn warnings(&self) -> Vec<Finding> {
        let mut report = Report::default();
        check::header(self, &mut report);
        report.findings()
    }

    pub(crate) fn shape(&self) -> Shape {
        Shape {
            scales: self.descriptor.scales.count,
            convolutions: self.descriptor.convolutions.len(),
            ids: [self.bins.len(), self.orders.len(), self.channels.len()],
        }
    }
}

impl Deref for Header {
    type Target = HeaderParts;

    fn deref(&self) -> &HeaderParts {
        &self.0
    }
}
