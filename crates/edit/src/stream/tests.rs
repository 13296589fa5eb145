//! Streams with so little room that every row passes through temporary files.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, StringArray};

use super::{Room, Rows, Sorter, Spool, Stream};

/// Row n has the weight n, and one of a few hundred keys.
fn scrambled(count: usize) -> Rows {
    let digit = |prime: usize, base: usize| (0..count).map(move |row| row * prime % 1009 % base);
    Rows {
        ids: [31, 57, 101].map(|prime| digit(prime, 3).map(|id| id as i32).collect()),
        nodes: vec![digit(211, 17).map(|node| 1.0 + node as f64).collect()],
        weights: (0..count).map(|row| row as f64).collect(),
        unknown: Vec::new(),
    }
}

fn key(rows: &Rows, row: usize) -> ([usize; 3], u64) {
    (rows.ids_of(row), rows.nodes[0][row] as u64)
}

fn gathered(stream: &Stream<'_>) -> Rows {
    let mut all = Rows::default();
    stream.blocks().map(Result::unwrap).for_each(|rows| all.extend(&rows, 0..rows.len()));
    all
}

/// The rooms give many levels of merging, one level, and no file at all.
const ROOMS: [Room; 3] = [Room(0), Room(600_000), Room::UNBOUNDED];

#[test]
fn a_sort_is_stable_and_keeps_unknown_columns_with_their_rows() {
    let mut rows = scrambled(30_000);
    let names = StringArray::from_iter_values((0..rows.len()).map(|row| row.to_string()));
    rows.unknown =
        vec![RecordBatch::try_from_iter([("name", Arc::new(names) as ArrayRef)]).unwrap()];
    let mut expected = Vec::from_iter(0..rows.len());
    expected.sort_by_key(|&row| key(&rows, row));

    for room in ROOMS {
        let mut sorter = Sorter::new(room);
        (0..6).for_each(|at| sorter.push(&rows.slice(5000 * at..5000 * (at + 1))).unwrap());
        let sorted = gathered(&Stream::spooled(sorter.finish().unwrap(), room));
        assert!(sorted.weights.iter().map(|&weight| weight as usize).eq(expected.iter().copied()));
        let names = sorted.unknown.iter().flat_map(|piece| piece.column(0).as_string::<i32>());
        assert!(
            names.map(|name| name.unwrap().parse::<usize>().unwrap()).eq(expected.iter().copied())
        );
    }
}

#[test]
fn combining_gives_the_sums_of_a_plain_map_and_drops_what_cancels() {
    let mut rows = scrambled(30_000);
    let mut cancelling = rows.clone();
    cancelling.weights.iter_mut().zip(&rows.ids[0]).for_each(|(own, &bin)| *own *= -f64::from(bin));
    rows.extend(&cancelling, 0..cancelling.len());
    let mut expected = BTreeMap::new();
    (0..rows.len())
        .for_each(|row| *expected.entry(key(&rows, row)).or_insert(0.0) += rows.weights[row]);
    expected.retain(|_, sum| *sum != 0.0);
    assert!(expected.len() > 100 && expected.keys().all(|(ids, _)| ids[0] != 1));

    for room in ROOMS {
        let mut spool = Spool::new(room);
        spool.push(&rows).unwrap();
        let sums = gathered(&Stream::spooled(spool, room).combined().unwrap());
        assert!(
            (0..sums.len()).map(|row| (key(&sums, row), sums.weights[row])).eq(expected.clone())
        );
    }
}
