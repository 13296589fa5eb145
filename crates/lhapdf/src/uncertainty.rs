//! Combines the values of a set's members into an uncertainty.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use crate::Error;
use crate::info::Info;

/// The probability that an interval is meant to cover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConfidenceLevel {
    /// Half the interval, in standard deviations of a Gaussian.
    sigmas: f64,
}

impl ConfidenceLevel {
    /// The level of one standard deviation, 68.27 %.
    pub const ONE_SIGMA: Self = Self { sigmas: 1.0 };

    /// The level of so many per cent, which must be above 0 and below 100.
    pub fn from_percent(percent: f64) -> Result<Self, Error> {
        if !(percent > 0.0 && percent < 100.0) {
            return Err(Error::Argument(format!(
                "a confidence level of {percent} % is not between 0 and 100"
            )));
        }
        // Nobody wants a level of 0.95 %.
        if percent <= 1.0 {
            return Err(Error::Argument(format!(
                "the confidence level is in per cent, as in 95, not {percent}"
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

    /// The level in per cent.
    pub fn percent(self) -> f64 {
        100.0 * libm::erf(self.sigmas * FRAC_1_SQRT_2)
    }
}

/// A central value and the absolute, non-negative distances to the ends of its interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Uncertainty {
    /// The mean of the replicas, or else the value of member 0.
    pub central: f64,
    /// The distance from the central value down to the lower end.
    pub minus: f64,
    /// The distance from the central value up to the upper end.
    pub plus: f64,
}

impl Uncertainty {
    /// An uncertainty with this central value and these distances.
    pub const fn new(central: f64, minus: f64, plus: f64) -> Self {
        Self { central, minus, plus }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Core {
    Replicas,
    SymmetricHessian,
    Hessian,
}

/// The members that vary one parameter.
#[derive(Clone, Debug)]
struct Parameter {
    members: Range<usize>,
    mirrored: bool,
}

/// `ErrorType` is the core type and then, after each `+`, a variation of parameters that is added
/// in quadrature. Each takes the last members: two, or one if its name starts with `#` or, to be
/// mirrored, with `$`. Of variations joined by `*` the envelope counts.
#[derive(Clone, Debug)]
pub(crate) struct ErrorModel {
    core: Core,
    members: Range<usize>,
    variations: Vec<Vec<Parameter>>,
    stated: ConfidenceLevel,
}

impl ErrorModel {
    pub(crate) fn new(info: &Info, count: usize) -> Result<Self, Error> {
        let error_type = info.required("ErrorType", Info::word)?;
        let fault = |cause: &str| info.fault("ErrorType", format_args!("is {error_type:?}{cause}"));
        let mut parts = error_type.split('+').map(str::trim).filter(|part| !part.is_empty());
        let core = parts.next().unwrap_or_default();
        let size = |name: &str| if name.starts_with(['#', '$']) { 1 } else { 2 };

        let varied: usize = parts.clone().flat_map(|part| part.split('*')).map(size).sum();
        let end = count.checked_sub(varied).filter(|&end| end > 1);
        let end =
            end.ok_or_else(|| fault(", but the set has too few members for an uncertainty"))?;
        let core = match core {
            "replicas" => Core::Replicas,
            "symmhessian" => Core::SymmetricHessian,
            "hessian" if end > 2 => Core::Hessian,
            "hessian" => return Err(fault(", but the error members do not come in pairs")),
            _ => return Err(fault("; only replicas, hessian and symmhessian are known")),
        };
        let mut next = end;
        let mut parameter = |name: &str| {
            next += size(name);
            Parameter { members: next - size(name)..next, mirrored: name.starts_with('$') }
        };
        let variations = parts.map(|part| part.split('*').map(&mut parameter).collect()).collect();
        let stated = match info.number("ErrorConfLevel")? {
            Some(percent) if core != Core::Replicas && percent >= 0.0 => {
                ConfidenceLevel::from_percent(percent)
                    .map_err(|_| info.fault("ErrorConfLevel", "must lie between 0 and 100"))?
            }
            _ => ConfidenceLevel::ONE_SIGMA,
        };
        Ok(Self { core, members: 1..end, variations, stated })
    }

    pub(crate) fn has_unpaired_member(&self) -> bool {
        self.core == Core::Hessian && self.members.len() % 2 == 1
    }

    fn central(&self, values: &[f64]) -> f64 {
        let members = &values[self.members.clone()];
        match self.core {
            Core::Replicas => members.iter().sum::<f64>() / members.len() as f64,
            Core::SymmetricHessian | Core::Hessian => values[0],
        }
    }

    fn core_shifts(&self, values: &[f64]) -> Vec<f64> {
        let (members, central) = (&values[self.members.clone()], self.central(values));
        match self.core {
            Core::Replicas => {
                let divisor = (members.len() as f64 - 1.0).max(1.0).sqrt();
                members.iter().map(|value| (value - central) / divisor).collect()
            }
            Core::SymmetricHessian => members.iter().map(|value| value - central).collect(),
            Core::Hessian => members.as_chunks().0.iter().map(|[a, b]| (a - b) / 2.0).collect(),
        }
    }

    pub(crate) fn uncertainty(&self, values: &[f64], level: ConfidenceLevel) -> Uncertainty {
        let central = self.central(values);
        let side = |sign: f64| {
            let reach = |values: &[f64], sign: f64| {
                values.iter().fold(0.0_f64, |most, value| most.max(sign * (value - central)))
            };
            let core = match self.core {
                Core::Hessian => quadrature(
                    values[self.members.clone()].chunks_exact(2).map(|pair| reach(pair, sign)),
                ),
                _ => quadrature(self.core_shifts(values)),
            };
            let of_parameter = |Parameter { members, mirrored }: &Parameter| {
                let values = &values[members.clone()];
                reach(values, sign).max(if *mirrored { reach(values, -sign) } else { 0.0 })
            };
            let variations = self.variations.iter();
            let variations = variations.map(|all| all.iter().map(of_parameter).fold(0.0, f64::max));
            variations.fold(core, f64::hypot) * (level.sigmas / self.stated.sigmas)
        };
        Uncertainty { central, minus: side(-1.0), plus: side(1.0) }
    }

    /// `None` if there is an envelope.
    pub(crate) fn shifts(&self, values: &[f64], level: ConfidenceLevel) -> Option<Vec<f64>> {
        let mut shifts = self.core_shifts(values);
        for variation in &self.variations {
            let [parameter] = &variation[..] else { return None };
            shifts.push(match values[parameter.members.clone()] {
                [a, b] => (a - b) / 2.0,
                _ => values[parameter.members.start] - self.central(values),
            });
        }
        Some(shifts.iter().map(|shift| shift * (level.sigmas / self.stated.sigmas)).collect())
    }
}

fn quadrature(shifts: impl IntoIterator<Item = f64>) -> f64 {
    shifts.into_iter().map(|shift| shift * shift).sum::<f64>().sqrt()
}
