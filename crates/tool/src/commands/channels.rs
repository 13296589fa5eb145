use std::path::PathBuf;

use partongrid::convolve::{Breakdown, OrderSelector, Sets};
use partongrid::format::{ChannelId, Header};

use crate::arguments::Limit;
use crate::choices::{Choices, PDF_HELP, explain, of_orders};
use crate::output::columns::{self, Part, numbered};
use crate::output::{Cell, Column, Printing, Table, warn};

/// Split each bin into its partonic channels
///
/// The largest come first, whatever their sign. CSV and JSON have both the value and the share.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool channels dy.pgrid NNPDF40_nnlo_as_01180 --limit 5
  gridtool channels dy.pgrid CT18NNLO --orders lo --matrix")]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    #[arg(value_name = "PDF", required = true, help = PDF_HELP)]
    pdfs: Vec<String>,
    /// Show values, not shares
    #[arg(short, long)]
    absolute: bool,
    #[command(flatten)]
    limit: Limit,
    /// Give a row for each channel, by id, and a column for each bin
    #[arg(long, conflicts_with = "limit")]
    matrix: bool,
    /// List the channels of each bin by id, and not the largest first
    #[arg(long, conflicts_with = "matrix")]
    by_id: bool,
    /// Add each channel's K-factor: its value over its own value at these orders, such as lo
    #[arg(long, value_name = "ORDERS", value_delimiter = ',', conflicts_with = "matrix")]
    relative_to: Vec<OrderSelector>,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    printing: Printing,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.printing.check()?;
        let (input, sets) = self.choices.open(&self.grid, &self.pdfs)?;
        let analysis = self.choices.analysis(&input, 1)?;
        let count = analysis.selection().channel_ids(input.header()).map_or(0, |ids| ids.len());
        let (rows, columns) = match self.matrix {
            true => (count, 0),
            false => (count.min(self.limit.listed(self.printing)), 6),
        };
        self.printing.check_size(&analysis, rows, columns + 3 * sets.len())?;
        let inputs: Vec<_> = sets.iter().map(Sets::inputs).collect();
        let channels = analysis.channels(&inputs).map_err(|error| explain(&input, error))?;
        let base = (!self.relative_to.is_empty())
            .then(|| of_orders(&analysis, &self.relative_to).channels(&inputs));
        let base = base.transpose().map_err(|error| explain(&input, error))?;
        channels.total().warnings().iter().for_each(warn);

        let [name, unit] =
            columns::heading(Some(&analysis.options().value_label(input.header())), "value");
        let table = match self.matrix {
            true => self.matrix(input.header(), &channels, &unit),
            false => self.ranked(input.header(), &channels, base.as_ref(), [&name, &unit]),
        };
        self.printing.print(&Table(table))
    }

    fn pdf(&self, index: usize) -> &str {
        if self.pdfs.len() > 1 { &self.pdfs[index] } else { "" }
    }

    fn ranked(
        &self,
        header: &Header,
        channels: &Breakdown<ChannelId>,
        base: Option<&Breakdown<ChannelId>>,
        [name, unit]: [&str; 2],
    ) -> Vec<Column> {
        let ids = channels.total().bins();
        // The bin's position, and those of the channels that the row sums.
        let mut rows: Vec<(usize, Part, Vec<usize>)> = Vec::new();
        for bin in 0..ids.len() {
            let mut ranking = channels.ranking(bin);
            if self.by_id {
                let listed = self.limit.listed(self.printing).min(ranking.len());
                ranking[..listed].sort_unstable();
            }
            let listed = self.limit.rows(&ranking, self.printing, |&part| channels.parts()[part]);
            rows.extend(listed.into_iter().map(|(part, sum)| (bin, part, sum.to_vec())));
        }
        let bins: Vec<_> = rows.iter().map(|row| ids[row.0]).collect();
        let mut table = columns::bins(header, &bins);
        table.extend(columns::channels(header, &rows.iter().map(|row| row.1).collect::<Vec<_>>()));

        for index in 0..self.pdfs.len() {
            let totals = channels.total().nominal(index);
            let column = |stem: &str, cell: fn(f64, f64) -> Cell| {
                let cells = rows.iter().map(|(bin, _, parts)| {
                    cell(
                        parts.iter().map(|&part| channels.values()[[index, 0, *bin, part]]).sum(),
                        totals[*bin],
                    )
                });
                Column::new(numbered(stem, index), cells)
            };
            let values = column("value", |value, _| Cell::Value(value)).heading([
                self.pdf(index),
                name,
                unit,
            ]);
            let shares = column("percent", |value, total| Cell::Percent(100.0 * value / total))
                .heading([self.pdf(index), "share", "[%]"]);
            table.extend(match self.absolute {
                true => [values, shares.not_for_reading()],
                false => [values.not_for_reading(), shares],
            });
            table.push(
                column("total", |_, total| Cell::Value(total))
                    .heading(["", "total", unit])
                    .once_for(&bins),
            );
            if let Some(base) = base {
                let ratios = rows.iter().map(|(bin, _, parts)| {
                    let sum = |of: &Breakdown<ChannelId>| {
                        parts.iter().map(|&part| of.values()[[index, 0, *bin, part]]).sum::<f64>()
                    };
                    Cell::Ratio(sum(channels) / sum(base))
                });
                table.push(
                    Column::new(numbered("k_factor", index), ratios).heading(["", "K-factor"]),
                );
            }
        }
        table
    }

    fn matrix(&self, header: &Header, channels: &Breakdown<ChannelId>, unit: &str) -> Vec<Column> {
        let parts: Vec<Part> = channels.parts().iter().copied().map(Part::Channel).collect();
        let mut table = Vec::from(columns::channels(header, &parts));
        for index in 0..self.pdfs.len() {
            let totals = channels.total().bins().iter().zip(channels.total().nominal(index));
            for (bin, (id, total)) in totals.enumerate() {
                let cells =
                    (0..parts.len()).map(|part| match channels.values()[[index, 0, bin, part]] {
                        value if self.absolute => Cell::Value(value),
                        value => Cell::Percent(100.0 * value / total),
                    });
                let heading = [
                    if bin == 0 { self.pdf(index) } else { "" },
                    &format!("bin {id}"),
                    if self.absolute { unit } else { "[%]" },
                ];
                table.push(Column::new(columns::of_bin(*id, index), cells).heading(heading));
            }
        }
        table
    }
}
