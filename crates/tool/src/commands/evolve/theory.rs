//! The options of our own solver.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use partongrid::evolve::{EvolutionOrder, Solution, Theory};

use crate::arguments::{finite, numbers};

#[derive(clap::Args)]
#[command(next_help_heading = "Our own solver")]
#[group(id = "solver", multiple = true, conflicts_with = "eko")]
pub(super) struct Settings {
    /// Evolve as this set was evolved: take the order, the masses and αs from it. A,B gives each
    /// convolution its own
    #[arg(long, value_name = "SET")]
    pub(super) like: Option<String>,
    /// The starting scale
    #[arg(long, value_name = "GEV", value_parser = finite)]
    q0: Option<f64>,
    /// A TOML file with any of the options below, and q0. Its keys have _ for -
    #[arg(long, value_name = "FILE")]
    theory: Option<PathBuf>,
    /// lo, nlo or nnlo
    #[arg(long, value_name = "ORDER")]
    evolution_order: Option<EvolutionOrder>,
    /// exact, or truncated as in NNPDF4.0 [default: exact, unless the set's αs is the expanded one]
    #[arg(long, value_name = "KIND")]
    solution: Option<Solution>,
    /// The value of αs
    #[arg(long, value_name = "VALUE", value_parser = finite)]
    alphas_value: Option<f64>,
    /// The scale of that value [default: 91.1876]
    #[arg(long, value_name = "GEV", value_parser = finite)]
    alphas_scale: Option<f64>,
    /// The pole masses of charm, bottom and top
    #[arg(long, value_name = "MC,MB,MT", value_parser = masses)]
    masses: Option<[f64; 3]>,
    /// The most active flavours [default: 5]
    #[arg(long, value_name = "N")]
    max_flavours: Option<u8>,
    /// The number of flavours at every scale
    #[arg(long, value_name = "N")]
    fixed_flavours: Option<u8>,
    /// The number of flavours at the starting scale [default: those whose masses are reached]
    #[arg(long, value_name = "N")]
    start_flavours: Option<u8>,
    /// The number of flavours of the value of αs [default: those whose masses are reached]
    #[arg(long, value_name = "N")]
    alphas_flavours: Option<u8>,
    /// The number of the table's nodes from x = 2e-7 to 1 [default: 50]
    #[arg(long, value_name = "N")]
    nodes: Option<usize>,
}

fn masses(text: &str) -> Result<[f64; 3]> {
    numbers(text)?.try_into().map_err(|_| anyhow!("expected three masses, as in 1.51,4.92,172.5"))
}

impl Settings {
    /// What the options say, and where they are silent what the file says.
    pub(super) fn theory(&self) -> Result<Theory> {
        let mut own = Theory::default();
        (own.q0, own.evolution_order, own.solution) =
            (self.q0, self.evolution_order, self.solution);
        (own.alphas_value, own.alphas_scale, own.alphas_flavours) =
            (self.alphas_value, self.alphas_scale, self.alphas_flavours);
        (own.masses, own.max_flavours, own.fixed_flavours) =
            (self.masses, self.max_flavours, self.fixed_flavours);
        (own.start_flavours, own.nodes) = (self.start_flavours, self.nodes);
        Ok(own.or(self.theory.as_ref().map(Theory::read).transpose()?.unwrap_or_default()))
    }
}
