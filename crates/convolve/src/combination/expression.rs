//! Reads an expression.

use std::fmt;
use std::str::FromStr;

use crate::Error;

const MAX_LENGTH: usize = 10_000;
const MAX_NESTING: usize = 100;

/// A formula in the predictions of some grids, such as `(a - b) / (a + b)`.
///
/// The grids are `a`, `b`, … `z`, and then `aa`, `ab` and so on. Beside them there are numbers, `+`, `-`, `*`, `/`,
/// powers such as `a^2`, brackets, and these functions:
///
/// | function | gives |
/// |---|---|
/// | `sqrt(a)` | the square root |
/// | `integral(a)` | the sum over all bins of the value times the bin's norm |
/// | `integral(a, 2)` | for each bin, the sum of the value times the width in observable 2, over the bins that have the same edges in all other observables |
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    text: String,
    /// Each refers to earlier ones by their positions. The last is the result.
    pub(super) nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Node {
    Number(f64),
    Grid(usize),
    Binary(Operator, usize, usize),
    Power(usize, f64),
    /// With the observable, counted from 0, if it is over slices.
    Integral(usize, Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Expression {
    /// What an expression calls the grid at this position, which is counted from 0.
    pub fn letter(position: usize) -> String {
        let before = (position / 26).checked_sub(1).map_or(String::new(), Self::letter);
        before + char::from(b'a' + (position % 26) as u8).encode_utf8(&mut [0; 4])
    }

    /// Whether this is the first grid and nothing else.
    pub(crate) fn is_plain(&self) -> bool {
        self.nodes == [Node::Grid(0)]
    }
}

/// The expression `a`.
impl Default for Expression {
    fn default() -> Self {
        Self { text: "a".to_owned(), nodes: vec![Node::Grid(0)] }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl FromStr for Expression {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.len() > MAX_LENGTH {
            return Err(Error::Argument(format!(
                "the expression is over the limit of {MAX_LENGTH} bytes"
            )));
        }
        // As it is copied from a paper.
        let plain =
            text.to_lowercase().replace('−', "-").replace(['×', '·'], "*").replace("**", "^");
        let mut parser = Parser { rest: plain.trim(), nodes: Vec::new(), depth: 0 };
        let read =
            parser.sum().and_then(|_| parser.rest.is_empty().then_some(()).ok_or("+, -, * or /"));
        read.map_err(|expected| {
            let place = match parser.rest {
                "" => "at its end".to_owned(),
                rest => format!("before {rest:?}"),
            };
            Error::Argument(format!("the expression {text:?} needs {expected} {place}"))
        })?;
        Ok(Self { text: Vec::from_iter(text.split_whitespace()).join(" "), nodes: parser.nodes })
    }
}

struct Parser<'a> {
    rest: &'a str,
    nodes: Vec<Node>,
    depth: usize,
}

/// The error says what was expected.
type Parsed<T = usize> = Result<T, &'static str>;

impl Parser<'_> {
    fn push(&mut self, node: Node) -> usize {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn skip(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start();
    }

    fn takes(&mut self, sign: char) -> bool {
        self.rest.starts_with(sign).then(|| self.skip(1)).is_some()
    }

    fn chain(&mut self, signs: [(char, Operator); 2], part: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = part(self)?;
        while let Some(&(_, operator)) = signs.iter().find(|own| self.takes(own.0)) {
            let right = part(self)?;
            left = self.push(Node::Binary(operator, left, right));
        }
        Ok(left)
    }

    fn sum(&mut self) -> Parsed {
        self.chain([('+', Operator::Add), ('-', Operator::Subtract)], |parser| {
            parser.chain([('*', Operator::Multiply), ('/', Operator::Divide)], Self::signed)
        })
    }

    fn sign(&mut self) -> f64 {
        if !self.takes('+') && self.takes('-') { -1.0 } else { 1.0 }
    }

    /// `-a^2` is `-(a^2)`.
    fn signed(&mut self) -> Parsed {
        let (sign, mut own) = (self.sign(), self.atom()?);
        if self.takes('^') {
            let exponent = self.sign() * self.number()?;
            own = self.push(Node::Power(own, exponent));
        }
        if sign < 0.0 {
            let zero = self.push(Node::Number(0.0));
            own = self.push(Node::Binary(Operator::Subtract, zero, own));
        }
        Ok(own)
    }

    fn number(&mut self) -> Parsed<f64> {
        let bytes = self.rest.as_bytes();
        let belongs = |&at: &usize| match bytes[at] {
            b'+' | b'-' => at > 0 && bytes[at - 1] == b'e',
            other => other.is_ascii_digit() || b".e".contains(&other),
        };
        let length = (0..bytes.len()).take_while(belongs).count();
        let number = self.rest[..length].parse().ok().filter(|own: &f64| own.is_finite());
        number.inspect(|_| self.skip(length)).ok_or("a finite number")
    }

    fn atom(&mut self) -> Parsed {
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = self.number()?;
            return Ok(self.push(Node::Number(number)));
        }
        let word = &self.rest[..self.rest.bytes().take_while(u8::is_ascii_lowercase).count()];
        if (1..=2).contains(&word.len()) {
            let number =
                word.bytes().fold(0, |number, letter| 26 * number + usize::from(letter - b'a') + 1);
            self.skip(word.len());
            return Ok(self.push(Node::Grid(number - 1)));
        } else if !["", "sqrt", "integral"].contains(&word)
            || word.is_empty() && !self.rest.starts_with('(')
        {
            return Err("a grid's letter, a number, a bracket, sqrt or integral");
        }
        self.skip(word.len());
        self.takes('(').then_some(()).ok_or("a bracket")?;
        self.depth += 1;
        (self.depth <= MAX_NESTING).then_some(()).ok_or("fewer brackets")?;
        let inner = self.sum()?;
        self.depth -= 1;
        let own = match word {
            "sqrt" => self.push(Node::Power(inner, 0.5)),
            "integral" => {
                let observable = self.takes(',').then(|| self.observable()).transpose()?;
                self.push(Node::Integral(inner, observable))
            }
            _ => inner,
        };
        self.takes(')').then_some(own).ok_or("a closing bracket")
    }

    fn observable(&mut self) -> Parsed {
        let length = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let index =
            self.rest[..length].parse().ok().and_then(|number: usize| number.checked_sub(1));
        index.inspect(|_| self.skip(length)).ok_or("the number of an observable, from 1,")
    }
}
