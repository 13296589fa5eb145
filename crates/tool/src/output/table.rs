//! One table in three formats.

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::{Format, print, print_json, printable};

pub(crate) enum Cell {
    Empty,
    Integer(u64),
    Text(String),
    /// Shown with up to twelve digits.
    Edge(f64),
    /// Shown with eight digits.
    Value(f64),
    /// Shown with three digits.
    Rough(f64),
    /// Shown with two decimals.
    Percent(f64),
    /// Shown with three decimals.
    Ratio(f64),
    Flag(bool),
    /// Shown in per cent of `of`, with `sign`.
    Error {
        size: f64,
        sign: char,
        of: f64,
    },
    /// Shown as the change from `from`, in per cent.
    Change {
        value: f64,
        from: f64,
    },
}

pub(crate) struct Column {
    /// Its name in CSV and JSON. Without one it is only for reading.
    key: Option<String>,
    /// The lines above it when it is for reading.
    heading: Vec<String>,
    is_for_reading: bool,
    cells: Vec<Cell>,
    /// The rows that are left blank for reading, as they only repeat the one above.
    repeats: Vec<bool>,
}

impl Column {
    pub(crate) fn new(key: impl Into<String>, cells: impl IntoIterator<Item = Cell>) -> Self {
        let key = key.into();
        Self { heading: vec![key.clone()], key: Some(key), ..Self::only_for_reading(cells) }
    }

    pub(crate) fn only_for_reading(cells: impl IntoIterator<Item = Cell>) -> Self {
        let cells = cells.into_iter().collect();
        Self { key: None, heading: Vec::new(), is_for_reading: true, cells, repeats: Vec::new() }
    }

    pub(crate) fn not_for_reading(self) -> Self {
        Self { heading: Vec::new(), is_for_reading: false, ..self }
    }

    /// For reading, shows a cell only in the first of the rows that have equal `groups`.
    pub(crate) fn once_for(self, groups: &[impl PartialEq]) -> Self {
        let repeats = [false].into_iter().chain(groups.windows(2).map(|pair| pair[0] == pair[1]));
        Self { repeats: repeats.collect(), ..self }
    }

    pub(crate) fn heading(self, lines: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { heading: lines.into_iter().map(Into::into).collect(), ..self }
    }
}

/// Columns of one length.
pub(crate) struct Table(pub(crate) Vec<Column>);

impl Table {
    /// The rows of all, after a column `key` with their names. What a table lacks is empty.
    pub(crate) fn stack(key: &str, tables: Vec<(String, Self)>) -> Self {
        let mut all = Self(vec![Column::new(key, [])]);
        for (name, table) in tables {
            let (before, mut at) = (all.rows().len(), 0);
            all.0[0].cells.extend(table.rows().map(|_| Cell::Text(name.clone())));
            for Column { key, cells, .. } in table.0 {
                let Some(key) = key else { continue };
                at = all
                    .0
                    .iter()
                    .position(|known| known.key.as_ref() == Some(&key))
                    .unwrap_or_else(|| {
                        all.0.insert(at + 1, Column::new(key, (0..before).map(|_| Cell::Empty)));
                        at + 1
                    });
                all.0[at].cells.extend(cells);
            }
            let rows = all.rows().len();
            all.0.iter_mut().for_each(|column| column.cells.resize_with(rows, || Cell::Empty));
        }
        all
    }

    pub(crate) fn print(&self, format: Format) -> anyhow::Result<()> {
        match format {
            Format::Table => print(&self.aligned()),
            Format::Csv => print(&self.csv()?),
            Format::Json => print_json(&self.json()),
        }
    }

    pub(crate) fn rows(&self) -> std::ops::Range<usize> {
        0..self.0.first().map_or(0, |column| column.cells.len())
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.keyed().any(|(own, _)| own == key)
    }

    fn keyed(&self) -> impl Iterator<Item = (&String, &[Cell])> {
        self.0.iter().filter_map(|column| Some((column.key.as_ref()?, &column.cells[..])))
    }

    pub(crate) fn aligned(&self) -> String {
        let line = |column: &Column, at: usize| {
            column.heading.get(at).map_or(String::new(), |text| printable(text))
        };
        let depth = self.0.iter().map(|column| column.heading.len()).max().unwrap_or(0);
        let headings: Vec<usize> = (0..depth)
            .filter(|&at| self.0.iter().any(|column| !line(column, at).is_empty()))
            .collect();

        let mut lines = vec![String::new(); headings.len() + 1 + self.rows().len()];
        for column in self.0.iter().filter(|column| column.is_for_reading) {
            let mut texts: Vec<String> = headings.iter().map(|&at| line(column, at)).collect();
            texts.extend(column.cells.iter().enumerate().map(|(row, cell)| {
                match column.repeats.get(row) {
                    Some(true) => String::new(),
                    _ => cell.for_reading(),
                }
            }));
            let width = texts.iter().map(|text| text.width()).max().unwrap_or(0);
            texts.insert(headings.len(), "-".repeat(width));
            let is_text = column.cells.iter().any(|cell| matches!(cell, Cell::Text(_)));
            for (line, text) in lines.iter_mut().zip(texts) {
                let gap = " ".repeat(width - text.width());
                *line += &if is_text { format!("{text}{gap}  ") } else { format!("{gap}{text}  ") };
            }
        }
        lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    fn csv(&self) -> anyhow::Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.keyed().map(|(key, _)| printable(key)))?;
        for row in self.rows() {
            writer.write_record(self.keyed().map(|(_, cells)| cells[row].for_csv()))?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub(crate) fn json(&self) -> Value {
        self.rows()
            .map(|row| {
                self.keyed()
                    .map(|(key, cells)| (key.clone(), cells[row].for_json()))
                    .collect::<Value>()
            })
            .collect()
    }
}

/// With a sign and at least two digits in the exponent, so that a column is aligned.
fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let parts = text
        .split_once('e')
        .and_then(|(mantissa, exponent)| Some((mantissa, exponent.parse::<i32>().ok()?)));
    parts.map_or(text.clone(), |(mantissa, exponent)| format!("{mantissa}e{exponent:+03}"))
}

impl Cell {
    pub(crate) fn id(id: usize) -> Self {
        Self::Integer(id as u64)
    }

    /// With every digit. A quotient without a value, such as a share of zero, has none.
    fn number(&self) -> Option<f64> {
        match *self {
            Self::Edge(edge) => Some(edge),
            Self::Value(value)
            | Self::Rough(value)
            | Self::Percent(value)
            | Self::Ratio(value)
            | Self::Error { size: value, .. }
            | Self::Change { value, .. } => Some(value + 0.0).filter(|value| value.is_finite()),
            Self::Empty | Self::Integer(_) | Self::Text(_) | Self::Flag(_) => None,
        }
    }

    fn for_reading(&self) -> String {
        let percent = |part: f64, of: f64| {
            Some(100.0 * part / of.abs()).filter(|percent| percent.is_finite())
        };
        match *self {
            Self::Empty => String::new(),
            Self::Integer(integer) => integer.to_string(),
            Self::Text(ref text) => printable(text),
            Self::Edge(edge) => {
                // Without the noise of an edge such as 0.1 + 0.2.
                let rounded: f64 = format!("{edge:.11e}").parse().unwrap_or(edge);
                format!("{rounded:?}").trim_end_matches(".0").to_owned()
            }
            Self::Flag(flag) => if flag { "yes" } else { "no" }.to_owned(),
            _ if self.number().is_none() => "n/a".to_owned(),
            Self::Value(value) => scientific(value + 0.0, 7),
            Self::Rough(value) => scientific(value + 0.0, 2),
            Self::Percent(value) => format!("{:.2}", value + 0.0),
            Self::Ratio(value) => format!("{:.3}", value + 0.0),
            Self::Error { size, sign, of } => {
                percent(size, of).map_or("n/a".to_owned(), |percent| format!("{sign}{percent:.2}"))
            }
            Self::Change { value, from } => percent(value - from, from)
                .map_or("n/a".to_owned(), |percent| format!("{percent:+.2}")),
        }
    }

    fn for_csv(&self) -> String {
        match *self {
            Self::Empty | Self::Integer(_) => self.for_reading(),
            // A spreadsheet would run such a text as a formula.
            Self::Text(ref text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{}", printable(text))
            }
            Self::Text(ref text) => printable(text),
            Self::Flag(flag) => flag.to_string(),
            _ => self.number().map_or(String::new(), |number| format!("{number:?}")),
        }
    }

    fn for_json(&self) -> Value {
        match *self {
            Self::Empty => Value::Null,
            Self::Integer(integer) => integer.into(),
            Self::Text(ref text) => text.as_str().into(),
            // JSON has no such numbers; these strings parse as them in Python and JavaScript.
            Self::Edge(f64::INFINITY) => "Infinity".into(),
            Self::Edge(f64::NEG_INFINITY) => "-Infinity".into(),
            Self::Flag(flag) => flag.into(),
            _ => self.number().into(),
        }
    }
}
