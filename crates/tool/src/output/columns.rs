//! The columns that several tables share.

use partongrid::convolve::ScaleFactors;
use partongrid::format::{BinId, ChannelId, Header, Label};

use super::{Cell, Column};

/// More terms of a channel than this would make a table too wide to read.
const TERMS_SHOWN: usize = 4;

/// The name, and the unit in brackets.
pub(crate) fn heading(label: Option<&Label>, unnamed: &str) -> [String; 2] {
    let name = label.and_then(|label| label.name.clone()).filter(|name| !name.is_empty());
    let unit = label.and_then(|label| label.unit.as_ref()).filter(|unit| !unit.is_empty());
    [
        name.unwrap_or_else(|| unnamed.to_owned()),
        unit.map_or(String::new(), |unit| format!("[{unit}]")),
    ]
}

/// `value` for the first of several, then `value_2`.
pub(crate) fn numbered(stem: &str, index: usize) -> String {
    if index == 0 { stem.to_owned() } else { format!("{stem}_{}", index + 1) }
}

/// The column of a matrix that belongs to a bin. A `_2` at the end is left to mean the second PDF.
pub(crate) fn of_bin(bin: BinId, index: usize) -> String {
    numbered(&format!("bin{bin}"), index)
}

/// The id and the edges, with a row for each of `bins`.
pub(crate) fn bins(header: &Header, bins: &[BinId]) -> Vec<Column> {
    let ids = bins.iter().map(|bin| Cell::id(bin.index()));
    let mut columns = vec![Column::new("bin_id", ids).heading(["", "bin"])];
    for index in 0..header.observable_count() {
        let number = index + 1;
        let [name, unit] =
            heading(header.descriptor.labels.observables.get(index), &format!("obs{number}"));
        let edges = || bins.iter().map(|bin| header.bins[bin.index()].edges[index]);
        columns.extend([
            Column::new(format!("low{number}"), edges().map(|edges| Cell::Edge(edges.low)))
                .heading(["", &format!("{name} from"), &unit]),
            Column::new(format!("high{number}"), edges().map(|edges| Cell::Edge(edges.high)))
                .heading(["", "to", &unit]),
        ]);
    }
    columns.into_iter().map(|column| column.once_for(bins)).collect()
}

pub(crate) fn scale_factors(choices: &[ScaleFactors]) -> [Column; 3] {
    let column = |key: &str, name: &str, factor: fn(ScaleFactors) -> f64| {
        Column::new(key, choices.iter().map(|&choice| Cell::Edge(factor(choice))))
            .heading(["", name])
    };
    [
        column("xir", "ξR", ScaleFactors::xi_r),
        column("xif", "ξF", ScaleFactors::xi_f),
        column("xia", "ξA", ScaleFactors::xi_a),
    ]
}

/// Absolute errors, which are shown in per cent of the value that each comes with.
pub(crate) fn errors(
    stem: &str,
    [note, name]: [&str; 2],
    index: usize,
    errors: &[[f64; 3]],
) -> [Column; 2] {
    [("minus", '-', 1), ("plus", '+', 2)].map(|(side, sign, at)| {
        let cells = errors.iter().map(|own| Cell::Error { size: own[at], sign, of: own[0] });
        Column::new(numbered(&format!("{stem}_{side}"), index), cells).heading([
            note,
            &format!("{name} {sign}"),
            "[%]",
        ])
    })
}

/// What a row of a table of channels is about.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Channel(ChannelId),
    /// So many that are not listed.
    Others(usize),
    None,
}

/// The id and the partons.
pub(crate) fn channels(header: &Header, parts: &[Part]) -> [Column; 3] {
    let id = |part: &Part| match part {
        Part::Channel(id) => Cell::id(id.index()),
        _ => Cell::Empty,
    };
    let name = |part: &Part, terms: usize| match part {
        Part::Channel(id) => Cell::Text(header.channel_name(*id, terms)),
        Part::Others(count) => Cell::Text(format!("{count} more")),
        Part::None => Cell::Empty,
    };
    [
        Column::new("channel_id", parts.iter().map(id)).heading(["", "channel"]),
        Column::only_for_reading(parts.iter().map(|part| name(part, TERMS_SHOWN)))
            .heading(["", "partons"]),
        Column::new("partons", parts.iter().map(|part| name(part, usize::MAX))).not_for_reading(),
    ]
}
