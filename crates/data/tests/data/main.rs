//! Small tables in small grids, against numbers worked out by hand.

mod attaching;
mod comparing;
mod formats;
mod matrices;
mod meaning;

use partongrid_data::{Attach, Choice, DataTable, Error};
use partongrid_format::{Bin, Header, HeaderParts, Label};
use partongrid_testkit::{assert_close, small};

fn unit(unit: &str) -> Label {
    Label::new(None, None, Some(unit.to_owned()))
}

/// The bins [0, 2), [2, 6) and [6, 7) in GeV, and values in pb/GeV.
fn parts() -> HeaderParts {
    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = Bin::lattice(&[vec![0.0, 2.0, 6.0, 7.0]]).unwrap();
    (parts.descriptor.labels.observables, parts.descriptor.labels.value) =
        (vec![unit("GeV")], unit("pb/GeV"));
    parts
}

/// Each variable is the inside of its header, and its cells with `;` between them.
fn yaml(independent: &[(&str, &str)], dependent: &[(&str, &str)]) -> String {
    let list = |variables: &[(&str, &str)]| -> String {
        let cells = |cells: &str| {
            cells.split(';').map(|cell| format!("{{{cell}}}")).collect::<Vec<_>>().join(", ")
        };
        variables
            .iter()
            .map(|(header, own)| format!("- header: {{{header}}}\n  values: [{}]\n", cells(own)))
            .collect()
    };
    format!(
        "independent_variables:\n{}dependent_variables:\n{}",
        list(independent),
        list(dependent)
    )
}

const MASS: (&str, &str) =
    ("name: M, units: GEV", "low: 0, high: 2; low: 2, high: 6; low: 6, high: 7");

fn read(text: impl AsRef<[u8]>) -> Result<DataTable, Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("t.yaml"), text).unwrap();
    DataTable::read(folder.path().join("t.yaml"), None)
}

fn attach(attach: Attach, parts: HeaderParts, text: &str) -> Result<Header, Error> {
    Ok(attach.apply(&Header::new(parts).unwrap(), &read(text)?)?.header)
}

#[track_caller]
fn asks(result: Result<Header, Error>) -> Choice {
    match result {
        Err(Error::Table { choice: Some(choice), .. }) => choice,
        other => panic!("nothing is asked: {other:?}"),
    }
}

#[track_caller]
fn assert_points(header: &Header, expected: &[(usize, f64)]) {
    assert_eq!(header.measurement.points.len(), expected.len());
    for (point, &(bin, value)) in header.measurement.points.iter().zip(expected) {
        assert_eq!(point.bin.index(), bin);
        assert_close(point.value, value, 1e-14);
    }
}
