use std::collections::HashSet;

use crate::error::Error;
use crate::grid::source::Source;

/// More distinct values than this are exact tuples, and are not counted.
const COUNTED: usize = 100_000;

/// The values in one `q2_*` or `x*` column of the entries.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NodeRange {
    /// The column's name.
    pub column: String,
    /// The smallest value: an x, or a Q² in GeV².
    pub min: f64,
    /// The largest value.
    pub max: f64,
    /// The number of distinct values, unless there are more than 100,000.
    pub nodes: Option<usize>,
}

/// The range of each scale column and then of each x; none for a grid without entries.
pub fn node_ranges(grid: &dyn Source) -> Result<Vec<NodeRange>, Error> {
    let schema = grid.header().entries_schema();
    let names = &schema.fields()[3..schema.fields().len() - 1];
    let mut columns = vec![(f64::INFINITY, 0.0_f64, HashSet::new()); names.len()];
    for entries in grid.batches(None) {
        let entries = entries?;
        for ((min, max, seen), values) in
            columns.iter_mut().zip(entries.q2_columns().chain(entries.x_columns()))
        {
            for value in values.chunk_by(|a, b| a == b).map(|equal| equal[0]) {
                (*min, *max) = (min.min(value), max.max(value));
                if seen.len() <= COUNTED {
                    seen.insert(value.to_bits());
                }
            }
        }
    }
    let filled = names.iter().zip(columns).filter(|(_, (.., seen))| !seen.is_empty());
    Ok(filled
        .map(|(field, (min, max, seen))| NodeRange {
            column: field.name().clone(),
            min,
            max,
            nodes: Some(seen.len()).filter(|&nodes| nodes <= COUNTED),
        })
        .collect())
}
