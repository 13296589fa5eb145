//! A table's block of data, as the grid's measurement.

use partongrid_foreign::{Builder, list};
use partongrid_format::{BinId, DataCorrelation, DataError, DataPoint, Dataset, HeaderParts};

use crate::table::{Block, Content, ErrorSource, Table, Values};

/// The most that a grid can hold.
const MAX_CORRELATIONS: usize = 1_000_000;

pub(super) fn add(table: &Table, parts: &mut HeaderParts, builder: &mut Builder) {
    for (number, block) in table.blocks.iter().enumerate() {
        let Content::Data { values, centres, matrices } = &block.content else { continue };
        let mut keep_as_text = |what: &str,
                                reason: &str,
                                lines: Vec<String>,
                                parts: &mut HeaderParts| {
            let key = format!("fastnlo_{what}_{number}");
            builder.warn(format_args!("the {what} of block {number} are kept only as the text of the key {key}, since {reason}"));
            parts.metadata.insert(key, lines.join("\n"));
        };
        if !matrices.is_empty() {
            let lines = matrices.iter().map(|matrix| list(matrix)).collect();
            keep_as_text(
                "matrices",
                "the table does not say what they are; χ² does not use them",
                lines,
                parts,
            );
        }
        if !parts.measurement.points.is_empty() {
            let errors = values
                .sources
                .iter()
                .map(|own| format!("{}: {}", own.name, list(own.shifts.as_flattened())));
            let lines = [list(centres), list(&values.central)].into_iter().chain(errors).collect();
            keep_as_text("data", "a bin has only one measured value", lines, parts);
            continue;
        }
        measure(block, values, table.unit_factor(block), parts);
        parts.descriptor.datasets[0].provenance.insert("centres".to_owned(), list(centres));
        let correlated = Vec::from_iter(values.sources.iter().filter(|own| own.is_correlated));
        let bins = values.central.len();
        if correlated.len() * (bins * (bins - 1) / 2) <= MAX_CORRELATIONS {
            parts.measurement.correlations =
                correlated.into_iter().flat_map(full_correlations).collect();
        } else {
            let names = Vec::from_iter(correlated.iter().map(|own| own.name.as_str())).join("; ");
            builder.warn(format_args!(
                "its data have more correlations than a grid can hold, so name these errors as correlated in a comparison: {names}"
            ));
            parts.descriptor.datasets[0].provenance.insert("correlated".to_owned(), names);
        }
    }
}

fn measure(block: &Block, values: &Values, factor: f64, parts: &mut HeaderParts) {
    let name = block.description.first().filter(|name| !name.is_empty());
    let mut dataset = Dataset::new(name.map_or("data", String::as_str));
    dataset.description = Some([&block.description[..], &block.origin].concat().join("\n"));
    parts.descriptor.datasets.push(dataset);
    for (index, value) in values.central.iter().enumerate() {
        let bin = BinId::new(index);
        parts.measurement.points.push(DataPoint::new(bin, 0, factor * value));
        for source in &values.sources {
            let [down, up] = source.shifts[index].map(|shift| factor * shift);
            parts.measurement.errors.push(DataError::new(bin, &source.name, down, up));
        }
    }
}

/// A grid correlates the sizes of errors, so two bins that a source moves in opposite directions get −1.
fn full_correlations(source: &ErrorSource) -> impl Iterator<Item = DataCorrelation> {
    let sign = |bin: usize| (source.shifts[bin][1] - source.shifts[bin][0]).signum();
    let pairs = (0..source.shifts.len())
        .flat_map(|first| (first + 1..source.shifts.len()).map(move |second| [first, second]));
    pairs.map(move |bins| {
        DataCorrelation::new(&source.name, bins.map(BinId::new), sign(bins[0]) * sign(bins[1]))
    })
}
