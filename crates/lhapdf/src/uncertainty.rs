//! Combines the values of a set's members into an uncertainty.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::Error;
use crate::info::Info;

/// The probability that an interval is meant to cover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConfidenceLevel {
    /// Half the interval, in standard deviations of a Gaussian.
    sigmas: f64,
}

impl ConfidenceLevel {
    /// 68.27 %.
    pub const ONE_SIGMA: Self = Self { sigmas: 1.0 };

    /// From a level in per cent, above 0 and below 100.
    pub fn from_percent(percent: f64) -> Result<Self, Error> {
        if !(percent > 0.0 && percent < 100.0) {
            return Err(Error::Argument(format!(
                "a confidence level of {percent} % is not between 0 and 100"
            )));
        }
        let (mut low, mut high) = (0.0, 10.0);
        for _ in 0..100 {
            let middle = f64::midpoint(low, high);
            if libm::erf(middle * FRAC_1_SQRT_2) < percent / 100.0 {
                low = middle;
            } else {
                high = middle;
            }
        }
        Ok(Self { sigmas: high })
    }
}

/// A central value and the absolute, non-negative distances to the ends of its interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Uncertainty {
    /// The mean of the replicas, or else the value of member 0.
    pub central: f64,
    /// Downwards.
    pub minus: f64,
    /// Upwards.
    pub plus: f64,
}

/// `ErrorType` is the core type and then, after each `+`, a variation of parameters that is added
/// in quadrature. Each takes the last members: two, or one if its name starts with `#` or, to be
/// mirrored, with `$`. Of variations joined by `*` the envelope counts.
pub(crate) fn combine(
    info: &Info,
    values: &[f64],
    level: ConfidenceLevel,
) -> Result<Uncertainty, Error> {
    if let Some(member) = values.iter().position(|value| !value.is_finite()) {
        return Err(Error::Argument(format!(
            "the value for member {member} is {}",
            values[member]
        )));
    }
    let error_type = info.required("ErrorType", Info::word)?;
    let fault = |cause: &str| info.fault("ErrorType", format_args!("is {error_type:?}{cause}"));
    let mut parts = error_type.split('+').map(str::trim).filter(|part| !part.is_empty());
    let core_type = parts.next().unwrap_or_default();
    let variations: Vec<Vec<&str>> = parts.map(|part| part.split('*').collect()).collect();
    let size = |name: &str| if name.starts_with(['#', '$']) { 1 } else { 2 };

    let varied: usize = variations.iter().flatten().map(|name| size(name)).sum();
    let core_end = values.len().checked_sub(varied).filter(|&end| end > 1);
    let core_end =
        core_end.ok_or_else(|| fault(", but the set has too few members for an uncertainty"))?;
    let (members, mut varied) = (&values[1..core_end], &values[core_end..]);
    let core = match core_type {
        "replicas" => replicas(members),
        "symmhessian" => {
            symmetric(values[0], quadrature(members.iter().map(|value| value - values[0])))
        }
        "hessian" if members.len() % 2 == 0 => hessian(values[0], members),
        "hessian" => return Err(fault(", but the error members do not come in pairs")),
        _ => return Err(fault("; only replicas, hessian and symmhessian are known")),
    };

    let central = core.central;
    let (mut minus, mut plus) = (core.minus, core.plus);
    for variation in &variations {
        let (mut down, mut up) = (0.0_f64, 0.0_f64);
        for name in variation {
            for shift in varied
                .split_off(..size(name))
                .unwrap_or_default()
                .iter()
                .map(|value| value - central)
            {
                let mirrored = if name.starts_with('$') { -shift } else { shift };
                (down, up) = (down.max(-shift).max(-mirrored), up.max(shift).max(mirrored));
            }
        }
        (minus, plus) = (minus.hypot(down), plus.hypot(up));
    }

    let stated = match info.number("ErrorConfLevel")? {
        Some(percent) if core_type != "replicas" && percent >= 0.0 => {
            ConfidenceLevel::from_percent(percent)
                .map_err(|_| info.fault("ErrorConfLevel", "must lie between 0 and 100"))?
        }
        _ => ConfidenceLevel::ONE_SIGMA,
    };
    let scale = level.sigmas / stated.sigmas;
    Ok(Uncertainty { central, minus: scale * minus, plus: scale * plus })
}

fn quadrature(shifts: impl Iterator<Item = f64>) -> f64 {
    shifts.map(|shift| shift * shift).sum::<f64>().sqrt()
}

fn symmetric(central: f64, error: f64) -> Uncertainty {
    Uncertainty { central, minus: error, plus: error }
}

fn replicas(members: &[f64]) -> Uncertainty {
    let count = members.len() as f64;
    let mean = members.iter().sum::<f64>() / count;
    symmetric(
        mean,
        quadrature(members.iter().map(|value| value - mean)) / (count - 1.0).max(1.0).sqrt(),
    )
}

fn hessian(central: f64, members: &[f64]) -> Uncertainty {
    let side = |sign: f64| {
        let pairs = members.as_chunks().0.iter();
        quadrature(pairs.map(|[a, b]| (sign * (a - central)).max(sign * (b - central)).max(0.0)))
    };
    Uncertainty { central, minus: side(-1.0), plus: side(1.0) }
}
