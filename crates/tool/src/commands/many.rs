//! Commands that take several grids, and load their sets once.

use anyhow::ensure;
use partongrid::convolve::{Sets, Warning};

use crate::choices::{Choices, applied_corrections};
use crate::output::columns::numbered;
use crate::output::{Cell, Column, Printing, Table, tell, warn};
use crate::subject::{Named, Subject};

pub(super) const GRID_HELP: &str = "The grid, or several, or folders of them; or a collection";

/// A table with the name of what it is about, and a line to print below it.
pub(super) type Titled = (String, Table, Option<String>);

impl Named<'_> {
    /// Prints tables one below the other for reading, and else as one.
    pub(super) fn print_all(&self, tables: Vec<Titled>, printing: Printing) -> anyhow::Result<()> {
        if !printing.is_for_reading() && !tables.is_empty() {
            return printing.print(&Table::stack(
                self.kind(),
                tables.into_iter().map(|own| (own.0, own.1)).collect(),
            ));
        }
        for (index, (name, table, remark)) in tables.iter().enumerate() {
            if index > 0 {
                printing.remark("")?;
            }
            printing.remark(name)?;
            printing.print(table)?;
            remark.iter().try_for_each(|line| printing.remark(line))?;
        }
        Ok(())
    }

    /// Prints the table of each subject. One that fails does not take the others' results with it.
    pub(super) fn tabulate(
        &self,
        choices: &Choices,
        printing: Printing,
        adjust: impl FnOnce(Vec<Sets>) -> anyhow::Result<Vec<Sets>>,
        table: impl Fn(&Subject, &[Sets]) -> anyhow::Result<(Table, Vec<Warning>)>,
    ) -> anyhow::Result<()> {
        if !self.is_list {
            let (input, sets) = choices.open_beside(&|| self.open(0), self.pdfs)?;
            let (table, warnings) = table(&input, &adjust(sets)?)?;
            warnings.iter().for_each(warn);
            printing.print(&table)?;
            let applied = applied_corrections(&choices.analysis(&input, 1)?)?;
            return applied.iter().try_for_each(|line| printing.remark(line));
        }
        let (sets, mut tables) = (adjust(choices.open_sets(self.pdfs)?)?, Vec::new());
        for index in 0..self.count() {
            let own = self.open(index).and_then(|input| {
                let name = input.name.clone();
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
                Ok((name, table, applied_corrections(&choices.analysis(&input, 1)?)?))
            });
            match own {
                Ok(titled) => tables.push(titled),
                Err(error) => tell("error", format_args!("{error:#}")),
            }
        }
        let (failed, all) = (self.count() - tables.len(), self.count());
        self.print_all(tables, printing)?;
        ensure!(failed == 0, "there is no result for {failed} of the {all} {}s", self.kind());
        Ok(())
    }
}
