//! Factorises a channel: u·g + d·g + s·g is (u + d + s)·g, one pass over the weights, not three.

use std::collections::BTreeMap;

use partongrid_format::Channel;

use crate::Pid;

/// A linear combination of one convolution's flavours, by their positions in the layout.
type Combination = Vec<(usize, f64)>;

/// A factor times one combination for each convolution.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Product {
    pub(crate) factor: f64,
    pub(crate) combinations: Vec<Combination>,
}

/// The products in a [`Bundle`].
pub(crate) const BUNDLED: usize = 8;

/// Products side by side. For each convolution: flavours, each with its coefficient in each product.
pub(crate) type Bundle = Vec<Vec<(usize, [f64; BUNDLED])>>;

/// The same products in bundles, or none if there is only one.
pub(super) fn bundle(products: &[Product]) -> Vec<Bundle> {
    let along = |products: &[Product], axis: usize| {
        let mut flavours = BTreeMap::new();
        for (lane, product) in products.iter().enumerate() {
            for &(flavour, by) in &product.combinations[axis] {
                let factor = if axis == 0 { product.factor } else { 1.0 };
                flavours.entry(flavour).or_insert([0.0; BUNDLED])[lane] = factor * by;
            }
        }
        Vec::from_iter(flavours)
    };
    let bundles = products.chunks(BUNDLED).filter(|_| products.len() > 1);
    bundles
        .map(|own| (0..own[0].combinations.len()).map(|axis| along(own, axis)).collect())
        .collect()
}

/// Few products, though not always the fewest, whose sum is the channel.
pub(super) fn factorise(channel: &Channel, flavours: &[Vec<Pid>]) -> Vec<Product> {
    let product = |term: &partongrid_format::Term| {
        let single = |(pid, known): (&Pid, &Vec<Pid>)| {
            vec![(known.partition_point(|other| other < pid), 1.0)]
        };
        Product {
            factor: term.factor,
            combinations: term.pids.iter().zip(flavours).map(single).collect(),
        }
    };
    let terms: Vec<Product> = channel.terms.iter().map(product).collect();
    let forwards = (0..flavours.len()).fold(terms.clone(), join_along);
    let backwards = (0..flavours.len()).rev().fold(terms, join_along);
    if backwards.len() < forwards.len() { backwards } else { forwards }
}

/// Adds up the products that differ only in the combination of one convolution.
fn join_along(products: Vec<Product>, axis: usize) -> Vec<Product> {
    let mut groups = BTreeMap::new();
    for Product { factor, mut combinations } in products {
        let own = std::mem::take(&mut combinations[axis]);
        let bits = |combination: &Combination| {
            combination.iter().map(|&(flavour, by)| (flavour, by.to_bits())).collect()
        };
        let key: Vec<Vec<(usize, u64)>> = combinations.iter().map(bits).collect();
        let (_, sum) = groups.entry(key).or_insert((combinations, BTreeMap::new()));
        for (flavour, by) in own {
            *sum.entry(flavour).or_insert(0.0) += factor * by;
        }
    }
    let joined = groups.into_values().filter_map(
        |(mut combinations, mut sum): (_, BTreeMap<usize, f64>)| {
            sum.retain(|_, by| *by != 0.0);
            // With the largest coefficient taken out, proportional combinations are equal.
            let factor = sum.values().copied().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
            combinations[axis] =
                sum.into_iter().map(|(flavour, by)| (flavour, by / factor)).collect();
            Some(Product { factor, combinations })
        },
    );
    joined.collect()
}

#[cfg(test)]
mod tests {
    use partongrid_format::Term;

    use super::*;

    #[test]
    fn an_outer_product_becomes_one_product_and_cancelling_terms_none() {
        let flavours = vec![[1, 2].map(Pid::new).to_vec(); 2];
        let channel = |terms: &[(f64, [i32; 2])]| {
            Channel::new(terms.iter().map(|&(factor, pids)| Term::new(factor, pids)))
        };
        // (d + 2u)(3d − 6u)
        let outer = channel(&[(3.0, [1, 1]), (-6.0, [1, 2]), (6.0, [2, 1]), (-12.0, [2, 2])]);
        let combinations = vec![vec![(0, 0.5), (1, 1.0)], vec![(0, -0.5), (1, 1.0)]];
        assert_eq!(factorise(&outer, &flavours), [Product { factor: -12.0, combinations }]);
        assert_eq!(factorise(&channel(&[(1.0, [1, 2]), (1.0, [2, 1])]), &flavours).len(), 2);
        assert_eq!(factorise(&channel(&[(1.0, [1, 2]), (-1.0, [1, 2])]), &flavours), []);
    }
}
