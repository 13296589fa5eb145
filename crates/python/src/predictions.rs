use numpy::{IntoPyArray, PyArray1, PyArray3, ToPyArray};
use partongrid::convolve::Predictions;
use partongrid::format::BinId;
use pyo3::prelude::*;

use crate::choices::{Choices, level};
use crate::functions::{Functions, Sets};
use crate::subject::Subject;
use crate::work::{Dict, Result, column, dict, threaded};

type Ids<'py> = Bound<'py, PyArray1<i64>>;

pub(crate) fn bin_ids<'py>(py: Python<'py>, bins: &[BinId]) -> Ids<'py> {
    column(py, bins, |bin| bin.index() as i64)
}

fn predict(
    py: Python<'_>,
    subject: &Subject,
    functions: &Functions,
    choices: &Choices,
) -> Result<Predictions> {
    let analysis = choices.analysis(subject)?;
    functions.run(py, |inputs, warnings| {
        let found = match subject {
            Subject::Grid(grid) => {
                grid.get().0.convolve(inputs, analysis.selection(), analysis.options())?
            }
            Subject::Dataset(_) => analysis.convolve(inputs)?,
        };
        warnings.add(found.warnings());
        Ok(found)
    })
}

/// The bins, and the values by prediction, scale choice and bin.
#[pyfunction]
pub(crate) fn convolve<'py>(
    py: Python<'py>,
    subject: Subject,
    functions: Functions,
    choices: Choices,
) -> Result<(Ids<'py>, Bound<'py, PyArray3<f64>>)> {
    let found = predict(py, &subject, &functions, &choices)?;
    Ok((bin_ids(py, found.bins()), found.values().to_pyarray(py)))
}

fn band_of<'py>(py: Python<'py>, found: &Predictions) -> Dict<'py> {
    let envelope = found.envelope(0);
    Ok(dict!(py,
        bins: bin_ids(py, found.bins()),
        value: found.nominal(0).into_pyarray(py),
        minus: column(py, &envelope, |own| own.minus),
        plus: column(py, &envelope, |own| own.plus),
        symmetric: found.scale_errors(0).into_pyarray(py),
        scale_factors: Vec::from_iter(found.scale_factors().iter().map(|own| (own.xi_r(), own.xi_f(), own.xi_a()))),
        values: found.values().index_axis(numpy::ndarray::Axis(0), 0).to_pyarray(py),
    ))
}

#[pyfunction]
pub(crate) fn band<'py>(
    py: Python<'py>,
    subject: Subject,
    functions: Functions,
    choices: Choices,
) -> Dict<'py> {
    band_of(py, &predict(py, &subject, &functions, &choices)?)
}

#[pyfunction]
pub(crate) fn uncertainties<'py>(
    py: Python<'py>,
    subject: Subject,
    sets: &Sets,
    cl: Option<f64>,
    covariance: bool,
    choices: Choices,
) -> Dict<'py> {
    let (analysis, level) = (choices.analysis(&subject)?, level(cl)?);
    let (found, covariance) = threaded(py, |warnings| {
        let found = analysis.uncertainties(&sets.0, level)?;
        warnings.add(found.warnings());
        let covariance = match covariance {
            true => Some(found.pdf_covariance()? + found.prediction().scale_covariance(0)?),
            false => None,
        };
        Ok((found, covariance))
    })?;
    Ok(dict!(py,
        bins: bin_ids(py, found.bins()),
        value: found.prediction().nominal(0).into_pyarray(py),
        central: column(py, found.pdf(), |own| own.central),
        pdf_minus: column(py, found.pdf(), |own| own.minus),
        pdf_plus: column(py, found.pdf(), |own| own.plus),
        members: found.members(),
        member_values: found.member_values().to_pyarray(py),
        covariance: covariance.as_ref().map(|own| own.matrix().to_pyarray(py)),
        correlation: covariance.as_ref().map(|own| own.correlation().into_pyarray(py)),
        scale_band: band_of(py, found.prediction())?,
    ))
}

/// By order or by channel. The values are by bin, then part.
#[pyfunction]
pub(crate) fn breakdown<'py>(
    py: Python<'py>,
    subject: Subject,
    by_order: bool,
    functions: Functions,
    choices: Choices,
) -> Dict<'py> {
    let analysis = choices.analysis(&subject)?;
    let (parts, values, total) = functions.run(py, |inputs, warnings| {
        let found = if by_order {
            let own = analysis.orders(inputs)?;
            (
                Vec::from_iter(own.parts().iter().map(ToString::to_string)),
                own.values().to_owned(),
                own.total().clone(),
            )
        } else {
            let own = analysis.channels(inputs)?;
            (
                own.parts().iter().map(ToString::to_string).collect(),
                own.values().to_owned(),
                own.total().clone(),
            )
        };
        warnings.add(found.2.warnings());
        Ok(found)
    })?;
    Ok(dict!(py,
        bins: bin_ids(py, total.bins()),
        parts: parts,
        values: values.index_axis_move(numpy::ndarray::Axis(0), 0).index_axis_move(numpy::ndarray::Axis(0), 0).to_pyarray(py),
        total: total.nominal(0).into_pyarray(py),
    ))
}
