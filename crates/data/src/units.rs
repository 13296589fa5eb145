//! Units of cross sections and energies, and what a quantity's name says of it.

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

/// In lower case, without TeX's markup.
fn plain(text: &str) -> String {
    let markup = ["\\mathrm", "\\text", "\\rm", "\\left", "\\right", "$", "{", "}"];
    let text = markup.iter().fold(text.to_lowercase(), |text, markup| text.replace(markup, ""));
    let spelled = [
        ("\\mu ", "μ"),
        ("\\mu", "μ"),
        ("µ", "μ"),
        ("\\,", " "),
        ("\\ ", " "),
        ("~", " "),
        ("**", "^"),
        ("⁻", "-"),
        ("−", "-"),
        ("¹", "1"),
        ("²", "2"),
        ("³", "3"),
    ];
    spelled.iter().fold(text, |text, (from, to)| text.replace(from, to))
}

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
    match plain(from).replace(' ', "") == plain(to).replace(' ', "") {
        true => Some(1.0),
        false => Unit::parse(from)?.factor_to(Unit::parse(to)?),
    }
}

/// From a unit such as `pb^2` or `(fb/GeV)^2` to the square of another.
pub(crate) fn factor_of_square(from: &str, to: &str) -> Option<f64> {
    let text = plain(from).replace(' ', "");
    let root = text.strip_suffix("^2").and_then(|root| root.strip_prefix('(')?.strip_suffix(')'));
    match root {
        Some(root) => factor(root, to).map(|factor| factor * factor),
        None => Unit::parse(from)?.factor_to(Unit::parse(to).map(|unit| unit.times(unit))?),
    }
}

fn skeleton(name: &str) -> String {
    let name = plain(name).replace("\\sigma", "σ").replace("sigma", "σ").replace("sig", "σ");
    name.replace("\\frac1", "1/").replace("^-1", "⁻").replace(['\\', ' ', '(', ')', '^', '*'], "")
}

/// Whether a name has the form `1/σ …`.
pub(crate) fn says_normalised(name: &str) -> bool {
    let name = skeleton(name);
    ["1/σ", "1/n", "σ⁻"].iter().any(|start| name.starts_with(start))
}

/// The order of the derivative, if a name has the form `dσ/d…` or `d²σ/d…`, alone or after `1/σ`.
pub(crate) fn says_differential(name: &str) -> Option<usize> {
    let (is_normalised, name) = (says_normalised(name), skeleton(name).replace("frac", ""));
    let derivatives = [("dσ", 1), ("d2σ", 2), ("d3σ", 3), ("dn", 1), ("d2n", 2)];
    derivatives.into_iter().find_map(|(form, order)| {
        let (before, after) = name.split_once(form)?;
        ((before.is_empty() || is_normalised) && after.contains('d')).then_some(order)
    })
}

/// Whether a derivative is by just these variables, and not by a logarithm, a square or another.
pub(crate) fn is_by<'a>(name: &str, variables: impl Iterator<Item = &'a str> + Clone) -> bool {
    let bare = |text: &str| {
        skeleton(text.split('[').next().unwrap_or(text)).replace("abs", "").replace(['|', '_'], "")
    };
    let name = bare(name);
    let by = name
        .rsplit_once('/')
        .filter(|(_, by)| by.starts_with('d'))
        .or(name.rsplit_once('σ'))
        .map_or(&*name, |(_, by)| by);
    let has_mark =
        |mark: &str| by.contains(mark) == variables.clone().any(|own| bare(own).contains(mark));
    let is_named = |own: &str| {
        let mut initials = own.split(' ').filter_map(|word| bare(word).chars().next());
        own.is_empty() || initials.any(|first| by.contains(&format!("d{first}")))
    };
    ["log", "ln", "2"].into_iter().all(has_mark) && variables.clone().all(is_named)
}

/// Whether a name has a power of ten in it, or in brackets another unit than `unit`.
pub(crate) fn says_factor(name: &str, unit: &str) -> bool {
    let name = plain(name);
    let in_brackets = name.split('[').skip(1).filter_map(|rest| rest.split(']').next());
    let is_other = |own: &str| {
        Unit::parse(own).is_some()
            && factor(own, unit).is_none_or(|factor| (factor - 1.0).abs() > 1e-9)
    };
    let after_a_sign = ["x10", "×10", "times10", "·10", "cdot10", "*10", "10^"];
    after_a_sign.iter().any(|form| name.replace(' ', "").contains(form)) || { in_brackets }
        .any(is_other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_in_a_name_is_passed_over() {
        for (name, variable, expected) in [
            ("D(SIG)/DM(EE)", "M(EE)", true),
            ("(1/SIG)D(SIG)/DYRAP", "ABS(YRAP)", true),
            (r"$d\sigma / d|\eta_\ell|$", "absolute lepton eta", true),
            (r"$\frac{d\sigma}{dQ^2}$ [pb/GeV$^2$]", "Q**2", true),
            (r"$d\sigma/d\log M$", "M", false),
            (r"$d\sigma/dM^2$", "M", false),
            (r"$d\sigma/dQ$", "$Q^2$", false),
            (r"$d\sigma/dp_T$", "M", false),
        ] {
            assert_eq!(is_by(name, [variable].into_iter()), expected, "{name}");
        }
        for (name, expected) in [
            (r"$d\sigma/dM$ x 10^3", true),
            (r"$d\sigma/dM \times 1000$", true),
            (r"$d\sigma/dM$ [pb/GeV]", true),
            (r"$d\sigma/dM$ [fb GeV$^{-1}$]", false),
            (r"$d\sigma/d\log_{10} M$ [dressed]", false),
        ] {
            assert_eq!(says_factor(name, "fb/GeV"), expected, "{name}");
        }
    }

    #[test]
    fn units_are_converted_as_they_are_written() {
        for (from, to, expected) in [
            ("PB/GEV", "pb/GeV", 1.0),
            ("fb TeV$^{-1}$", "pb/GeV", 1e-6),
            ("NB/GEV**2", "pb GeV^-2", 1e3),
            (r"$\mu$b/(GeV/c)", "pb/GeV", 1e6),
            ("1/TeV", " GeV$^{-1}$", 1e-3),
            ("events", "Events", 1.0),
        ] {
            partongrid_testkit::assert_close(factor(from, to).unwrap(), expected, 1e-15);
        }
        for (from, to) in [
            ("pb", "pb/GeV"),
            ("", "pb"),
            ("pb/GeV GeV", "pb"),
            ("10^3 pb", "pb"),
            ("pb/rad", "pb"),
            ("%", ""),
        ] {
            assert_eq!(factor(from, to), None, "{from}");
        }
    }

    #[test]
    fn names_say_what_a_quantity_is() {
        for (name, normalised, order) in [
            ("D(SIG)/DM(EE)", false, Some(1)),
            (r"$d\sigma / d|\eta_\ell|$", false, Some(1)),
            (r"$\frac{\mathrm{d}^2\sigma}{\mathrm{d}m\,\mathrm{d}y}$", false, Some(2)),
            ("(1/SIG)D(SIG)/DYRAP", true, Some(1)),
            (
                r"$\frac{1}{\sigma(t\bar{t})} \frac{{\rm d}^{2}\sigma(t\bar{t})}{{\rm d}y{\rm d}p}$",
                true,
                Some(2),
            ),
            (r"$\sigma_{Z \to \mu^{+}\mu^{-}}$", false, None),
            ("M**3*D2(SIG)/DM/DY", false, None),
        ] {
            assert_eq!(
                (says_normalised(name), says_differential(name)),
                (normalised, order),
                "{name}"
            );
        }
    }
}
