use std::path::PathBuf;

use partongrid::convolve::{Breakdown, OrderSelector, Predictions, Sets};
use partongrid::format::Order;

use crate::choices::{Choices, PDF_HELP, explain, of_orders};
use crate::output::columns::{self, numbered};
use crate::output::{Cell, Column, Printing, Table, warn};

/// Split each bin into its perturbative orders
///
/// Each order comes with its scale logarithms. K is the total over the orders of --relative-to.
/// CSV and JSON have a row for each bin and order, with both the value and the percentage.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool orders dy.pgrid NNPDF40_nnlo_as_01180
  gridtool orders dy.pgrid CT18NNLO --relative-to nlo-qcd
  gridtool orders dy.pgrid CT18NNLO --absolute --xir 2")]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    #[arg(value_name = "PDF", required = true, help = PDF_HELP)]
    pdfs: Vec<String>,
    /// Show values, not percentages
    #[arg(short, long)]
    absolute: bool,
    /// The orders that are 100 %, named as for --orders
    #[arg(
        short = 'n',
        long,
        visible_alias = "normalize",
        value_name = "ORDERS",
        value_delimiter = ',',
        default_value = "lo"
    )]
    relative_to: Vec<OrderSelector>,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    printing: Printing,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.printing.check()?;
        anyhow::ensure!(
            !self.choices.asymmetry,
            "an asymmetry is no sum of orders; convolve it with --orders instead"
        );
        let (input, sets) = self.choices.open(&self.grid, &self.pdfs)?;
        let analysis = self.choices.analysis(&input, 1)?;
        let ids = analysis.selection().order_ids(input.header()).unwrap_or_default();
        let powers = ids.iter().map(|id| input.header().orders[id.index()].without_logs());
        let count = std::collections::HashSet::<Order>::from_iter(powers).len();
        match self.printing.is_for_reading() {
            true => self.printing.check_size(&analysis, 1, (2 + count) * sets.len())?,
            false => self.printing.check_size(&analysis, count, 2 + 3 * sets.len())?,
        }
        let inputs: Vec<_> = sets.iter().map(Sets::inputs).collect();
        let orders = analysis.orders(&inputs).map_err(|error| explain(&input, error))?;
        let base = of_orders(&analysis, &self.relative_to).convolve(&inputs);
        let base = base.map_err(|error| explain(&input, error))?;
        orders.total().warnings().iter().for_each(warn);

        let rows_per_bin = if self.printing.is_for_reading() { 1 } else { orders.parts().len() };
        let bins: Vec<_> = base.bins().iter().flat_map(|&bin| vec![bin; rows_per_bin]).collect();
        let mut table = columns::bins(input.header(), &bins);
        if self.printing.is_for_reading() {
            let heading =
                columns::heading(Some(&analysis.options().value_label(input.header())), "value");
            table.extend(
                (0..sets.len())
                    .flat_map(|index| self.side_by_side(&orders, &base, index, &heading)),
            );
        } else {
            table.extend(one_below_another(&orders, &base, sets.len()));
        }
        self.printing.print(&Table(table))
    }

    fn side_by_side(
        &self,
        orders: &Breakdown<Order>,
        base: &Predictions,
        index: usize,
        [name, unit]: &[String; 2],
    ) -> Vec<Column> {
        let (totals, base) = (orders.total().nominal(index), base.nominal(index));
        let pdf = if self.pdfs.len() > 1 { self.pdfs[index].as_str() } else { "" };
        let mut columns = vec![
            Column::only_for_reading(totals.iter().copied().map(Cell::Value))
                .heading([pdf, name, unit]),
        ];
        for (part, order) in orders.parts().iter().enumerate() {
            let cells = base.iter().enumerate().map(|(bin, base)| {
                match orders.values()[[index, 0, bin, part]] {
                    value if self.absolute => Cell::Value(value),
                    value => Cell::Percent(100.0 * value / base),
                }
            });
            let unit = if self.absolute { unit } else { "[%]" };
            columns.push(Column::only_for_reading(cells).heading(["", &order.to_string(), unit]));
        }
        if !self.absolute {
            let factors = totals.iter().zip(&base).map(|(total, base)| Cell::Ratio(total / base));
            columns.push(Column::only_for_reading(factors).heading(["", "K"]));
        }
        columns
    }
}

fn one_below_another(
    orders: &Breakdown<Order>,
    base: &Predictions,
    predictions: usize,
) -> Vec<Column> {
    let column = |key: String, cell: &dyn Fn(usize, usize) -> Cell| {
        let rows = (0..base.bins().len())
            .flat_map(|bin| (0..orders.parts().len()).map(move |part| cell(bin, part)));
        Column::new(key, rows)
    };
    let mut columns = vec![
        column("order".to_owned(), &|_, part| Cell::Text(orders.parts()[part].to_string())),
        column("alphas".to_owned(), &|_, part| Cell::id(orders.parts()[part].alphas.into())),
        column("alpha".to_owned(), &|_, part| Cell::id(orders.parts()[part].alpha.into())),
    ];
    for index in 0..predictions {
        let value = |bin: usize, part: usize| orders.values()[[index, 0, bin, part]];
        let (totals, base) = (orders.total().nominal(index), base.nominal(index));
        columns.extend([
            column(numbered("value", index), &|bin, part| Cell::Value(value(bin, part))),
            column(numbered("percent", index), &|bin, part| {
                Cell::Percent(100.0 * value(bin, part) / base[bin])
            }),
            column(numbered("total", index), &|bin, _| Cell::Value(totals[bin])),
        ]);
    }
    columns
}
