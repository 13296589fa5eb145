//! The logarithms that are worked out, against closed forms.

use std::f64::consts::TAU;

use partongrid::format::{Convolution, Grid, HeaderParts, Order, Pid, Scale, ScaleKind, Scales};
use partongrid::{Editor, Error};
use partongrid_testkit::{assert_close, assert_says, small};

use crate::Ask;

/// An up quark at x = 0.1 with the weight 1 in each of these orders.
fn grid(orders: &[(u8, u8)], change: impl FnOnce(&mut HeaderParts)) -> Grid {
    let mut parts = small::parts(&[2212], &[&[2]]);
    parts.orders = orders.iter().map(|&(alphas, alpha)| Order::new(alphas, alpha)).collect();
    change(&mut parts);
    let q2 = &[100.0, 400.0][..parts.descriptor.scales.count];
    small::grid(
        parts,
        &Vec::from_iter((0..orders.len()).map(|order| ([0, order, 0], q2, &[0.1][..], 1.0))),
    )
}

fn add(grid: &Grid, flavours: u8) -> Result<(Grid, String), Error> {
    let mut editor = Editor::new(grid);
    editor.add_scale_logs(flavours)?;
    let (grid, warnings) = editor.finish()?;
    Ok((grid, warnings.iter().map(ToString::to_string).collect()))
}

/// The density of a proton that has only gluons.
fn gluons(pid: i32, x: f64, _: f64) -> f64 {
    if pid == 21 { (1.0 - x).powi(4) / x } else { 0.0 }
}

/// What those give to a quark, in powers of αs/2π: the integral over z by the midpoint rule.
fn quark_from_gluons(x: f64) -> f64 {
    let step = (1.0 - x) / 1e5;
    let fractions = (0..100_000).map(|at| x + step * (f64::from(at) + 0.5));
    fractions.map(|z| step * 0.5 * (z * z + (1.0 - z).powi(2)) * gluons(21, x / z, 0.0) / z).sum()
}

#[test]
fn the_next_order_gets_the_running_of_alphas_and_the_splitting_function() {
    let (with_logs, log) = (add(&grid(&[(2, 0), (3, 0)], |_| ()), 4).unwrap().0, 4.0_f64.ln());
    let said = Ask::new()
        .at(2.0, 1.0)
        .gives(&with_logs, &[0.01 + 0.001 * (1.0 + 2.0 * 25.0 / 6.0 / TAU * log)]);
    assert_eq!(said, "");
    let found = Ask::new().f(gluons).at(1.0, 2.0).predictions(&with_logs).unwrap().nominal(0)[0];
    assert_close(found, -0.001 / TAU * log * quark_from_gluons(0.1), 1e-6);
    assert_says(add(&with_logs, 4).unwrap().1, &["none were added"]);
}

#[test]
fn two_scales_add_the_logarithm_of_their_ratio() {
    let of = |mur: usize| {
        let scales = Scales::new(2, Some(Scale::single(mur)), Some(Scale::single(0)), None);
        let with_logs =
            add(&grid(&[(0, 0), (1, 0), (2, 0)], |parts| parts.descriptor.scales = scales), 5)
                .unwrap()
                .0;
        Ask::new().f(gluons).at(1.0, 2.0).predictions(&with_logs).unwrap().nominal(0)[0]
    };
    // αs(μF) is αs(μR) · (1 + b₀ αs/2π · ln 4), and multiplies the splitting function.
    let expected =
        -(0.1 / TAU).powi(2) * 23.0 / 6.0 * 4.0_f64.ln().powi(2) * quark_from_gluons(0.1);
    assert_close(of(1) - of(0), expected, 1e-6);
}

#[test]
fn what_would_not_be_right_is_refused() {
    let refusal = |orders: &[(u8, u8)], change: fn(&mut HeaderParts)| {
        add(&grid(orders, change), 5).unwrap_err()
    };
    assert_says(refusal(&[(0, 2), (1, 2), (0, 3)], |_| ()), &["as0a3", "QED"]);
    assert_says(refusal(&[(0, 2), (1, 2), (2, 2), (3, 2)], |_| ()), &["as3a2", "past NNLO"]);
    assert_says(refusal(&[(0, 2), (2, 2)], |_| ()), &["as2a2", "order below"]);
    assert_says(
        refusal(&[(0, 0)], |own| own.descriptor.scales.fixed.extend(ScaleKind::ALL)),
        &["built into"],
    );
    let fragmentation = |own: &mut HeaderParts| {
        own.descriptor.convolutions = vec![Convolution::fragmentation(Pid::new(211))];
        own.descriptor.scales.fragmentation = Some(Scale::single(0));
    };
    assert_says(refusal(&[(0, 0), (1, 0)], fragmentation), &["fragmentation function"]);
    assert_says(add(&grid(&[(0, 0), (1, 0)], |_| ()), 6).unwrap().1, &["6 flavours", "10 GeV"]);
    assert_says(add(&grid(&[(0, 0), (1, 0)], |_| ()), 2).unwrap_err(), &["from 3 to 6"]);
}
