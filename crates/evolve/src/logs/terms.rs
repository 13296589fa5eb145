//! Which logarithms a grid lacks, and what they are in terms of its lower orders.
//!
//! Write R = ln ξR², F = ln ξF² and Δ = ln(μR²/μF²). Let D₀ and D₁ be the sums over the convolutions of the splitting
//! functions P₀ and P₁. The prediction must not depend on the scales, so an order with αsⁿ adds
//!
//! ```text
//! αs/4π    · [n β₀ R − D₀ F]
//! (αs/4π)² · [n β₁ R + n (n + 1)/2 β₀² R² − (D₁ + β₀ Δ D₀) F + (β₀ D₀ + D₀²)/2 F² − (n + 1) β₀ D₀ R F]
//! ```
//!
//! times itself to the two orders above it.

use std::f64::consts::PI;

use partongrid_format::{ConvolutionKind, Header, Order};

use crate::dglap::coupling::beta;
use crate::error::{Result, refuse};

/// What is done to the densities of one convolution.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Action {
    Leading,
    NextToLeading,
    LeadingTwice,
}

/// One order's weights, with some actions done to them, and the orders that they go into.
pub(super) struct Term {
    /// Each with its convolution.
    pub(super) actions: Vec<(usize, Action)>,
    pub(super) order: Order,
    /// The factor is the first of these, plus the second times Δ.
    pub(super) factor: [f64; 2],
}

/// The logarithms come in three kinds, each of which an order has or lacks as a whole.
fn kind(order: Order) -> (Order, bool, bool) {
    (order.without_logs(), order.log_xir > 0, order.log_xif > 0)
}

/// For each of a grid's orders, the terms that it adds. `filled` says which orders have weights.
pub(super) fn missing(header: &Header, filled: &[bool], flavours: u8) -> Result<Vec<Vec<Term>>> {
    let descriptor = &header.descriptor;
    if let Some(kind) = descriptor.scales.fixed.first() {
        refuse!("its {kind} scale is built into the weights, and has no logarithms");
    }
    let orders = header
        .orders
        .iter()
        .zip(filled)
        .filter(|(order, filled)| **filled && order.correction.is_none());
    let orders = Vec::from_iter(orders.map(|own| *own.0));
    let plain = Vec::from_iter(orders.iter().copied().filter(|own| *own == own.without_logs()));
    let has = |order: Order| orders.iter().any(|&own| kind(own) == kind(order));
    for &order in plain.iter().filter(|own| !has(own.with_logs(0, 1, 0))) {
        if plain.iter().any(|lower| lower.alpha < order.alpha && lower.alphas <= order.alphas) {
            refuse!(
                "the order {order} is an electroweak correction, whose logarithms need the splitting functions of QED; delete that order first"
            );
        }
    }

    let mut all = Vec::new();
    for lower in &header.orders {
        let mut terms = Vec::new();
        let above = plain.iter().filter(|own| {
            plain.contains(lower) && own.alpha == lower.alpha && own.alphas > lower.alphas
        });
        for &order in above {
            let steps = order.alphas - lower.alphas;
            let is_complete = has(order.with_logs(0, 1, 0)) && has(order.with_logs(1, 0, 0));
            if steps > 2 && !is_complete {
                refuse!(
                    "the order {order} is past NNLO, where the logarithms are not worked out; delete that order first"
                );
            } else if steps == 2
                && !is_complete
                && !plain.contains(&Order::new(lower.alphas + 1, lower.alpha))
            {
                refuse!("the logarithms of {order} need the order below it, which has no weights");
            } else if steps <= 2 {
                let own = of_pair(lower.alphas, order, descriptor.convolutions.len(), flavours);
                terms.extend(
                    own.into_iter().filter(|term| !has(term.order) && term.factor != [0.0; 2]),
                );
            }
        }
        all.push(terms);
    }
    for &(index, _) in all.iter().flatten().flat_map(|term| &term.actions) {
        let convolution = &descriptor.convolutions[index];
        // The PDG ids of leptons and gauge bosons lie below 100.
        if convolution.kind != ConvolutionKind::Pdf
            || convolution.particle.get().unsigned_abs() < 100
        {
            refuse!(
                "its convolution {} is with the {convolution}, and logarithms are worked out only for the PDFs of hadrons",
                index + 1
            );
        }
    }
    Ok(all)
}

/// What an order with αs to this `power` adds to one that is one or two steps higher.
fn of_pair(power: u8, higher: Order, convolutions: usize, flavours: u8) -> Vec<Term> {
    use Action::{Leading, LeadingTwice, NextToLeading};
    let (n, [b0, b1, _], steps) = (f64::from(power), beta(flavours), higher.alphas - power);
    let mut terms = Vec::new();
    let mut add = |[r, f]: [u8; 2], factor: [f64; 2], actions: &[(usize, Action)]| {
        let factor = factor.map(|own| own / (4.0 * PI).powi(steps.into()));
        terms.push(Term { actions: actions.to_vec(), order: higher.with_logs(r, f, 0), factor });
    };
    if steps == 1 {
        add([1, 0], [n * b0, 0.0], &[]);
        (0..convolutions).for_each(|own| add([0, 1], [-1.0, 0.0], &[(own, Leading)]));
        return terms;
    }
    add([1, 0], [n * b1, 0.0], &[]);
    add([2, 0], [n * (n + 1.0) / 2.0 * b0 * b0, 0.0], &[]);
    for own in 0..convolutions {
        add([0, 1], [-1.0, 0.0], &[(own, NextToLeading)]);
        add([0, 1], [0.0, -b0], &[(own, Leading)]);
        add([0, 2], [b0 / 2.0, 0.0], &[(own, Leading)]);
        add([0, 2], [0.5, 0.0], &[(own, LeadingTwice)]);
        (0..own).for_each(|other| add([0, 2], [1.0, 0.0], &[(other, Leading), (own, Leading)]));
        add([1, 1], [-(n + 1.0) * b0, 0.0], &[(own, Leading)]);
    }
    terms
}
