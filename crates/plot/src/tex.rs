//! The TeX that axis labels are written in, set on one line.

use std::iter::Peekable;
use std::str::Chars;

use crate::text::{Run, Style, Text};

const MAX_DEPTH: usize = 16;

/// Each name is followed by its character.
const SYMBOLS: &str = "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ \
    vartheta ϑ iota ι kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi ϕ \
    varphi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ \
    Phi Φ Psi Ψ Omega Ω ell ℓ sum Σ int ∫ partial ∂ infty ∞ times × cdot · ast ∗ star ⋆ pm ± mp ∓ \
    to → rightarrow → le ≤ leq ≤ ge ≥ geq ≥ approx ≈ sim ∼ perp ⊥ parallel ∥ prime ′ circ ∘ \
    langle ⟨ rangle ⟩ vert | lvert | rvert | mid | dagger † cos cos sin sin tan tan ln ln log log \
    exp exp min min max max";

/// `None` if the text has a command that is not known, or is not balanced.
pub(crate) fn parse(source: &str) -> Option<Text> {
    let mut parser = Parser { rest: source.chars().peekable(), depth: 0 };
    let mut text = Text::default();
    while let Some(c) = parser.rest.next() {
        match c {
            '$' => text = text.join(parser.until('$', Style { italic: true, ..Style::default() })?),
            '\\' => text = text.join(parser.command(Style::default())?),
            c => text.push(c.encode_utf8(&mut [0; 4]), Style::default()),
        }
    }
    Some(text)
}

struct Parser<'a> {
    rest: Peekable<Chars<'a>>,
    depth: usize,
}

impl Parser<'_> {
    /// In mathematics, `style.italic` says whether letters are slanted.
    fn until(&mut self, end: char, mut style: Style) -> Option<Text> {
        let mut text = Text::default();
        while self.rest.next_if_eq(&end).is_none() {
            let ahead: String = self.rest.clone().take(4).collect();
            if ahead
                .strip_prefix("\\rm")
                .is_some_and(|after| !after.starts_with(char::is_alphabetic))
            {
                self.rest.nth(2);
                style.italic = false;
            } else if self.rest.next_if_eq(&' ').is_none() {
                text = text.join(self.atom(style)?);
            }
        }
        Some(text)
    }

    fn atom(&mut self, style: Style) -> Option<Text> {
        while self.rest.next_if_eq(&' ').is_some() {}
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        let atom = match self.rest.next()? {
            '{' => self.until('}', style),
            '}' | '$' => None,
            '^' => self.atom(style.script(true)),
            '_' => self.atom(style.script(false)),
            '\\' => self.command(style),
            '~' => Some(symbol(" ", style)),
            '-' => Some(symbol("−", style)),
            '\'' => Some(symbol("′", style)),
            c => Some(symbol(c.encode_utf8(&mut [0; 4]), style)),
        };
        self.depth -= 1;
        atom
    }

    fn command(&mut self, style: Style) -> Option<Text> {
        let name: String =
            std::iter::from_fn(|| self.rest.next_if(char::is_ascii_alphabetic)).collect();
        let upright = Style { italic: false, ..style };
        Some(match name.as_str() {
            "" => match self.rest.next()? {
                ',' | ';' | ':' | ' ' => symbol(" ", style),
                '!' => Text::default(),
                c => symbol(c.encode_utf8(&mut [0; 4]), style),
            },
            "mathrm" | "mathsf" | "mathbf" | "operatorname" => self.atom(upright)?,
            "text" | "textrm" | "mbox" => {
                self.rest.next_if_eq(&'{')?;
                let words: String = self.rest.by_ref().take_while(|&c| c != '}').collect();
                symbol(&words, upright)
            }
            "mathit" | "mathcal" | "boldsymbol" => self.atom(style)?,
            "left" | "right" | "big" | "Big" | "displaystyle" => Text::default(),
            "quad" => symbol(" ", style),
            "sqrt" => symbol("√", style).join(grouped(self.atom(style)?, style)),
            "frac" | "dfrac" | "tfrac" => {
                let above = grouped(self.atom(style)?, style);
                above.join(symbol("/", style)).join(grouped(self.atom(style)?, style))
            }
            "bar" | "overline" => accented(self.atom(style)?, '\u{304}'),
            "hat" => accented(self.atom(style)?, '\u{302}'),
            "tilde" => accented(self.atom(style)?, '\u{303}'),
            "vec" => accented(self.atom(style)?, '\u{20d7}'),
            _ => {
                let words: Vec<&str> = SYMBOLS.split_whitespace().collect();
                let found = words.chunks(2).find(|pair| pair[0] == name)?[1];
                symbol(found, if found == name { upright } else { style })
            }
        })
    }
}

/// Only Latin letters and small Greek ones are slanted.
fn symbol(symbol: &str, style: Style) -> Text {
    let is_letter = symbol.chars().all(|c| c.is_ascii_alphabetic() || ('α'..='ω').contains(&c));
    let mut text = Text::default();
    text.push(symbol, Style { italic: style.italic && is_letter, ..style });
    text
}

/// In brackets if it is a sum, which would otherwise change its meaning on one line.
fn grouped(text: Text, style: Style) -> Text {
    match text.0.iter().any(|run| run.style.depth == style.depth && run.text.contains(['+', '−']))
    {
        true => symbol("(", style).join(text).join(symbol(")", style)),
        false => text,
    }
}

fn accented(mut text: Text, accent: char) -> Text {
    // The font would put a combining one through the loop of this letter.
    let apart = [('\u{304}', "¯"), ('\u{302}', "ˆ"), ('\u{303}', "˜")];
    if let [Run { text: letter, style }] = &text.0[..]
        && letter == "ℓ"
        && let Some((_, apart)) = apart.into_iter().find(|&(own, _)| own == accent)
    {
        let style = style.above_ascender();
        return text.join(symbol(apart, style));
    }
    for run in text.0.iter_mut().take(1) {
        run.text = run.text.chars().flat_map(|c| [c, accent]).collect();
    }
    text
}

#[cfg(test)]
mod tests {
    use super::parse;

    /// With `_` or `^` before each run that is lowered or raised.
    fn flat(source: &str) -> Option<String> {
        let runs = parse(source)?.0.into_iter().map(|run| match run.style.rise {
            0.0 => run.text,
            ..0.0 => format!("_{}", run.text),
            _ => format!("^{}", run.text),
        });
        Some(runs.collect())
    }

    #[test]
    fn labels_are_set_on_one_line() {
        for (source, line) in [
            (r"$\frac{\mathrm{d}\sigma}{\mathrm{d}M_{\ell\bar{\ell}}}$", "dσ/dM_ℓℓ_¯"),
            (r"$p_{\rm T}^2$ in 5\%", "p_T^2 in 5%"),
            (r"$\frac{a - b}{a + b}$", "(a−b)/(a+b)"),
            (r"$\sqrt s \cos\theta_\text{a b}$", "√scosθ_a b"),
        ] {
            assert_eq!(flat(source).as_deref(), Some(line));
        }
    }

    #[test]
    fn what_is_not_understood_is_refused() {
        for source in
            [r"$\unknown$", "$a", "${a$", "$a}$", "$a^$", &format!("${}", "{".repeat(100_000))]
        {
            assert_eq!(flat(source), None, "{source}");
        }
    }
}
