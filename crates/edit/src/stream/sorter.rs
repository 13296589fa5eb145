//! Sorts any number of rows by their keys. Rows with equal keys keep their sequence.
//!
//! Rows wait in memory until the room is full, and then go to a temporary file as one sorted *run*. In
//! the end the runs are merged.

use std::ops::Range;

use super::cursor::Cursor;
use super::rows::Rows;
use super::spool::{Room, Spool};
use crate::Error;

#[derive(Debug)]
pub(crate) struct Sorter {
    room: Room,
    waiting: Rows,
    waiting_bytes: usize,
    spool: Spool,
    /// The rows of each run in the spool.
    runs: Vec<Range<usize>>,
}

impl Sorter {
    pub(crate) fn new(room: Room) -> Self {
        let spool = Spool::new(Room(0));
        Self { room, waiting: Rows::default(), waiting_bytes: 0, spool, runs: Vec::new() }
    }

    pub(crate) fn push(&mut self, rows: &Rows) -> Result<(), Error> {
        self.waiting.extend(rows, 0..rows.len());
        self.waiting_bytes += rows.bytes();
        if self.waiting_bytes > self.room.0 { self.end_run() } else { Ok(()) }
    }

    fn end_run(&mut self) -> Result<(), Error> {
        let (mut rows, start) = (std::mem::take(&mut self.waiting), self.spool.len());
        rows.sort()?;
        self.spool.push(&rows)?;
        self.runs.push(start..self.spool.len());
        self.waiting_bytes = 0;
        Ok(())
    }

    /// Hands all rows to `take`, in ascending blocks.
    pub(crate) fn drain(
        mut self,
        mut take: impl FnMut(Rows) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.runs.is_empty() {
            self.waiting.sort()?;
            return take(self.waiting);
        }
        self.end_run()?;
        let Self { room, mut spool, mut runs, .. } = self;
        let at_once = (room.0 / spool.largest_block().max(1)).max(2);
        while runs.len() > at_once {
            let (mut longer, mut longer_runs) = (Spool::new(Room(0)), Vec::new());
            for some in runs.chunks(at_once) {
                let start = longer.len();
                merge(&spool, some, &mut |rows| longer.push(&rows))?;
                longer_runs.push(start..longer.len());
            }
            (spool, runs) = (longer, longer_runs);
        }
        merge(&spool, &runs, &mut take)
    }

    /// All rows in a spool, sorted.
    pub(crate) fn finish(self) -> Result<Spool, Error> {
        let mut sorted = Spool::new(self.room);
        self.drain(|rows| sorted.push(&rows))?;
        Ok(sorted)
    }
}

/// Each round finds the run whose current block ends first, and takes all rows up to that end from all
/// runs. No later row can come before those.
fn merge(
    spool: &Spool,
    runs: &[Range<usize>],
    take: &mut dyn FnMut(Rows) -> Result<(), Error>,
) -> Result<(), Error> {
    let cursors = runs.iter().map(|run| Cursor::new(spool.read(run.clone())));
    let mut cursors = cursors.collect::<Result<Vec<_>, _>>()?;
    loop {
        cursors.retain(|cursor| !cursor.is_done());
        let blocks = cursors.iter().map(|cursor| &cursor.block).enumerate();
        let ends_first = blocks.min_by(|(_, a), (_, b)| a.compare(a.len() - 1, b, b.len() - 1));
        let Some((first, block)) = ends_first else { return Ok(()) };
        let (end, mut rows) = (block.slice(block.len() - 1..block.len()), Rows::default());
        for (run, cursor) in cursors.iter_mut().enumerate() {
            // Of equal keys, those of an earlier run come first.
            let is_due =
                |row: &usize| cursor.block.compare(*row, &end, 0).then(run.cmp(&first)).is_le();
            let count = (cursor.row..cursor.block.len()).take_while(is_due).count();
            rows.extend(&cursor.block, cursor.row..cursor.row + count);
            cursor.advance(count)?;
        }
        rows.sort()?;
        take(rows)?;
    }
}
