//! One table in any format.

use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::cell::{Cell, Precision};
use super::{Format, json_text, latex, print, printable};

/// What a cell takes while it is laid out for reading.
const TEXT_BYTES: usize = 100;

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

/// A column as text for reading.
pub(super) struct Shown {
    pub(super) heading: Vec<String>,
    pub(super) cells: Vec<String>,
    pub(super) is_text: bool,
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
            Format::Table => {
                self.check_text_size().and_then(|()| print(&self.aligned(Precision::default())))
            }
            Format::Csv => self.print_csv(),
            Format::Json => self.print_json(),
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

    /// The columns that are for reading, each with as many lines of heading as the others.
    fn shown(&self, text: impl Fn(&Cell) -> String, heading: fn(&str) -> String) -> Vec<Shown> {
        let line = |column: &Column, at: usize| {
            column.heading.get(at).map_or(String::new(), |text| heading(text))
        };
        let depth = self.0.iter().map(|column| column.heading.len()).max().unwrap_or(0);
        let lines: Vec<usize> = (0..depth)
            .filter(|&at| self.0.iter().any(|column| !line(column, at).is_empty()))
            .collect();
        let show = |column: &Column| {
            let cells = column.cells.iter().enumerate().map(|(row, cell)| {
                if column.repeats.get(row) == Some(&true) { String::new() } else { text(cell) }
            });
            Shown {
                heading: lines.iter().map(|&at| line(column, at)).collect(),
                cells: cells.collect(),
                is_text: column.cells.iter().any(|cell| matches!(cell, Cell::Text(_))),
            }
        };
        self.0.iter().filter(|column| column.is_for_reading).map(show).collect()
    }

    pub(crate) fn aligned(&self, precision: Precision) -> String {
        let mut lines = Vec::new();
        for Shown { heading, cells, is_text } in
            self.shown(|cell| cell.for_reading(precision), printable)
        {
            let width = heading.iter().chain(&cells).map(|text| text.width()).max().unwrap_or(0);
            let texts = [heading, vec!["-".repeat(width)], cells].concat();
            lines.resize(texts.len(), String::new());
            for (line, text) in lines.iter_mut().zip(texts) {
                let gap = " ".repeat(width - text.width());
                *line += &if is_text { format!("{text}{gap}  ") } else { format!("{gap}{text}  ") };
            }
        }
        lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
    }

    pub(super) fn latex(&self, precision: Precision) -> String {
        latex::tabular(&self.shown(|cell| latex::cell(cell, precision), latex::text))
    }

    /// Fails if there is no room for so many cells, and with `as_text` for their text too.
    pub(super) fn check_size(rows: usize, columns: usize, as_text: bool) -> anyhow::Result<()> {
        let bytes_each = 3 * size_of::<Cell>() / 2 + if as_text { TEXT_BYTES } else { 0 };
        Self::require_memory(rows, columns, bytes_each)
    }

    /// Fails if there is no room for the text of this table.
    pub(super) fn check_text_size(&self) -> anyhow::Result<()> {
        let columns = self.0.iter().filter(|own| own.is_for_reading).count();
        Self::require_memory(self.rows().len(), columns, TEXT_BYTES)
    }

    fn require_memory(rows: usize, columns: usize, bytes_each: usize) -> anyhow::Result<()> {
        let bytes = rows.saturating_mul(columns).saturating_mul(bytes_each);
        partongrid_support::require_memory(format_args!("a table of {rows} rows"), bytes)
            .map_err(|cause| anyhow::anyhow!("{cause}; select fewer bins"))
    }

    /// The rows in pieces of a modest number of cells.
    fn pieces(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let (count, size) = (self.rows().len(), (50_000 / self.0.len().max(1)).max(1));
        (0..count.max(1)).step_by(size).map(move |start| start..count.min(start + size))
    }

    fn print_csv(&self) -> anyhow::Result<()> {
        self.pieces().try_for_each(|rows| print(&self.csv(rows)?))
    }

    /// Some rows as CSV. The names of the columns come before the first.
    pub(crate) fn csv(&self, rows: std::ops::Range<usize>) -> anyhow::Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        if rows.start == 0 {
            writer.write_record(self.keyed().map(|(key, _)| printable(key)))?;
        }
        for row in rows {
            writer.write_record(self.keyed().map(|(_, cells)| cells[row].for_csv()))?;
        }
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    /// As `json` has it, but a piece at a time, since a JSON value takes far more memory than its text.
    fn print_json(&self) -> anyhow::Result<()> {
        if self.rows().is_empty() {
            return print("[]\n");
        }
        for piece in self.pieces() {
            let (start, text) = (piece.start, json_text(&self.json_of(piece)));
            let rows = text.trim().trim_matches(['[', ']']).trim_end();
            print(&format!("{}{rows}", if start == 0 { "[" } else { "," }))?;
        }
        print("\n]\n")
    }

    pub(crate) fn json(&self) -> Value {
        self.json_of(self.rows())
    }

    fn json_of(&self, rows: std::ops::Range<usize>) -> Value {
        rows.map(|row| {
            self.keyed().map(|(key, cells)| (key.clone(), cells[row].for_json())).collect::<Value>()
        })
        .collect()
    }
}
