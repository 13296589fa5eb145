//! Text with italics, subscripts and superscripts.

use std::fmt::Write;
use std::sync::LazyLock;

use partongrid_format::Label;

/// Longer texts are cut: no figure has room for them.
const MAX_CHARS: usize = 400;

/// Characters in one style.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Run {
    pub(crate) text: String,
    pub(crate) style: Style,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Style {
    pub(crate) italic: bool,
    /// How many subscripts and superscripts deep.
    pub(crate) depth: u8,
    /// The baseline's height, in the size of the whole text.
    pub(crate) rise: f64,
    /// Whether it stands over the character before, and takes no room.
    pub(crate) is_accent: bool,
}

impl Style {
    pub(crate) fn script(self, is_upper: bool) -> Self {
        let rise = self.rise + self.size() * if is_upper { 0.38 } else { -0.2 };
        Self { depth: self.depth.saturating_add(1), rise, ..self }
    }

    pub(crate) fn above_ascender(self) -> Self {
        Self { rise: self.rise + 0.17 * self.size(), is_accent: true, ..self }
    }

    fn size(self) -> f64 {
        [1.0, 0.72, 0.56][usize::from(self.depth.min(2))]
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Text(pub(crate) Vec<Run>);

impl Text {
    pub(crate) fn plain(text: impl AsRef<str>) -> Self {
        let mut plain = Self::default();
        plain.push(text.as_ref(), Style::default());
        plain
    }

    /// With TeX between `$` signs, unless that cannot be read.
    pub(crate) fn rich(text: &str) -> Self {
        crate::tex::parse(text).unwrap_or_else(|| Self::plain(text))
    }

    pub(crate) fn superscript(text: impl AsRef<str>) -> Self {
        let mut raised = Self::default();
        raised.push(text.as_ref(), Style::default().script(true));
        raised
    }

    /// The TeX if it can be read, else the name, else `unnamed`.
    pub(crate) fn name_of(label: Option<&Label>, unnamed: &str) -> Self {
        let tex = label.and_then(|label| crate::tex::parse(label.tex.as_ref()?));
        let name = label.and_then(|label| label.name.as_deref()).filter(|name| !name.is_empty());
        tex.filter(|tex| !tex.is_empty()).unwrap_or_else(|| Self::plain(name.unwrap_or(unnamed)))
    }

    /// With the powers of a unit such as `GeV^2` raised.
    pub(crate) fn unit_of(label: Option<&Label>) -> Self {
        let unit = label.and_then(|label| label.unit.as_deref()).unwrap_or_default().trim();
        let as_tex = format!("$\\mathrm{{{}}}$", unit.replace(' ', "\\ "));
        if unit.contains('$') {
            Self::rich(unit)
        } else {
            crate::tex::parse(&as_tex).unwrap_or_else(|| Self::plain(unit))
        }
    }

    /// The name, and the unit in brackets.
    pub(crate) fn of_axis(label: Option<&Label>, unnamed: &str) -> Self {
        let (name, unit) = (Self::name_of(label, unnamed), Self::unit_of(label));
        if unit.is_empty() { name } else { name.then(" [").join(unit).then("]") }
    }

    /// Characters that XML forbids, or that would steer a reader, become spaces.
    pub(crate) fn push(&mut self, text: &str, style: Style) {
        let is_unsafe = |c: char| {
            c.is_control()
                || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
        };
        let room = MAX_CHARS.saturating_sub(self.chars());
        let text = text.chars().take(room).map(|c| if is_unsafe(c) { ' ' } else { c });
        match self.0.last_mut().filter(|last| last.style == style) {
            Some(last) => last.text.extend(text),
            None => self.0.extend(
                Some(Run { text: text.collect(), style }).filter(|run| !run.text.is_empty()),
            ),
        }
    }

    pub(crate) fn join(mut self, other: Self) -> Self {
        other.0.iter().for_each(|run| self.push(&run.text, run.style));
        self
    }

    pub(crate) fn then(self, text: impl AsRef<str>) -> Self {
        self.join(Self::plain(text))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Without its styles.
    pub(crate) fn to_plain(&self) -> String {
        self.0.iter().map(|run| run.text.as_str()).collect()
    }

    fn chars(&self) -> usize {
        self.0.iter().map(|run| run.text.chars().count()).sum()
    }

    pub(crate) fn width(&self, size: f64) -> f64 {
        static FACE: LazyLock<Option<ttf_parser::Face<'static>>> =
            LazyLock::new(|| ttf_parser::Face::parse(dejavu::sans::regular(), 0).ok());
        let advance = |c: char| {
            let face = FACE.as_ref()?;
            Some(
                f64::from(face.glyph_hor_advance(face.glyph_index(c)?)?)
                    / f64::from(face.units_per_em()),
            )
        };
        let of_run = |run: &Run| {
            run.style.size() * run.text.chars().map(|c| advance(c).unwrap_or(0.6)).sum::<f64>()
        };
        size * self.0.iter().filter(|run| !run.style.is_accent).map(of_run).sum::<f64>()
    }

    /// Broken at spaces into lines of about `width`.
    pub(crate) fn lines(&self, size: f64, width: f64) -> Vec<Self> {
        let mut lines: Vec<Self> = Vec::new();
        for run in &self.0 {
            for word in run.text.split_inclusive(' ') {
                let word = Self(vec![Run { text: word.to_owned(), style: run.style }]);
                let may_break =
                    |line: &Self| line.0.last().is_some_and(|run| run.text.ends_with(' '));
                match lines.pop() {
                    Some(line)
                        if may_break(&line) && line.width(size) + word.width(size) > width =>
                    {
                        lines.extend([line, word])
                    }
                    line => lines.push(line.unwrap_or_default().join(word)),
                }
            }
        }
        lines
    }

    /// The content of an SVG `text` element.
    pub(crate) fn markup(&self, size: f64) -> String {
        let (mut markup, mut rise, mut owed) = (String::new(), 0.0, 0.0_f64);
        for (index, Run { text, style }) in self.0.iter().enumerate() {
            let width = |index: usize| Self(vec![self.0[index].clone()]).width(size);
            // A superscript stands above the subscript before it.
            let is_stacked = rise < 0.0
                && style.rise > 0.0
                && !style.is_accent
                && index > 1
                && self.0[index - 2].style.depth == 0;
            let shift = match is_stacked {
                _ if style.is_accent => -0.42 * size * style.size(),
                true => -width(index - 1),
                false => owed,
            };
            owed = if is_stacked { (-shift - width(index)).max(0.0) } else { 0.0 };
            let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
            let mut attributes = String::new();
            if style.italic {
                attributes += r#" font-style="italic""#;
            }
            if style.depth > 0 {
                let _ = write!(attributes, r#" font-size="{:.1}""#, size * style.size());
            }
            if style.rise != rise {
                let _ = write!(attributes, r#" dy="{:.2}""#, size * (rise - style.rise));
            }
            if shift != 0.0 {
                let _ = write!(attributes, r#" dx="{shift:.2}""#);
            }
            rise = style.rise;
            markup += &if attributes.is_empty() {
                text
            } else {
                format!("<tspan{attributes}>{text}</tspan>")
            };
        }
        markup
    }
}
