//! αs against closed forms.

use std::f64::consts::PI;

use partongrid_lhapdf::{AlphaS, Error, Q2};
use partongrid_testkit::small::simple_member;
use partongrid_testkit::{assert_close, assert_says};

const MZ2: f64 = 91.1876 * 91.1876;
/// LHAPDF's β coefficients have nine digits.
const ROUNDED_BETA: f64 = 1e-8;

fn alphas(info: &str) -> Result<AlphaS, Error> {
    crate::member(info, &simple_member("", |_, _, _| 1.0)).unwrap().alphas().cloned()
}

fn b0(flavours: f64) -> f64 {
    (33.0 - 2.0 * flavours) / (12.0 * PI)
}

fn b1(flavours: f64) -> f64 {
    (153.0 - 19.0 * flavours) / (24.0 * PI * PI)
}

#[test]
fn analytic_at_one_and_two_loops_with_thresholds() {
    let keys = "AlphaS_Type: analytic\nAlphaS_Lambda4: 0.3\nAlphaS_Lambda5: 0.2\nMBottom: 4.5\nAlphaS_OrderQCD:";
    let [one, two] = [1, 2].map(|loops| alphas(&format!("{keys} {loops}")).unwrap());
    for (q, flavours, lambda) in
        [(1.0, 4.0, 0.3), (4.5, 4.0, 0.3), (4.6, 5.0, 0.2), (1000.0, 5.0, 0.2)]
    {
        let t = 2.0 * f64::ln(q / lambda);
        let leading = 1.0 / (b0(flavours) * t);
        assert_close(one.at(Q2::from_q(q)), leading, ROUNDED_BETA);
        assert_close(
            two.at(Q2::from_q(q)),
            leading * (1.0 - b1(flavours) * t.ln() / (b0(flavours).powi(2) * t)),
            ROUNDED_BETA,
        );
    }
    assert_eq!(one.at(Q2::from_q(0.3)), f64::INFINITY);
}

/// The solver stops up to 0.001 GeV² from a knot, which moves αs by about b₀ αs times that over
/// Q².
fn stopping_error(alphas: f64, q2: f64) -> f64 {
    ROUNDED_BETA + b0(4.0) * alphas * 1e-3 / q2
}

#[test]
fn ode_at_one_loop_across_a_threshold() {
    let solved = alphas("AlphaS_Type: ode\nAlphaS_MZ: 0.118\nAlphaS_OrderQCD: 1\nMBottom: 4.5\nAlphaS_Qs: [2, 3, 4.5, 4.5, 10, 50, 200, 1e4, 1e8]").unwrap();
    for q in [2.0, 3.0, 10.0, 50.0, 200.0, 1e4, 1e8] {
        let (q2, mb2): (f64, f64) = (q * q, 4.5 * 4.5);
        let exact = 1.0
            / (1.0 / 0.118
                + b0(5.0) * (q2.max(mb2) / MZ2).ln()
                + b0(4.0) * (q2.min(mb2) / mb2).ln());
        // Below the threshold, one step of 0.4 GeV² may still have been taken with five flavours.
        let late_switch =
            if q2 < mb2 { (b0(4.0) - b0(5.0)) * exact * 0.4 / (mb2 - 0.4) } else { 0.0 };
        assert_close(solved.at(Q2::new(q2)), exact, stopping_error(exact, q2) + late_switch);
    }
}

#[test]
fn ode_at_two_loops_solves_its_implicit_equation() {
    let info = "AlphaS_Type: ode\nAlphaS_MassReference: 10\nAlphaS_Reference: 0.18\nAlphaS_OrderQCD: 2\nFlavorScheme: fixed\nNumFlavors: 4";
    let solved = alphas(info).unwrap();
    let log_q2 = |alphas: f64| {
        1.0 / (b0(4.0) * alphas)
            + b1(4.0) / b0(4.0).powi(2) * (alphas / (b0(4.0) + b1(4.0) * alphas)).ln()
    };
    for q in [2.0, 10.0, 91.0, 500.0, 1950.0] {
        let found = solved.at(Q2::from_q(q));
        let implied = 100.0 * (log_q2(found) - log_q2(0.18)).exp();
        assert_close(implied, q * q, 1e-3 / (q * q) + 10.0 * ROUNDED_BETA);
    }
    assert_eq!(solved.at(Q2::from_q(0.1)), f64::INFINITY);
}

#[test]
fn a_set_without_a_usable_alphas_says_why() {
    for (info, message) in [
        ("", "AlphaS_Lambda5 is missing"),
        ("AlphaS_Type: guess", "not ipol, analytic or ode"),
        ("AlphaS_Type: ipol\nAlphaS_Qs: [1, 2]\nAlphaS_Vals: [0.3, -0.1]", "negative"),
        ("AlphaS_Type: ode", "AlphaS_MZ is missing"),
        ("AlphaS_Type: ipol\nAlphaS_Qs: [1, 2]\nAlphaS_Vals: [0.3]", "1 values for 2 scales"),
        ("AlphaS_Type: ipol\nAlphaS_Qs: [2, 1]\nAlphaS_Vals: [0.3, 0.2]", "ascending"),
        ("AlphaS_Lambda4: 0.3\nFlavorScheme: fixed\nNumFlavors: 5", "AlphaS_Lambda5 is missing"),
    ] {
        assert_says(alphas(info).unwrap_err(), &["T.info", message]);
    }
}
