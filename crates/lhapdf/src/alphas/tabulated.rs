//! `AlphaS_Type: ipol`

use crate::Error;
use crate::info::Info;
use crate::knots::Knots;

#[derive(Clone, Debug)]
pub(super) struct Tabulated {
    pub(super) knots: Knots,
    pub(super) values: Vec<f64>,
}

/// The squares of `AlphaS_Qs`.
pub(super) fn read_scales(info: &Info) -> Result<Vec<f64>, Error> {
    squared(info, info.required("AlphaS_Qs", Info::numbers)?)
}

/// The number of entries at the start of a table that are unphysical, as they are below the Landau pole.
pub(crate) fn unphysical_start(info: &Info) -> usize {
    let [q, values] = ["AlphaS_Qs", "AlphaS_Vals"]
        .map(|key| info.any_numbers(key).ok().flatten().unwrap_or_default());
    q.iter().zip(&values).take_while(|&(&q, &value)| !(q > 0.0 && value >= 0.0)).count()
}

fn squared(info: &Info, mut q: Vec<f64>) -> Result<Vec<f64>, Error> {
    // The two copies of a threshold may be rounded differently.
    for at in 1..q.len() {
        if (0.0..1e-6).contains(&(q[at - 1] / q[at] - 1.0)) {
            q[at] = q[at - 1];
        }
    }
    let is_physical = |q: &f64| *q > 0.0 && (q * q).is_normal();
    if !(q.iter().all(is_physical) && q.is_sorted() && q.first() < q.last()) {
        return Err(
            info.fault("AlphaS_Qs", "must hold at least two scales, positive and ascending")
        );
    }
    Ok(q.iter().map(|q| q * q).collect())
}

impl Tabulated {
    pub(super) fn read(info: &Info) -> Result<Self, Error> {
        let (mut q, mut values) = (
            info.required("AlphaS_Qs", Info::numbers)?,
            info.required("AlphaS_Vals", Info::any_numbers)?,
        );
        if q.len() != values.len() {
            return Err(info.fault(
                "AlphaS_Vals",
                format_args!("has {} values for {} scales", values.len(), q.len()),
            ));
        }
        let start = unphysical_start(info);
        (q, values) = (q.split_off(start), values.split_off(start));
        if start > 0 && values.len() < 2
            || values.iter().any(|&value| value < 0.0 || value.is_nan())
        {
            return Err(
                info.fault("AlphaS_Vals", "holds a negative value, or one that is not finite")
            );
        }
        Ok(Self { knots: Knots::new(squared(info, q)?, true), values })
    }

    pub(super) fn at(&self, q2: f64) -> f64 {
        let (knots, values) = (&self.knots, &self.values);
        if q2 > knots.last() {
            return values[values.len() - 1];
        }
        if q2 < knots.first() {
            let next = knots.second();
            let exponent =
                (values[next] / values[0]).ln() / (knots.values()[next] / knots.first()).ln();
            let is_flat = values[next] == values[0] || values[0].is_infinite();
            return if is_flat {
                values[0]
            } else {
                values[0] * (q2 / knots.first()).powf(exponent)
            };
        }
        let stencil = knots.stencil(q2, true);
        let value: f64 = stencil
            .knots
            .iter()
            .zip(stencil.weights)
            .map(|(&knot, weight)| values[knot] * weight)
            .sum();
        if value.abs() < 2.0 { value } else { f64::INFINITY }
    }
}
