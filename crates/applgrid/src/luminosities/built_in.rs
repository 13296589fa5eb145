//! The luminosities that APPLgrid has built in, as rules on sets of partons.

use super::{GLUON, Matrix, Sum};

const G: &[i32] = &[GLUON];
const UP: &[i32] = &[2, 4];
const DOWN: &[i32] = &[1, 3, 5];
const ALL_QUARKS: &[i32] = &[-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6];

/// The channels of the luminosity with this name.
pub(super) fn channels(name: &str, matrix: &Matrix) -> Option<Vec<Sum>> {
    Some(match name {
        "mcfm-z" => z(),
        "mcfm-zjet" => [z(), z_with_jet()].concat(),
        "mcfm-wp" => w(1, matrix),
        "mcfm-wm" => w(-1, matrix),
        "mcfm-wpjet" => [w(1, matrix), vec![cross(G, G)]].concat(),
        "mcfm-wmjet" => [w(-1, matrix), vec![cross(G, G)]].concat(),
        "mcfm-wpc" => w_with_charm(1, matrix),
        "mcfm-wmc" => w_with_charm(-1, matrix),
        "mcfm-CC" => heavy_quarks(&[1, 2, 3]),
        "mcfm-BB" => heavy_quarks(&[1, 2, 3, 4]),
        "mcfm-TT" => heavy_quarks(&[1, 2, 3, 4, 5]),
        "nlojet" | "nlojetpp" | "jetrad" => jets(name),
        "vrapzLO" => vrap(2),
        "vrapzNLO" => vrap(6),
        "vrapzNNLO" => vrap(19),
        "dis" => {
            let charge2 = |[quark, _]: [i32; 2]| if quark % 2 == 0 { 4.0 / 9.0 } else { 1.0 / 9.0 };
            vec![cross(G, G), cross(ALL_QUARKS, G), weighted(cross(ALL_QUARKS, G), charge2)]
        }
        "basic" => (-5..=5).flat_map(|a| (-5..=5).map(move |b| cross(&[a], &[b]))).collect(),
        _ => return None,
    })
}

/// Each of `first` with each of `second`.
fn cross(first: &[i32], second: &[i32]) -> Sum {
    first.iter().flat_map(|&a| second.iter().map(move |&b| (1.0, [a, b]))).collect()
}

/// Each of `first` with each of `second` for which `rule` holds.
fn matching(first: &[i32], second: &[i32], rule: fn(i32, i32) -> bool) -> Sum {
    cross(first, second).into_iter().filter(|&(_, [a, b])| rule(a, b)).collect()
}

/// Each quark with its own antiparticle.
fn annihilating(quarks: &[i32]) -> Sum {
    quarks.iter().map(|&quark| (1.0, [quark, -quark])).collect()
}

/// Each quark with itself.
fn identical(quarks: &[i32]) -> Sum {
    quarks.iter().map(|&quark| (1.0, [quark, quark])).collect()
}

fn weighted(sum: Sum, factor: impl Fn([i32; 2]) -> f64) -> Sum {
    sum.into_iter().map(|(own, pair)| (own * factor(pair), pair)).collect()
}

/// The quarks themselves for the sign 1, and their antiparticles for −1.
fn signed(sign: i32, quarks: &[i32]) -> Vec<i32> {
    quarks.iter().map(|quark| sign * quark).collect()
}

fn with_antiquarks(quarks: &[i32]) -> Vec<i32> {
    [signed(-1, quarks), signed(1, quarks)].concat()
}

fn z() -> Vec<Sum> {
    let [up, down, anti_up, anti_down] = quark_types();
    let beside_gluon = [&up, &anti_up, &down, &anti_down];
    let mut all = Vec::from([&up, &down, &anti_up, &anti_down].map(|own| annihilating(own)));
    all.extend(beside_gluon.map(|own| cross(G, own)));
    all.extend(beside_gluon.map(|own| cross(own, G)));
    all
}

/// The channels that follow those of a Z alone.
fn z_with_jet() -> Vec<Sum> {
    let (types, mut all) = (quark_types(), vec![cross(G, G)]);
    for second in &types {
        all.extend(types.iter().map(|first| matching(first, second, |a, b| a.abs() != b.abs())));
    }
    all.extend(types.iter().map(|own| identical(own)));
    all
}

fn quark_types() -> [Vec<i32>; 4] {
    [signed(1, UP), signed(1, DOWN), signed(-1, UP), signed(-1, DOWN)]
}

fn w(charge: i32, matrix: &Matrix) -> Vec<Sum> {
    let (up, down) = (signed(charge, UP), signed(-charge, DOWN));
    // The b quark meets only the gluon.
    let light = &down[..2];
    let all = [
        cross(light, &up),
        cross(&up, light),
        cross(&down, G),
        cross(&up, G),
        cross(G, &down),
        cross(G, &up),
    ];
    all.into_iter().map(|sum| weighted(sum, |pair| matrix.factor(charge, pair))).collect()
}

fn w_with_charm(charge: i32, matrix: &Matrix) -> Vec<Sum> {
    let [d, s] = [-charge, -3 * charge];
    let (light, up) = (signed(charge, &[1, 2, 3]), [-2 * charge]);
    // The parton on this side turns into the charm quark.
    let turning = |side: usize, sum: Sum| {
        weighted(sum, |pair| matrix.square(charge, [pair[side], 4 * charge]))
    };
    vec![
        turning(1, cross(G, &[d, s])),
        turning(0, cross(&[d, s], G)),
        cross(G, G),
        turning(0, cross(&[d, s], &light)),
        turning(1, cross(&light, &[d, s])),
        turning(1, cross(&up, &[d, s])),
        turning(0, cross(&[d, s], &up)),
        turning(0, identical(&[d, s])),
        cross(&[d], &[s]),
        cross(&[s], &[d]),
    ]
}

fn heavy_quarks(light: &[i32]) -> Vec<Sum> {
    let anti = &signed(-1, light);
    vec![
        cross(G, G),
        cross(light, G),
        cross(G, light),
        cross(anti, G),
        cross(G, anti),
        annihilating(light),
        annihilating(anti),
    ]
}

fn jets(name: &str) -> Vec<Sum> {
    let (gluons, quark_gluon, gluon_quark) =
        (cross(G, G), cross(ALL_QUARKS, G), cross(G, ALL_QUARKS));
    let (same, annihilation) = (identical(ALL_QUARKS), annihilating(ALL_QUARKS));
    let like_signs = matching(ALL_QUARKS, ALL_QUARKS, |a, b| a * b > 0 && a != b);
    let unlike_signs = matching(ALL_QUARKS, ALL_QUARKS, |a, b| a * b < 0 && a != -b);
    match name {
        "nlojet" => {
            vec![gluons, quark_gluon, gluon_quark, like_signs, same, annihilation, unlike_signs]
        }
        // The same with the second beam conjugated.
        "nlojetpp" => {
            vec![gluons, quark_gluon, gluon_quark, unlike_signs, annihilation, same, like_signs]
        }
        _ => vec![
            same,
            like_signs,
            annihilation,
            unlike_signs,
            [quark_gluon, gluon_quark].concat(),
            gluons,
        ],
    }
}

/// The first `count` channels for the program Vrap. Those of NNLO are as APPLgrid evaluates them, with two that
/// are empty and with the b̄ quark subtracted in two others.
fn vrap(count: usize) -> Vec<Sum> {
    let (down, up) = (&with_antiquarks(DOWN), &with_antiquarks(UP));
    let quarks = &with_antiquarks(&[1, 2, 3, 4, 5]);
    let valence =
        |a: i32, b: i32| weighted(cross(&[-a, a], &[-b, b]), |[a, b]| f64::from((a * b).signum()));
    let minus_bottom =
        |sum: Sum| weighted(sum, |[a, b]| if (a == -5) != (b == -5) { -1.0 } else { 1.0 });
    let mut all = vec![
        annihilating(down),
        annihilating(up),
        cross(G, down),
        cross(G, up),
        cross(down, G),
        cross(up, G),
        Vec::new(),
        Vec::new(),
        cross(quarks, down),
        cross(quarks, &with_antiquarks(&[2, 4, 6])),
        valence(1, 1),
        [valence(2, 1), valence(1, 2)].concat(),
        valence(2, 2),
        minus_bottom(cross(down, down)),
        minus_bottom([cross(up, down), cross(down, up)].concat()),
        cross(up, up),
        identical(down),
        identical(up),
        cross(G, G),
    ];
    all.truncate(count);
    all
}
