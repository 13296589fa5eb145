use std::path::PathBuf;

use partongrid::convolve::Pull;

use crate::arguments::{Limit, usage};
use crate::choices::{Choices, Errors, PDF_HELP, explain};
use crate::output::{Cell, Column, Printing, Table, columns, warn};
use crate::subject::Combining;

/// Measure how far apart two sets are, and in which channels
///
/// The pull is the second prediction minus the first, over the PDF errors that point towards each
/// other, added in quadrature. The pulls of the channels add up to it; an expression has none.
#[derive(clap::Args)]
#[command(override_usage = "gridtool pull [OPTIONS] <GRID>... <PDF> <PDF>")]
#[command(
    after_help = "Example:\n  gridtool pull dy.pgrid NNPDF40_nnlo_as_01180 CT18NNLO --limit 3"
)]
pub(crate) struct Args {
    /// The grid, or the grids of an expression; or a collection, with --dataset
    grid: PathBuf,
    #[arg(value_name = "PDF", required = true, help = PDF_HELP)]
    pdfs: Vec<String>,
    #[command(flatten)]
    limit: Limit,
    #[command(flatten)]
    errors: Errors,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    combining: Combining,
    #[command(flatten)]
    printing: Printing,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.printing.check()?;
        let named = self.combining.one(&self.grid, &self.pdfs)?;
        if named.pdfs.len() != 2 {
            return Err(usage("a pull is between two PDF sets; several grids need --expression"));
        } else if named.count() > 1 {
            return Err(usage("a pull is of one dataset; choose it with --dataset"));
        }
        let (input, sets) = self.choices.open_beside(&|| named.open(0), named.pdfs)?;
        let sets = self.errors.apply(sets)?;
        let analysis = self.choices.analysis(&input, 1)?;
        let count = analysis.selection().channel_ids(input.header()).map_or(0, |ids| ids.len());
        self.printing.check_size(
            &analysis,
            count.min(self.limit.listed(self.printing)).max(1),
            8,
        )?;
        let pulls = analysis.pulls(&sets[0], &sets[1], self.errors.level());
        let pulls = pulls.map_err(|error| explain(&input, error))?;
        pulls.warnings.iter().for_each(warn);

        let rows = pulls.bins.iter().flat_map(|pull| {
            let listed = self.limit.rows(&pull.channels, self.printing, |&(id, _)| id);
            listed
                .into_iter()
                .map(move |(part, sum)| (pull, part, sum.iter().map(|(_, pull)| pull).sum()))
        });
        let rows: Vec<(&Pull, columns::Part, f64)> = rows.collect();
        let bins: Vec<_> = rows.iter().map(|row| row.0.bin).collect();
        let column = |key: &str, cell: fn(&Pull) -> Cell| {
            Column::new(key, rows.iter().map(|row| cell(row.0)))
        };

        let unit = if self.errors.cl.is_some() { "[errors]" } else { "[σ]" };
        let mut table = columns::bins(input.header(), &bins);
        let changes = rows
            .iter()
            .map(|(pull, ..)| Cell::Change { value: pull.values[1], from: pull.values[0] });
        table.extend([
            column("first", |pull| Cell::Value(pull.values[0])).not_for_reading(),
            column("second", |pull| Cell::Value(pull.values[1])).not_for_reading(),
            column("error", |pull| Cell::Value(pull.error)).not_for_reading(),
            Column::only_for_reading(changes).heading(["", "change", "[%]"]).once_for(&bins),
            column("pull", |pull| Cell::Ratio(pull.pull))
                .heading(["", "pull", unit])
                .once_for(&bins),
        ]);
        if !self.limit.is_zero() && input.combination.is_plain() {
            table.extend(columns::channels(
                input.header(),
                &rows.iter().map(|row| row.1).collect::<Vec<_>>(),
            ));
            let cells = rows.iter().map(|row| Cell::Ratio(row.2));
            table.push(Column::new("channel_pull", cells).heading(["", "its pull", unit]));
        }
        self.printing.print(&Table(table))
    }
}
