//! The scale dependence of a fixed-scale table, as ordinary orders.
//!
//! A higher order has a slice of coefficients for each of a few factors ξ on both scales. The polynomial in
//! ln ξF² through the slices gives each of them back exactly, and its coefficients are the orders with logarithms
//! of ξF. A slice has αs at ξF μ. Moving that to ξR μ adds terms in ln ξR² − ln ξF² to the orders above it.

use partongrid_foreign::{Axis, Builder, Frame, running};
use partongrid_format::Order;
use partongrid_support::FileError;

use super::{Contribution, level_name};
use crate::table::{Coefficients, Fixed};

/// A block with the slices that count.
struct Sliced<'a> {
    contribution: &'a Contribution<'a>,
    fixed: &'a Fixed,
    /// The number of each slice, with the coefficients of its polynomial in ln ξF².
    polynomials: Vec<(usize, Vec<f64>)>,
}

pub(super) fn add(
    contributions: &[Contribution<'_>],
    leading_power: u8,
    builder: &mut Builder,
) -> Result<(), FileError> {
    let mut all = Vec::new();
    for contribution in contributions {
        let Coefficients::Fixed(fixed) = &contribution.block.coefficients else { continue };
        let polynomials = if contribution.order.alphas == leading_power {
            vec![(0, vec![1.0])]
        } else if fixed.factors.contains(&1.0) {
            polynomials(&fixed.factors)
        } else {
            return Err(builder.fault(format_args!(
                "a block has the scale factors {:?} but not the factor 1, so it has no central prediction",
                fixed.factors
            )));
        };
        all.push(Sliced { contribution, fixed, polynomials });
    }
    let of_power =
        |power: u8| all.iter().find(|own| own.contribution.order == Order::new(power, 0));
    for own in &all {
        let order = own.contribution.order;
        own.add(order, 1.0, true, builder)?;

        // Without all lower orders the terms would be incomplete, and would hide that they are.
        let steps = order.alphas.saturating_sub(leading_power);
        let lower: Option<Vec<_>> = (leading_power..order.alphas).map(of_power).collect();
        let Some(lower) = lower.filter(|_| order.correction.is_none() && steps <= 2) else {
            continue;
        };
        lower.into_iter().try_for_each(|lower| lower.add_running(own, builder))?;
        if steps == 2 {
            builder.warn(format_args!(
                "its {} block gets the terms for μR ≠ μF that follow from the lower orders, which fastNLO's toolkit leaves out",
                level_name(steps)
            ));
        }
    }
    Ok(())
}

/// The Lagrange polynomial in ln ξ² of each distinct factor ξ.
fn polynomials(factors: &[f64]) -> Vec<(usize, Vec<f64>)> {
    let logarithms = Vec::from_iter(factors.iter().map(|factor| 2.0 * factor.ln()));
    let distinct = Vec::from_iter(
        (0..factors.len()).filter(|&at| !logarithms[..at].contains(&logarithms[at])),
    );
    let polynomial = |&slice: &usize| {
        let mut coefficients = vec![1.0];
        for root in distinct.iter().filter(|&&other| other != slice).map(|&other| logarithms[other])
        {
            let raised = [0.0].into_iter().chain(coefficients.iter().copied());
            let pairs = raised.zip(coefficients.iter().copied().chain([0.0]));
            coefficients = pairs
                .map(|(raised, own)| (raised - root * own) / (logarithms[slice] - root))
                .collect();
        }
        (slice, coefficients)
    };
    distinct.iter().map(polynomial).collect()
}

impl Sliced<'_> {
    /// Adds what the running of this block's αs gives in the order of `higher`.
    fn add_running(&self, higher: &Self, builder: &mut Builder) -> Result<(), FileError> {
        let (power, target) = (self.contribution.order.alphas, higher.contribution.order);
        // An order with one slice knows nothing of ξF. It gets no such logarithm, so that varying ξF warns.
        let follows_xif = higher.polynomials.len() > 1;
        for (logs, coefficient) in
            running::logarithms(power, target.alphas - power).unwrap_or_default()
        {
            for of_xif in 0..=if follows_xif { logs } else { 0 } {
                let share = [&[1.0][..], &[1.0, -1.0], &[1.0, -2.0, 1.0]][usize::from(logs)]
                    [usize::from(of_xif)];
                self.add(
                    target.with_logs(logs - of_xif, of_xif, 0),
                    coefficient * share,
                    follows_xif,
                    builder,
                )?;
            }
        }
        Ok(())
    }

    /// Adds the block times `factor` to an order. The further powers of ln ξF² go to the orders that have so many
    /// more of them, if `follows_xif`.
    fn add(
        &self,
        order: Order,
        factor: f64,
        follows_xif: bool,
        builder: &mut Builder,
    ) -> Result<(), FileError> {
        let Self { contribution, fixed, polynomials } = self;
        for (slice, polynomial) in polynomials {
            let powers = (0..).zip(polynomial).take(if follows_xif { usize::MAX } else { 1 });
            let orders = Vec::from_iter(powers.map(|(power, coefficient)| {
                (
                    builder.order(order.with_logs(order.log_xir, order.log_xif + power, 0)),
                    factor * coefficient,
                )
            }));
            for (bin, slices) in fixed.slices.iter().enumerate() {
                let central = slices[*slice].nodes.iter().map(|node| node / fixed.factors[*slice]);
                let scales = Axis::plain(central.map(|mu| mu * mu.abs()).collect());
                let frame =
                    Frame::new([scales].into_iter().chain(contribution.x_axes(bin)).collect());
                for (cells, &channel) in slices[*slice].cells.iter().zip(&contribution.channels) {
                    for &(order, factor) in &orders {
                        builder.add(
                            [bin, order, channel],
                            cells,
                            &frame,
                            factor * contribution.factors[bin],
                        )?;
                    }
                }
            }
        }
        Ok(())
    }
}
