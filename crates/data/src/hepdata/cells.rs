//! The variables of a table, and their cells.

use partongrid_format::Interval;

use super::yaml::{Fault, Node};

/// Of a name, a unit or a label. They are copied into every row.
const MAX_NAME_BYTES: usize = 1000;

#[derive(Clone, Debug)]
pub(crate) struct Variable<C> {
    pub(crate) name: String,
    pub(crate) units: String,
    /// The name, the value and the units of each.
    pub(crate) qualifiers: Vec<[String; 3]>,
    pub(crate) cells: Vec<C>,
}

/// A cell of an independent variable.
#[derive(Clone, Debug)]
pub(crate) struct Position {
    pub(crate) range: Option<Interval>,
    pub(crate) point: Option<f64>,
    pub(crate) text: String,
}

/// A cell of a dependent variable.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    /// `None` if it is missing.
    pub(crate) value: Option<f64>,
    /// What stands there if it is neither missing nor a number, such as a limit.
    pub(crate) other: Option<String>,
    pub(crate) errors: Vec<RawError>,
    pub(crate) line: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct RawError {
    pub(crate) label: String,
    /// Down and up.
    pub(crate) shifts: [Amount; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Amount {
    pub(crate) number: f64,
    pub(crate) is_percent: bool,
}

pub(crate) fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace('−', "-").to_lowercase().replace(".inf", "inf");
    // `100-200` is a range here, and not Fortran's 100e-200.
    let has_bare_exponent =
        text.as_bytes().windows(2).any(|pair| matches!(pair, [b'0'..=b'9' | b'.', b'+' | b'-']));
    partongrid_units::numbers::number(&text).filter(|own| !own.is_nan() && !has_bare_exponent)
}

/// `66-116` or `71 TO 111`.
pub(crate) fn range(text: &str) -> Option<Interval> {
    let text = text.to_lowercase().replace(" to ", "-").replace('–', "-");
    let splits = text.match_indices('-').map(|(at, _)| (&text[..at], &text[at + 1..]));
    splits.take(8).find_map(|(low, high)| {
        Some(Interval::new(number(low)?, number(high)?)).filter(|own| own.low < own.high)
    })
}

fn name(node: &Node, key: &str) -> Result<String, Fault> {
    match node.text_of(key) {
        text if text.len() <= MAX_NAME_BYTES => Ok(text.to_owned()),
        _ => Err((node.line, format!("the {key} is over the limit of {MAX_NAME_BYTES} bytes"))),
    }
}

/// A list that is not there is empty.
fn list<'a>(node: &'a Node, key: &str) -> Result<&'a [Node], Fault> {
    match node.get(key).filter(|list| !list.is_nothing()) {
        Some(list) => list.items().ok_or((list.line, format!("{key} must be a list"))),
        None => Ok(&[]),
    }
}

pub(super) fn variables<C>(
    table: &Node,
    key: &str,
    cell: fn(&Node) -> Result<C, Fault>,
) -> Result<Vec<Variable<C>>, Fault> {
    let variable = |node: &Node| {
        let header =
            node.get("header").ok_or((node.line, "a variable has no header".to_owned()))?;
        let qualifier =
            |node: &Node| Ok([name(node, "name")?, name(node, "value")?, name(node, "units")?]);
        Ok(Variable {
            name: name(header, "name")?,
            units: name(header, "units")?,
            qualifiers: list(node, "qualifiers")?
                .iter()
                .map(qualifier)
                .collect::<Result<_, Fault>>()?,
            cells: list(node, "values")?.iter().map(cell).collect::<Result<_, _>>()?,
        })
    };
    list(table, key)?.iter().map(variable).collect()
}

pub(super) fn position(node: &Node) -> Result<Position, Fault> {
    node.check_keys(&["value", "low", "high"])?;
    let text = name(node, "value")?;
    let range = match [node.text_of("low"), node.text_of("high")] {
        ["", ""] if text.is_empty() => {
            return Err((node.line, "there is neither a value nor low and high".to_owned()));
        }
        ["", ""] => range(&text),
        [low, high] => match number(low).zip(number(high)).filter(|(low, high)| low <= high) {
            Some((low, high)) => Some(Interval::new(low, high)),
            None => {
                return Err((
                    node.line,
                    format!("{low:?} and {high:?} are not the edges of a bin"),
                ));
            }
        },
    };
    Ok(Position { range, point: number(&text), text })
}

pub(super) fn reading(node: &Node) -> Result<Reading, Fault> {
    node.check_keys(&["value", "errors"])?;
    let text = node
        .get("value")
        .ok_or((node.line, "there is no value".to_owned()))?
        .text()
        .unwrap_or_default();
    let value = number(text).filter(|value| value.is_finite());
    let is_missing =
        ["", "-", "--", "–", "nan", ".nan", "n/a"].contains(&text.to_lowercase().as_str());
    let other = (value.is_none() && !is_missing).then(|| text.chars().take(40).collect());
    let errors = if value.is_some() { list(node, "errors")? } else { &[] };
    Ok(Reading {
        value,
        other,
        errors: errors.iter().map(error).collect::<Result<_, _>>()?,
        line: node.line,
    })
}

fn error(node: &Node) -> Result<RawError, Fault> {
    node.check_keys(&["label", "symerror", "asymerror"])?;
    let amount = |text: &str| {
        let digits = text.strip_suffix('%').unwrap_or(text);
        // An empty side is that of a one-sided error.
        let number = if digits.is_empty() || digits == "-" { Some(0.0) } else { number(digits) };
        let number = number.filter(|number| number.is_finite());
        let number =
            number.ok_or_else(|| (node.line, format!("the error {text:?} is not a number")))?;
        Ok::<_, Fault>(Amount { number, is_percent: digits != text })
    };
    let side = |both: &Node, key: &str| match both.get(key) {
        Some(side) => amount(side.text().unwrap_or_default()),
        None => Err((node.line, format!("an asymerror has no {key}"))),
    };
    let shifts = match (node.get("symerror").map(Node::text), node.get("asymerror")) {
        (Some(Some(text)), None) => {
            amount(text).map(|up| [Amount { number: -up.number, ..up }, up])?
        }
        (None, Some(both)) => both
            .check_keys(&["minus", "plus"])
            .and(Ok([side(both, "minus")?, side(both, "plus")?]))?,
        _ => {
            return Err((
                node.line,
                "an error must have either a symerror or an asymerror".to_owned(),
            ));
        }
    };
    let label = name(node, "label")?;
    Ok(RawError { label: if label.is_empty() { "error".to_owned() } else { label }, shifts })
}
