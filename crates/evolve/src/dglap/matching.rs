//! What the densities gain at the threshold of a heavy quark h, which lies at its pole mass. The functions are
//! coefficients of powers of αs/4π above the threshold.

use super::mesh::Ends;
use super::special::{CA, CF, Fraction, TR, ZETA2, ZETA3, polynomial};

/// At first order only an intrinsic heavy quark takes part: it gives h and g (arXiv:1510.02491).
pub(super) fn intrinsic(&Fraction { z, rest, l0, l1 }: &Fraction) -> [f64; 2] {
    [(1.0 + z * z) / rest * (2.0 * l1 + 1.0), (1.0 + rest * rest) / z * (2.0 * l0 + 1.0)]
        .map(|own| -2.0 * CF * own)
}

pub(super) const INTRINSIC_ENDS: [Ends; 2] =
    [Ends { poles: [-4.0 * CF, -8.0 * CF], delta: 4.0 * CF }, Ends::NONE];

/// At second order: a light quark from itself, g from Σ, g from g, h + h̄ from Σ, and h + h̄ from g
/// (hep-ph/9612398). The last is the parametrisation of hep-ph/0408244.
pub(super) fn light(at: &Fraction) -> [f64; 5] {
    let (&Fraction { z, rest, l0, l1 }, [dilogarithm, nielsen]) = (at, at.polylogarithms());
    let of_z = |coefficients: &[f64]| polynomial(z, coefficients);
    let of_l0 = |coefficients: &[f64]| polynomial(l0, coefficients);
    let (pole, p) = (224.0 / (27.0 * rest), (1.0 + z * z) / rest);

    let qq = pole
        + of_l0(&[(44.0 - 268.0 * z) / 27.0, 20.0 / 9.0 * p + 8.0 / 3.0 * rest, 2.0 / 3.0 * p]);
    let gq = polynomial(
        l1,
        &[
            (448.0 * rest / z + 344.0 * z) / 27.0,
            (80.0 * rest / z + 64.0 * z) / 9.0,
            (8.0 * rest / z + 4.0 * z) / 3.0,
        ],
    );
    let gg = CF
        * of_l0(&[
            of_z(&[-8.0, 80.0, -48.0, -24.0]) / z,
            32.0 + 48.0 * z,
            6.0 + 10.0 * z,
            4.0 / 3.0 * (1.0 + z),
        ])
        + CA * of_l0(&[
            pole + of_z(&[556.0, -628.0, 548.0, -700.0]) / (27.0 * z) - 4.0 / 3.0 * z * l1,
            (52.0 + 88.0 * z) / 9.0,
            4.0 / 3.0 * (1.0 + z),
        ]);
    let shifted = dilogarithm - ZETA2;
    let hq = (1.0 + z) * of_l0(&[32.0 * nielsen, 16.0 * shifted, 0.0, -4.0 / 3.0])
        + shifted * of_z(&[32.0 / 3.0, 8.0, -8.0, -32.0 / 3.0]) / z
        + of_l0(&[
            of_z(&[-448.0, -36.0, -1116.0, 1600.0]) / (27.0 * z),
            -of_z(&[168.0, 264.0, 448.0]) / 9.0,
            of_z(&[2.0, 10.0, 16.0 / 3.0]),
        ]);
    let hg = of_l0(&[of_z(&[-24.89, -187.8, 249.6]) / z, -93.68, -3.292 - 146.8 * l1, -1.556])
        - polynomial(l1, &[0.0, 2.770, 0.400, 1.111]);
    [CF * TR * qq, CF * TR * gq, TR * gg, CF * TR * hq, hg]
}

pub(super) const LIGHT_ENDS: [Ends; 5] = [
    Ends {
        poles: [CF * TR * 224.0 / 27.0, 0.0],
        delta: CF * TR * (73.0 / 18.0 + 40.0 / 9.0 * ZETA2 - 8.0 / 3.0 * ZETA3),
    },
    Ends::NONE,
    Ends { poles: [CA * TR * 224.0 / 27.0, 0.0], delta: TR * (10.0 / 9.0 * CA - 15.0 * CF) },
    Ends::NONE,
    Ends { poles: [0.0; 2], delta: -0.006 },
];
