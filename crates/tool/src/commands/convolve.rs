use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use partongrid_convolve::{
    Density, Error, Inputs, Options, OrderSelector, OutOfRange, Predictions, ScaleFactors,
    Selection, convolve_stream,
};
use partongrid_format::{BinId, ChannelId, Header, Label};
use partongrid_lhapdf::Member;
use rayon::prelude::*;

use crate::arguments::{id_range, ids};
use crate::output::{Cell, Column, Format, Table, warn};
use crate::sets;

/// Predict each bin of a grid from PDF sets
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool convolve dy.pgrid NNPDF40_nnlo_as_01180 --scales 7
  gridtool convolve dy.pgrid CT18NNLO CT18NNLO/12 --orders nlo-qcd --format csv
  gridtool convolve pPb.pgrid CT18NNLO,nCTEQ15FullNuc_208_82")]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    /// SET or SET/MEMBER; A,B gives each convolution its own; each PDF is one prediction
    ///
    /// A set is a path, or a name or an LHAPDF id on LHAPDF_DATA_PATH or LHAPATH.
    #[arg(value_name = "PDF", required = true)]
    pdfs: Vec<String>,
    /// The factor on the renormalisation scale
    #[arg(long, value_name = "F", default_value = "1", value_parser = factor, allow_negative_numbers = true)]
    xir: f64,
    /// The factor on the factorisation scale
    #[arg(long, value_name = "F", default_value = "1", value_parser = factor, allow_negative_numbers = true)]
    xif: f64,
    /// The factor on the fragmentation scale
    #[arg(long, value_name = "F", default_value = "1", value_parser = factor, allow_negative_numbers = true)]
    xia: f64,
    /// Add the band of N scale choices, each varied by 2 and ½ around the factors above
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = PossibleValuesParser::new(["1", "3", "7", "9", "17", "27"]).try_map(|text| text.parse::<usize>()))]
    scales: usize,
    /// Only these bins, as in 0,3-5
    #[arg(short, long, value_name = "IDS", value_delimiter = ',', value_parser = id_range)]
    bins: Vec<RangeInclusive<usize>>,
    /// Only these orders, with their scale logarithms: powers as in as1a2, or all up to lo, nlo,
    /// nlo-qcd, nlo-ew, nnlo, …
    #[arg(long, value_name = "ORDERS", value_delimiter = ',')]
    orders: Vec<OrderSelector>,
    /// Only these channels, as in 0,3-5
    #[arg(long, value_name = "IDS", value_delimiter = ',', value_parser = id_range)]
    channels: Vec<RangeInclusive<usize>>,
    /// Do not divide by the norm of each bin
    #[arg(short, long)]
    integrated: bool,
    /// What to do where the grid leaves a set's range
    #[arg(long, value_enum, value_name = "CHOICE", default_value = "extrapolate")]
    out_of_range: RangeChoice,
    /// Take negative unpolarised densities as zero
    #[arg(long)]
    force_positive: bool,
    /// Take αs from the N-th set of A,B,…
    #[arg(long, value_name = "N", default_value = "1")]
    alphas_from: NonZeroUsize,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RangeChoice {
    /// As LHAPDF does, with a warning
    Extrapolate,
    /// Zero outside the x range, as on PineAPPL's command line
    Zero,
    /// Refuse
    Error,
}

fn factor(text: &str) -> anyhow::Result<f64> {
    let factor = text.parse()?;
    ScaleFactors::new(factor, factor, factor)
        .map_err(|_| anyhow!("a scale factor must lie between 1e-6 and 1e6"))?;
    Ok(factor)
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let load_sets = || self.pdfs.par_iter().map(|pdf| sets::load(pdf)).collect::<Vec<_>>();
        let (reader, members) = rayon::join(|| crate::input::open_stored(&self.grid), load_sets);
        let (reader, members) = (reader?, members.into_iter().collect::<anyhow::Result<Vec<_>>>()?);
        let header = reader.header();

        let inputs = members.iter().zip(&self.pdfs).map(|(members, pdf)| self.inputs(members, pdf));
        let inputs = inputs.collect::<anyhow::Result<Vec<_>>>()?;
        let predictions =
            convolve_stream(&reader, &self.selection(header), &inputs, &self.options(header)?);
        let predictions = predictions.map_err(|error| match error {
            Error::Grid(error) => error.into(),
            Error::Count { .. } => anyhow!("{}: {error}; write them as A,B", self.grid.display()),
            other => anyhow!("{}: {other}", self.grid.display()),
        })?;
        predictions.warnings().iter().for_each(warn);
        self.table(header, &predictions).print(self.format)
    }

    fn inputs<'a>(&self, members: &'a [Member], pdf: &str) -> anyhow::Result<Inputs<'a>> {
        let coupling = members.get(self.alphas_from.get() - 1);
        let coupling = coupling.with_context(|| {
            format!("--alphas-from is {}, but {pdf} has fewer sets", self.alphas_from)
        })?;
        Ok(Inputs::each(members.iter().map(|member| member as &dyn Density))
            .with_coupling(coupling))
    }

    fn selection(&self, header: &Header) -> Selection {
        let mut selection = Selection::all();
        if !self.bins.is_empty() {
            selection = selection.bins(ids(&self.bins, header.bins.len()).map(BinId::new));
        }
        if !self.orders.is_empty() {
            selection = selection.orders(self.orders.iter().copied());
        }
        if !self.channels.is_empty() {
            selection =
                selection.channels(ids(&self.channels, header.channels.len()).map(ChannelId::new));
        }
        selection
    }

    fn options(&self, header: &Header) -> anyhow::Result<Options> {
        let out_of_range = match self.out_of_range {
            RangeChoice::Extrapolate => OutOfRange::Extrapolate,
            RangeChoice::Zero => OutOfRange::Zero,
            RangeChoice::Error => OutOfRange::Error,
        };
        Ok(Options::new()
            .scale_factors(
                ScaleFactors::new(self.xir, self.xif, self.xia)?.band(self.scales, header)?,
            )
            .integrated(self.integrated)
            .out_of_range(out_of_range)
            .force_positive(self.force_positive))
    }

    fn table(&self, header: &Header, predictions: &Predictions) -> Table {
        let mut columns = bin_columns(header, predictions.bins());
        // What the norms' unit is, and so that of an integrated value, is not on record.
        let [name, unit] = if self.integrated {
            heading(None, "integrated")
        } else {
            heading(Some(&header.descriptor.labels.value), "value")
        };
        let first = predictions.central(0);
        for (index, pdf) in self.pdfs.iter().enumerate() {
            let key = |stem: &str| {
                if index == 0 { stem.to_owned() } else { format!("{stem}_{}", index + 1) }
            };
            let central = predictions.central(index);
            let pdf = if self.pdfs.len() > 1 { pdf.as_str() } else { "" };
            columns.push(
                Column::new(key("value"), central.iter().copied().map(Cell::Value))
                    .heading([pdf, &name, &unit]),
            );
            if index > 0 {
                let changes =
                    central.iter().zip(&first).map(|(&value, &from)| Cell::Change { value, from });
                columns.push(Column::only_for_reading(changes).heading(["", "change", "[%]"]));
            }
            if self.scales > 1 {
                let envelope = predictions.envelope(index);
                for (stem, sign) in [("scale_minus", '-'), ("scale_plus", '+')] {
                    let sizes = envelope
                        .iter()
                        .map(|envelope| if sign == '-' { envelope.minus } else { envelope.plus });
                    let cells =
                        sizes.zip(&central).map(|(size, &of)| Cell::Error { size, sign, of });
                    columns.push(Column::new(key(stem), cells).heading([
                        "",
                        &format!("scale {sign}"),
                        "[%]",
                    ]));
                }
            }
        }
        Table(columns)
    }
}

/// The name, and the unit in brackets.
fn heading(label: Option<&Label>, unnamed: &str) -> [String; 2] {
    let name = label.and_then(|label| label.name.clone()).filter(|name| !name.is_empty());
    let unit = label.and_then(|label| label.unit.as_ref()).filter(|unit| !unit.is_empty());
    [
        name.unwrap_or_else(|| unnamed.to_owned()),
        unit.map_or(String::new(), |unit| format!("[{unit}]")),
    ]
}

fn bin_columns(header: &Header, bins: &[BinId]) -> Vec<Column> {
    let mut columns = vec![
        Column::new("bin_id", bins.iter().map(|bin| Cell::Integer(bin.index() as u64)))
            .heading(["", "bin"]),
    ];
    for index in 0..header.dimensions() {
        let number = index + 1;
        let [name, unit] =
            heading(header.descriptor.labels.observables.get(index), &format!("obs{number}"));
        let edges = || bins.iter().map(|bin| header.bins[bin.index()].edges[index]);
        columns.push(
            Column::new(format!("low{number}"), edges().map(|edges| Cell::Edge(edges.low)))
                .heading(["", &format!("{name} from"), &unit]),
        );
        columns.push(
            Column::new(format!("high{number}"), edges().map(|edges| Cell::Edge(edges.high)))
                .heading(["", "to", &unit]),
        );
    }
    columns
}
