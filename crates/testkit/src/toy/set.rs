//! `ToyProton`: the input of the Les Houches evolution benchmark (hep-ph/0204316) at Q² = 2 GeV²,
//! with a made-up dependence on the scale, heavy quarks and a photon. `ToyReplicas` is a little
//! off from it.

use std::f64::consts::PI;
use std::path::Path;

use crate::small::{member_text, write_set};

const PIDS: [i32; 12] = [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 21, 22];
const Q_BELOW_BOTTOM: [f64; 3] = [1.5, 2.5, 4.75];
const Q_ABOVE_BOTTOM: [f64; 7] = [4.75, 10.0, 25.0, 80.0, 300.0, 1500.0, 10000.0];
/// For each member, the shifts of the powers of x in the sea and of 1 − x in the valence quarks.
const SHIFTS: [(f64, f64); 5] = [(0.0, 0.0), (0.005, 0.0), (-0.005, 0.0), (0.0, 0.1), (0.0, -0.1)];

/// The same for replicas, the first of which is their mean.
const REPLICAS: [(f64, f64); 5] =
    [(-0.003, 0.1), (-0.006, 0.15), (0.0, 0.18), (-0.001, 0.02), (-0.005, 0.05)];

/// At one loop with five flavours.
fn alphas(q2: f64) -> f64 {
    0.118 / (1.0 + 0.118 * 23.0 / (12.0 * PI) * (q2 / 91.1876_f64.powi(2)).ln())
}

fn xfx((sea_shift, valence_shift): (f64, f64), pid: i32, x: f64, q2: f64) -> f64 {
    let since = |start2: f64| (alphas(start2) / alphas(q2)).ln().max(0.0);
    let t = since(2.0);
    // As the scale grows, partons move to smaller x.
    let valence = |norm: f64, power: f64| {
        norm * (-0.6 * t).exp()
            * x.powf(0.8 - 0.1 * t)
            * (1.0 - x).powf(power + 0.8 * t + valence_shift)
    };
    let sea = |norm: f64, power: f64| {
        norm * (-0.45 * t).exp()
            * x.powf(-0.1 - 0.27 * t + sea_shift)
            * (1.0 - x).powf(power + 1.5 * t)
    };
    let (anti_down, anti_up, gluon) = (sea(0.1939875, 6.0), sea(0.1939875, 7.0), sea(1.7, 5.0));
    match pid {
        1 => valence(3.06432, 4.0) + anti_down,
        2 => valence(5.1072, 3.0) + anti_up,
        -1 => anti_down,
        -2 => anti_up,
        3 | -3 => 0.2 * (anti_up + anti_down),
        4 | -4 => 0.03 * since(1.5 * 1.5) * gluon,
        5 | -5 => 0.03 * since(4.75 * 4.75) * gluon,
        21 => gluon,
        _ => 0.004 * (1.0 + t) * sea(1.7, 3.0),
    }
}

/// Six digits keep the files short, and the same on every machine.
fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().expect("a number")
}

pub(super) fn write(folder: &Path) {
    write_one(folder, "ToyProton", "hessian", "two made-up pairs of eigenvectors", SHIFTS);
    write_one(folder, "ToyReplicas", "replicas", "made-up replicas", REPLICAS);
}

fn write_one(folder: &Path, name: &str, error_type: &str, errors: &str, all: [(f64, f64); 5]) {
    let small_x = (0..16).map(|knot| rounded(10.0_f64.powf(f64::from(knot) / 3.0 - 6.0)));
    let x: Vec<f64> = small_x.chain([0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]).collect();
    let q = [&Q_BELOW_BOTTOM[..], &Q_ABOVE_BOTTOM].concat();
    let info = format!(
        "SetDesc: 'TOY, not for physics: the Les Houches benchmark input with a made-up scale dependence and photon. \
         mem=0 => central; mem=1-4 => {errors}'
Authors: the program make-testdata of partongrid
Format: lhagrid1
DataVersion: 1
Particle: 2212
SetType: pdf
Polarized: false
Flavors: {PIDS:?}
OrderQCD: 0
FlavorScheme: variable
NumFlavors: 5
ErrorType: {error_type}
ErrorConfLevel: 68.268949
XMin: 1.0e-6
XMax: 1.0
QMin: 1.5
QMax: 10000.0
MZ: 91.1876
MDown: 0.0
MUp: 0.0
MStrange: 0.0
MCharm: 1.5
MBottom: 4.75
MTop: 173.0
AlphaS_MZ: 0.118
AlphaS_OrderQCD: 0
AlphaS_Type: ipol
AlphaS_Qs: {q:?}
AlphaS_Vals: {:?}
",
        q.iter().map(|q| rounded(alphas(q * q))).collect::<Vec<_>>()
    );
    let members = all.map(|shifts| {
        let header = format!("PdfType: {}\n", if shifts == all[0] { "central" } else { "error" });
        member_text(&header, &x, &[&Q_BELOW_BOTTOM, &Q_ABOVE_BOTTOM], &PIDS, |pid, x, q2| {
            rounded(xfx(shifts, pid, x, q2))
        })
    });
    write_set(folder, name, &info, &members);
}
