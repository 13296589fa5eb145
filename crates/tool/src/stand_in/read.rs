use std::collections::HashSet;
use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use partongrid::format::{Header, Order, Q2, Scale, Term};
use partongrid::stand_in::StandIn;

use super::open;
use super::table::{Align, Heading, edge_cells, observables, table};
use crate::output::{print, printable};

/// Show a part of a grid
#[derive(clap::Args)]
pub(super) struct Args {
    /// The grid
    input: PathBuf,
    #[command(flatten)]
    part: Part,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Part {
    /// The edges and the norm of each bin
    #[arg(short, long)]
    bins: bool,
    /// The terms of each channel
    #[arg(long, alias = "lumis")]
    channels: bool,
    /// The orders, without the powers that are zero
    #[arg(short, long)]
    orders: bool,
    /// The orders, with all powers
    #[arg(long)]
    orders_long: bool,
    /// The orders, with blanks for the powers that are zero
    #[arg(long)]
    orders_spaces: bool,
    /// At each perturbative order, the couplings with the most powers of αs
    #[arg(long)]
    qcd: bool,
    /// At each perturbative order, the couplings with the most powers of α
    #[arg(long)]
    ew: bool,
    /// The text of one key of the metadata
    #[arg(long, value_name = "KEY")]
    get: Option<String>,
    /// The keys of the metadata
    #[arg(long)]
    keys: bool,
    /// The keys with their texts
    #[arg(long)]
    show: bool,
    /// Whether the grid is an FK table; the exit status is 1 if not
    #[arg(long)]
    fk_table: bool,
    /// The squared factorisation scale of an FK table
    #[arg(long)]
    fk_table_fac0: bool,
    /// The squared fragmentation scale of an FK table
    #[arg(long)]
    fk_table_frg0: bool,
}

impl Args {
    pub(super) fn run(self) -> Result<()> {
        let (grid, part) = (open(&self.input)?, &self.part);
        let (header, metadata) = (grid.header(), grid.metadata());
        print(&if part.bins {
            bins(header)
        } else if part.channels {
            channels(&grid.channels()?)
        } else if part.orders || part.orders_long || part.orders_spaces {
            orders(header, part)
        } else if part.qcd || part.ew {
            couplings(header, part.qcd)
        } else if let Some(key) = &part.get {
            lines(metadata.get(key).cloned())
        } else if part.keys {
            lines(metadata.into_keys())
        } else if part.show {
            lines(metadata.iter().map(|(key, text)| format!("{key}: {text}")))
        } else {
            self.of_fk_table(&grid)?
        })
    }

    fn of_fk_table(&self, grid: &StandIn) -> Result<String> {
        if let Some(cause) = unlike_fk_table(grid)? {
            if self.part.fk_table {
                print(&format!("no\n{cause}\n"))?;
            }
            return Err(anyhow!("{} is not an FK table: {cause}", self.input.display()));
        }
        let scales = &grid.header().descriptor.scales;
        let scale = match self.part {
            Part { fk_table: true, .. } => return Ok("yes\n".to_owned()),
            Part { fk_table_fac0: true, .. } => &scales.factorisation,
            _ => &scales.fragmentation,
        };
        let value = scale.iter().flat_map(|scale| values(grid, scale)).next();
        Ok(value.map_or("None\n".to_owned(), |value| format!("{value}\n")))
    }
}

/// A script gets the texts as they are, and a terminal gets no control characters but line ends.
fn lines(texts: impl IntoIterator<Item = String>) -> String {
    let whole: String = texts.into_iter().map(|text| text + "\n").collect();
    match std::io::stdout().is_terminal() {
        true => whole.lines().map(|line| printable(line) + "\n").collect(),
        false => whole,
    }
}

fn bins(header: &Header) -> String {
    let mut headings = vec![Heading::new(1, ["b"])];
    headings.extend(observables(header).iter().map(|[name, _]| Heading::new(2, [name])));
    headings.push(Heading::new(1, ["norm"]));
    let rows = header.bins.iter().enumerate().map(|(id, bin)| {
        [id.to_string()].into_iter().chain(edge_cells(bin)).chain([bin.norm.to_string()]).collect()
    });
    let align = |column| if column == 0 { Align::Left } else { Align::Right };
    table(&headings, &Vec::from_iter(rows), align)
}

fn channels(channels: &[Vec<Term>]) -> String {
    let mut headings = vec![Heading::new(1, ["c"])];
    let most_terms = channels.iter().map(Vec::len).max().unwrap_or(1);
    headings.extend((0..most_terms).map(|_| Heading::new(1, ["entry"])));
    let cell = |term: &Term| {
        let pids = Vec::from_iter(term.pids.iter().map(|pid| format!("{:2}", pid.get())));
        format!("{} × ({})", term.factor, pids.join(", "))
    };
    let rows = (channels.iter().enumerate())
        .map(|(id, terms)| [id.to_string()].into_iter().chain(terms.iter().map(cell)).collect());
    table(&headings, &Vec::from_iter(rows), |_| Align::Left)
}

fn orders(header: &Header, part: &Part) -> String {
    let factor = |(name, power): (&str, u8)| {
        let text = format!("{name}^{power}");
        match power {
            0 if part.orders => None,
            0 if part.orders_spaces => Some(" ".repeat(text.len())),
            _ => Some(text),
        }
    };
    let rows = header.orders.iter().enumerate().map(|(id, own)| {
        let powers = [own.alphas, own.alpha, own.log_xir, own.log_xif, own.log_xia];
        let factors = ["as", "a", "lr", "lf", "la"].into_iter().zip(powers).filter_map(factor);
        vec![id.to_string(), format!("O({})", Vec::from_iter(factors).join(" "))]
    });
    let headings = ["o", "order"].map(|text| Heading::new(1, [text]));
    table(&headings, &Vec::from_iter(rows), |_| Align::Left)
}

fn couplings(header: &Header, prefers_alphas: bool) -> String {
    let all =
        Order::distinct(header.orders.iter().copied().filter(|&own| own == own.without_logs()));
    let names = all.chunk_by(|a, b| a.total_power() == b.total_power()).map(|alike| {
        match alike[if prefers_alphas { 0 } else { alike.len() - 1 }] {
            Order { alphas: 0, alpha, .. } => format!("a{alpha}"),
            Order { alphas, alpha: 0, .. } => format!("as{alphas}"),
            order => order.to_string(),
        }
    });
    Vec::from_iter(names).join(",") + "\n"
}

/// The value of a scale in each entry.
fn values(grid: &StandIn, scale: &Scale) -> impl Iterator<Item = f64> {
    let columns = Vec::from_iter(grid.grid.entries().q2_columns());
    (0..grid.grid.entries().len())
        .map(move |row| scale.evaluate(|column| Q2::new(columns[column][row])).get())
}

/// Why the grid is no FK table, in the words that scripts know.
fn unlike_fk_table(grid: &StandIn) -> Result<Option<&'static str>> {
    let is_close = |a: f64, b: f64| (a / b - 1.0).abs() <= 1e-12;
    let (header, channels) = (grid.header(), grid.channels()?);
    let scales = [&header.descriptor.scales.factorisation, &header.descriptor.scales.fragmentation];
    let mut scales = scales.into_iter().flatten().flat_map(|scale| values(grid, scale));
    let (first, mut seen) = (scales.next(), HashSet::new());
    let is_plain = |terms: &Vec<Term>| matches!(&terms[..], [only] if is_close(only.factor, 1.0) && seen.insert(only.pids.clone()));
    Ok(if header.orders != [Order::new(0, 0)] {
        Some("multiple orders detected")
    } else if first.is_some_and(|first| !scales.all(|own| is_close(own, first))) {
        Some("multiple scales detected")
    } else {
        (!channels.iter().all(is_plain)).then_some("complicated channel function detected")
    })
}
