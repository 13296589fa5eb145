//! The rules on the values of a header, whether it was read or built in memory.

pub(crate) mod corrections;
pub(crate) mod descriptor;
pub(crate) mod entries;
pub(crate) mod measurement;
pub(crate) mod names;
pub(crate) mod overlap;

use std::collections::{HashMap, HashSet};

use crate::check::names::{check_file_name, further_files};
use crate::error::Error;
use crate::findings::Findings;
use crate::limits;
use crate::model::bin::{Bin, ReferenceResult};
use crate::model::channel::{Channel, Term};
use crate::model::order::Order;
use crate::model::parts::{DESCRIPTOR_KEY, HeaderParts, keys_of};
use crate::rule::Rule;
use crate::table_name::{CORRECTION_COLUMN, Table};

/// The gluon as some programs number it, antibosons and the evolution basis: all would silently
/// give zero.
const NOT_PDG_IDS: [i32; 17] =
    [0, -21, -22, -23, -25, 100, 103, 108, 115, 124, 135, 200, 203, 208, 215, 224, 235];

/// Checks a header built in memory. Rows are counted as the writer would store them.
pub(crate) fn header(parts: &HeaderParts, report: &mut Findings) {
    descriptor::alone(&parts.descriptor, report);
    if bins_are_rectangular(&parts.bins, report) {
        bins(&parts.bins, report);
        descriptor::with_bins(&parts.descriptor, &parts.bins, report);
    }
    report.within(Table::Orders, "orders", parts.orders.len(), limits::ORDERS);
    let correction_count = parts.descriptor.corrections.len();
    orders(&parts.orders, correction_count, report);
    let rows = (&parts.correction_factors[..], &parts.correction_errors[..]);
    corrections::tables(rows, parts.bins.len(), correction_count, report);
    descriptor::with_orders(&parts.descriptor, &parts.orders, report);
    channels(parts, report);
    reference(&parts.reference, parts.bins.len(), report);
    measurement::check(
        &parts.measurement,
        parts.bins.len(),
        parts.descriptor.datasets.len(),
        report,
    );
    metadata(parts, report);
    unknown_columns(parts, report);
    unknown_files(parts, report);
}

fn bins_are_rectangular(bins: &[Bin], report: &mut Findings) -> bool {
    let dimensions = bins.first().map_or(1, |bin| bin.edges.len());
    let odd = bins.iter().position(|bin| bin.edges.is_empty() || bin.edges.len() != dimensions);
    if let Some(row) = odd {
        let message = format_args!("every bin needs the same number of observables, at least one");
        report.row(Rule::BinEdges, Table::Bins, row, message);
    }
    odd.is_none()
        && report.within(Table::Bins, "bins", bins.len(), limits::BINS)
        && report.within(Table::Bins, "observables", dimensions, limits::DIMENSIONS)
}

pub(crate) fn bins(bins: &[Bin], report: &mut Findings) {
    if bins.is_empty() {
        report.table(Rule::BinId, Table::Bins, "there are no bins");
    }
    let mut edges_are_sound = true;
    for (row, bin) in bins.iter().enumerate() {
        for (number, edges) in (1..).zip(&bin.edges) {
            let (low, high) = (edges.low, edges.high);
            if !(low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY) {
                edges_are_sound = false;
                let message = format_args!(
                    "low{number} = {low:?} and high{number} = {high:?} are neither an interval nor a finite point"
                );
                report.row(Rule::BinEdges, Table::Bins, row, message);
            }
        }
        if !bin.norm.is_finite() || bin.norm == 0.0 {
            let message = format_args!("norm is {:?}; it must be finite and not zero", bin.norm);
            report.row(Rule::BinNorm, Table::Bins, row, message);
        }
    }
    if edges_are_sound {
        overlap::check(bins, report);
    }
}

pub(crate) fn orders(orders: &[Order], correction_count: usize, report: &mut Findings) {
    let mut first_rows = HashMap::new();
    for (row, order) in orders.iter().enumerate() {
        if order.correction.is_some_and(|id| id.index() >= correction_count) {
            let message = corrections::no_such_correction(correction_count);
            report.row(Rule::CorrectionId, Table::Orders, row, format_args!("{message}"));
        }
        let first = *first_rows.entry(order).or_insert(row);
        if first != row {
            let message = format_args!("{order} is also the order in row {first}");
            report.row(Rule::OrderRepeated, Table::Orders, row, message);
        }
    }
}

fn channels(parts: &HeaderParts, report: &mut Findings) {
    if let Some(id) = parts.channels.iter().position(|channel| channel.terms.is_empty()) {
        report.table(Rule::ChannelId, Table::Lumi, format!("channel {id} has no terms"));
    }
    let all = || parts.channels.iter().flat_map(|channel| &channel.terms);
    report.within(Table::Lumi, "terms of channels", all().count(), limits::TERMS);
    terms(all(), parts.descriptor.convolutions.len(), report);
}

impl Channel {
    /// Fails if no grid with so many convolutions may have this channel.
    pub fn check(&self, convolutions: usize) -> Result<(), Error> {
        let mut report = Findings::default();
        terms(self.terms.iter(), convolutions, &mut report);
        report.findings().first().map_or(Ok(()), |finding| {
            Err(Error::Mismatch(format!("term {}: {}", finding.row.unwrap_or(0), finding.message)))
        })
    }
}

pub(crate) fn terms<'a>(
    terms: impl Iterator<Item = &'a Term>,
    convolutions: usize,
    report: &mut Findings,
) {
    for (row, Term { factor, pids }) in terms.enumerate() {
        if !factor.is_finite() {
            let message = format_args!("factor is {factor}; it must be finite");
            report.row(Rule::TermFactor, Table::Lumi, row, message);
        }
        if pids.len() != convolutions {
            let message = format_args!("{} partons for {convolutions} convolutions", pids.len());
            report.row(Rule::TermPid, Table::Lumi, row, message);
        }
        for (number, pid) in (1..).zip(pids).filter(|(_, pid)| NOT_PDG_IDS.contains(&pid.get())) {
            let remedy = match pid.get() {
                0 => "the gluon is 21",
                ..0 => "that boson is its own antiparticle",
                _ => "write the evolution basis out as terms of quarks",
            };
            let message = format_args!("pid{number} is {pid}, not a parton's PDG id; {remedy}");
            report.row(Rule::TermPid, Table::Lumi, row, message);
        }
    }
}

pub(crate) fn reference(results: &[ReferenceResult], bins: usize, report: &mut Findings) {
    let mut seen = HashSet::new();
    for (row, &ReferenceResult { bin, value, error }) in results.iter().enumerate() {
        if bin.index() >= bins {
            let message = format_args!("bin_id names none of the {bins} bins");
            report.row(Rule::ReferenceId, Table::Reference, row, message);
        } else if !seen.insert(bin) {
            let message = format_args!("bin {bin} already has a result");
            report.row(Rule::ReferenceId, Table::Reference, row, message);
        }
        if !(value.is_finite() && error.is_finite() && error >= 0.0) {
            let message =
                format_args!("{value:?} ± {error:?} must be finite, and the error not negative");
            report.row(Rule::ReferenceValue, Table::Reference, row, message);
        }
    }
}

fn metadata(parts: &HeaderParts, report: &mut Findings) {
    if parts.metadata.contains_key(DESCRIPTOR_KEY) {
        let message = format!("the key {DESCRIPTOR_KEY:?} is reserved for the descriptor");
        report.table(Rule::MetadataKey, Table::Metadata, message);
    }
    report.within(Table::Metadata, "keys", parts.metadata.len() + 1, limits::METADATA_KEYS);
}

fn unknown_columns(parts: &HeaderParts, report: &mut Findings) {
    for (&table, batch) in &parts.unknown_columns {
        let rows = match table {
            Table::Bins => parts.bins.len(),
            Table::Orders => parts.orders.len(),
            Table::Lumi => parts.channels.iter().map(|channel| channel.terms.len()).sum(),
            Table::Reference => parts.reference.len(),
            Table::Data => parts.measurement.points.len(),
            Table::DataErrors => parts.measurement.errors.len(),
            Table::DataCorrelations => parts.measurement.correlations.len(),
            Table::Corrections => parts.correction_factors.len(),
            Table::CorrectionErrors => parts.correction_errors.len(),
            Table::Metadata if keys_of(batch).is_some() => batch.num_rows(),
            Table::Metadata | Table::Entries => {
                report.table(Rule::ColumnMissing, table, "its unknown columns match no rows");
                continue;
            }
        };
        if batch.num_rows() != rows {
            let message = format!("{rows} rows, but {} in its unknown columns", batch.num_rows());
            report.table(Rule::ColumnNull, table, message);
        }
        let mut names = HashSet::new();
        for field in batch.schema_ref().fields().iter().skip(usize::from(table == Table::Metadata))
        {
            let lower = field.name().to_ascii_lowercase();
            let is_taken = table == Table::Orders
                && lower == CORRECTION_COLUMN
                && parts.descriptor.requires_corrections();
            if is_taken || table.reserves(field.name()) || !names.insert(lower) {
                let message = format!("an unknown column cannot be called {:?}", field.name());
                report.table(Rule::ColumnName, table, message);
            }
        }
    }
}

fn unknown_files(parts: &HeaderParts, report: &mut Findings) {
    let has_corrections = parts.descriptor.requires_corrections();
    for name in parts.unknown_files.keys() {
        if check_file_name(name, report) && Table::is_table(name, has_corrections) {
            report.add(Rule::FileName, Some(name), "an unknown file cannot have a table's name");
        }
    }
    let bytes = parts.unknown_files.values().map(|content| content.len() as u64).sum();
    further_files(parts.unknown_files.len(), bytes, report);
}
