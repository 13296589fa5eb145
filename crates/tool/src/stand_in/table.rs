//! Tables laid out as PineAPPL prints them, to the last blank, since scripts cut them apart.

use unicode_width::UnicodeWidthStr;

use crate::output::printable;

/// The heading of one column, or of several.
pub(super) struct Heading {
    lines: Vec<String>,
    columns: usize,
}

impl Heading {
    pub(super) fn new<const N: usize>(columns: usize, lines: [&str; N]) -> Self {
        Self { lines: lines.map(printable).into(), columns }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Centre,
    Right,
}

/// `align` gives the alignment of the cells in each column. A row may have too few cells.
pub(super) fn table(
    headings: &[Heading],
    rows: &[Vec<String>],
    align: impl Fn(usize) -> Align,
) -> String {
    let mut widths = Vec::new();
    for Heading { lines, columns } in headings {
        let width = lines.iter().map(|line| line.width()).max().unwrap_or(0);
        let share = if *columns == 1 { width } else { width.saturating_sub(1).div_ceil(*columns) };
        widths.extend(vec![share; *columns]);
    }
    for row in rows {
        widths.iter_mut().zip(row).for_each(|(width, cell)| *width = cell.width().max(*width));
    }

    let (mut text, is_filled) = (String::new(), headings.iter().any(|own| own.columns > 1));
    for line in 0..headings.iter().map(|heading| heading.lines.len()).max().unwrap_or(0) {
        let mut widths = widths.iter();
        text += &join(headings.iter().map(|Heading { lines, columns }| {
            let width = widths.by_ref().take(*columns).sum::<usize>() + columns - 1;
            (lines.get(line).map_or("", String::as_str), width, Align::Centre, is_filled)
        }));
    }
    text += &Vec::from_iter(widths.iter().map(|&width| "-".repeat(width))).join("+");
    text += "\n";
    for row in rows {
        text += &join(widths.iter().enumerate().map(|(column, &width)| {
            (row.get(column).map_or("", String::as_str), width, align(column), false)
        }));
    }
    text
}

/// One line from its cells. Each has a text, a width, an alignment, and whether it is filled up with
/// blanks even at the end of the line.
fn join<'a>(cells: impl Iterator<Item = (&'a str, usize, Align, bool)>) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for (text, width, align, is_filled) in cells {
        let room = width.saturating_sub(text.width());
        let before = match align {
            Align::Left => 0,
            Align::Centre => room / 2,
            Align::Right => room,
        };
        line += &(" ".repeat(before) + text);
        end = line.len() + if is_filled { room - before } else { 0 };
        line += &" ".repeat(room - before + 1);
    }
    line.truncate(end);
    line + "\n"
}

/// The edges of a bin, as two cells for each observable.
pub(super) fn edge_cells(bin: &partongrid::format::Bin) -> impl Iterator<Item = String> {
    bin.edges.iter().flat_map(|edges| [edges.low, edges.high]).map(|edge| edge.to_string())
}

/// The name and the unit of each observable.
pub(super) fn observables(header: &partongrid::format::Header) -> Vec<[String; 2]> {
    let label = |index: usize| {
        let label = header.descriptor.labels.observables.get(index).cloned().unwrap_or_default();
        [label.name.unwrap_or(format!("x{}", index + 1)), label.unit.unwrap_or_default()]
    };
    (0..header.observable_count()).map(label).collect()
}
