//! Notes how far a grid reaches outside the range of each set.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use crate::binding::Binding;
use crate::prepare::{Bounds, Part};
use crate::{Error, Options, OutOfRange, Properties, Q2, Warning};

/// A node this close to the end of a range, relatively, is on it: sets round their knots.
const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    ZeroedX,
    X,
    Q2,
    AlphaS,
}

/// What a grid needs of a variable, and the range that it leaves.
#[derive(Clone, Copy)]
struct Excess {
    needed: Bounds,
    range: Bounds,
}

pub(super) struct Ranges {
    out_of_range: OutOfRange,
    /// The bounds of ξR², ξF² and ξA².
    factors: [Bounds; 3],
    by_set: BTreeMap<String, BTreeMap<Variable, Excess>>,
    without_range: BTreeSet<String>,
}

/// The x outside which a density is taken as zero, if anywhere.
pub(super) fn kept_x(
    function: &Properties,
    out_of_range: OutOfRange,
) -> Option<&RangeInclusive<f64>> {
    function
        .stated_x_range
        .as_ref()
        .or(function.x_range.as_ref())
        .filter(|_| out_of_range == OutOfRange::Zero)
}

impl Ranges {
    pub(super) fn new(options: &Options) -> Self {
        let mut factors = [Bounds::EMPTY; 3];
        for choice in &options.scale_factors {
            for (bounds, xi2) in factors.iter_mut().zip(choice.squares()) {
                bounds.add(xi2);
            }
        }
        Self {
            out_of_range: options.out_of_range,
            factors,
            by_set: BTreeMap::new(),
            without_range: BTreeSet::new(),
        }
    }

    /// Fails if the part leaves a range and that is forbidden.
    pub(super) fn add(&mut self, binding: &Binding<'_>, part: &Part) -> Result<(), Error> {
        let of_x = |range: &RangeInclusive<f64>| Bounds { min: *range.start(), max: *range.end() };
        let of_q2 = |range: &RangeInclusive<Q2>| Bounds {
            min: range.start().get(),
            max: range.end().get(),
        };
        let vary =
            |mu2: Bounds, xi2: Bounds| Bounds { min: xi2.min * mu2.min, max: xi2.max * mu2.max };

        for (link, &[mut x, mu2]) in binding.links.iter().zip(&part.reach) {
            let source = &binding.sources[link.source];
            let function = &source.properties;
            if self.out_of_range != OutOfRange::Extrapolate
                && function.x_range.is_none()
                && function.q2_range.is_none()
            {
                self.without_range.insert(function.set.clone());
            }
            if let Some(kept) = kept_x(function, self.out_of_range).map(of_x) {
                self.note(function, Variable::ZeroedX, x, Some(kept));
                x = Bounds { min: x.min.max(kept.min), max: x.max.min(kept.max) };
            }
            self.note(function, Variable::X, x, function.x_range.as_ref().map(of_x));
            let q2 = vary(mu2, self.factors[1 + source.side as usize]);
            self.note(function, Variable::Q2, q2, function.q2_range.as_ref().map(of_q2));
        }
        if let Some(coupling) = binding.coupling.filter(|_| !part.mu_r2.is_empty()) {
            let function = coupling.coupling_properties();
            let q2 = vary(part.mu_r2_reach, self.factors[0]);
            self.note(&function, Variable::AlphaS, q2, function.q2_range.as_ref().map(of_q2));
        }

        match self.by_set.first_key_value().filter(|_| self.out_of_range == OutOfRange::Error) {
            Some((set, excesses)) => {
                Err(Error::OutOfRange { set: set.clone(), excess: describe(excesses.iter()) })
            }
            None => Ok(()),
        }
    }

    fn note(
        &mut self,
        function: &Properties,
        variable: Variable,
        needed: Bounds,
        range: Option<Bounds>,
    ) {
        let Some(excess) = range.map(|range| Excess { needed, range }) else { return };
        if excess.sides(variable) != [false; 2] {
            let noted = self
                .by_set
                .entry(function.set.clone())
                .or_default()
                .entry(variable)
                .or_insert(excess);
            noted.needed.include(needed);
        }
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        let mut warnings =
            Vec::from_iter(self.without_range.iter().cloned().map(|set| Warning::NoRange { set }));
        for (set, excesses) in &self.by_set {
            let (zeroed, extrapolated) =
                (describe(excesses.range(..Variable::X)), describe(excesses.range(Variable::X..)));
            if !zeroed.is_empty() {
                warnings.push(Warning::Zeroed { set: set.clone(), excess: zeroed });
            }
            if !extrapolated.is_empty() {
                warnings.push(Warning::Extrapolated { set: set.clone(), excess: extrapolated });
            }
        }
        warnings
    }
}

impl Excess {
    /// Whether the range is left below, and above. Zeroing allows for no rounding.
    fn sides(self, variable: Variable) -> [bool; 2] {
        let margin = if variable == Variable::ZeroedX { 0.0 } else { ROUNDING };
        [
            self.needed.min < self.range.min * (1.0 - margin),
            self.needed.max > self.range.max * (1.0 + margin),
        ]
    }
}

fn describe<'a>(excesses: impl Iterator<Item = (&'a Variable, &'a Excess)>) -> String {
    let mut clauses = Vec::new();
    for (&variable, &excess) in excesses {
        let (name, unit) = match variable {
            Variable::ZeroedX | Variable::X => ("x", ""),
            Variable::Q2 => ("Q²", " GeV²"),
            Variable::AlphaS => ("Q² of αs", " GeV²"),
        };
        let (Excess { needed, range }, [below, above]) = (excess, excess.sides(variable));
        if below {
            clauses
                .push(format!("{name} reaches {:.3e}{unit}, below {:.3e}", needed.min, range.min));
        }
        if above {
            clauses
                .push(format!("{name} reaches {:.3e}{unit}, above {:.3e}", needed.max, range.max));
        }
    }
    clauses.join("; ")
}
