//! Commands that take several grids, and load their sets once.

use std::path::{Path, PathBuf};

use partongrid_convolve::{Sets, Warning};

use crate::choices::Choices;
use crate::input::{Input, is_grid};
use crate::output::{Format, Table, print, printable, warn};

pub(super) const GRID_HELP: &str = "The grid, or several";

/// The arguments after the first grid are further grids up to the first that is none, and then sets.
pub(super) fn split<'a>(
    first: &Path,
    rest: &'a [String],
) -> anyhow::Result<(Vec<PathBuf>, &'a [String])> {
    let (grids, pdfs) =
        rest.split_at(rest.iter().take_while(|word| is_grid(Path::new(word))).count());
    anyhow::ensure!(!pdfs.is_empty(), "all arguments are grids; a PDF set must follow them");
    Ok(([first.to_owned()].into_iter().chain(grids.iter().map(PathBuf::from)).collect(), pdfs))
}

/// Prints the table of each grid: one below the other for reading, and else as one.
pub(super) fn tabulate(
    (grids, pdfs): (Vec<PathBuf>, &[String]),
    choices: &Choices,
    format: Format,
    adjust: impl FnOnce(Vec<Sets>) -> anyhow::Result<Vec<Sets>>,
    table: impl Fn(&Input, &[Sets]) -> anyhow::Result<(Table, Vec<Warning>)>,
) -> anyhow::Result<()> {
    let (first, sets) = choices.open(&grids[0], pdfs)?;
    let (sets, mut tables) = (adjust(sets)?, Vec::new());
    for input in [Ok(first)].into_iter().chain(grids[1..].iter().map(|path| Input::open(path))) {
        let input = input?;
        let ((table, warnings), name) = (table(&input, &sets)?, input.path.display().to_string());
        if grids.len() == 1 {
            warnings.iter().for_each(warn);
            return table.print(format);
        }
        warnings.iter().for_each(|warning| warn(format_args!("{name}: {warning}")));
        tables.push((name, table));
    }
    if format != Format::Table {
        return Table::stack("grid", tables).print(format);
    }
    let texts =
        tables.iter().map(|(name, table)| format!("{}\n{}", printable(name), table.aligned()));
    print(&Vec::from_iter(texts).join("\n"))
}
