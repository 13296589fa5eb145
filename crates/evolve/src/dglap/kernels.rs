//! The series that act on the flavours while their number is fixed.

use super::mesh::{Mesh, Series, combination};
use super::splitting;

/// The differences of q + q̄ between flavours; those of q − q̄; and the sum of all q − q̄.
pub(crate) const PLUS: usize = 0;
pub(crate) const MINUS: usize = 1;
pub(crate) const VALENCE: usize = 2;
/// The matrix on Σ and g, by rows.
pub(crate) const QQ: usize = 3;
pub(crate) const QG: usize = 4;
pub(crate) const GQ: usize = 5;
pub(crate) const GG: usize = 6;

/// For each kernel of a product, the pairs of kernels of its factors that are multiplied.
const PRODUCTS: [&[[usize; 2]]; 7] = [
    &[[PLUS, PLUS]],
    &[[MINUS, MINUS]],
    &[[VALENCE, VALENCE]],
    &[[QQ, QQ], [QG, GQ]],
    &[[QQ, QG], [QG, GG]],
    &[[GQ, QQ], [GG, GQ]],
    &[[GQ, QG], [GG, GG]],
];

/// A splitting function, a product of some, or an evolution.
#[derive(Clone)]
pub(crate) struct Kernels(pub(crate) [Series; 7]);

impl Kernels {
    pub(super) fn zero(mesh: &Mesh) -> Self {
        Self(std::array::from_fn(|_| mesh.zero()))
    }

    pub(super) fn one(mesh: &Mesh) -> Self {
        Self(std::array::from_fn(
            |own| if [QG, GQ].contains(&own) { mesh.zero() } else { mesh.one() },
        ))
    }

    /// The splitting functions in the order `level` above the leading one, as coefficients of powers of αs/4π.
    pub(crate) fn splitting(mesh: &Mesh, level: usize, flavours: u8, polarised: bool) -> Self {
        let flavours = f64::from(flavours);
        Self(mesh.series(
            |at| splitting::functions(level, flavours, polarised, at),
            splitting::ends(level, flavours),
        ))
    }

    /// The sum of some kernels, each times its factor. There must be at least one.
    pub(super) fn combination<'a>(
        terms: impl IntoIterator<Item = (f64, &'a Self), IntoIter: Clone>,
    ) -> Self {
        let terms = terms.into_iter();
        Self(std::array::from_fn(|own| {
            combination(terms.clone().map(|(factor, all)| (factor, &all.0[own])))
        }))
    }

    /// The sum of the products of some pairs.
    pub(crate) fn products(mesh: &Mesh, pairs: &[[&Self; 2]]) -> Self {
        Self(PRODUCTS.map(|products| {
            let mut sum = mesh.zero();
            for [first, second] in pairs {
                products
                    .iter()
                    .for_each(|&[a, b]| mesh.add_product(&first.0[a], &second.0[b], &mut sum));
            }
            sum
        }))
    }
}
