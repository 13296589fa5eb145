use partongrid_format::{ConvolutionKind, Header, Order};

use crate::Error;

/// The factors ξR, ξF and ξA by which the scales μR, μF and μA (not their squares) are varied.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ScaleFactors([f64; 3]);

/// The two varied scales of a 9-point band; the first seven are the 7-point band.
const PAIRS: [(f64, f64); 9] = [
    (1.0, 1.0),
    (2.0, 2.0),
    (0.5, 0.5),
    (2.0, 1.0),
    (1.0, 2.0),
    (0.5, 1.0),
    (1.0, 0.5),
    (2.0, 0.5),
    (0.5, 2.0),
];

impl ScaleFactors {
    /// The central scales, at which all three factors are 1.
    pub const CENTRAL: Self = Self([1.0; 3]);

    /// The scale factors ξR, ξF and ξA, each of which must lie between 1e-6 and 1e6.
    pub fn new(xi_r: f64, xi_f: f64, xi_a: f64) -> Result<Self, Error> {
        let factors = [xi_r, xi_f, xi_a];
        match factors.iter().zip(NAMES).find(|(xi, _)| !(1e-6..=1e6).contains(*xi)) {
            Some((xi, name)) => {
                Err(Error::Argument(format!("{name} is {xi:?}; it must lie between 1e-6 and 1e6")))
            }
            None => Ok(Self(factors)),
        }
    }

    /// The factor ξR of the renormalisation scale.
    pub fn xi_r(self) -> f64 {
        self.0[0]
    }

    /// The factor ξF of the factorisation scale.
    pub fn xi_f(self) -> f64 {
        self.0[1]
    }

    /// The factor ξA of the fragmentation scale.
    pub fn xi_a(self) -> f64 {
        self.0[2]
    }

    pub(crate) fn squares(self) -> [f64; 3] {
        self.0.map(|xi| xi * xi)
    }

    /// The product of an order's powers of the logarithms.
    pub(crate) fn logarithms(self, order: Order) -> f64 {
        let powers = self.squares().into_iter().zip([order.log_xir, order.log_xif, order.log_xia]);
        powers
            .map(|(xi2, power)| if power == 0 { 1.0 } else { xi2.ln().powi(power.into()) })
            .product()
    }

    /// The choices of a band around these factors, which come first. Each is varied by 2 and ½:
    ///
    /// | points | varied |
    /// |---|---|
    /// | 1 | nothing |
    /// | 3 | all three together |
    /// | 9 | ξR and ξF apart; ξR and ξA if the grid has no PDF |
    /// | 7 | as 9, without the two whose ratio is 4 |
    /// | 27 | all three apart |
    /// | 17 | as 27, with ξR and ξA each within a factor 2 of ξF |
    pub fn band(self, points: usize, header: &Header) -> Result<Vec<Self>, Error> {
        let relative: Vec<[f64; 3]> = match points {
            1 | 3 => PAIRS[..points].iter().map(|&(xi, _)| [xi; 3]).collect(),
            7 | 9 if has(header, ConvolutionKind::Pdf) => {
                PAIRS[..points].iter().map(|&(r, f)| [r, f, 1.0]).collect()
            }
            7 | 9 => PAIRS[..points].iter().map(|&(r, a)| [r, 1.0, a]).collect(),
            17 | 27 => {
                let all = PAIRS.iter().flat_map(|&(r, f)| [1.0, 2.0, 0.5].map(|a| [r, f, a]));
                let near = |xi: f64, f: f64| xi.max(f) <= 2.0 * xi.min(f);
                all.filter(|&[r, f, a]| points == 27 || (near(r, f) && near(a, f))).collect()
            }
            _ => {
                return Err(Error::Argument(format!(
                    "a band has 1, 3, 7, 9, 17 or 27 points, not {points}"
                )));
            }
        };
        Ok(relative
            .iter()
            .map(|by| Self(std::array::from_fn(|index| self.0[index] * by[index])))
            .collect())
    }
}

pub(crate) const NAMES: [&str; 3] = ["ξR", "ξF", "ξA"];

pub(crate) fn has(header: &Header, kind: ConvolutionKind) -> bool {
    header.descriptor.convolutions.iter().any(|convolution| convolution.kind == kind)
}
