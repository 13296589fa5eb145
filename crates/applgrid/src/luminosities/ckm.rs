//! The squared CKM elements that weight the channels of W production.

use super::GLUON;
use crate::objects::Objects;

/// What a file says of the CKM matrix.
pub(crate) enum Matrix {
    /// Nothing, so APPLgrid's own values hold.
    Default,
    /// The elements, with the rows u, c, t and the columns d, s, b.
    Elements(Vec<f64>),
    /// The squares for each pair of partons, from −6 on.
    Squares { size: usize, values: Vec<f64> },
}

impl Matrix {
    pub(crate) fn read(objects: &Objects) -> Result<Self, String> {
        let filled =
            |name| Ok::<_, String>(objects.numbers(name)?.filter(|own| !own.is_empty()).cloned());
        match (filled("CKM")?, filled("CKM2")?) {
            (Some(values), _) if values.len() == 9 => Ok(Self::Elements(values)),
            (None, Some(values)) if [169, 196].contains(&values.len()) => {
                Ok(Self::Squares { size: values.len().isqrt(), values })
            }
            (None, None) => Ok(Self::Default),
            _ => Err("its CKM matrix is not 3 × 3, 13 × 13 or 14 × 14".to_owned()),
        }
    }

    /// The square for two partons that make a W of this charge, which is 1 or −1.
    pub(super) fn square(&self, charge: i32, [a, b]: [i32; 2]) -> f64 {
        // For a W⁺ the quark is u, c or t, and the antiquark is that of d, s or b.
        let (up, down) = ((charge * a).max(charge * b), -(charge * a).min(charge * b));
        let is_pair = [2, 4, 6].contains(&up) && [1, 3, 5].contains(&down);
        match self {
            Self::Squares { size, values } if a.max(b) <= 6 => {
                values[(a + 6) as usize * size + (b + 6) as usize]
            }
            Self::Elements(values) if is_pair => {
                values[(up / 2 - 1) as usize * 3 + (down / 2) as usize].powi(2)
            }
            Self::Default if is_pair => match (up, down) {
                (2, 1) | (4, 3) => 0.950625,
                (2, 3) | (4, 1) => 0.049284,
                _ => 0.0,
            },
            _ => 0.0,
        }
    }

    /// The factor on a pair of partons. Beside a gluon, a quark takes the sum over all that it can turn into.
    pub(super) fn factor(&self, charge: i32, pair: [i32; 2]) -> f64 {
        match pair {
            [GLUON, GLUON] => 1.0,
            [GLUON, quark] | [quark, GLUON] => {
                (-6..=6).map(|other| self.square(charge, [quark, other])).sum()
            }
            _ => self.square(charge, pair),
        }
    }
}
