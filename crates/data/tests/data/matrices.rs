//! The ways in which matrices name their rows, their units, and blocks between slices.

use partongrid_data::{Attach, Choice, DataTable, Values};
use partongrid_format::Header;
use partongrid_testkit::{assert_close, assert_says};

use crate::meaning::{attach_all, sliced, with_qualifiers};
use crate::{MASS, asks, attach, parts, read, yaml};

const SLOPE: &str = "name: D(SIG)/DM, units: PB/GEV";
const VALUES: &str = "value: 8, errors: [{label: stat, symerror: 1}]; value: 4, errors: [{label: stat, symerror: 1}]; value: 2, errors: [{label: stat, symerror: 1}]";

/// A matrix whose rows and columns have these cells.
fn matrix(
    names: &[impl AsRef<str>],
    header: &str,
    element: impl Fn(usize, usize) -> f64,
) -> DataTable {
    let pairs = || (0..names.len()).flat_map(|a| (0..names.len()).map(move |b| [a, b]));
    let [rows, columns] =
        [0, 1].map(|side| Vec::from_iter(pairs().map(|pair| names[pair[side]].as_ref())).join(";"));
    let values =
        Vec::from_iter(pairs().map(|[a, b]| format!("value: {}", element(a, b)))).join(";");
    read(yaml(&[("name: bin", &rows), ("name: bin", &columns)], &[(header, &values)])).unwrap()
}

/// Differs for each pair.
fn correlation(a: usize, b: usize) -> f64 {
    if a == b { 1.0 } else { (8 * a.min(b) + a.max(b)) as f64 / 256.0 }
}

#[track_caller]
fn assert_correlated(header: &Header, pairs: usize) {
    assert_eq!(header.measurement.correlations.len(), pairs);
    for own in &header.measurement.correlations {
        assert_close(own.coefficient, correlation(own.bins[0].index(), own.bins[1].index()), 1e-14);
    }
}

#[test]
fn rows_are_named_in_many_ways() {
    let table = yaml(&[MASS], &[(SLOPE, VALUES)]);
    let with = |matrix| attach(Attach::new().correlation("stat", matrix), parts(), &table);
    for names in [
        "low: 0, high: 2; low: 2, high: 6; low: 6, high: 7; low: 7, high: 9",
        "value: 0 < M < 2; value: 2 < M < 6; value: 6 < M < 7",
        "value: 1; value: 4; value: 6.5",
        "value: 0; value: 1; value: 2",
        "value: $1$; value: $2$; value: $3$",
        "value: Bin 1; value: Bin 2; value: Bin 3",
        "low: 0.5, high: 1.5; low: 1.5, high: 2.5; low: 2.5, high: 3.5",
        "low: 0, high: 1; low: 1, high: 2; low: 2, high: 3",
    ] {
        assert_correlated(
            &with(matrix(&Vec::from_iter(names.split(';')), "name: rho", correlation)).unwrap(),
            3,
        );
    }
    let columns = [0, 1, 2].map(|b| {
        Vec::from_iter((0..3).map(|a| format!("value: {}", 100.0 * correlation(a, b)))).join(";")
    });
    let square = yaml(&[MASS], &columns.each_ref().map(|cells| ("name: rho", cells.as_str())));
    assert_correlated(&with(read(square).unwrap()).unwrap(), 3);

    let four = matrix(&["value: 1", "value: 2", "value: 3", "value: 4"], "name: rho", correlation);
    assert_says(with(four).unwrap_err(), &["neither the edges nor the numbers", "several slices"]);
}

#[test]
fn a_matrix_reaches_across_slices_whole_or_in_blocks() {
    let tables = ["0-1", "1-2"]
        .map(|edges| with_qualifiers(SLOPE, VALUES, &format!("{{name: Y, value: {edges}}}")));
    let with = |matrices: Vec<DataTable>| {
        let options =
            matrices.into_iter().fold(Attach::new().values(Values::AsPredicted), |options, own| {
                options.correlation("stat", own)
            });
        attach_all(options, sliced(&[0.0, 1.0, 2.0]), &tables).map(|own| own.header)
    };
    let numbers = Vec::from_iter((1..=6).map(|number| format!("value: {number}")));
    let labels = ["0-1", "1-2"]
        .map(|y| ["0-2", "2-6", "6-7"].map(|mass| format!("value: 'y = {y}, M = {mass} GeV'")))
        .concat();
    for names in [numbers, labels] {
        assert_correlated(&with(vec![matrix(&names, "name: rho", correlation)]).unwrap(), 15);
    }

    let edges = Vec::from_iter(MASS.1.split(';'));
    let block = |first: usize, second: usize| {
        matrix(&edges, "name: rho", |a, b| correlation(3 * first + a, 3 * second + b))
    };
    let placed = |[first, second]: [usize; 2]| block(first, second).between(first, second);
    assert_correlated(&with([[0, 0], [1, 1], [0, 1]].map(placed).into()).unwrap(), 15);
    assert_correlated(&with([[0, 0], [1, 1], [1, 0]].map(placed).into()).unwrap(), 15);
    assert_correlated(&with([[0, 0], [1, 1]].map(placed).into()).unwrap(), 6);
    assert_eq!(asks(with(vec![block(0, 1)])), Choice::Block);
    assert_says(with([[0, 1], [1, 0]].map(placed).into()).unwrap_err(), &["for the same bins"]);
}

#[test]
fn a_factor_of_a_covariance_is_applied_or_asked_for() {
    let with = |options: Attach, name: &str, header: &str| {
        let covariance =
            matrix(&["value: 1", "value: 2", "value: 3"], header, |a, b| 16.0 * correlation(a, b));
        attach(
            options.covariance("sys", covariance),
            parts(),
            &yaml(&[MASS], &[(name, "value: 8; value: 4; value: 2")]),
        )
    };
    let sizes = |header: Header, expected: [f64; 3]| {
        assert_correlated(&header, 3);
        header
            .measurement
            .errors
            .iter()
            .zip(expected)
            .for_each(|(own, size)| assert_close(own.up, size, 1e-14));
    };
    for header in [
        "name: 'cov [$10^{-6}$]'",
        "name: cov x 1000",
        "name: Rel. covariance",
        "name: inverse covariance",
        "name: 'cov [fb^2/GeV^2]', units: pb^2/GeV^2",
        "name: covariance in fb^2/GeV^2",
        "name: relative covariance",
        "name: cov, units: 10^-6",
    ] {
        assert_eq!(asks(with(Attach::new(), SLOPE, header)), Choice::CovarianceFactor, "{header}");
        sizes(with(Attach::new().covariance_factor(1e-6), SLOPE, header).unwrap(), [4e-3; 3]);
    }
    sizes(with(Attach::new(), SLOPE, "name: 'cov [(fb/GeV)^2]'").unwrap(), [4e-3; 3]);
    sizes(with(Attach::new(), SLOPE, "name: cov, units: '%^2'").unwrap(), [0.32, 0.16, 0.08]);
    let scaled = with(
        Attach::new().factor(1e-3),
        "name: 'D(SIG)/DM [10^-3 pb/GeV]'",
        "name: 'cov [10^-6 pb^2/GeV^2]'",
    );
    sizes(scaled.unwrap(), [4e-3; 3]);
}

#[test]
fn a_block_is_paired_by_its_headings_and_only_with_its_own_slice() {
    let of = |edges: &str, label: &str| {
        with_qualifiers(
            SLOPE,
            &VALUES.replace("stat", label),
            &format!("{{name: Y, value: {edges}}}"),
        )
    };
    let (tables, options) =
        ([of("0-1", "stat 1"), of("1-2", "stat 2")], || Attach::new().values(Values::AsPredicted));
    let cells = |b: usize| {
        Vec::from_iter((0..3).map(|a| format!("value: {}", correlation(a, 3 + b)))).join(";")
    };
    let block = read(yaml(
        &[MASS],
        &[("name: 6-7", &cells(2)), ("name: 0-2", &cells(0)), ("name: 2-6", &cells(1))],
    ))
    .unwrap();
    let header = attach_all(
        options().correlation("stat*", block.between(0, 1)),
        sliced(&[0.0, 1.0, 2.0]),
        &tables,
    )
    .unwrap()
    .header;
    assert_correlated(&header, 9);
    assert_eq!(header.measurement.sources(), ["stat"]);

    let pairs =
        yaml(&[("name: bin", "value: 1"), ("name: bin", "value: 1")], &[("name: rho", "value: 1")]);
    let other = read(pairs + "  qualifiers: [{name: Y, value: 1-2}]\n").unwrap();
    let with = |matrix, tables| {
        attach_all(options().correlation("stat*", matrix), sliced(&[0.0, 1.0, 2.0]), tables)
            .map(|own| own.header)
    };
    assert_eq!(asks(with(other.clone(), &tables[..1])), Choice::Block);
    assert_says(with(other.between(0, 0), &tables).unwrap_err(), &["not of the slice"]);
}
