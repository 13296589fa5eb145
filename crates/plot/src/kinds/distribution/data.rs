//! The measurement that a grid holds.

use std::collections::HashMap;

use partongrid_format::{BinId, Header};

use crate::chart::Sample;

/// With all its errors in quadrature, each side apart. `None` if none of `bins` has data.
pub(super) fn samples(header: &Header, bins: &[BinId]) -> Option<Vec<Sample>> {
    let points = header.measurement.points.iter();
    let mut by_bin: HashMap<BinId, [f64; 3]> =
        points.map(|point| (point.bin, [point.value, 0.0, 0.0])).collect();
    for error in &header.measurement.errors {
        by_bin.entry(error.bin).and_modify(|[_, minus, plus]| {
            *minus = minus.hypot(error.down.min(error.up).min(0.0));
            *plus = plus.hypot(error.down.max(error.up).max(0.0));
        });
    }
    let sample = |bin: &BinId| {
        by_bin
            .get(bin)
            .map_or(Sample::MISSING, |&[value, minus, plus]| Sample::new(value, minus, plus))
    };
    bins.iter().any(|bin| by_bin.contains_key(bin)).then(|| bins.iter().map(sample).collect())
}
