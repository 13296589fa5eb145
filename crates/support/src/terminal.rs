//! Text for a terminal, in which a grid's own text must stay text.

use std::fmt::Display;
use std::path::Path;

/// Whether `c` is a control character, or one that changes the direction of writing.
pub fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Makes `text` one line of plain text, by escaping whatever would steer a terminal.
pub fn printable(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        if steers_terminal(c) {
            plain.extend(c.escape_default());
        } else {
            plain.push(c);
        }
    }
    plain
}

/// The first of the findings about the grid at `path` as one line, followed by how many more there are.
pub fn first_finding(path: &Path, findings: &[impl Display]) -> Option<String> {
    let (first, rest) = findings.split_first()?;
    let more = format!(" (`gridtool validate` lists {} more)", rest.len());
    Some(format!("{}: {first}{}", path.display(), if rest.is_empty() { "" } else { &more }))
}
