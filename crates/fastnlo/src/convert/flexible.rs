//! The scale dependence of a flexible-scale table, as ordinary orders.
//!
//! A term multiplies powers of R = ln μR² and F = ln μF². With R = ln ξR² + R₀, where R₀ is its value at the
//! central scale, each power of R is a sum over the powers of ln ξR², and so for F.

use partongrid_foreign::{Axis, Builder, Frame, Options};
use partongrid_format::{Q2, Scale, ScaleForm, Scales};
use partongrid_support::FileError;

use super::Contribution;
use crate::table::{Additive, Coefficients};

/// The powers of R and F in each term of a block.
const POWERS: [[u8; 2]; 6] = [[0, 0], [0, 1], [1, 0], [2, 0], [0, 2], [1, 1]];
/// A grid's scale columns must be above zero, but a table's second scale may be a rapidity that starts at zero.
/// This square stands for such a node, and is too small to change any form of two scales.
const NEARLY_ZERO: f64 = 1e-200;

/// The forms that the options choose, or else the defaults of fastNLO's toolkit.
pub(super) fn scales(
    block: &Additive,
    options: &Options,
    builder: &mut Builder,
) -> Result<Scales, FileError> {
    let is_dis = block.hadrons.len() == 1;
    let default =
        if is_dis { Scale::of_two(ScaleForm::QuadraticMean, 0, 1) } else { Scale::single(0) };
    let [mu_r, mu_f] = options.scales.clone();
    let (mu_r, mu_f) = (mu_r.unwrap_or(default), mu_f.unwrap_or(Scale::single(0)));
    if let Some(scale) =
        [&mu_r, &mu_f].into_iter().find(|scale| scale.indices().any(|index| index > 1))
    {
        return Err(builder.fault(format_args!("it has two scales, so none can be {scale}")));
    }
    if options.scales.iter().any(Option::is_none) {
        let name = |at: usize| block.scale_names.get(at).map_or("unnamed", String::as_str);
        builder.warn(format_args!(
            "its scales are taken as μR² = {mu_r} and μF² = {mu_f}, where q2_1 and q2_2 are the squares of {} and {}; \
             the options mur and muf of import and edit choose others",
            name(0),
            name(1)
        ));
    }
    Ok(Scales::new(2, Some(mu_r), Some(mu_f), None))
}

pub(super) fn add(
    contributions: &[Contribution<'_>],
    scales: &Scales,
    builder: &mut Builder,
) -> Result<(), FileError> {
    let central = |nodes: [f64; 2]| {
        [&scales.renormalisation, &scales.factorisation].map(|scale| {
            scale.as_ref().map_or(f64::NAN, |own| own.evaluate(|at| Q2::new(nodes[at])).get())
        })
    };
    for contribution in contributions {
        let Coefficients::Flexible(flexible) = &contribution.block.coefficients else { continue };
        for (bin, factor) in contribution.factors.iter().enumerate() {
            // A negative node keeps its sign, so that a weight on it is refused.
            let square = |&mu: &f64| if mu == 0.0 { NEARLY_ZERO } else { mu * mu.abs() };
            let [first, second] =
                flexible.nodes.each_ref().map(|own| Vec::from_iter(own[bin].iter().map(square)));
            let mut pairs = first.iter().flat_map(|&a| second.iter().map(move |&b| [a, b]));
            let has_weights =
                flexible.terms.iter().flat_map(|term| &term[bin]).any(|cells| !cells.is_empty());
            if has_weights && pairs.any(|nodes| central(nodes).iter().any(|mu2| mu2.abs() < 1e-100))
            {
                return Err(builder.fault(format_args!(
                    "μR or μF is zero at a node of bin {bin}; choose other forms for them"
                )));
            }
            let frame = Frame::new(
                [first, second]
                    .map(Axis::plain)
                    .into_iter()
                    .chain(contribution.x_axes(bin))
                    .collect(),
            );

            for (term, [of_r, of_f]) in flexible.terms.iter().zip(POWERS) {
                let is_relative = flexible.has_relative_logarithms && of_r + of_f == 1;
                for (log_xir, log_xif) in (0..=of_r).flat_map(|r| (0..=of_f).map(move |f| (r, f))) {
                    let order = builder.order(contribution.order.with_logs(log_xir, log_xif, 0));
                    if !has_weights {
                        continue;
                    }
                    let frame = frame.times(|nodes| {
                        let [r, f] = central(nodes)
                            .map(|mu2| if is_relative { mu2 / nodes[0] } else { mu2 }.ln());
                        share(r, of_r, log_xir) * share(f, of_f, log_xif)
                    });
                    for (cells, &channel) in term[bin].iter().zip(&contribution.channels) {
                        builder.add([bin, order, channel], cells, &frame, *factor)?;
                    }
                }
            }
        }
    }
    Ok(())
}

/// The coefficient of L to the power `part` in (L + central) to the power `whole`, which is at most 2.
fn share(central: f64, whole: u8, part: u8) -> f64 {
    let binomial = if (whole, part) == (2, 1) { 2.0 } else { 1.0 };
    binomial * central.powi((whole - part).into())
}
