//! All that the program prints goes through here, so that a grid's own text stays text.

pub(crate) mod columns;
pub(crate) mod progress;
mod table;

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::Context;

pub(crate) use table::{Cell, Column, Table};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// For reading
    #[default]
    Table,
    /// With every digit
    Csv,
    /// With every digit
    Json,
}

/// Writes to stdout. A reader that has seen enough, such as `head`, is no failure.
pub(crate) fn print(text: &str) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match progress::suspend(|| stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush())) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to stdout"),
    }
}

pub(crate) fn print_json(json: &serde_json::Value) -> anyhow::Result<()> {
    // JSON escapes only the lowest control characters by itself.
    let escape = |c: char| {
        if c != '\n' && steers_terminal(c) { format!("\\u{:04x}", c as u32) } else { c.to_string() }
    };
    let text = format!("{json:#}\n");
    print(&text.chars().map(escape).collect::<String>())
}

pub(crate) fn warn(message: impl Display) {
    tell("warning", message);
}

/// Writes a line to stderr. If that fails there is nobody left to tell.
pub(crate) fn tell(level: &str, message: impl Display) {
    let _ = progress::suspend(|| {
        writeln!(io::stderr(), "{level}: {}", printable(&message.to_string()))
    });
}

/// Control characters, and those that change the direction of writing.
fn steers_terminal(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// One line of plain text.
pub(crate) fn printable(text: &str) -> String {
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
