//! The covariance of a measurement, and χ².

use std::collections::{HashMap, HashSet};

use ndarray::{Array1, Array2, Axis, s};
use partongrid_format::{BinId, Measurement};

use crate::{Error, cholesky};

/// A bin whose error the others explain to this part of its variance adds only rounding.
const SINGULAR: f64 = 1e-12;

/// So many correlated sources are added in one product.
const SOURCES_AT_ONCE: usize = 256;

/// How a source of error enters the covariance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Treatment {
    /// The source moves each bin independently.
    Uncorrelated,
    /// The source is one shift of all bins, with the signs that its errors have.
    Correlated,
    /// The source has the correlations that the grid holds.
    Matrix,
    /// The source is left out.
    Ignored,
}

/// `*` at the end of a pattern stands for anything. Names hold commas, so a list is cut after the
/// longest start that is a name.
fn named<'a>(sources: &[&'a str], patterns: &[String]) -> Result<HashSet<&'a str>, Error> {
    let matching = |pattern: &str| -> Vec<&'a str> {
        let fits = |name: &&str| {
            *name == pattern
                || pattern.strip_suffix('*').is_some_and(|start| name.starts_with(start))
        };
        sources.iter().copied().filter(fits).collect()
    };
    let mut found = HashSet::new();
    for pattern in patterns {
        let mut rest = Some(pattern.as_str());
        while let Some(list) = rest.map(str::trim) {
            let mut ends = list.match_indices(',').map(|(end, _)| end).chain([list.len()]);
            let Some(end) = ends.rfind(|&end| !matching(list[..end].trim()).is_empty()) else {
                let first = list.split(',').next().unwrap_or(list);
                return Err(Error::Argument(format!(
                    "the data have no error {first:?}; they have {sources:?}"
                )));
            };
            found.extend(matching(list[..end].trim()));
            rest = list.get(end + 1..);
        }
    }
    Ok(found)
}

pub(crate) fn treatments(
    measurement: &Measurement,
    correlated: &[String],
    ignored: &[String],
) -> Result<Vec<(String, Treatment)>, Error> {
    let sources = measurement.sources();
    let with_matrix: HashSet<&str> =
        measurement.correlations.iter().map(|own| own.source.as_str()).collect();
    if let Some(name) = correlated.iter().find(|name| with_matrix.contains(name.as_str())) {
        return Err(Error::Argument(format!("the error {name:?} has its own correlation matrix")));
    }
    let (correlated, ignored) = (named(&sources, correlated)?, named(&sources, ignored)?);
    let treatment = |name: &str| match name {
        _ if ignored.contains(name) => Treatment::Ignored,
        _ if with_matrix.contains(name) => Treatment::Matrix,
        _ if correlated.contains(name) => Treatment::Correlated,
        _ => Treatment::Uncorrelated,
    };
    Ok(sources.into_iter().map(|name| (name.to_owned(), treatment(name))).collect())
}

/// Between `bins`, which ascend.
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

/// Of the `residuals` at some `places`; `None` unless their covariance is positive definite.
pub(crate) fn chi2(covariance: &Array2<f64>, residuals: &[f64], places: &[usize]) -> Option<f64> {
    // In units of each bin's error, since values may span many decades.
    let errors: Vec<f64> = places.iter().map(|&at| covariance[[at, at]].sqrt()).collect();
    let count = places.len();
    let mut matrix = Array2::zeros((count + 1, count));
    for (a, mut row) in matrix.rows_mut().into_iter().enumerate() {
        match places.get(a).map(|&place| covariance.row(place)) {
            Some(given) => (0..=a).for_each(|b| row[b] = given[places[b]] / errors[a] / errors[b]),
            None => (0..count).for_each(|b| row[b] = residuals[places[b]] / errors[b]),
        }
    }
    let is_regular = cholesky::factorise(matrix.view_mut(), SINGULAR);
    Some(matrix.row(count).iter().map(|own| own * own).sum::<f64>())
        .filter(|chi2| is_regular && chi2.is_finite())
}

/// The χ² of all `bins` where each error is either uncorrelated or one of a few shifts of all bins, as the
/// columns of `theory` are. It is the least sum of the squared pulls of the bins and of those shifts, and
/// needs no large matrix. `None` means that the errors are not of these kinds.
pub(crate) fn chi2_by_shifts(
    measurement: &Measurement,
    bins: &[BinId],
    treatments: &[(String, Treatment)],
    theory: &Array2<f64>,
    residuals: &[f64],
) -> Option<f64> {
    let with =
        |wanted| treatments.iter().filter(move |own| own.1 == wanted).map(|own| own.0.as_str());
    let columns: HashMap<&str, usize> = with(Treatment::Correlated).zip(0..).collect();
    let (uncorrelated, count) =
        (HashSet::<&str>::from_iter(with(Treatment::Uncorrelated)), columns.len() + theory.ncols());
    (with(Treatment::Matrix).next().is_none() && 4 * count <= bins.len()).then_some(())?;

    // The last column has the residuals.
    let (mut shifts, mut variances) =
        (Array2::zeros((bins.len(), count + 1)), vec![0.0; bins.len()]);
    shifts.slice_mut(s![.., columns.len()..count]).assign(theory);
    for error in &measurement.errors {
        let Ok(place) = bins.binary_search(&error.bin) else { continue };
        if let Some(&column) = columns.get(error.source.as_str()) {
            shifts[[place, column]] = error.symmetrised();
        } else if uncorrelated.contains(error.source.as_str()) {
            variances[place] += error.symmetrised().powi(2);
        }
    }
    for ((mut row, variance), residual) in
        shifts.rows_mut().into_iter().zip(variances).zip(residuals)
    {
        (variance > 1e-8 * row.dot(&row)).then_some(())?;
        row[count] = *residual;
        row /= variance.sqrt();
    }

    let (by_source, pulls) = (shifts.slice(s![.., ..count]), shifts.index_axis(Axis(1), count));
    let mut matrix = shifts.t().dot(&by_source);
    (0..count).for_each(|at| matrix[[at, at]] += 1.0);
    cholesky::factorise(matrix.view_mut(), 0.0).then_some(())?;
    let mut best = Array1::zeros(count);
    for at in (0..count).rev() {
        let later = matrix.slice(s![at + 1..count, at]).dot(&best.slice(s![at + 1..]));
        best[at] = (matrix[[count, at]] - later) / matrix[[at, at]];
    }
    let left = &pulls - &by_source.dot(&best);
    Some(left.dot(&left) + best.dot(&best)).filter(|chi2: &f64| chi2.is_finite())
}
