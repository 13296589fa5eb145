use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use partongrid::convolve::{Analysis, ScaleFactors, Selection};
use partongrid::evolve::{Evolution, Operators};
use partongrid::format::Order;
use partongrid::stand_in::StandIn;

use super::convolve::{SetOptions, couplings, functions, order_ids};
use super::table::{Align, Heading, table};
use crate::output::{print, telling, warn};

/// Evolve a grid with archives of eko, and write the FK table if it agrees with the grid
#[derive(clap::Args)]
pub(super) struct Args {
    /// The grid
    input: PathBuf,
    /// An archive for each kind of convolution
    #[arg(value_name = "EKO1,...")]
    ekos: String,
    /// The FK table to write
    output: PathBuf,
    /// The sets for αs and for the comparison, as for convolve
    conv_funs: String,
    /// The largest relative difference between the table and the grid that is accepted
    #[arg(long, default_value = "1e-3")]
    accuracy: f64,
    /// The digits after the point in a prediction
    #[arg(long, value_name = "ABS", default_value = "7")]
    digits_abs: u8,
    /// The digits after the point in a relative difference
    #[arg(long, value_name = "REL", default_value = "7")]
    digits_rel: u8,
    /// Only these powers of the couplings, as in a2,as1a2
    #[arg(short, long, value_delimiter = ',', value_parser = couplings)]
    orders: Vec<Order>,
    /// The factor on the renormalisation scale
    #[arg(long, default_value = "1")]
    xir: f64,
    /// The factor on the factorisation scale
    #[arg(long, default_value = "1")]
    xif: f64,
    /// The factor on the fragmentation scale
    #[arg(long, default_value = "1")]
    xia: f64,
}

impl Args {
    pub(super) fn run(self, sets: &SetOptions) -> Result<()> {
        super::check_output(&self.output)?;
        let (grid, functions) = (super::open(&self.input)?.grid, functions(&self.conv_funs)?.0);
        let operators = self.ekos.split(',').map(Operators::open).collect::<Result<Vec<_>, _>>()?;
        let (factors, orders) = (
            ScaleFactors::new(self.xir, self.xif, self.xia)?,
            order_ids(&self.input, grid.header(), &self.orders),
        );
        let work = || {
            let (inputs, coupling) = sets.inputs(grid.header(), &functions)?;
            let before =
                Analysis::new(&grid).with_selection(Selection::all().orders(orders.clone()));
            let before = before
                .with_options(sets.options().scale_factors([factors]))
                .convolve(std::slice::from_ref(&inputs))?;
            before.warnings().iter().for_each(warn);
            let table = Evolution::new(&grid)
                .orders(orders)
                .scale_factors(factors)
                .coupling(coupling)
                .apply(&operators)?;
            let after = Analysis::new(&table).with_options(sets.options()).convolve(&[inputs])?;
            anyhow::Ok((before.nominal(0), after.nominal(0), table))
        };
        let (before, after, evolved) = work().with_context(|| self.input.display().to_string())?;

        let [absolute, relative] = [self.digits_abs, self.digits_rel].map(usize::from);
        let (mut rows, mut agrees) = (Vec::new(), true);
        for (bin, (before, after)) in before.into_iter().zip(after).enumerate() {
            let difference = if before == after { 0.0 } else { after / before - 1.0 };
            agrees &= difference.abs() <= self.accuracy;
            rows.push(vec![
                bin.to_string(),
                format!("{before:.absolute$e}"),
                format!("{after:.absolute$e}"),
                format!("{difference:.relative$e}"),
            ]);
        }
        let headings = ["b", "Grid", "FkTable", "rel. diff"].map(|name| Heading::new(1, [name]));
        print(&table(
            &headings,
            &rows,
            |column| if column == 0 { Align::Left } else { Align::Right },
        ))?;
        ensure!(
            agrees,
            "grids are different: the table and the grid differ by more than --accuracy {:e}",
            self.accuracy
        );
        super::save(telling(|warnings| StandIn::of_table(evolved, warnings))?, &self.output)
    }
}
