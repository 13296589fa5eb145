//! Tables for a paper, which need no package of LaTeX's.

use super::cell::{Cell, Precision};
use super::printable;
use super::table::Shown;

/// From α to ω.
const GREEK: &str = r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda
    \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega";

pub(super) fn tabular(columns: &[Shown]) -> String {
    let rows = |part: fn(&Shown) -> &[String]| {
        let row = |row: usize| {
            let cells = Vec::from_iter(columns.iter().map(|column| part(column)[row].as_str()));
            cells.join(" & ").trim().to_owned() + " \\\\\n"
        };
        String::from_iter((0..columns.first().map_or(0, |column| part(column).len())).map(row))
    };
    let sides = String::from_iter(columns.iter().map(|own| if own.is_text { 'l' } else { 'r' }));
    let (heading, body) = (rows(|column| &column.heading), rows(|column| &column.cells));
    format!(
        "\\begin{{tabular}}{{{sides}}}\n\\hline\n{heading}\\hline\n{body}\\hline\n\\end{{tabular}}\n"
    )
}

pub(super) fn cell(cell: &Cell, precision: Precision) -> String {
    let plain = cell.for_reading(precision);
    if cell.number().is_none() || plain == "n/a" {
        return text(&plain);
    }
    let number = match plain.split_once('e').map(|(start, power)| (start, power.parse::<i32>())) {
        Some((mantissa, Ok(0))) => mantissa.to_owned(),
        Some((mantissa, Ok(power))) => format!(r"{mantissa} \times 10^{{{power}}}"),
        _ => plain.replace("inf", r"\infty").replace('±', r"\pm "),
    };
    format!("${number}$")
}

/// No character of it is left with a meaning to TeX.
pub(super) fn text(plain: &str) -> String {
    let plain = printable(plain).replace('ū', "u\u{304}");
    let (mut text, mut rest) = (String::new(), plain.chars().peekable());
    while let Some(c) = rest.next() {
        text += &match c {
            _ if c.is_ascii_alphabetic() && rest.next_if_eq(&'\u{304}').is_some() => {
                format!(r"\={{{c}}}")
            }
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
            // The first two would be taken as arguments of the line break before them.
            '[' | '*' | '-' => format!("{{{c}}}"),
            '^' => {
                let is_part = |c: &char| c.is_ascii_digit() || ['+', '-', '.'].contains(c);
                let power = String::from_iter(std::iter::from_fn(|| rest.next_if(is_part)));
                if power.is_empty() { r"\^{}".to_owned() } else { format!("$^{{{power}}}$") }
            }
            _ if let Some(script) = script(c) => script,
            '~' => r"\~{}".to_owned(),
            _ => math(c).map_or(c.to_string(), |math| format!("${math}$")),
        };
    }
    text
}

fn script(c: char) -> Option<String> {
    [('^', "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"), ('_', "₀₁₂₃₄₅₆₇₈₉₊₋")].into_iter().find_map(|(mark, all)| {
        let (_, plain) = all.chars().zip("0123456789+-".chars()).find(|&(own, _)| own == c)?;
        Some(format!("${mark}{{{plain}}}$"))
    })
}

fn math(c: char) -> Option<&'static str> {
    Some(match c {
        'α'..='ω' => GREEK.split_whitespace().nth(c as usize - 'α' as usize)?,
        'Γ' => r"\Gamma",
        'Δ' => r"\Delta",
        'Θ' => r"\Theta",
        'Λ' => r"\Lambda",
        'Ξ' => r"\Xi",
        'Π' => r"\Pi",
        'Σ' => r"\Sigma",
        'Υ' => r"\Upsilon",
        'Φ' => r"\Phi",
        'Ψ' => r"\Psi",
        'Ω' => r"\Omega",
        '√' => r"\surd",
        '≤' => r"\leq",
        '≥' => r"\geq",
        'ℓ' => r"\ell",
        '\\' => r"\backslash",
        '<' => "<",
        '>' => ">",
        '|' => "|",
        '−' => "-",
        '⋅' => r"\cdot",
        'ϕ' => r"\phi",
        'ϵ' => r"\epsilon",
        _ => return None,
    })
}
