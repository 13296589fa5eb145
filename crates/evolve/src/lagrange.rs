//! Interpolation by polynomials.

/// The weight of each node in the value at `at` of the polynomial through all of them.
pub(crate) fn weights(nodes: &[f64], at: f64) -> impl Iterator<Item = f64> {
    (0..nodes.len()).map(move |own| {
        let others = nodes.iter().enumerate().filter(|&(other, _)| other != own);
        others.map(|(_, node)| (at - node) / (nodes[own] - node)).product()
    })
}

/// The same for `N` of the nodes 0, 1, …, `last`, which are chosen to lie around `at`. Returns the first of
/// them too.
pub(crate) fn around<const N: usize>(at: f64, last: usize) -> (usize, [f64; N]) {
    let first = (at as usize).saturating_sub((N - 1) / 2).min(last + 1 - N);
    let nodes: [f64; N] = std::array::from_fn(|node| node as f64);
    let mut all = weights(&nodes, at - first as f64);
    (first, std::array::from_fn(|_| all.next().unwrap_or_default()))
}
