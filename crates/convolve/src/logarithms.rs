//! Finds the scale logarithms that a variation needs, and that a grid lacks.

use partongrid_format::{ConvolutionKind, Header, Order, OrderId};

use crate::scales::{NAMES, has};
use crate::{ScaleFactors, Warning};

impl ScaleFactors {
    /// The warning that a prediction at these factors gives if it lacks scale logarithms. `used` lists the selected
    /// orders that have entries. Panics if the grid does not have one of them.
    pub fn missing_logarithms(self, header: &Header, used: &[OrderId]) -> Option<Warning> {
        missing(header, &Vec::from_iter(used.iter().map(|id| header.orders[id.index()])), &[self])
    }
}

/// The warning for some scale choices, if the `used` orders lack logarithms that one of them needs.
pub(crate) fn missing(
    header: &Header,
    used: &[Order],
    choices: &[ScaleFactors],
) -> Option<Warning> {
    let used = || used.iter();
    let corrects = |lower: &Order, order: &Order| {
        lower.alphas <= order.alphas
            && lower.alpha <= order.alpha
            && lower.total_power() < order.total_power()
    };
    // An order needs ln ξR² only if it corrects, in QCD, one that itself has αs.
    let corrects_alphas = |lower: &Order, order: &Order| {
        0 < lower.alphas && lower.alphas < order.alphas && lower.alpha == order.alpha
    };
    let any = |relation: &dyn Fn(&Order, &Order) -> bool| {
        used().any(|order| header.orders.iter().any(|lower| relation(lower, order)))
    };
    let lacking = lacking_in_one_order(header, &Order::distinct(used().copied()), choices);
    let has_fragmentation = has(header, ConvolutionKind::Fragmentation);
    let needed = |index: usize| match index {
        0 => any(&corrects_alphas),
        1 => has(header, ConvolutionKind::Pdf) && any(&corrects),
        _ => has_fragmentation && any(&corrects),
    };
    let stored =
        |index: usize| used().any(|order| [order.log_xir, order.log_xif, order.log_xia][index] > 0);
    let varied = |index: usize| choices.iter().any(|choice| choice.squares()[index] != 1.0);

    let factors: Vec<_> = (0..3)
        .filter(|&index| lacking[index] || varied(index) && !stored(index) && needed(index))
        .map(|index| NAMES[index])
        .collect();
    (!factors.is_empty()).then_some(Warning::NoScaleLogarithms { factors })
}

/// For ξR, ξF and ξA: whether one of the `used` orders is a QCD correction and lacks logarithms that the
/// choices need, whatever the other orders have.
///
/// An order with logarithms of ξF but none of ξR may stand for a table's slices at ξR = ξF. It then needs
/// those of ξR whenever the two factors differ.
fn lacking_in_one_order(header: &Header, used: &[Order], choices: &[ScaleFactors]) -> [bool; 3] {
    let mut lacking = [false; 3];
    let any_choice = |test: fn([f64; 3]) -> bool| choices.iter().any(|own| test(own.squares()));
    for order in used {
        let lower = || {
            header.orders.iter().filter(|own| own.alpha == order.alpha && own.alphas < order.alphas)
        };
        let logs = || header.orders.iter().filter(|own| own.without_logs() == *order);
        let has_xif = logs().any(|own| own.log_xif > 0);
        lacking[0] |= any_choice(if has_xif { |xi| xi[0] != xi[1] } else { |xi| xi[0] != 1.0 })
            && lower().any(|own| own.alphas > 0)
            && logs().all(|own| own.log_xir == 0);
        lacking[1] |= any_choice(|xi| xi[1] != 1.0)
            && !has_xif
            && has(header, ConvolutionKind::Pdf)
            && lower().next().is_some();
    }
    lacking
}
