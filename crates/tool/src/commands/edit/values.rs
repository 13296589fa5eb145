//! Reads the values of the flags of `edit`.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, anyhow};
use partongrid::edit::Editor;
use partongrid::format::{Order, OrderId};

use crate::arguments::{id_range, ids};

pub(super) fn as_text(text: &str) -> Result<String> {
    Ok(text.to_owned())
}

pub(super) fn pair<A, B>(
    text: &str,
    first: impl Fn(&str) -> Result<A>,
    second: impl Fn(&str) -> Result<B>,
) -> Result<(A, B)> {
    let (before, after) = text
        .split_once('=')
        .filter(|(before, _)| !before.is_empty())
        .context("expected two parts with = between them")?;
    Ok((first(before)?, second(after)?))
}

pub(super) fn one_id(text: &str) -> Result<usize> {
    text.trim().parse().ok().context("expected an id from 0")
}

/// A number from 1, as an index from 0.
pub(super) fn index(text: &str) -> Result<usize> {
    Ok(crate::arguments::from_one(text)?.get() - 1)
}

pub(super) fn id_ranges(text: &str) -> Result<Vec<RangeInclusive<usize>>> {
    text.split(',').map(|range| id_range(range).map_err(|cause| anyhow!(cause))).collect()
}

pub(super) enum OrderName {
    Ids(RangeInclusive<usize>),
    Powers(Order),
}

pub(super) fn order_names(text: &str) -> Result<Vec<OrderName>> {
    let name = |text: &str| {
        id_range(text).map(OrderName::Ids).or_else(|_| text.parse().map(OrderName::Powers))
    };
    Ok(text.split(',').map(name).collect::<Result<_, _>>()?)
}

pub(super) fn order_ids(
    editor: &Editor,
    names: &[OrderName],
) -> Result<Vec<OrderId>, partongrid::edit::Error> {
    let of = |name: &OrderName| match name {
        OrderName::Ids(range) => Ok(ids(std::slice::from_ref(range), editor.header().orders.len())
            .map(OrderId::new)
            .collect()),
        OrderName::Powers(powers) => editor.find_orders(*powers),
    };
    Ok(names.iter().map(of).collect::<Result<Vec<_>, _>>()?.concat())
}
