//! Units of cross sections and energies.

use crate::notation::plain;

/// A product of powers of an area and an energy, each with its size in pb or GeV.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    area: (i32, f64),
    energy: (i32, f64),
}

const AREAS: [(&str, f64); 9] = [
    ("b", 1e12),
    ("mb", 1e9),
    ("mub", 1e6),
    ("μb", 1e6),
    ("ub", 1e6),
    ("nb", 1e3),
    ("pb", 1.0),
    ("fb", 1e-3),
    ("ab", 1e-6),
];
const ENERGIES: [(&str, f64); 4] = [("kev", 1e-6), ("mev", 1e-3), ("gev", 1.0), ("tev", 1e3)];

impl Unit {
    pub(crate) const ONE: Self = Self { area: (0, 1.0), energy: (0, 1.0) };

    /// `None` for any other unit, and for one that could be read in two ways.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        // The speed of light is 1.
        let text = plain(text).replace("ev/c^2", "ev").replace("ev/c2", "ev").replace("ev/c", "ev");
        let mut unit = Self::ONE;
        for (index, part) in text.trim().trim_matches(['[', ']']).split('/').enumerate() {
            let bare = part.trim().strip_prefix('(').and_then(|part| part.strip_suffix(')'));
            let factors: Vec<&str> =
                bare.unwrap_or(part).split([' ', '*', '·']).filter(|own| !own.is_empty()).collect();
            if index > 0 && (factors.is_empty() || (factors.len() > 1 && bare.is_none())) {
                return None;
            }
            for factor in factors.into_iter().filter(|&factor| factor != "1") {
                let (name, power) = factor
                    .split_at(factor.find(|c: char| !c.is_alphabetic()).unwrap_or(factor.len()));
                let power: i8 = if power.is_empty() {
                    1
                } else {
                    power.trim_matches(['^', '(', ')']).parse().ok()?
                };
                let power = if index == 0 { i32::from(power) } else { -i32::from(power) };
                let find = |known: &[(&str, f64)]| {
                    known.iter().find(|own| own.0 == name).map(|own| (power, own.1.powi(power)))
                };
                unit = unit.times(match find(&AREAS) {
                    _ if name == "rad" => Self::ONE,
                    Some(area) => Self { area, ..Self::ONE },
                    None => Self { energy: find(&ENERGIES)?, ..Self::ONE },
                });
            }
        }
        Some(unit)
    }

    pub(crate) fn times(self, other: Self) -> Self {
        let times = |a: (i32, f64), b: (i32, f64)| (a.0 + b.0, a.1 * b.1);
        Self { area: times(self.area, other.area), energy: times(self.energy, other.energy) }
    }

    /// Without its energies.
    pub(crate) fn area(self) -> Self {
        Self { area: self.area, ..Self::ONE }
    }

    /// What turns a number in this unit into one in `other`, if they measure the same.
    pub(crate) fn factor_to(self, other: Self) -> Option<f64> {
        let factor = self.area.1 * self.energy.1 / (other.area.1 * other.energy.1);
        Some(factor).filter(|factor| {
            (self.area.0, self.energy.0) == (other.area.0, other.energy.0) && factor.is_normal()
        })
    }
}

/// The same for two texts, which need not be understood if they are equal.
pub(crate) fn factor(from: &str, to: &str) -> Option<f64> {
    match squeezed(from) == squeezed(to) {
        true => Some(1.0),
        false => Unit::parse(from)?.factor_to(Unit::parse(to)?),
    }
}

/// From a unit such as `pb^2` or `(fb/GeV)^2` to the square of another.
pub(crate) fn factor_of_square(from: &str, to: &str) -> Option<f64> {
    let text = squeezed(from);
    let root = text.strip_suffix("^2").and_then(|root| match root {
        "%" => Some(root),
        _ => root.strip_prefix('(')?.strip_suffix(')'),
    });
    match root {
        Some(root) => factor(root, to).map(|factor| factor * factor),
        None => Unit::parse(from)?.factor_to(Unit::parse(to).map(|unit| unit.times(unit))?),
    }
}

/// Whether a unit is per cent.
pub(crate) fn is_percent(unit: &str) -> bool {
    matches!(squeezed(unit).as_str(), "%" | "percent")
}

fn squeezed(unit: &str) -> String {
    plain(unit).replace(' ', "").replace("pct", "%")
}

/// The factor between two units of bin edges. Where either is not stated, the edges speak for
/// themselves.
pub(crate) fn edge_factor(from: &str, to: &str) -> Option<f64> {
    if from.is_empty() || to.is_empty() { Some(1.0) } else { factor(from, to) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_converted_as_they_are_written() {
        for (from, to, expected) in [
            ("PB/GEV", "pb/GeV", 1.0),
            ("fb TeV$^{-1}$", "pb/GeV", 1e-6),
            ("NB/GEV**2", "pb GeV^-2", 1e3),
            (r"$\mu$b/(GeV/c)", "pb/GeV", 1e6),
            ("1/TeV", " GeV$^{-1}$", 1e-3),
            ("events", "Events", 1.0),
            ("fb Rad$^{-1}$", "pb", 1e-3),
            (r"$\%$", "PCT", 1.0),
        ] {
            partongrid_testkit::assert_close(factor(from, to).unwrap(), expected, 1e-15);
        }
        for (from, to) in
            [("pb", "pb/GeV"), ("", "pb"), ("pb/GeV GeV", "pb"), ("10^3 pb", "pb"), ("%", "")]
        {
            assert_eq!(factor(from, to), None, "{from}");
        }
    }
}
