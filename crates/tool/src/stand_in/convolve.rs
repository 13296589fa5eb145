use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use partongrid::convolve::{
    Analysis, Coupling, Density, Inputs, Options, OutOfRange, ScaleFactors, Selection, Sets,
};
use partongrid::format::{BinId, ConvolutionKind, Header, Order, OrderId, Source};

use super::table::{Align, Heading, edge_cells, observables, table};
use crate::arguments::{id_range, ids};
use crate::input::Input;
use crate::output::{print, warn};

/// The options that PineAPPL takes before the subcommand.
#[derive(clap::Args)]
pub(super) struct SetOptions {
    /// Extrapolate outside a set's range in x, where its densities are otherwise zero
    #[arg(long, global = true)]
    allow_extrapolation: bool,
    /// Take negative unpolarised densities as zero
    #[arg(long, global = true)]
    force_positive: bool,
    /// Take αs from this set of A,B,…, counted from 0
    #[arg(long, global = true, value_name = "IDX", default_value = "0")]
    use_alphas_from: usize,
    /// Has no effect, since LHAPDF's library is not used
    #[arg(long, global = true)]
    lhapdf_banner: bool,
}

/// Predict each bin of a grid from PDF sets
#[derive(clap::Args)]
pub(super) struct Args {
    /// The grid
    input: PathBuf,
    /// SET, SET/MEMBER or an LHAPDF id, with +p if polarised and +f for a fragmentation function;
    /// A,B for several convolutions; and perhaps =LABEL
    #[arg(required = true)]
    conv_funs: Vec<String>,
    /// Only these bins, as in 0,3-5
    #[arg(short, long, value_delimiter = ',', value_parser = id_range)]
    bins: Vec<RangeInclusive<usize>>,
    /// Do not divide by the norm of each bin
    #[arg(short, long)]
    integrated: bool,
    /// Only these powers of the couplings, as in a2,as1a2
    #[arg(short, long, value_delimiter = ',', value_parser = couplings)]
    orders: Vec<Order>,
    /// The factor on the renormalisation scale, for the first of CONV_FUNS
    #[arg(long, default_value = "1")]
    xir: f64,
    /// The factor on the factorisation scale, for the first of CONV_FUNS
    #[arg(long, default_value = "1")]
    xif: f64,
    /// The factor on the fragmentation scale, for the first of CONV_FUNS
    #[arg(long, default_value = "1")]
    xia: f64,
    /// The digits after the point in a prediction
    #[arg(long, value_name = "ABS", default_value = "7")]
    digits_abs: u8,
    /// The digits after the point in a relative difference
    #[arg(long, value_name = "REL", default_value = "2")]
    digits_rel: u8,
}

pub(super) fn couplings(text: &str) -> Result<Order> {
    let order = text.parse().ok().filter(|order: &Order| *order == order.without_logs());
    order.context("expected powers of the couplings, such as as1a2")
}

/// One set of an argument, with what its suffix says that it is.
pub(super) struct Function {
    set: Sets,
    kind: (ConvolutionKind, bool),
}

/// Each suffix with the kind that it stands for, and whether that is polarised.
const SUFFIXES: [(&str, (ConvolutionKind, bool)); 5] = [
    ("+p", (ConvolutionKind::Pdf, true)),
    ("+f", (ConvolutionKind::Fragmentation, false)),
    ("+pf", (ConvolutionKind::Fragmentation, true)),
    ("+fp", (ConvolutionKind::Fragmentation, true)),
    ("", (ConvolutionKind::Pdf, false)),
];

impl Function {
    fn open(text: &str) -> Result<Self> {
        let split = |&(suffix, kind): &(&str, _)| Some((text.strip_suffix(suffix)?, kind));
        let (name, kind) = SUFFIXES.iter().find_map(split).context("no suffix fits")?;
        Ok(Self { set: Sets::open(name)?, kind })
    }
}

/// A convolution takes the set at its own position or, failing that, the last of its kind before it.
fn inputs<'a>(header: &Header, all: &'a [Function], alphas_from: usize) -> Result<Inputs<'a>> {
    let (mut densities, mut is_used) = (Vec::new(), vec![false; all.len()]);
    for (index, own) in header.descriptor.convolutions.iter().enumerate() {
        let kind = (own.kind, own.polarised);
        let position = all.iter().take(index + 1).rposition(|function| function.kind == kind);
        let position = position.with_context(|| {
            let suffix = SUFFIXES.iter().find(|own| own.1 == kind).map_or("", |own| own.0);
            format!("convolution {index} is with the {own}, and needs a set written as SET{suffix}")
        })?;
        densities.extend(all[position].set.members().map(|member| member as &dyn Density));
        is_used[position] = true;
    }
    let coupling = all.get(alphas_from).with_context(|| {
        format!(
            "--use-alphas-from is {alphas_from}, but the sets count from 0 to {}",
            all.len() - 1
        )
    })?;
    for position in (0..all.len()).filter(|&own| !is_used[own] && own != alphas_from) {
        warn(format_args!("no convolution of the grid uses {}", all[position].set.name()));
    }
    Ok(Inputs::each(densities).with_coupling(coupling.set.coupling()))
}

impl SetOptions {
    pub(super) fn options(&self) -> Options {
        let range =
            if self.allow_extrapolation { OutOfRange::Extrapolate } else { OutOfRange::Zero };
        Options::new().out_of_range(range).force_positive(self.force_positive)
    }

    /// The densities and αs for a grid.
    pub(super) fn inputs<'a>(
        &self,
        header: &Header,
        all: &'a [Function],
    ) -> Result<(Inputs<'a>, &'a dyn Coupling)> {
        Ok((inputs(header, all, self.use_alphas_from)?, all[self.use_alphas_from].set.coupling()))
    }
}

/// The sets of an argument `A,B,…=LABEL`, and the label.
pub(super) fn functions(text: &str) -> Result<(Vec<Function>, &str)> {
    let (names, label) = text.split_once('=').unwrap_or((text, text));
    Ok((names.split(',').map(Function::open).collect::<Result<_>>()?, label))
}

/// The ids of the orders with these couplings, or of all if there are none.
pub(super) fn order_ids(path: &Path, header: &Header, orders: &[Order]) -> Vec<OrderId> {
    let couplings = Vec::from_iter(header.orders.iter().map(|order| order.without_logs()));
    for order in orders.iter().filter(|order| !couplings.contains(order)) {
        warn(format_args!("{} has no order {order}", path.display()));
    }
    let is_chosen = |id: &usize| orders.is_empty() || orders.contains(&couplings[*id]);
    (0..couplings.len()).filter(is_chosen).map(OrderId::new).collect()
}

impl Args {
    pub(super) fn run(self, sets: &SetOptions) -> Result<()> {
        let input = Input::open(&self.input)?;
        let header = input.header();
        let bins: Vec<usize> = match self.bins.is_empty() {
            true => (0..header.bins.len()).collect(),
            false => ids(&self.bins, header.bins.len()).collect(),
        };
        let options = sets.options();
        let analysis = Analysis::new(&input).with_selection(self.selection(header, &bins));
        let factors = ScaleFactors::new(self.xir, self.xif, self.xia)?;
        if factors != ScaleFactors::CENTRAL && self.conv_funs.len() > 1 {
            warn(
                "as in PineAPPL, only the first prediction is at the varied scales; `gridtool convolve` varies all",
            );
        }

        let (mut labels, mut columns) = (Vec::new(), Vec::new());
        for text in &self.conv_funs {
            let (functions, label) = functions(text)?;
            let factors = if columns.is_empty() { factors } else { ScaleFactors::CENTRAL };
            let options = options.clone().integrated(self.integrated).scale_factors([factors]);
            let predict = || {
                let inputs = inputs(header, &functions, sets.use_alphas_from)?;
                anyhow::Ok(analysis.clone().with_options(options).convolve(&[inputs])?)
            };
            let found = predict().map_err(|error| anyhow!("{}: {error}", self.input.display()))?;
            found.warnings().iter().for_each(warn);
            let values = found.nominal(0);
            let value =
                |&bin: &usize| values[found.bins().partition_point(|own| own.index() < bin)];
            columns.push(Vec::from_iter(bins.iter().map(value)));
            labels.push(label);
        }
        print(&self.table(header, &bins, &labels, &columns))
    }

    fn selection(&self, header: &Header, bins: &[usize]) -> Selection {
        let selection = Selection::all().bins(bins.iter().copied().map(BinId::new));
        if self.orders.is_empty() {
            return selection;
        }
        selection.orders(order_ids(&self.input, header, &self.orders))
    }

    fn table(
        &self,
        header: &Header,
        bins: &[usize],
        labels: &[&str],
        columns: &[Vec<f64>],
    ) -> String {
        let value = &header.descriptor.labels.value;
        let (name, unit) = match self.integrated {
            true => ("integ", ""),
            false => (value.name.as_deref().unwrap_or("diff"), value.unit.as_deref().unwrap_or("")),
        };
        let mut headings = vec![Heading::new(1, ["b"])];
        let edges = |[name, unit]: &[String; 2]| Heading::new(2, [name, &format!("[{unit}]")]);
        headings.extend(observables(header).iter().map(edges));
        headings.push(Heading::new(1, [name, &format!("[{unit}]")]));
        headings
            .extend(labels[1..].iter().map(|own| Heading::new(2, [own, &format!("[{unit}] [%]")])));

        let [absolute, relative] = [self.digits_abs, self.digits_rel].map(usize::from);
        let row = |(row, &bin): (usize, &usize)| {
            let mut cells = vec![bin.to_string()];
            cells.extend(edge_cells(&header.bins[bin]));
            for (index, column) in columns.iter().enumerate() {
                cells.push(format!("{:.absolute$e}", column[row]));
                let change = 100.0 * (column[row] / columns[0][row] - 1.0);
                cells.extend((index > 0).then(|| format!("{change:.relative$}")));
            }
            cells
        };
        table(&headings, &Vec::from_iter(bins.iter().enumerate().map(row)), |_| Align::Right)
    }
}
