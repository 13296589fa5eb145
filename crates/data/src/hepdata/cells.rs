//! The variables of a table and their cells, from the texts that any format gives.

use partongrid_format::Interval;

use crate::names;
use crate::notation::{Bounds, number, pattern, plain};
use partongrid_support::yaml::Fault;

/// Of a name, a unit or a label. They are copied into every row, so longer ones are cut.
const MAX_NAME_BYTES: usize = 1000;

pub(super) fn name(text: &str) -> String {
    text[..text.floor_char_boundary(MAX_NAME_BYTES)].trim().to_owned()
}

#[derive(Clone, Debug)]
pub(crate) struct Variable<C> {
    pub(crate) name: String,
    pub(crate) units: String,
    /// The name, the value and the units of each.
    pub(crate) qualifiers: Vec<[String; 3]>,
    pub(crate) cells: Vec<C>,
    /// Why it cannot be used. Its neighbours still can.
    pub(crate) fault: Option<Fault>,
}

impl<C> Variable<C> {
    /// Without `units`, a unit at the end of the name counts.
    pub(super) fn new(heading: &str, units: &str, cells: Vec<C>) -> Self {
        let (heading, units) = (name(heading), name(units));
        let units =
            if units.is_empty() { names::unit_in(&heading).unwrap_or(units) } else { units };
        Self { name: heading, units, qualifiers: Vec::new(), cells, fault: None }
    }
}

impl Variable<Position> {
    /// Converts the ranges that have a unit of their own. One that cannot be converted matches no bin.
    pub(super) fn adopt_units(&mut self) {
        for cell in self.cells.iter_mut().filter(|cell| !cell.units.is_empty()) {
            if self.units.is_empty() {
                self.units.clone_from(&cell.units);
            }
            let both =
                cell.range.zip(crate::units::factor(&std::mem::take(&mut cell.units), &self.units));
            cell.range =
                both.map(|(edges, factor)| Interval::new(factor * edges.low, factor * edges.high));
        }
    }
}

/// Splits `NAME [UNITS]`, as CSV and JSON have it.
pub(super) fn split_heading(heading: &str) -> (&str, &str) {
    let heading = heading.trim_end();
    let parts = heading.strip_suffix(']').and_then(|rest| rest.rsplit_once(" ["));
    parts.unwrap_or((heading, ""))
}

/// A cell of an independent variable.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub(crate) range: Option<Interval>,
    pub(crate) point: Option<f64>,
    pub(crate) text: String,
    /// The unit in a text such as `1-2 TeV`, until the range is in that of its variable.
    units: String,
}

impl Position {
    /// Any of the texts may be empty. A cell that is neither a range nor a point matches no bin.
    pub(super) fn new(value: &str, low: &str, high: &str) -> Self {
        let (point, mut units) = (number(value), String::new());
        let range = match number(low).zip(number(high)) {
            Some((low, high)) => Some(Interval::new(low.min(high), low.max(high))),
            None if point.is_some() => None,
            None => match &Bounds::read_each(&name(value))[..] {
                [Some(only)] if !only.edges.is_point() => {
                    units.clone_from(&only.units);
                    Some(only.edges)
                }
                _ => None,
            },
        };
        let text = match (value, range) {
            ("", None) => name(&format!("{low} {high}")),
            _ => name(value),
        };
        Self { range, point, text, units }
    }
}

/// A cell of a dependent variable.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    /// `None` unless it is a number.
    pub(crate) value: Option<f64>,
    /// What stands there if it is neither a number nor a placeholder, such as a limit.
    pub(crate) other: Option<String>,
    pub(crate) errors: Vec<RawError>,
    pub(crate) line: usize,
    /// Why it cannot be used. Its neighbours still can.
    pub(crate) fault: Option<String>,
}

impl Reading {
    /// The errors count only if there is a value.
    pub(super) fn new(
        text: &str,
        line: usize,
        errors: impl FnOnce() -> Result<Vec<RawError>, Fault>,
    ) -> Self {
        match number(text).filter(|value| value.is_finite()) {
            Some(value) => match errors() {
                Ok(errors) => Self { value: Some(value), errors, line, ..Self::default() },
                Err(fault) => Self { value: Some(value), ..Self::faulty(fault) },
            },
            // Passing over a decimal comma would leave only the whole numbers of a table.
            None if pattern!(r"^[-+]?\d+,\d+([eE][-+]?\d+)?$").is_match(text) => {
                Self::faulty((line, format!("the value {text:?} has a comma in it")))
            }
            None => {
                let other = (!is_placeholder(text)).then(|| text.chars().take(40).collect());
                Self { other, line, ..Self::default() }
            }
        }
    }

    pub(super) fn faulty((line, cause): Fault) -> Self {
        Self { line, fault: Some(cause), ..Self::default() }
    }
}

/// Whether a text only says that there is no number: dashes, dots, `n/a` and the like.
fn is_placeholder(text: &str) -> bool {
    let text = plain(&name(text));
    // A sign such as these is what is left of a number.
    let is_telling = |own: &char| own.is_alphanumeric() || "∞<>%".contains(*own);
    let letters: String = text.trim_end_matches("-%").chars().filter(is_telling).collect();
    [
        "",
        "na",
        "nan",
        "nd",
        "x",
        "none",
        "null",
        "nil",
        "ldots",
        "cdots",
        "dots",
        "negl",
        "negligible",
    ]
    .contains(&letters.as_str())
}

#[derive(Clone, Debug)]
pub(crate) struct RawError {
    pub(crate) label: String,
    /// Down and up.
    pub(crate) shifts: [Amount; 2],
}

impl RawError {
    /// Without `minus` it is symmetric.
    pub(super) fn new(label: &str, minus: Option<&str>, plus: &str) -> Result<Self, String> {
        let up = Amount::new(plus)?;
        let down = match minus.map(Amount::new).transpose()? {
            Some(down) if down.is_limit => Amount { number: -down.number.abs(), ..down },
            Some(down) => down,
            None => Amount { number: -up.number, ..up },
        };
        let label = if label.is_empty() { "error".to_owned() } else { name(label) };
        Ok(Self { label, shifts: [down, up] })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Amount {
    pub(crate) number: f64,
    pub(crate) is_percent: bool,
    /// Whether the table says only that the error is smaller than this.
    pub(crate) is_limit: bool,
}

impl Amount {
    /// A placeholder is zero, as for the other side of a one-sided error.
    fn new(text: &str) -> Result<Self, String> {
        let finite = |text: &str| number(text).filter(|number| number.is_finite());
        if let Some(number) = finite(text).or_else(|| is_placeholder(text).then_some(0.0)) {
            return Ok(Self { number, is_percent: false, is_limit: false });
        }
        let text = name(text);
        let spelled = plain(&text);
        let found = pattern!(r"^\s*(?:±|pm|\+/?-)?\s*(-?<)?(.*?)(%|pct)?\s*$").captures(&spelled);
        let amount = found.and_then(|found| {
            let (is_limit, is_percent) = (found.get(1).is_some(), found.get(3).is_some());
            Some(Self { number: finite(&found[2])?, is_percent, is_limit })
        });
        amount.ok_or_else(|| format!("the error {text:?} is not a number"))
    }
}
