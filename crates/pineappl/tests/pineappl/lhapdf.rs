//! Made-up sets against LHAPDF, which PineAPPL's command line has built in. A grid with one weight
//! in each bin asks it for one value in each.

use partongrid_lhapdf::{ConfidenceLevel, Member, Pid, Q2, Set};
use partongrid_testkit::corpus::{Corpus, Peer};
use partongrid_testkit::{assert_close, small};
use pineappl::boc::{BinsWithFillLimits, Order};

use crate::version_1::{Plan, bytes, put};

const X: [f64; 7] = [1e-4, 1e-3, 0.02, 0.1, 0.3, 0.7, 1.0];
/// The last block is too short for a cubic.
const Q: [&[f64]; 3] = [&[1.3, 2.0, 3.0, 4.5], &[4.5, 9.0, 30.0, 200.0], &[200.0, 2000.0]];
const COMMON: &str = "Format: lhagrid1\nDataVersion: 1\nFlavors: [2, 21]\nMZ: 91.1876\n\
    MDown: 0\nMUp: 0\nMStrange: 0.1\nMCharm: 1.4\nMBottom: 4.75\nMTop: 172.5\n";

/// Writes the set `T`, and has the peer work on it at `points`, each a Q² and an x. Its numbers are
/// x·f of the u quark times αs to `power`.
fn ask(
    peer: &Peer,
    info: &str,
    members: &[String],
    power: u8,
    points: &[[f64; 2]],
    command: &[&str],
) -> (Set, Vec<Member>, Vec<Vec<f64>>) {
    let folder = tempfile::tempdir().unwrap();
    let set = Set::open(
        small::write_set(folder.path(), "T", &format!("{COMMON}{info}"), members).to_str().unwrap(),
    )
    .unwrap();
    let bins =
        BinsWithFillLimits::from_fill_limits((0..=points.len()).map(|edge| edge as f64).collect())
            .unwrap();
    let mut grid =
        Plan { bins, orders: vec![Order::new(power, 0, 0, 0, 0)], ..Plan::new(1) }.empty();
    points.iter().enumerate().for_each(|(bin, point)| put(&mut grid, bin, point, point[1] / 1.5));
    let path = folder.path().join("a.pineappl");
    std::fs::write(&path, bytes(&grid)).unwrap();

    let arguments = [
        &["--allow-extrapolation"],
        command,
        &["--digits-abs=16", "--digits-rel=12", path.to_str().unwrap(), "T"],
    ]
    .concat();
    let rows = peer.table(folder.path(), &arguments);
    assert_eq!(rows.len(), points.len());
    let members = set.members().unwrap();
    (set, members, rows.into_iter().map(|row| row[3..].to_vec()).collect())
}

fn peer() -> Option<Peer> {
    Corpus::find()?.peer()
}

fn compare_alphas(peer: &Peer, info: &str) {
    let points = [
        1.1, 1.4, 1.45, 2.1, 4.7, 4.75, 4.8, 30.1, 91.1876, 150.0, 172.4, 173.0, 987.0, 1900.0,
        5000.0,
    ]
    .map(|q| [q * q, 0.1]);
    let (_, members, rows) = ask(
        peer,
        info,
        &[small::member_text("", &X, &[&[1.0, 10.0, 1e2, 1e4]], &[2, 21], |_, _, _| 1.0)],
        1,
        &points,
        &["convolve"],
    );
    for (point, row) in points.iter().zip(rows) {
        let found = members[0].alphas().unwrap().at(Q2::new(point[0]));
        assert!(
            (found / row[0] - 1.0).abs() <= 1e-10,
            "at Q² = {}: {found} is not {} for\n{info}",
            point[0],
            row[0]
        );
    }
}

#[test]
fn analytic_alphas() {
    let Some(peer) = peer() else { return };
    let lambdas = "AlphaS_Type: analytic\nAlphaS_Lambda3: 0.339\nAlphaS_Lambda4: 0.296\nAlphaS_Lambda5: 0.213\n";
    for loops in 0..=5 {
        compare_alphas(
            &peer,
            &format!("{lambdas}AlphaS_OrderQCD: {loops}\nAlphaS_MZ: 0.13\nNumFlavors: 6"),
        );
    }
    compare_alphas(&peer, lambdas);
    compare_alphas(&peer, &format!("{lambdas}FlavorScheme: fixed\nNumFlavors: 4"));
    compare_alphas(&peer, &format!("{lambdas}AlphaS_NumFlavors: 4\nNumFlavors: 5"));
    compare_alphas(
        &peer,
        "AlphaS_Type: Analytic\nAlphaS_Lambda5: 0.2\nAlphaS_Lambda3: 0.3\nAlphaS_OrderQCD: 2",
    );
}

#[test]
fn alphas_from_the_differential_equation() {
    let Some(peer) = peer() else { return };
    let ode = "AlphaS_Type: ode\nAlphaS_MZ: 0.118\nAlphaS_MassReference: 91.1876\nAlphaS_Reference: 0.118\n";
    let thresholds = "ThresholdDown: 0\nThresholdUp: 0\nThresholdStrange: 0\nThresholdCharm: 2.8\nThresholdBottom: 7.1\nThresholdTop: 300\n";
    for more in [
        "AlphaS_OrderQCD: 1",
        "AlphaS_OrderQCD: 2\nFlavorScheme: fixed\nNumFlavors: 4",
        "AlphaS_OrderQCD: 3\nNumFlavors: 6",
        "AlphaS_OrderQCD: 3\nAlphaS_Qs: [1.2, 2, 3, 4.75, 4.75, 10, 40, 100, 400, 6000]",
        &format!("{thresholds}AlphaS_OrderQCD: 5\nNumFlavors: 6"),
    ] {
        compare_alphas(&peer, &format!("{ode}{more}"));
    }
    compare_alphas(
        &peer,
        "AlphaS_Type: ode\nAlphaS_MZ: 0.5\nAlphaS_MassReference: 2\nAlphaS_Reference: 0.3\nAlphaS_OrderQCD: 4",
    );
}

#[test]
fn each_interpolator_extrapolator_and_floor() {
    let Some(peer) = peer() else { return };
    let wavy =
        |_, x: f64, q2: f64| x.powf(-0.2) * (1.1 - x).powi(3) * (0.7 + (q2.ln() + 5.0 * x).sin());
    let grid = |xs: &[f64], qs: &[f64]| {
        xs.iter().flat_map(|&x| qs.iter().map(move |q| [q * q, x])).collect::<Vec<_>>()
    };
    let everywhere = grid(
        &[1e-6, 1e-4, 3e-4, 0.05, 0.5, 0.9, 1.0],
        &[0.5, 1.3, 1.5, 2.5, 4.0, 4.5, 5.0, 100.0, 500.0, 2000.0, 1e4],
    );
    let inside = grid(&[1e-4, 3e-4, 0.05, 0.5, 0.9], &[1.3, 1.5, 2.5, 4.0, 4.5, 5.0, 100.0]);
    // LHAPDF's `nearest` reads past its knots above the last Q.
    let below = grid(&[1e-6, 0.05], &[0.5, 2.5]);
    for (keys, blocks, points) in [
        ("", &Q[..], &everywhere),
        ("ForcePositive: 1", &Q, &everywhere),
        ("ForcePositive: 2", &Q, &everywhere),
        ("Interpolator: log", &Q, &everywhere),
        ("Interpolator: linear", &Q, &everywhere),
        ("Interpolator: cubic", &Q[..2], &inside),
        ("Extrapolator: nearest", &Q, &below),
    ] {
        let info = format!("{keys}\n{}", small::constant_alphas(0.1));
        let (_, members, rows) = ask(
            &peer,
            &info,
            &[small::member_text("", &X, blocks, &[2, 21], wavy)],
            0,
            points,
            &["convolve"],
        );
        for (&[q2, x], row) in points.iter().zip(rows) {
            let found = members[0].xfx(Pid::new(2), x, Q2::new(q2)).unwrap();
            assert!(
                (found - row[0]).abs() <= 1e-10 * row[0].abs(),
                "{keys:?} at x = {x}, Q² = {q2}: {found} is not {}",
                row[0]
            );
        }
    }
}

#[test]
fn uncertainties_with_parameter_members() {
    let Some(peer) = peer() else { return };
    let values = [10.0, 10.4, 9.7, 10.1, 10.2, 9.5, 10.9];
    let members = values.map(|value| small::member_text("", &X, &Q, &[2, 21], |_, _, _| value));
    for (error_type, percent) in [
        ("replicas+as", 68.268_949_213_708_58),
        ("hessian+as\nErrorConfLevel: 90", 95.0),
        ("symmhessian+as+mc\nErrorConfLevel: 68", 90.0),
    ] {
        let info = format!("ErrorType: {error_type}\n{}", small::constant_alphas(0.1));
        let (set, _, rows) = ask(
            &peer,
            &info,
            &members,
            0,
            &[[100.0, 0.1]],
            &["uncert", "--conv-fun", &format!("--cl={percent}")],
        );
        let found =
            set.uncertainty(&values, ConfidenceLevel::from_percent(percent).unwrap()).unwrap();
        let [.., central, minus, plus] = rows[0][..] else { panic!("{rows:?}") };
        assert_close(found.central, central, 1e-14);
        assert_close(-100.0 * found.minus / central, minus, 1e-8);
        assert_close(100.0 * found.plus / central, plus, 1e-8);
    }
}
