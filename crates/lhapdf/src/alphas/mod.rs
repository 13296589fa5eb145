//! The strong coupling of a set, of each `AlphaS_Type`.

mod analytic;
mod ode;
mod running;
mod tabulated;

use std::ops::RangeInclusive;

use analytic::Analytic;
pub(crate) use running::mass_keys;
use tabulated::Tabulated;
pub(crate) use tabulated::unphysical_start;

use crate::info::Info;
use crate::{Error, Q2};

/// The strong coupling as a function of the scale.
#[derive(Clone, Debug)]
pub struct AlphaS(Kind);

#[derive(Clone, Debug)]
enum Kind {
    Tabulated(Tabulated),
    Analytic(Analytic),
}

impl AlphaS {
    pub(crate) fn new(info: &Info) -> Result<Self, Error> {
        Ok(Self(match info.required("AlphaS_Type", Info::word)?.as_str() {
            "ipol" => Kind::Tabulated(Tabulated::read(info)?),
            "ode" => Kind::Tabulated(ode::solve(info)?),
            "analytic" => Kind::Analytic(Analytic::read(info)?),
            other => {
                return Err(info.fault(
                    "AlphaS_Type",
                    format_args!("is {other:?}, not ipol, analytic or ode"),
                ));
            }
        }))
    }

    /// αs at a squared scale. Infinite at and below the Landau pole, where LHAPDF gives the
    /// largest finite number; NaN if the scale is not positive.
    pub fn at(&self, q2: Q2) -> f64 {
        match &self.0 {
            _ if q2.get() <= 0.0 || q2.get().is_nan() => f64::NAN,
            Kind::Tabulated(table) => table.at(q2.get()),
            Kind::Analytic(analytic) => analytic.at(q2.get()),
        }
    }

    /// The scales of the table that αs is interpolated from, if there is one. Below them it
    /// follows a power law, and above them it is constant.
    pub fn q2_range(&self) -> Option<RangeInclusive<Q2>> {
        match &self.0 {
            Kind::Tabulated(table) => {
                Some(Q2::new(table.knots.first())..=Q2::new(table.knots.last()))
            }
            Kind::Analytic(_) => None,
        }
    }
}

/// Whether a metadata key may change αs.
pub(crate) fn depends_on(key: &str) -> bool {
    ["AlphaS", "M", "Threshold", "FlavorScheme", "NumFlavors"]
        .iter()
        .any(|start| key.starts_with(start))
}
