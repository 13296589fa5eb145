use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::anyhow;
use partongrid_data::{Attach, Attached, Choice, DataTable, Error, Errors, Values};
use partongrid_format::{BinId, Header, Source};

use super::info::tables;
use crate::arguments::{Destination, finite, id_range, ids};
use crate::input::Input;
use crate::output::{Cell, Column, Format, warn};

/// Put a HEPData table into a grid
///
/// Rows are matched with bins by their edges, and converted to what the grid predicts. What the
/// table leaves open is never guessed: the error names the option that settles it. Prints the data
/// as they are stored, and what the table's numbers were multiplied by.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool attach dy.pgrid Table_1.yaml --column BORN --doi 10.17182/hepdata.61422.v1/t1 -o out.pgrid
  gridtool attach tt.pgrid record/ --table 'Table 5' --correlation stat=record/statcorr.yaml -o out.pgrid")]
#[command(mut_arg("path", Destination::as_option))]
pub(crate) struct Args {
    /// The grid
    grid: PathBuf,
    /// A table's YAML file, or a record's folder or submission.yaml
    #[arg(value_name = "TABLE")]
    file: PathBuf,
    #[command(flatten)]
    output: Destination,
    /// The name of the table within a record
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// The dependent variable: its number from 1, its name, or the value of one of its qualifiers
    #[arg(long, value_name = "COLUMN")]
    column: Option<String>,
    /// The only bins that rows may go to, as in 0,3-5
    #[arg(short, long, value_name = "IDS", value_delimiter = ',', value_parser = id_range)]
    bins: Vec<RangeInclusive<usize>>,
    /// The observable, counted from 1, that each independent variable is
    #[arg(long, value_name = "N", value_delimiter = ',', conflicts_with = "by_position")]
    observables: Vec<NonZeroUsize>,
    /// Give the rows to the bins in turn, whatever their edges
    #[arg(long)]
    by_position: bool,
    /// What the values are
    #[arg(long, value_enum, value_name = "KIND")]
    values: Option<ValuesChoice>,
    /// What turns the table's unit into the grid's
    #[arg(long, value_name = "F", value_parser = finite)]
    factor: Option<f64>,
    /// The values were divided by their total, and the bins add up to this
    #[arg(long, visible_alias = "normalized-to", value_name = "F", value_parser = finite)]
    normalised_to: Option<f64>,
    /// What errors without a % sign are
    #[arg(long, value_enum, value_name = "KIND")]
    errors: Option<ErrorsChoice>,
    /// Replace an error by the parts that another table lists
    #[arg(long, value_name = "SOURCE=FILE", value_parser = further)]
    breakdown: Vec<(String, PathBuf)>,
    /// What the numbers of a breakdown are, if it states no unit
    #[arg(long, value_enum, value_name = "KIND", requires = "breakdown")]
    breakdown_errors: Option<ErrorsChoice>,
    /// Correlate an error by the matrix in another table
    #[arg(long, value_name = "SOURCE=FILE", value_parser = further)]
    correlation: Vec<(String, PathBuf)>,
    /// Add or replace an error by the covariance in another table
    #[arg(long, value_name = "SOURCE=FILE", value_parser = further)]
    covariance: Vec<(String, PathBuf)>,
    /// What to call the data [default: the table's name]
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// The table's DOI [default: the one in its record]
    #[arg(long, value_name = "DOI")]
    doi: Option<String>,
    /// Replace data that those bins have already
    #[arg(long)]
    replace: bool,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ValuesChoice {
    /// Just what the grid predicts
    AsPredicted,
    /// Divided by the widths of the table's own bins
    PerWidth,
    /// Integrated over each bin
    Integrated,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ErrorsChoice {
    Absolute,
    Percent,
}

fn further(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (source, file) = text
        .split_once('=')
        .ok_or("expected the name of an error and a file, as in stat=matrix.yaml")?;
    Ok((source.to_owned(), file.into()))
}

fn remedy(choice: Choice) -> &'static str {
    match choice {
        Choice::Table => "choose one with --table NAME",
        Choice::Column => "choose one with --column N",
        Choice::Bins => "say which bins it is for with --bins",
        Choice::Observables => "say which is which with --observables",
        Choice::ByPosition => "if they are the same bins all the same, pass --by-position",
        Choice::Values => "say with --values as-predicted, per-width or integrated",
        Choice::Factor => {
            "give the factor to the grid's unit with --factor, or say with --normalised-to that they are normalised"
        }
        Choice::NormalisedTo => "say what the grid's bins should add up to with --normalised-to",
        Choice::Errors => "say with --errors absolute or percent",
        Choice::BreakdownErrors => "say with --breakdown-errors absolute or percent",
        Choice::Replace => "pass --replace to replace them",
        _ => "see --help",
    }
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.output.check()?;
        let input = Input::open(&self.grid)?;
        let Attached { header, bins, factors, warnings, .. } =
            self.attach(input.header()).map_err(|error| match error {
                Error::Table { choice: Some(choice), .. } => anyhow!("{error}; {}", remedy(choice)),
                other => other.into(),
            })?;
        super::copy::copy(input, &header, &self.output.path, &self.output.options())?;
        warnings.iter().for_each(warn);
        if header.descriptor.datasets.last().is_some_and(|dataset| dataset.doi.is_none()) {
            warn("the table's DOI is not on record; --doi gives it");
        }
        let factors = BTreeMap::from_iter(bins.into_iter().zip(factors));
        let mut table = tables::data(&header, |bin| factors.contains_key(&bin));
        let cells = factors.into_values().map(Cell::Edge);
        table.0.push(Column::new("factor", cells).heading(["", "factor"]));
        table.print(self.format)
    }

    fn attach(&self, header: &Header) -> Result<Attached, Error> {
        let mut attach = Attach::new().by_position(self.by_position).replace(self.replace);
        if !self.bins.is_empty() {
            attach = attach.bins(ids(&self.bins, header.bins.len()).map(BinId::new));
        }
        if !self.observables.is_empty() {
            attach = attach.observables(self.observables.iter().map(|number| number.get() - 1));
        }
        let values = self.values.map(|values| match values {
            ValuesChoice::AsPredicted => Values::AsPredicted,
            ValuesChoice::PerWidth => Values::PerWidth,
            ValuesChoice::Integrated => Values::Integrated,
        });
        let kind = |errors| match errors {
            ErrorsChoice::Absolute => Errors::Absolute,
            ErrorsChoice::Percent => Errors::Percent,
        };
        attach = values.into_iter().fold(attach, Attach::values);
        attach = self.errors.map(kind).into_iter().fold(attach, Attach::errors);
        attach = self.breakdown_errors.map(kind).into_iter().fold(attach, Attach::breakdown_errors);
        attach = self.factor.into_iter().fold(attach, Attach::factor);
        attach = self.normalised_to.into_iter().fold(attach, Attach::normalised_to);
        attach = self.column.iter().fold(attach, Attach::column);
        attach = self.name.iter().fold(attach, Attach::name);
        attach = self.doi.iter().fold(attach, Attach::doi);
        let adders: [fn(Attach, String, DataTable) -> Attach; 3] =
            [Attach::breakdown, Attach::correlation, Attach::covariance];
        for (add, tables) in
            adders.into_iter().zip([&self.breakdown, &self.correlation, &self.covariance])
        {
            for (source, file) in tables {
                attach = add(attach, source.clone(), DataTable::read(file, None)?);
            }
        }
        attach.apply(header, &DataTable::read(&self.file, self.table.as_deref())?)
    }
}
