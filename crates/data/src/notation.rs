//! Numbers and ranges as tables write them, in plain text or in TeX.

use partongrid_format::Interval;
use regex_lite::Captures;

use crate::units::{self, Unit};

/// A regular expression that is compiled on first use.
macro_rules! pattern {
    ($($text:tt)+) => {{
        static COMPILED: std::sync::LazyLock<regex_lite::Regex> = std::sync::LazyLock::new(|| {
            regex_lite::Regex::new(&format!($($text)+)).expect("the pattern is valid")
        });
        &*COMPILED
    }};
}
pub(crate) use pattern;

const NUMBER: &str = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+|\s*[*x]\s*10\^[-+]?\d+)?|inf)";
/// No number or range that is meant as one is longer.
const MAX_BYTES: usize = 200;

/// In lower case and without TeX's markup, but with its braces. Every comparison becomes `<` or `>`.
pub(crate) fn with_braces(text: &str) -> String {
    let text = text.to_lowercase();
    let text = pattern!(r"[\\#]([a-z]+)( ?)").replace_all(&text, |found: &Captures<'_>| {
        let spelled = match &found[1] {
            "mathrm" | "mathit" | "mathbf" | "text" | "textrm" | "textit" | "mbox" | "rm"
            | "it" | "bf" | "left" | "right" | "big" | "bigl" | "bigr" | "displaystyle" => {
                return String::new();
            }
            "mu" => return "μ".to_owned(),
            "le" | "leq" | "leqslant" | "lt" => "<",
            "ge" | "geq" | "geqslant" | "gt" => ">",
            "times" | "cdot" => " * ",
            "dfrac" | "tfrac" => "frac",
            "vert" | "lvert" | "rvert" | "mid" => "|",
            "infty" => "inf",
            "in" => " ∈ ",
            "quad" => " ",
            other => other,
        };
        format!("{spelled}{}", &found[2])
    });
    let spelled = [
        ("$", ""),
        ("\\,", " "),
        ("\\;", " "),
        ("\\:", " "),
        ("\\ ", " "),
        ("\\!", ""),
        ("\\", ""),
        ("~", " "),
        ("\u{a0}", " "),
        ("µ", "μ"),
        ("**", "^"),
        ("×", " * "),
        ("·", " * "),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("<=", "<"),
        ("=<", "<"),
        (">=", ">"),
        ("≤", "<"),
        ("≥", ">"),
        ("−", "-"),
        ("–", "-"),
        ("—", "-"),
        ("∞", "inf"),
    ];
    let text = spelled.iter().fold(text.into_owned(), |text, (from, to)| text.replace(from, to));
    let raised = pattern!("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+").replace_all(&text, |found: &Captures<'_>| {
        let lowered =
            |own| "⁻⁰¹²³⁴⁵⁶⁷⁸⁹".chars().zip("-0123456789".chars()).find(|pair| pair.0 == own);
        format!("^{}", found[0].chars().filter_map(lowered).map(|pair| pair.1).collect::<String>())
    });
    raised.into_owned()
}

/// The same without braces.
pub(crate) fn plain(text: &str) -> String {
    with_braces(text).replace(['{', '}'], "")
}

pub(crate) fn number(text: &str) -> Option<f64> {
    let bare = |text: &str| {
        // `100-200` is a range here, and not Fortran's 100e-200.
        let is_range = text
            .as_bytes()
            .windows(2)
            .any(|pair| matches!(pair, [b'0'..=b'9' | b'.', b'+' | b'-']));
        partongrid_support::numbers::number(text).filter(|own| !own.is_nan() && !is_range)
    };
    bare(text).or_else(|| {
        let text = plain(Some(text).filter(|text| (1..=MAX_BYTES).contains(&text.len()))?)
            .replace(".inf", "inf");
        let text = pattern!(r"(\d)_(\d)").replace_all(text.trim(), "$1$2");
        match pattern!(r"^(?:([-+]?[\d.]+)\s*[*x]\s*)?10\^\(?([-+]?\d+)\)?$").captures(&text) {
            Some(found) => {
                bare(&format!("{}e{}", found.get(1).map_or("1", |own| own.as_str()), &found[2]))
            }
            None => bare(&text),
        }
    })
}

/// What a text says of the values of one variable.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bounds {
    /// An end that is not stated is infinite, and a single number is a point.
    pub(crate) edges: Interval,
    /// The variable and the unit, where the text has them.
    pub(crate) symbol: String,
    pub(crate) units: String,
}

impl Bounds {
    /// Reads `66-116`, `71 TO 111`, `[1, 2)`, `1 ≤ |y| < 2`, `> 25 GeV` and `x = 0.1`.
    pub(crate) fn read(text: &str) -> Option<Self> {
        let text = plain(Some(text).filter(|text| text.len() <= MAX_BYTES)?);
        let forms = [
            pattern!(
                r"^(?:(?P<s>[^<>]*?)[ =:∈])??\s*(?P<l>{NUMBER})\s*(?P<v>[a-z]ev|%)?\s*(?:-|to|\.\.+)\s*(?P<h>{NUMBER})(?P<u>[^<>]*)$"
            ),
            pattern!(
                r"^(?P<s>[^<>]*?)(?:=|:|∈| in )?\s*[\[(\]]\s*(?P<l>{NUMBER})\s*[,;]\s*(?P<h>{NUMBER})\s*[\])\[](?P<u>[^<>]*)$"
            ),
            pattern!(
                r"^(?:[^<>]*? )??(?P<l>{NUMBER})\s*(?P<v>[a-z]ev\S*?)?\s*<(?P<s>[^<>]+)<\s*(?P<h>{NUMBER})(?P<u>[^<>]*)$"
            ),
            pattern!(
                r"^(?:[^<>]*? )??(?P<h>{NUMBER})\s*(?P<v>[a-z]ev\S*?)?\s*>(?P<s>[^<>]+)>\s*(?P<l>{NUMBER})(?P<u>[^<>]*)$"
            ),
            pattern!(r"^(?P<s>[^<>]*)<\s*(?P<h>{NUMBER})(?P<u>[^<>]*)$"),
            pattern!(r"^(?P<s>[^<>]*)>\s*(?P<l>{NUMBER})(?P<u>[^<>]*)$"),
            pattern!(r"^(?P<l>{NUMBER})(?P<u>\s*[a-z]ev\S*?)?\s*<(?P<s>[^<>]+)$"),
            pattern!(r"^(?P<h>{NUMBER})(?P<u>\s*[a-z]ev\S*?)?\s*>(?P<s>[^<>]+)$"),
            pattern!(r"^(?:(?P<s>[^<>=]*)=)?\s*(?P<p>{NUMBER})(?P<u>[^<>]*)$"),
        ];
        forms.iter().find_map(|form| {
            let found = form.captures(text.trim())?;
            let part = |name| found.name(name).map_or("", |own| own.as_str().trim());
            let end = |name, open: f64| match (part(name), part("p")) {
                ("", "") => Some(open),
                ("", text) | (text, _) => number(text),
            };
            let edges = Interval::new(end("l", f64::NEG_INFINITY)?, end("h", f64::INFINITY)?);
            let unit = part("u");
            let unit = unit.strip_prefix('(').and_then(|own| own.strip_suffix(')')).unwrap_or(unit);
            let is_unit = units::is_percent(unit) || Unit::parse(unit).is_some();
            let is_understood = is_unit
                && !pattern!(r"outside|except|exclud|veto|\bnot\b").is_match(&text)
                && (part("v").is_empty() || part("v") == unit)
                && (edges.low < edges.high || !part("p").is_empty());
            is_understood.then(|| Self {
                edges,
                symbol: part("s").to_owned(),
                units: unit.to_owned(),
            })
        })
    }

    /// The same for each clause of a text such as `Q² = 5-8 GeV², 7 < pT < 11 GeV`.
    pub(crate) fn read_each(text: &str) -> Vec<Option<Self>> {
        let text = plain(text);
        let clauses = pattern!(r"[,;] | and |&|otimes").split(&text);
        match Self::read(&text) {
            Some(whole) if pattern!(r"[\[(\]]\s*{NUMBER}\s*[,;]").is_match(&text) => {
                vec![Some(whole)]
            }
            _ => clauses.map(Self::read).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_may_be_in_tex() {
        for (text, value) in [
            ("$1$", 1.0),
            (r"$-1.5\times10^{-3}$", -1.5e-3),
            ("2 x 10**2", 200.0),
            ("3·10⁻²", 0.03),
            ("10^{2}", 100.0),
            ("−4", -4.0),
            ("1_000", 1000.0),
            ("-.inf", f64::NEG_INFINITY),
        ] {
            assert_eq!(number(text), Some(value), "{text}");
        }
        for text in ["100-200", "4,5", "210^3", r"$\pm$ 3", "<4", ".nan", ""] {
            assert_eq!(number(text), None, "{text}");
        }
    }

    #[test]
    fn bounds_are_read_in_every_form() {
        const OPEN: f64 = f64::INFINITY;
        for (text, low, high, units) in [
            ("66-116", 66.0, 116.0, ""),
            ("-2.5--1.0", -2.5, -1.0, ""),
            ("1e-3 - 1e-2", 1e-3, 1e-2, ""),
            ("-2 TO 1.8", -2.0, 1.8, ""),
            ("ABS(YRAP) 0 TO 0.4", 0.0, 0.4, ""),
            ("1.0 <= YSTAR < 2.0", 1.0, 2.0, ""),
            (r"$-0.5 \leq \eta < 1$", -0.5, 1.0, ""),
            ("2 > |y| ≥ 1", 1.0, 2.0, ""),
            ("range 3$<p_{T}^{A}<$4 GeV/c", 3.0, 4.0, "gev/c"),
            ("60 GeV < M < 120 GeV", 60.0, 120.0, "gev"),
            (r"60-120 GeV/$\it{c}^{2}$", 60.0, 120.0, "gev/c^2"),
            (r"$y \in [1, 2)$", 1.0, 2.0, ""),
            ("|y| < 0.5", -OPEN, 0.5, ""),
            (r"$\ge 25$ TeV", 25.0, OPEN, "tev"),
            ("2.5 < |y|", 2.5, OPEN, ""),
            ("13000.0 GeV", 13000.0, 13000.0, "gev"),
            ("x = 0.1", 0.1, 0.1, ""),
        ] {
            let found = Bounds::read(text).unwrap_or_else(|| panic!("{text}"));
            assert_eq!((found.edges, &*found.units), (Interval::new(low, high), units), "{text}");
        }
        for text in [
            "P P --> JET X",
            r"< $\pi/2$",
            "0-20/60-80",
            "1 TeV < M < 2000 GeV",
            "2 < y < 1",
            "1 < y < 2pi",
        ] {
            assert_eq!(Bounds::read(text), None, "{text}");
        }
    }
}
