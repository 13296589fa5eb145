//! The parts of a grid, one table each.

use std::collections::{BTreeMap, HashMap};

use anyhow::Context;
use partongrid::format::{
    BinId, ChannelId, CorrectionError, DataError, DataPoint, Header, NodeRange, Order,
    ReferenceResult, node_ranges,
};

use crate::input::Input;
use crate::output::{Cell, Column, Table, columns};

pub(super) fn bins(header: &Header) -> Table {
    let ids: Vec<BinId> = (0..header.bins.len()).map(BinId::new).collect();
    let mut table = columns::bins(header, &ids);
    table.push(
        Column::new("norm", header.bins.iter().map(|bin| Cell::Edge(bin.norm)))
            .heading(["", "norm"]),
    );
    if !header.reference.is_empty() {
        let mut results = vec![None; ids.len()];
        header.reference.iter().for_each(|result| results[result.bin.index()] = Some(result));
        let [_, unit] = columns::heading(Some(&header.descriptor.labels.value), "");
        let column = |key: &str, number: fn(&ReferenceResult) -> f64| {
            let cells =
                results.iter().map(|result| result.map(number).map_or(Cell::Empty, Cell::Value));
            Column::new(key, cells).heading(["", key, &unit])
        };
        table.extend([
            column("reference", |result| result.value),
            column("error", |result| result.error),
        ]);
    }
    Table(table)
}

pub(crate) fn data(header: &Header, keep: impl Fn(BinId) -> bool) -> Table {
    let mut points: Vec<_> =
        header.measurement.points.iter().filter(|point| keep(point.bin)).collect();
    points.sort_by_key(|point| point.bin);
    let mut table =
        columns::bins(header, &points.iter().map(|point| point.bin).collect::<Vec<_>>());
    let dataset = |point: &DataPoint| &header.descriptor.datasets[point.dataset];
    let is_normalised = points.iter().any(|point| dataset(point).normalised_to.is_some());
    let [_, unit] = columns::heading(Some(&header.descriptor.labels.value), "");
    let unit = if is_normalised { "normalised" } else { &unit };
    table.push(
        Column::new("dataset", points.iter().map(|point| Cell::Text(dataset(point).name.clone())))
            .not_for_reading(),
    );
    table.push(
        Column::new("data", points.iter().map(|point| Cell::Value(point.value)))
            .heading(["", "data", unit]),
    );

    let errors: HashMap<_, _> = header
        .measurement
        .errors
        .iter()
        .map(|error| ((error.source.as_str(), error.bin), error))
        .collect();
    for source in header.measurement.sources() {
        let own =
            || points.iter().map(|point| Some((point.value, *errors.get(&(source, point.bin))?)));
        let cells = |cell: fn(f64, &DataError) -> Cell| {
            own().map(move |own| own.map_or(Cell::Empty, |(value, error)| cell(value, error)))
        };
        if own().any(|own| own.is_some()) {
            let size = |value: f64, error: &DataError| {
                Cell::Percent(100.0 * error.symmetrised() / value.abs())
            };
            table.extend([
                Column::only_for_reading(cells(size)).heading(["", source, "[%]"]),
                Column::new(format!("down {source}"), cells(|_, error| Cell::Value(error.down)))
                    .not_for_reading(),
                Column::new(format!("up {source}"), cells(|_, error| Cell::Value(error.up)))
                    .not_for_reading(),
            ]);
        }
    }
    Table(table)
}

/// A row for each correction and bin, or for each error where there are some.
pub(super) fn corrections(header: &Header) -> Table {
    let mut errors = BTreeMap::<_, Vec<_>>::new();
    for error in &header.correction_errors {
        errors.entry((error.correction, error.bin)).or_default().push(Some(error));
    }
    let factors =
        header.correction_factors.iter().map(|own| ((own.correction, own.bin), own.factor));
    let factors = BTreeMap::from_iter(errors.keys().map(|&key| (key, 1.0)).chain(factors));
    let mut rows = Vec::new();
    for (&key, &factor) in &factors {
        rows.extend(
            errors.remove(&key).unwrap_or(vec![None]).into_iter().map(|error| (key, factor, error)),
        );
    }

    let names = rows
        .iter()
        .map(|((id, _), ..)| Cell::Text(header.descriptor.corrections[id.index()].name.clone()));
    let mut table = vec![Column::new("correction", names).heading(["", "correction"])];
    table.extend(columns::bins(header, &Vec::from_iter(rows.iter().map(|row| row.0.1))));
    let of_error = |key: &str, cell: fn(&CorrectionError) -> Cell| {
        Column::new(key, rows.iter().map(|row| row.2.map_or(Cell::Empty, cell))).heading(["", key])
    };
    table.extend([
        Column::new("factor", rows.iter().map(|row| Cell::Edge(row.1))).heading(["", "factor"]),
        of_error("down", |error| Cell::Edge(error.down)),
        of_error("up", |error| Cell::Edge(error.up)),
        of_error("source", |error| Cell::Text(error.source.clone())),
    ]);
    Table(table)
}

pub(super) fn orders(header: &Header) -> Table {
    let leading = header.orders.iter().map(|order| order.total_power()).min().unwrap_or(0);
    let level = |order: &Order| match order.total_power() - leading {
        steps @ ..3 => Cell::Text("N".repeat(steps.into()) + "LO"),
        steps => Cell::Text(format!("N{steps}LO")),
    };
    let power = |key: &str, name: &str, power: fn(&Order) -> u8| {
        Column::new(key, header.orders.iter().map(|order| Cell::id(power(order).into())))
            .heading([name])
    };
    let owner = |order: &Order| {
        let correction = order.correction.map(|id| &header.descriptor.corrections[id.index()]);
        correction.map_or(Cell::Empty, |own| Cell::Text(own.name.clone()))
    };
    let owners = (header.orders.iter().any(|order| order.correction.is_some()))
        .then(|| Column::new("correction", header.orders.iter().map(owner)));
    let always = [
        Column::new("order_id", (0..header.orders.len()).map(Cell::id)).heading(["id"]),
        Column::new("order", header.orders.iter().map(|order| Cell::Text(order.to_string()))),
        Column::new("level", header.orders.iter().map(level)),
        power("alphas", "αs", |order| order.alphas),
        power("alpha", "α", |order| order.alpha),
        power("log_xir", "ln ξR²", |order| order.log_xir),
        power("log_xif", "ln ξF²", |order| order.log_xif),
        power("log_xia", "ln ξA²", |order| order.log_xia),
    ];
    Table(always.into_iter().chain(owners).collect())
}

pub(super) fn channels(header: &Header) -> Table {
    let all = || header.channels.iter();
    Table(vec![
        Column::new("channel_id", (0..all().len()).map(Cell::id)).heading(["channel"]),
        Column::new(
            "partons",
            (0..all().len())
                .map(|id| Cell::Text(header.channel_name(ChannelId::new(id), usize::MAX))),
        ),
        Column::new("terms", all().map(|channel| Cell::Text(channel.to_string())))
            .not_for_reading(),
    ])
}

pub(super) fn nodes(input: &dyn partongrid::format::Source) -> anyhow::Result<Table> {
    let ranges = node_ranges(input)?;
    let column =
        |key: &str, cell: fn(&NodeRange) -> Cell| Column::new(key, ranges.iter().map(cell));
    Ok(Table(vec![
        column("column", |range| Cell::Text(range.column.clone())),
        column("min", |range| Cell::Value(range.min)),
        column("max", |range| Cell::Value(range.max)),
        column("unit", |range| {
            Cell::Text(if range.column.starts_with('x') { "" } else { "GeV²" }.to_owned())
        }),
        column("nodes", |range| range.nodes.map_or(Cell::Empty, Cell::id)),
    ]))
}

pub(super) fn sizes(input: &Input) -> anyhow::Result<Table> {
    let files = input.opened.files().with_context(|| {
        format!("{} is a PineAPPL file, which has no tables; import it first", input.path.display())
    })?;
    let total: u64 = files.iter().map(|file| file.bytes).sum();
    let shares = files.iter().map(|file| Cell::Percent(100.0 * file.bytes as f64 / total as f64));
    Ok(Table(vec![
        Column::new("file", files.iter().map(|file| Cell::Text(file.name.clone()))),
        Column::new("rows", files.iter().map(|file| file.rows.map_or(Cell::Empty, Cell::Integer))),
        Column::new("bytes", files.iter().map(|file| Cell::Integer(file.bytes))),
        Column::only_for_reading(shares).heading(["share [%]"]),
        Column::new("sealed", files.iter().map(|file| Cell::Flag(file.sealed))),
    ]))
}

pub(super) fn keys(header: &Header) -> Table {
    Table(vec![
        Column::new("key", header.metadata.keys().cloned().map(Cell::Text)),
        Column::new("bytes", header.metadata.values().map(|value| Cell::id(value.len()))),
    ])
}
