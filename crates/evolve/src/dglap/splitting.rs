//! The splitting functions in the MS-bar scheme, as coefficients of powers of αs/4π.
//!
//! Each list has the non-singlet functions P⁺ and P⁻, that of the total valence, and then the singlet's qq, qg,
//! gq and gg. The factor 2 nf is in qg.
//!
//! NLO is from Curci, Furmanski and Petronzio, and for polarised densities from hep-ph/9512218. NNLO has the
//! parametrisations of hep-ph/0403192 and hep-ph/0404111, which are good to 10⁻³.

use super::mesh::Ends;
use super::special::{CA, CF, Fraction, TR, ZETA2, ZETA3, polynomial};

/// The functions at z < 1, in the order `level` above the leading one.
pub(super) fn functions(level: usize, flavours: f64, polarised: bool, at: &Fraction) -> [f64; 7] {
    match level {
        0 => leading(flavours, polarised, at),
        1 => next_to_leading(flavours, polarised, at),
        _ => third(flavours, at),
    }
}

/// What the same functions have at z = 1. Polarisation changes nothing there.
pub(super) fn ends(level: usize, flavours: f64) -> [Ends; 7] {
    let tf = TR * flavours;
    let cusp = 4.0 * (CA * (67.0 / 9.0 - 2.0 * ZETA2) - 20.0 / 9.0 * tf);
    let [plus, minus, gluon] = match level {
        0 => [[4.0 * CF, 3.0 * CF], [4.0 * CF, 3.0 * CF], [4.0 * CA, (11.0 * CA - 4.0 * tf) / 3.0]],
        1 => {
            let of_quark = CF * (1.5 - 12.0 * ZETA2 + 24.0 * ZETA3)
                + CA * (17.0 / 6.0 + 44.0 / 3.0 * ZETA2 - 12.0 * ZETA3)
                - tf * (2.0 + 16.0 * ZETA2) / 3.0;
            let of_gluon =
                CA * CA * (32.0 / 3.0 + 12.0 * ZETA3) - tf * (4.0 * CF + 16.0 / 3.0 * CA);
            [[CF * cusp, CF * of_quark], [CF * cusp, CF * of_quark], [CA * cusp, of_gluon]]
        }
        _ => {
            let quark = [1174.898, -183.187, -64.0 / 81.0];
            let all = [
                [quark, [1295.384, -173.927, 1.13067]],
                [quark, [1295.470, -173.933, 1.13067]],
                [[2643.521, -412.172, -16.0 / 9.0], [4425.894, -528.723, 6.4630]],
            ];
            all.map(|pair| pair.map(|own| polynomial(flavours, &own)))
        }
    };
    [plus, minus, minus, plus, [0.0; 2], [0.0; 2], gluon]
        .map(|[pole, delta]| Ends { poles: [pole, 0.0], delta })
}

fn leading(flavours: f64, polarised: bool, &Fraction { z, rest, .. }: &Fraction) -> [f64; 7] {
    let quark = 2.0 * CF * (1.0 + z * z) / rest;
    let [qg, gq, gg] = match polarised {
        false => [z * z + rest * rest, (1.0 + rest * rest) / z, z / rest + rest / z + z * rest],
        true => [z - rest, 1.0 + rest, 1.0 / rest + rest - z],
    };
    [quark, quark, quark, quark, 4.0 * TR * flavours * qg, 2.0 * CF * gq, 4.0 * CA * gg]
}

fn next_to_leading(flavours: f64, polarised: bool, at: &Fraction) -> [f64; 7] {
    // The formulas are for αs/2π, as they were published.
    let (&Fraction { z, rest, l0, l1 }, tf, s2) = (at, TR * flavours, at.s2());
    let [p, mirrored] = [rest, 1.0 + z].map(|own| 2.0 / own - 2.0 + own);
    let same = CF
        * (CF
            * (-p * l0 * (2.0 * l1 + 1.5)
                - l0 * (1.5 + 3.5 * z)
                - 0.5 * (1.0 + z) * l0 * l0
                - 5.0 * rest)
            + CA * (p * polynomial(l0, &[67.0 / 18.0 - ZETA2, 11.0 / 6.0, 0.5])
                + (1.0 + z) * l0
                + 20.0 / 3.0 * rest)
            - tf * (p * (10.0 / 9.0 + 2.0 / 3.0 * l0) + 4.0 / 3.0 * rest));
    let opposite = CF * (2.0 * CF - CA) * (mirrored * s2 + (1.0 + z) * l0 + 2.0 * rest);
    let (opposite, [pure, qg, gq, gg]) = match polarised {
        false => (opposite, singlet(tf, at, s2)),
        true => (-opposite, polarised_singlet(tf, at, s2)),
    };
    let [plus, minus] = [same + opposite, same - opposite];
    [plus, minus, minus, plus + pure, qg, gq, gg].map(|own| 4.0 * own)
}

/// The pure singlet, qg, gq and gg at NLO.
fn singlet(tf: f64, &Fraction { z, rest, l0, l1 }: &Fraction, s2: f64) -> [f64; 4] {
    let of_z = |coefficients: &[f64]| polynomial(z, coefficients);
    let of_l0 = |coefficients: &[f64]| polynomial(l0, coefficients);
    let pure = 2.0
        * CF
        * tf
        * of_l0(&[
            of_z(&[20.0 / 9.0, -2.0, 6.0, -56.0 / 9.0]) / z,
            of_z(&[1.0, 5.0, 8.0 / 3.0]),
            -1.0 - z,
        ]);

    let ([p, mirrored], ratio) = ([rest, 1.0 + z].map(|own| z * z + own * own), l1 - l0);
    let qg = tf
        * CF
        * (of_l0(&[4.0 - 9.0 * z + 4.0 * l1, 4.0 * z - 1.0, 2.0 * z - 1.0])
            + p * polynomial(ratio, &[10.0 - 4.0 * ZETA2, -4.0, 2.0]))
        + tf * CA
            * (of_l0(&[
                of_z(&[40.0, 182.0, 14.0]) / (9.0 * z) - 4.0 * l1,
                (136.0 * z - 38.0) / 3.0,
                -2.0 - 8.0 * z,
            ]) + p * of_l0(&[
                2.0 * ZETA2 - 218.0 / 9.0 + 2.0 * l1 * (2.0 - l1),
                44.0 / 3.0,
                -1.0,
            ]) + 2.0 * mirrored * s2);

    let [p, mirrored] = [rest, 1.0 + z].map(|own| (1.0 + own * own) / z);
    let gq = CF
        * CF
        * (of_l0(&[-2.5 - 3.5 * z - 2.0 * z * l1, 2.0 + 3.5 * z, 0.5 * z - 1.0])
            - p * l1 * (3.0 + l1))
        + CF * CA
            * (of_l0(&[
                of_z(&[28.0, 32.5, 44.0]) / 9.0 + 2.0 * z * l1,
                -of_z(&[12.0, 5.0, 8.0 / 3.0]),
                4.0 + z,
            ]) + p * of_l0(&[0.5 - ZETA2 + l1 * (11.0 / 3.0 + l1), -2.0 * l1, 0.5])
                - mirrored * s2)
        - CF * tf * (4.0 / 3.0 * z + p * (20.0 / 9.0 + 4.0 / 3.0 * l1));

    let (p, mirrored) =
        (1.0 / rest + 1.0 / z - 2.0 + z * rest, 1.0 / (1.0 + z) - 1.0 / z - 2.0 - z * (1.0 + z));
    let gg = CF
        * tf
        * of_l0(&[of_z(&[4.0 / 3.0, -16.0, 8.0, 20.0 / 3.0]) / z, -6.0 - 10.0 * z, -2.0 - 2.0 * z])
        + CA * tf
            * (2.0 * rest + 26.0 / 9.0 * (z * z - 1.0 / z)
                - 4.0 / 3.0 * (1.0 + z) * l0
                - 20.0 / 9.0 * p)
        + CA * CA
            * (of_l0(&[
                13.5 * rest + 67.0 / 9.0 * (z * z - 1.0 / z),
                of_z(&[-25.0, 11.0, -44.0]) / 3.0,
                4.0 + 4.0 * z,
            ]) + p * of_l0(&[67.0 / 9.0 - 2.0 * ZETA2, -4.0 * l1, 1.0])
                + 2.0 * mirrored * s2);
    [pure, qg, gq, gg]
}

fn polarised_singlet(tf: f64, &Fraction { z, rest, l0, l1 }: &Fraction, s2: f64) -> [f64; 4] {
    let of_l0 = |coefficients: &[f64]| polynomial(l0, coefficients);
    let (pure, crossed) =
        (2.0 * CF * tf * of_l0(&[rest, 3.0 * z - 1.0, -1.0 - z]), 2.0 * s2 - 3.0 * l0 * l0);

    let p = z - rest;
    let qg = tf
        * CF
        * (27.0 * z - 22.0 - 9.0 * l0
            + 8.0 * rest * l1
            + p * of_l0(&[2.0 * l1 * l1 - 4.0 * ZETA2, -4.0 * l1, 1.0]))
        + tf * CA
            * (24.0 - 22.0 * z - 8.0 * rest * l1
                + (2.0 + 16.0 * z) * l0
                + 2.0 * p * (ZETA2 - l1 * l1)
                + (1.0 + 2.0 * z) * crossed);

    let p = 1.0 + rest;
    let gq = CF
        * CF
        * (p * (0.5 * l0 * l0 - l1 * l1 - 4.0) - 0.5 - (2.0 - 0.5 * z) * l0 - (2.0 + z) * l1)
        + CF * CA
            * ((41.0 + 35.0 * z) / 9.0
                + (4.0 - 13.0 * z) * l0
                + (10.0 + z) / 3.0 * l1
                + p * (l1 * (l1 - 2.0 * l0) - ZETA2)
                - (1.0 + 0.5 * z) * crossed)
        - CF * tf * (4.0 / 9.0 * (4.0 + z) + 4.0 / 3.0 * p * l1);

    let (p, mirrored) = (1.0 / rest + rest - z, 1.0 / (1.0 + z) + 1.0 + 2.0 * z);
    let gg = CA
        * CA
        * (of_l0(&[-9.5 * rest, (29.0 - 67.0 * z) / 3.0, 4.0 + 4.0 * z])
            + p * of_l0(&[67.0 / 9.0 - 2.0 * ZETA2, -4.0 * l1, 1.0])
            - 2.0 * mirrored * s2)
        - CA * tf * (4.0 * rest + 4.0 / 3.0 * (1.0 + z) * l0 + 20.0 / 9.0 * p)
        - CF * tf * of_l0(&[10.0 * rest, 10.0 - 2.0 * z, 2.0 + 2.0 * z]);
    [pure, qg, gq, gg]
}

/// NNLO. Each function is a polynomial in nf.
fn third(flavours: f64, &Fraction { z, rest, l0, l1 }: &Fraction) -> [f64; 7] {
    let of_z = |coefficients: &[f64]| polynomial(z, coefficients);
    // These two start with the first power.
    let of_l0 = |coefficients: &[f64]| l0 * polynomial(l0, coefficients);
    let of_l1 = |coefficients: &[f64]| l1 * polynomial(l1, coefficients);
    let of_nf = |coefficients: [f64; 3]| polynomial(flavours, &coefficients);
    let [quark_pole, .., gluon_pole] = ends(2, flavours).map(|own| own.poles[0] / rest);

    let both =
        (64.0 + z / rest * of_l0(&[320.0, 96.0]) + rest * (384.0 + of_l0(&[352.0, 48.0]))) / 81.0;
    let plus = quark_pole
        + of_nf([
            of_z(&[1641.1, -3135.0, 243.6, -522.1])
                + of_l0(&[1258.0, 294.9, 800.0 / 27.0, 128.0 / 81.0])
                + l1 * (714.1 + of_l0(&[563.9, 256.8])),
            of_z(&[-197.0, 381.1, 72.94, 44.79])
                - of_l0(&[152.6, 2608.0 / 81.0, 64.0 / 27.0 + 1.497 * z])
                - l1 * (5120.0 / 81.0 + 56.66 * l0),
            both,
        ]);
    let minus = quark_pole
        + of_nf([
            of_z(&[1860.2, -3505.0, 297.0, -433.2])
                + of_l0(&[1465.2, 399.2, 320.0 / 9.0, 116.0 / 81.0])
                + l1 * (714.1 + of_l0(&[684.0, 251.2])),
            of_z(&[-216.62, 406.5, 77.89, 34.76])
                - of_l0(&[172.69, 3216.0 / 81.0, 256.0 / 81.0 + 1.136 * z])
                - l1 * (5120.0 / 81.0 + 65.43 * l0),
            both,
        ]);
    let sea = rest * (of_z(&[151.49, 44.51, -43.12, 4.820]) - l1 * (163.9 / z + 7.208 * z))
        + of_l0(&[178.04, 6.892, -80.0 / 27.0, 40.0 / 27.0])
        + l1 * of_l0(&[-173.1, 46.18]);

    let pure = rest
        * of_nf([
            0.0,
            of_z(&[177.4, 392.9, -101.4]) - (506.0 + 3584.0 / 27.0 * l0) / z
                + of_l0(&[-661.6, 131.4, -400.0 / 9.0, 160.0 / 27.0])
                - of_l1(&[72.11 + 57.04 * l0, 9.751, 5.926]),
            of_z(&[100.1, -125.2, 49.26, -12.59])
                + 256.0 / (81.0 * z)
                + of_l0(&[61.75, 17.89, 32.0 / 27.0])
                + of_l1(&[5.944 - 1.889 * l0, 1.778]),
        ]);
    let qg = of_nf([
        0.0,
        of_z(&[2522.0, -3316.0, 2126.0]) - (1268.3 + 896.0 / 3.0 * l0) / z
            + of_l0(&[424.9, 881.5, -44.0 / 3.0 - 252.5 * z, 536.0 / 27.0])
            + of_l1(&[104.42 + of_l0(&[1823.0, -25.22]), -120.5, -70.0 / 9.0, 100.0 / 27.0]),
        of_z(&[-252.0, 158.0, 145.4, -139.28]) + 1112.0 / (243.0 * z)
            - of_l0(&[254.0, 90.8 + 98.07 * z, 376.0 / 27.0 - 11.70 * z, 16.0 / 9.0])
            + of_l1(&[-5.496 - of_l0(&[53.09, 80.616]), 200.0 / 27.0, 20.0 / 27.0]),
    ]);
    let gq = of_nf([
        of_z(&[-4307.0, 489.3, 1452.0, 146.0])
            + (6163.1 + 1189.3 * l0) / z
            + of_l0(&[4033.0, -1794.0 - 972.9 * z, 1568.0 / 9.0, -4288.0 / 81.0])
            + of_l1(&[2193.0 - 447.3 * l0 * l0, 606.3, 2200.0 / 27.0, 400.0 / 81.0]),
        of_z(&[-183.8, 33.35, -277.9])
            + (71.082 * l0 - 46.41) / z
            + of_l0(&[174.8, 20.39 + 108.6 * z, 704.0 / 81.0, 128.0 / 27.0])
            - of_l1(&[296.7 + 49.68 * l0, 68.069, 400.0 / 81.0]),
        (64.0 * (2.0 * z - rest / z)
            + of_l1(&[320.0 * (rest / z + 0.8 * z), 96.0 * (rest / z + 0.5 * z)]))
            / 27.0,
    ]);
    let gg = gluon_pole
        + of_nf([
            of_z(&[-20852.0, 3968.0, -3363.0, 4848.0])
                + (14214.0 + 2675.8 * l0) / z
                + of_l0(&[274.4, -7471.0, 72.0, -144.0])
                + l1 * (3589.0 + of_l0(&[7305.0, 8757.0])),
            of_z(&[-350.2, 755.7, -713.8, 559.3])
                + (182.96 + 157.27 * l0) / z
                + of_l0(&[1541.0, 491.3, 832.0 / 9.0, 512.0 / 27.0])
                + l1 * (of_l0(&[26.15, -808.7]) - 320.0),
            of_z(&[-13.878, 153.4, -187.7, 52.75]) - 680.0 / (243.0 * z)
                + of_l0(&[-3.422, 9.680, -32.0 / 27.0])
                - l1 * of_l0(&[115.6 - 85.25 * z, 63.23]),
        ]);
    [plus, minus, minus + flavours * sea, plus + pure, qg, gq, gg]
}
