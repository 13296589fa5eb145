//! Commands that take several grids, and load their sets once.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use partongrid::convolve::{Sets, Warning};
use partongrid::format::Source;

use crate::arguments::usage;
use crate::choices::{Choices, applied_corrections};
use crate::input::Input;
use crate::output::columns::numbered;
use crate::output::{Cell, Column, Printing, Table, tell, warn};
use crate::search;

pub(super) const GRID_HELP: &str = "The grid, or several, or folders of them";

/// The grids and the sets of a command line.
pub(super) struct Named<'a> {
    grids: Vec<PathBuf>,
    /// Whether there may be several grids, so that the output must name them.
    is_list: bool,
    pub(super) pdfs: &'a [String],
}

impl<'a> Named<'a> {
    /// The arguments after the first grid are further grids up to the first that is none, and then sets.
    pub(super) fn new(first: &Path, rest: &'a [String]) -> anyhow::Result<Self> {
        let (mut grids, mut is_list, mut pdfs) = (search::within(first)?, true, rest);
        if grids.is_empty() {
            (grids, is_list) = (vec![first.to_owned()], false);
        }
        while let [word, others @ ..] = pdfs {
            let path = Path::new(word);
            // A set's folder may not be searchable, and that is for the set to tell.
            let own = if search::means_grid(path) {
                vec![path.into()]
            } else {
                search::within(path).unwrap_or_default()
            };
            if own.is_empty() {
                break;
            }
            grids.extend(own);
            (is_list, pdfs) = (true, others);
        }
        if pdfs.is_empty() {
            return Err(usage("all arguments are grids; a PDF set must follow them"));
        }
        Ok(Self { grids, is_list, pdfs })
    }

    /// Prints the table of each grid: one below the other for reading, and else as one. A grid that
    /// fails does not take the others' results with it.
    pub(super) fn tabulate(
        &self,
        choices: &Choices,
        printing: Printing,
        adjust: impl FnOnce(Vec<Sets>) -> anyhow::Result<Vec<Sets>>,
        table: impl Fn(&Input, &[Sets]) -> anyhow::Result<(Table, Vec<Warning>)>,
    ) -> anyhow::Result<()> {
        if !self.is_list {
            let (input, sets) = choices.open(&self.grids[0], self.pdfs)?;
            let (table, warnings) = table(&input, &adjust(sets)?)?;
            warnings.iter().for_each(warn);
            printing.print(&table)?;
            let applied = applied_corrections(&choices.analysis(&input, 1)?)?;
            return applied.iter().try_for_each(|line| printing.remark(line));
        }
        let (sets, mut tables) = (adjust(choices.open_sets(self.pdfs)?)?, Vec::new());
        let mut remarks = Vec::new();
        for path in &self.grids {
            let name = path.display().to_string();
            let own = Input::open(path).and_then(|input| {
                let (mut table, warnings) = table(&input, &sets)?;
                warnings.iter().for_each(|warning| warn(format_args!("{name}: {warning}")));
                if table.has("value") {
                    let unit =
                        choices.analysis(&input, 1)?.options().value_label(input.header()).unit;
                    let cells = table.rows().map(|_| unit.clone().map_or(Cell::Empty, Cell::Text));
                    table.0.push(Column::new("unit", cells).not_for_reading());
                }
                for (index, own) in sets.iter().enumerate() {
                    let cells = table.rows().map(|_| Cell::Text(own.name().to_owned()));
                    table.0.push(Column::new(numbered("pdf", index), cells).not_for_reading());
                }
                Ok((table, applied_corrections(&choices.analysis(&input, 1)?)?))
            });
            match own {
                Ok((table, applied)) => {
                    tables.push((name, table));
                    remarks.push(applied);
                }
                Err(error) => tell("error", format_args!("{error:#}")),
            }
        }
        let (failed, all) = (self.grids.len() - tables.len(), self.grids.len());
        if printing.is_for_reading() {
            for (index, (name, table)) in tables.iter().enumerate() {
                if index > 0 {
                    printing.remark("")?;
                }
                printing.remark(name)?;
                printing.print(table)?;
                remarks[index].iter().try_for_each(|line| printing.remark(line))?;
            }
        } else if !tables.is_empty() {
            printing.print(&Table::stack("grid", tables))?;
        }
        ensure!(failed == 0, "there is no result for {failed} of the {all} grids");
        Ok(())
    }
}
