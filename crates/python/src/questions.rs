use partongrid::convolve::ClosureCriteria;
use partongrid::edit::{Aspect, Diff};
use pyo3::prelude::*;

use crate::choices::{Choices, level};
use crate::functions::{Functions, Sets};
use crate::grid::Grid;
use crate::subject::Subject;
use crate::work::{Dict, Result, column, detached, dict, threaded, wrong};

#[pyfunction]
pub(crate) fn pulls<'py>(
    py: Python<'py>,
    subject: Subject,
    first: &Sets,
    second: &Sets,
    cl: Option<f64>,
    choices: Choices,
) -> Dict<'py> {
    let (analysis, level) = (choices.analysis(&subject)?, level(cl)?);
    let found = threaded(py, |warnings| {
        let found = analysis.pulls(&first.0, &second.0, level)?;
        warnings.add(found.warnings);
        Ok(found.bins)
    })?;
    let channels = found
        .iter()
        .map(|own| Vec::from_iter(own.channels.iter().map(|&(id, pull)| (id.index(), pull))));
    Ok(dict!(py,
        bins: column(py, &found, |own| own.bin.index() as i64),
        first: column(py, &found, |own| own.values[0]),
        second: column(py, &found, |own| own.values[1]),
        error: column(py, &found, |own| own.error),
        pull: column(py, &found, |own| own.pull),
        channels: Vec::from_iter(channels),
    ))
}

#[pyfunction]
pub(crate) fn closure<'py>(
    py: Python<'py>,
    subject: Subject,
    sets: &Sets,
    criteria: (bool, f64, Option<f64>),
    choices: Choices,
) -> Dict<'py> {
    let (same_events, max_pull, tolerance) = criteria;
    let (analysis, criteria) =
        (choices.analysis(&subject)?, ClosureCriteria::new(same_events, max_pull, tolerance));
    let found = threaded(py, |warnings| {
        let found = analysis.closure(&sets.0)?;
        warnings.add(found.warnings.iter().chain(&criteria.warning(&found)));
        Ok(found.deviations)
    })?;
    Ok(dict!(py,
        bins: column(py, &found, |own| own.reference.bin.index() as i64),
        value: column(py, &found, |own| own.value),
        reference: column(py, &found, |own| own.reference.value),
        error: column(py, &found, |own| own.reference.error),
        pull: column(py, &found, |own| own.pull()),
        agree: column(py, &found, |own| criteria.passes(own)),
    ))
}

/// The two tolerances, the factor on the second grid, and the aspects to ignore.
type Settings = (f64, f64, f64, Vec<String>);

fn settings((relative, absolute, factor, ignore): Settings) -> Result<Diff> {
    let aspects = ignore
        .iter()
        .map(|name| name.parse::<Aspect>().map_err(wrong))
        .collect::<Result<Vec<_>>>()?;
    Ok(Diff::new().tolerance(relative, absolute)?.scale_second(factor)?.ignore(aspects))
}

/// The aspect, the place and the two texts.
type Difference = (String, String, Option<String>, Option<String>);

#[pyfunction]
pub(crate) fn diff(
    py: Python<'_>,
    first: &Grid,
    second: &Grid,
    given: Settings,
) -> Result<Vec<Difference>> {
    let diff = settings(given)?;
    let found = detached(py, |_| Ok(diff.structure_of_sources(&first.0, &second.0)?))?;
    Ok(found
        .into_iter()
        .map(|own| (own.aspect.to_string(), own.place, own.first, own.second))
        .collect())
}

#[pyfunction]
pub(crate) fn diff_predictions<'py>(
    py: Python<'py>,
    first: (Subject, Choices),
    second: (Subject, Choices),
    given: Settings,
    functions: Functions,
    by_order: bool,
) -> Dict<'py> {
    let (diff, first, second) =
        (settings(given)?, first.1.analysis(&first.0)?, second.1.analysis(&second.0)?);
    let found = functions.run(py, |inputs, warnings| {
        let found = diff.clone().by_order(by_order).predictions([&first, &second], &inputs[0])?;
        warnings.add(found.warnings);
        Ok(found.values)
    })?;
    let factors = found
        .iter()
        .map(|own| (own.scale_factors.xi_r(), own.scale_factors.xi_f(), own.scale_factors.xi_a()));
    Ok(dict!(py,
        bins: column(py, &found, |own| own.bin.index() as i64),
        orders: Vec::from_iter(found.iter().map(|own| own.order.map(|order| order.to_string()))),
        scale_factors: Vec::from_iter(factors),
        first: column(py, &found, |own| own.values[0]),
        second: column(py, &found, |own| own.values[1]),
        relative: column(py, &found, |own| own.relative()),
        agree: column(py, &found, |own| own.agree),
    ))
}
