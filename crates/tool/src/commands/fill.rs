use std::path::{Path, PathBuf};

use anyhow::Context;
use partongrid::convolve::Sets;
use partongrid::interp::{Filler, Progress, read_setup};

use super::closing;
use crate::arguments::Destination;
use crate::output::{Cell, Column, Format, Table, print, progress, warn};

/// Make a grid from a generator's events
///
/// The events are rows with the columns obs1, … (or the observables' names), q2, x1, …, order_id,
/// channel_id and weight. They are read a piece at a time. Prints what became of them.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool fill setup.toml events-*.csv -o run.pgrid
  gridtool fill setup.toml events.parquet -o run.pgrid --pdf CT18NNLO")]
#[command(mut_arg("path", Destination::as_option))]
pub(crate) struct Args {
    /// The bins, orders, channels and axes, in TOML
    setup: PathBuf,
    /// Parquet or CSV files; - is CSV from standard input
    #[arg(required = true)]
    events: Vec<PathBuf>,
    #[command(flatten)]
    output: Destination,
    /// Also sum the events with these sets, without interpolation. That tests the grid, and is stored
    /// as its reference results
    #[arg(long, value_name = "PDF")]
    pdf: Option<String>,
    /// How to print the counts of fills
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let header = read_setup(&self.setup)?;
        self.output.check()?;
        let mut filler = Filler::new(&header)?;
        let sets = self.pdf.as_deref().map(Sets::open).transpose()?;
        if let Some(sets) = &sets {
            // The closure test at the end repeats any doubts about the sets.
            filler.sum_with(sets).with_context(|| self.setup.display().to_string())?;
        }

        let size = |path: &PathBuf| {
            path.metadata()
                .ok()
                .filter(|metadata| metadata.is_file())
                .map(|metadata| metadata.len())
        };
        let total: Option<u64> = self.events.iter().map(size).sum();
        let (mut bytes_before, mut rows) = (0, 0);
        for path in &self.events {
            let rows_before = rows;
            let show = |done: Progress| {
                rows = rows_before + done.rows;
                progress::show(format!("{rows} events"), bytes_before + done.bytes, total);
            };
            let warnings = if path == Path::new("-") {
                filler.fill_csv("standard input", std::io::stdin().lock(), show)?
            } else {
                filler.fill_file(path, show)?
            };
            warnings.iter().for_each(warn);
            bytes_before += size(path).unwrap_or(0);
        }

        let fills = filler.fills().clone();
        let grid = filler.finish()?;
        self.output.write(&grid)?;
        partongrid::interp::fill_warnings(grid.header()).iter().for_each(warn);
        let closure = sets
            .map(|sets| {
                closing::check(
                    &self.output.path,
                    &grid,
                    &sets,
                    "More nodes make the interpolation finer",
                )
            })
            .transpose()?;
        if self.format == Format::Table {
            return print(&format!("fills: {fills}\n{}", closure.unwrap_or_default()));
        }
        let counts = [
            ("interpolated", fills.interpolated),
            ("exact", fills.exact),
            ("outside", fills.outside),
            ("refused", fills.refused),
        ];
        Table(counts.map(|(key, count)| Column::new(key, [Cell::Integer(count)])).into())
            .print(self.format)
    }
}
