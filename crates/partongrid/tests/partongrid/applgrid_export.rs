//! Grids that are written as `.appl`, and read back. The tests with the corpus have APPLgrid itself read them.

use partongrid::edit::Factors;
use partongrid::format::{
    Bin, Channel, Convolution, Correction, Grid, HeaderParts, Interval, Order, Pid, Scale, Term,
};
use partongrid::{Editor, Error, Opened, WriteOptions};
use partongrid_testkit::{assert_says, small};

use crate::Ask;

fn exported(grid: &Grid) -> Result<(Opened, String), Error> {
    let folder = tempfile::tempdir().unwrap();
    let warnings = partongrid::write(grid, folder.path().join("a.appl"), &WriteOptions::new())?;
    Ok((partongrid::open(folder.path().join("a.appl")).unwrap(), warnings.concat()))
}

/// A grid with one entry in each order, whose weights are 1, 2, 3, ….
fn with_orders(parts: &HeaderParts, orders: &[Order]) -> Grid {
    let mut parts = parts.clone();
    parts.orders = orders.to_vec();
    let (q2, x) = (
        &[100.0, 400.0][..parts.descriptor.scales.count],
        &[0.1, 0.2, 0.3][..parts.descriptor.convolutions.len()],
    );
    small::grid(
        parts,
        &Vec::from_iter((0..orders.len()).map(|id| ([0, id, 0], q2, x, id as f64 + 1.0))),
    )
}

fn parts() -> HeaderParts {
    small::parts(&[2212, 2212], &[&[2, -1]])
}

#[test]
fn factors_of_channels_and_norms_move_into_the_weights() {
    let mut parts = parts();
    parts.channels = vec![Channel::new([Term::new(0.95, [2, -1]), Term::new(0.05, [2, -3])])];
    let ask = Ask::new().f(|pid, _, _| {
        [(-1, 2.0), (-3, 4.0)].into_iter().find(|own| own.0 == pid).map_or(1.0, |own| own.1)
    });
    ask.gives(&exported(&with_orders(&parts, &[Order::new(0, 2)])).unwrap().0, &[2.1]);
    parts.bins = vec![Bin::new([Interval::new(0.0, 3.0)], 7.0)];
    ask.gives(&exported(&with_orders(&parts, &[Order::new(0, 2)])).unwrap().0, &[0.3]);
}

#[test]
fn orders_go_by_their_powers_and_keep_the_logarithms_of_nlo() {
    let mut parts = parts();
    parts.orders = vec![Order::new(1, 2), Order::new(0, 2)];
    let grid = small::grid(
        parts.clone(),
        &[([0, 0, 0], &[100.0], &[0.1, 0.2], 2.0), ([0, 1, 0], &[100.0], &[0.1, 0.2], 1.0)],
    );
    Ask::new().gives(&exported(&grid).unwrap().0, &[1.2]);

    let nlo = Order::new(2, 0);
    let (grid, warnings) = exported(&with_orders(
        &parts,
        &[Order::new(1, 0), nlo, nlo.with_logs(1, 0, 0), nlo.with_logs(0, 1, 0)],
    ))
    .unwrap();
    Ask::new().at(2.0, 0.5).gives(&grid, &[0.1 + 0.01 * (2.0 + (3.0 - 4.0) * 4_f64.ln())]);
    assert_eq!(warnings, "");

    let orders =
        [Order::new(0, 2), Order::new(2, 2), Order::new(0, 3), Order::new(0, 3).with_logs(0, 1, 0)];
    let (grid, warnings) = exported(&with_orders(&parts, &orders)).unwrap();
    Ask::new().gives(&grid, &[4.02]);
    assert_says(warnings, &["left out the scale logarithms", "added up"]);
}

#[test]
fn an_antiproton_is_conjugated_and_dis_has_one_hadron() {
    let ask = Ask::new().f(|pid, x, _| x * f64::from(pid + 10));
    let grid = with_orders(&small::parts(&[2212, -2212], &[&[2, -1]]), &[Order::new(0, 0)]);
    ask.gives(&exported(&grid).unwrap().0, &[1.2 * 2.2]);
    let grid = with_orders(&small::parts(&[2212], &[&[22]]), &[Order::new(0, 0)]);
    ask.gives(&exported(&grid).unwrap().0, &[3.2]);
}

#[test]
fn corrections_on_request_stay_so_and_the_default_prediction_is_kept() {
    let mut editor = Editor::new(&with_orders(&parts(), &[Order::new(0, 0)]));
    editor.add_correction(Correction::new("ew"), &Factors::new([2.0])).unwrap();
    editor.add_correction(Correction::new("np"), &Factors::new([3.0])).unwrap();
    editor.set_correction_default("np", true).unwrap();
    let (grid, warnings) = exported(&editor.finish().unwrap().0).unwrap();
    Ask::new().gives(&grid, &[3.0]);
    Ask::new().corrections("ew").gives(&grid, &[6.0]);
    assert_says(warnings, &["np", "built into the weights"]);
}

#[test]
fn what_an_applgrid_cannot_hold_is_refused_with_the_reason() {
    type Change = fn(&mut HeaderParts);
    let changes: [(Change, &str); 6] = [
        (|parts| *parts = small::parts(&[2212; 3], &[&[1, 2, 3]]), "3 convolutions"),
        (
            |parts| {
                parts.descriptor.convolutions[0] =
                    Convolution::pdf(Pid::PROTON).with_polarised(true)
            },
            "polarised",
        ),
        (|parts| parts.channels[0].terms[0].pids[0] = Pid::new(11), "parton 11"),
        (|parts| parts.bins.push(Bin::between(2.0, 3.0)), "number-bins"),
        (|parts| parts.bins[0].edges.push(Interval::new(0.0, 1.0)), "number-bins"),
        (
            |parts| {
                (parts.descriptor.scales.count, parts.descriptor.scales.renormalisation) =
                    (2, Some(Scale::single(1)))
            },
            "one scale",
        ),
    ];
    for (change, words) in changes {
        let mut parts = parts();
        change(&mut parts);
        let grid = with_orders(&parts, &[Order::new(1, 0)]);
        assert_says(exported(&grid).unwrap_err(), &["a.appl", words]);
        if words == "number-bins" {
            let mut editor = Editor::new(&grid);
            editor.number_bins().unwrap();
            let expected = Ask::new().predictions(&grid).unwrap().nominal(0);
            Ask::new().gives(&exported(&editor.finish().unwrap().0).unwrap().0, &expected);
        }
    }
    assert_says(
        exported(&with_orders(&parts(), &[Order::new(0, 0), Order::new(3, 0)])).unwrap_err(),
        &["at most three"],
    );
    let rows = [[0.1, 0.2], [0.2, 0.2], [0.2345, 0.2], [0.7, 0.2]];
    let uneven = small::grid(
        parts(),
        &Vec::from_iter(rows.iter().map(|x| ([0; 3], &[100.0][..], &x[..], 1.0))),
    );
    assert_says(exported(&uneven).unwrap_err(), &["nodes of x", "interpolate"]);
}

#[test]
fn only_an_appl_file_is_replaced_and_the_other_formats_are_only_read() {
    let (folder, grid) = (tempfile::tempdir().unwrap(), with_orders(&parts(), &[Order::new(0, 0)]));
    let write = |name: &str, overwrite| {
        partongrid::write(
            &grid,
            folder.path().join(name),
            &WriteOptions::new().overwrite(overwrite),
        )
    };
    write("a.appl", false).unwrap();
    assert_eq!(write("a.appl", false).unwrap_err().kind(), partongrid::ErrorKind::Exists);
    write("a.appl", true).unwrap();
    std::fs::write(folder.path().join("notes.appl"), "mine").unwrap();
    assert_says(write("notes.appl", true).unwrap_err(), &["not an .appl file"]);
    for name in ["a.root", "a.tab", "a.tab.gz"] {
        assert_says(write(name, false).unwrap_err(), &[name, "only read"]);
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn only_two_hadrons_keep_their_logarithms() {
    let orders = [Order::new(0, 0), Order::new(1, 0), Order::new(1, 0).with_logs(0, 1, 0)];
    let said = |parts: HeaderParts| exported(&with_orders(&parts, &orders)).unwrap().1;
    assert_says(said(small::parts(&[2212], &[&[2]])), &["left out the scale logarithms"]);
    assert_eq!(said(small::parts(&[2212, 2212], &[&[2, -2]])), "");
}
