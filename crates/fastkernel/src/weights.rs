//! The rows of the section `FastKernel`: a bin, one or two node numbers, and a weight for every flavour.

use std::collections::{BTreeMap, HashSet};

use partongrid_foreign::{Axis, Builder, Cell, Frame, Lines};
use partongrid_format::{Basis, Order, Term};
use partongrid_support::FileError;
use partongrid_support::csv::as_id;
use partongrid_support::numbers::leading_number;

use crate::sections::{FLAVOURS, Shape};

/// So many weights wait in memory before they are handed to the builder.
const WAITING_CELLS: usize = 1 << 21;

pub(crate) fn read(
    lines: &mut Lines<'_>,
    shape: &Shape,
    builder: &mut Builder,
) -> Result<(), FileError> {
    let (order, channels) = (builder.order(Order::new(0, 0)), channels(shape, builder)?);
    let x = vec![Axis::times_node(shape.x.clone()); shape.hadrons];
    let frame = Frame::new([vec![Axis::plain(vec![shape.q2])], x].concat());
    let mut waiting = BTreeMap::<[usize; 3], Vec<Cell>>::new();
    let hand_over = |waiting: &mut BTreeMap<_, Vec<Cell>>, builder: &mut Builder| {
        std::mem::take(waiting).into_iter().try_for_each(|(ids, cells)| {
            let cells = builder.store(&cells)?;
            builder.add(ids, &cells, &frame, 1.0)
        })
    };

    let (mut row, mut seen, mut count) = (Vec::new(), HashSet::new(), 0);
    let (mut has_rows, mut has_inactive) = (vec![false; shape.bins], false);
    while lines.advance()? {
        if lines.line().is_empty() {
            continue;
        }
        let (bin, nodes) = read_row(lines, shape, &mut row)?;
        if !seen.insert((bin as u32, nodes)) {
            return Err(
                lines.fault(format_args!("point {bin} has a second row for the same nodes"))
            );
        }
        if !lines.is_ended() {
            builder.warn("its last line has no line end, so the table may be cut short");
        }
        has_rows[bin] = true;
        for (&weight, channel) in
            row[1 + shape.hadrons..].iter().zip(&channels).filter(|own| *own.0 != 0.0)
        {
            let Some(channel) = *channel else {
                has_inactive = true;
                continue;
            };
            waiting.entry([bin, order, channel]).or_default().push((nodes, weight));
            count += 1;
        }
        if count > WAITING_CELLS {
            hand_over(&mut waiting, builder)?;
            count = 0;
        }
    }
    if has_inactive {
        builder.warn("left out the weights of flavours that its FlavourMap switches off, as NNPDF's code does");
    }
    if has_rows.last() == Some(&false) {
        let first = has_rows.iter().rposition(|&has| has).map_or(0, |last| last + 1);
        builder.warn(format_args!(
            "it has no weights from point {first} on, so the table may be cut short"
        ));
    }
    hand_over(&mut waiting, builder)
}

/// The channel of each column of weights that counts.
fn channels(shape: &Shape, builder: &mut Builder) -> Result<Vec<Option<usize>>, FileError> {
    let mut ids = Vec::new();
    for (column, &is_active) in shape.is_active.iter().enumerate() {
        let pids = [column / FLAVOURS.len(), column % FLAVOURS.len()].map(|at| FLAVOURS[at]);
        let terms =
            is_active.then(|| vec![Term::new(1.0, pids[2 - shape.hadrons..].iter().copied())]);
        let mut own =
            Basis::to_channels(terms, shape.hadrons).map_err(|error| builder.fault(error))?;
        ids.push(own.pop().map(|channel| builder.channel(channel.terms)));
    }
    Ok(ids)
}

/// Puts the numbers of the current line into `row`, and returns its bin and its node numbers.
fn read_row(
    lines: &Lines<'_>,
    shape: &Shape,
    row: &mut Vec<f64>,
) -> Result<(usize, [u16; 4]), FileError> {
    let count = 1 + shape.hadrons + shape.is_active.len();
    row.clear();
    for word in lines.line().split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        let number = leading_number(word)
            .filter(|&(value, length)| length == word.len() && value.is_finite());
        row.push(
            number
                .ok_or_else(|| {
                    lines.fault(format_args!("column {} is not a finite number", row.len() + 1))
                })?
                .0,
        );
    }
    if row.len() != count {
        return Err(lines
            .fault(format_args!("the row has {} numbers, where {count} are needed", row.len())));
    }
    let id = |column: usize, what: &str, count: usize| {
        let id = as_id(row[column]).filter(|&id| id < count);
        id.ok_or_else(|| lines.fault(format_args!("{} is none of the {count} {what}", row[column])))
    };
    let mut nodes = [0; 4];
    for (column, node) in nodes.iter_mut().enumerate().skip(1).take(shape.hadrons) {
        *node = id(column, "nodes", shape.x.len())? as u16;
    }
    Ok((id(0, "points", shape.bins)?, nodes))
}
