use std::fmt;
use std::str::FromStr;

use partongrid_units::Pid;

use crate::error::Error;

/// A factor times one density for each convolution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// What the product of the densities is multiplied by.
    pub factor: f64,
    /// The parton of each convolution.
    pub pids: Vec<Pid>,
}

impl Term {
    /// A term with this factor, and with one parton for each convolution.
    pub fn new(factor: f64, pids: impl IntoIterator<Item: Into<Pid>>) -> Self {
        Self { factor, pids: pids.into_iter().map(Into::into).collect() }
    }
}

/// A sum of parton combinations that share their weights.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The terms of the sum. There is at least one.
    pub terms: Vec<Term>,
}

impl Channel {
    /// The channel that is the sum of these terms.
    pub fn new(terms: impl IntoIterator<Item = Term>) -> Self {
        Self { terms: terms.into_iter().collect() }
    }

    /// A short name for the channel, as in `u ū + 0.25 g γ`. Partons have their symbols, factors
    /// have four digits, and the terms past `most_terms` are shown as `…`.
    pub fn name(&self, most_terms: usize) -> String {
        let mut name = String::new();
        for (index, Term { factor, pids }) in self.terms.iter().enumerate().take(most_terms) {
            name += sign(index, *factor);
            if factor.abs() != 1.0 {
                let rounded: f64 = format!("{:.3e}", factor.abs()).parse().unwrap_or(factor.abs());
                name += &format!("{} ", format!("{rounded:?}").trim_end_matches(".0"));
            }
            name += &pids.iter().map(symbol).collect::<Vec<_>>().join(" ");
        }
        if self.terms.len() > most_terms { name + " + …" } else { name }
    }
}

/// The symbol of a parton, or of an id of the evolution basis.
fn symbol(pid: &Pid) -> String {
    let is_offset = |offset: i32| [3, 8, 15, 24, 35].contains(&offset);
    match pid.get() {
        100 => "Σ".to_owned(),
        200 => "V".to_owned(),
        id @ 100..200 if is_offset(id - 100) => format!("T{}", id - 100),
        id @ 200..300 if is_offset(id - 200) => format!("V{}", id - 200),
        _ => pid.symbol().map_or_else(|| format!("({pid})"), str::to_owned),
    }
}

/// What stands before the term at `index`.
fn sign(index: usize, factor: f64) -> &'static str {
    [["", "-"], [" + ", " - "]][index.min(1)][usize::from(factor < 0.0)]
}

/// Writes, for instance, `(2, -2) + 0.25*(1, -1)`.
impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, Term { factor, pids }) in self.terms.iter().enumerate() {
            f.write_str(sign(index, *factor))?;
            if factor.abs() != 1.0 {
                write!(f, "{:?}*", factor.abs())?;
            }
            write!(f, "({})", pids.iter().map(Pid::to_string).collect::<Vec<_>>().join(", "))?;
        }
        Ok(())
    }
}

/// Reads a channel such as `(2, -2) + 0.25*(1, -1)`. A factor may also be a fraction, as in
/// `4/9*(2, -2)`.
impl FromStr for Channel {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let terms = text
            .trim()
            .split_inclusive(')')
            .enumerate()
            .map(|(index, term)| parse_term(term.trim(), index == 0));
        let terms = terms.collect::<Option<Vec<_>>>().filter(|terms| !terms.is_empty());
        let expected = "a channel such as \"(2, -2) + 0.25*(1, -1)\"";
        terms.map(Self::new).ok_or_else(|| Error::Syntax { text: text.to_owned(), expected })
    }
}

fn parse_term(text: &str, is_first: bool) -> Option<Term> {
    let (factor, pids) = text.strip_suffix(')')?.split_once('(')?;
    let (sign, factor) = match (factor.strip_prefix('+'), factor.strip_prefix('-')) {
        (Some(factor), _) => (1.0, factor),
        (_, Some(factor)) => (-1.0, factor),
        _ => (1.0, Some(factor).filter(|_| is_first)?),
    };
    let factor = factor.trim();
    let number = |text: &str| text.trim().parse::<f64>().ok();
    let factor = match factor.strip_suffix(['*', '×']).unwrap_or(factor) {
        "" if factor.is_empty() => 1.0,
        factor => factor
            .split_once('/')
            .map_or(number(factor), |(above, below)| Some(number(above)? / number(below)?))?,
    };
    let pids: Option<Vec<i32>> = pids.split(',').map(|pid| pid.trim().parse().ok()).collect();
    Some(Term::new(sign * factor, pids?))
}
