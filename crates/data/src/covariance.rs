//! The covariance of a measurement.

use std::collections::HashMap;

use ndarray::Array2;
use partongrid_format::{BinId, Measurement};

use crate::{Treatment, cholesky};

/// So many correlated sources are added in one product.
const SOURCES_AT_ONCE: usize = 256;

/// Between `bins`, which ascend. A source without a treatment is left out, and must have no matrix.
pub(crate) fn of_data(
    measurement: &Measurement,
    bins: &[BinId],
    treatments: &[(String, Treatment)],
) -> Array2<f64> {
    let mut shifts = HashMap::<&str, HashMap<usize, f64>>::new();
    for error in &measurement.errors {
        if let Ok(place) = bins.binary_search(&error.bin) {
            shifts.entry(&error.source).or_default().insert(place, error.symmetrised());
        }
    }
    let mut matrix = Array2::zeros((bins.len(), bins.len()));
    let mut correlated = Vec::new();
    for (name, treatment) in treatments {
        match treatment {
            Treatment::Ignored => drop(shifts.remove(name.as_str())),
            Treatment::Correlated => correlated.extend(shifts.remove(name.as_str())),
            _ => {
                let own = shifts.get(name.as_str()).into_iter().flatten();
                own.for_each(|(&a, shift)| matrix[[a, a]] += shift * shift);
            }
        }
    }
    // A source that moves few bins is quicker by itself than in a product over all.
    let (few, many): (Vec<_>, Vec<_>) =
        correlated.iter().partition(|own| 16 * own.len() < bins.len());
    for own in few {
        for (&a, shift) in own {
            own.iter().for_each(|(&b, other)| matrix[[a, b]] += shift * other);
        }
    }
    for sources in many.chunks(SOURCES_AT_ONCE) {
        let mut columns = Array2::zeros((bins.len(), sources.len()));
        for (column, own) in sources.iter().enumerate() {
            own.iter().for_each(|(&a, &shift)| columns[[a, column]] = shift);
        }
        cholesky::add_product(matrix.view_mut(), 1.0, columns.view(), columns.view());
    }
    for correlation in &measurement.correlations {
        if let (Some(own), [Ok(a), Ok(b)]) = (
            shifts.get(correlation.source.as_str()),
            correlation.bins.map(|bin| bins.binary_search(&bin)),
        ) {
            let covariance = correlation.coefficient * (own[&a] * own[&b]).abs();
            matrix[[a, b]] += covariance;
            matrix[[b, a]] += covariance;
        }
    }
    matrix
}
