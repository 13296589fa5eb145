//! The rules on the three tables of a measurement.

use std::collections::HashSet;

use crate::findings::Findings;
use crate::limits;
use crate::model::measurement::{DataCorrelation, DataError, DataPoint, Measurement};
use crate::rule::Rule;
use crate::table_name::Table;

pub(crate) fn check(
    measurement: &Measurement,
    bins: usize,
    datasets: usize,
    report: &mut Findings,
) {
    let Measurement { points, errors, correlations } = measurement;
    report.within(Table::DataErrors, "errors of the data", errors.len(), limits::DATA_ROWS);
    report.within(
        Table::DataCorrelations,
        "correlations of the data",
        correlations.len(),
        limits::DATA_ROWS,
    );

    let mut measured = HashSet::new();
    for (row, &DataPoint { bin, dataset, value }) in points.iter().enumerate() {
        let mut breach =
            |rule, message: &str| report.row(rule, Table::Data, row, format_args!("{message}"));
        if !measured.insert(bin) {
            breach(Rule::DataId, &format!("bin {bin} already has a value"));
        } else if bin.index() >= bins {
            breach(Rule::DataId, &format!("bin_id names none of the {bins} bins"));
        } else if dataset >= datasets {
            breach(
                Rule::DataId,
                &format!("dataset_id names none of the descriptor's {datasets} datasets"),
            );
        }
        if !value.is_finite() {
            breach(Rule::DataValue, &format!("value is {value}; it must be finite"));
        }
    }

    let mut known = HashSet::new();
    for (row, DataError { bin, source, down, up }) in errors.iter().enumerate() {
        let mut breach = |rule, message: &str| {
            report.row(rule, Table::DataErrors, row, format_args!("{message}"))
        };
        if !known.insert((source, *bin)) {
            breach(Rule::DataError, &format!("bin {bin} already has an error {source:?}"));
        } else if !measured.contains(bin) {
            breach(Rule::DataError, "bin_id names no bin with a measured value");
        }
        if !(down.is_finite() && up.is_finite()) {
            breach(
                Rule::DataValue,
                &format!("down is {down:?} and up is {up:?}; both must be finite"),
            );
        }
    }

    let mut pairs = HashSet::new();
    for (row, DataCorrelation { source, bins, coefficient }) in correlations.iter().enumerate() {
        let message = if !bins.iter().all(|&bin| known.contains(&(source, bin))) {
            format!("not both bins have an error {source:?}")
        } else if bins[0] >= bins[1] {
            "bin_id1 must be below bin_id2".to_owned()
        } else if !pairs.insert((source, bins)) {
            format!("the bins {} and {} already have a correlation of {source:?}", bins[0], bins[1])
        } else if !(-1.0..=1.0).contains(coefficient) {
            format!("coefficient is {coefficient:?}; it must lie between -1 and 1")
        } else {
            continue;
        };
        report.row(Rule::DataCorrelation, Table::DataCorrelations, row, format_args!("{message}"));
    }
}
