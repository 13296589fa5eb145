mod appearance;
mod numbers;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::anyhow;
use partongrid::convolve::Sets;
use partongrid::plot::{AxisScale, Error, Figures, Panel, Plot};

use crate::arguments::{from_one, usage};
use crate::choices::{Choices, Errors, PDF_HELP, band_points, explain};
use crate::input::Results;
use crate::measured::Measured;
use crate::output::{Cell, Column, Format, Table, print, printable, warn};
use crate::search;
use crate::subject::{Combining, Named, Subject};
use appearance::Appearance;

/// Draw a grid's prediction, its channels, or where it is sensitive
///
/// Bins in several observables give a figure for each slice: the pages of a PDF, or the files
/// NAME-1.svg, NAME-2.svg, …. So do the datasets of a collection. The names of the files written are printed.
#[derive(clap::Args)]
#[command(override_usage = "gridtool plot [OPTIONS] <GRID>... <PDF>...")]
#[command(after_help = "Examples:
  gridtool plot dy.pgrid NNPDF40_nnlo_as_01180 CT18NNLO -o dy.pdf
  gridtool plot dy.pgrid CT18NNLO --panels ew,pdf --title 'Drell–Yan, $\\sqrt{s}$ = 7 TeV' -o dy.svg
  gridtool plot hera.pgrid CT18NNLO --slices overlaid --width 17cm --font serif --numbers hera.csv
  gridtool plot dy.pgrid CT18NNLO --kind sensitivity -o map.png")]
pub(crate) struct Args {
    /// The grid, the grids of an expression, or a collection
    grid: PathBuf,
    #[arg(value_name = "PDF", required = true, help = PDF_HELP)]
    pdfs: Vec<String>,
    /// The file to write: .svg, .png or .pdf [default: the grid's name with .pdf]
    #[arg(short, long, value_name = "FILE", value_parser = picture)]
    output: Option<PathBuf>,
    /// Also write the numbers that are drawn, as CSV
    #[arg(long, value_name = "FILE")]
    numbers: Option<PathBuf>,
    /// Replace files that are there already
    #[arg(short, long, visible_alias = "overwrite")]
    force: bool,
    /// What to draw
    #[arg(long, value_enum, default_value = "distribution")]
    kind: Kind,
    /// The panels below a distribution: data, ew, scale, pdf, ratio, pull, mc, closure, orders, or none
    /// [default: all but pull and orders that have something to show]
    #[arg(long, value_name = "PANELS", value_parser = panels)]
    panels: Option<Panels>,
    /// The number of scale choices in the band [default: 7, or 1 if μF is built into the weights]
    #[arg(long, value_name = "N", value_parser = band_points())]
    scales: Option<usize>,
    /// Leave out the data that the grid holds
    #[arg(long, conflicts_with = "data")]
    no_data: bool,
    /// The title, which may hold TeX between $ signs [default: the grid's description]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// The text along the bins [default: the observable's name and unit]
    #[arg(long, value_name = "TEXT")]
    x_label: Option<String>,
    /// The text beside a distribution [default: the value's name and unit]
    #[arg(long, value_name = "TEXT")]
    y_label: Option<String>,
    /// What to call a PDF; once for each, in their order
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    /// The observable on the horizontal axis, counted from 1
    #[arg(long, value_name = "N", value_parser = from_one)]
    along: Option<NonZeroUsize>,
    /// The observables in which the bins of a slice agree [default: all others]
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = from_one)]
    slice_by: Vec<NonZeroUsize>,
    /// The spacing of the horizontal axis [default: whichever suits]
    #[arg(long, value_enum, value_name = "SPACING")]
    x_axis: Option<Spacing>,
    /// The spacing of the distribution's vertical axis [default: whichever suits]
    #[arg(long, value_enum, value_name = "SPACING")]
    y_axis: Option<Spacing>,
    /// How many channels are drawn one by one [default: 6]
    #[arg(short, long, value_name = "N")]
    limit: Option<usize>,
    /// The resolution of a PNG [default: 150]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(20..=1200))]
    dpi: Option<u16>,
    /// Take the reference results from the metadata key `results`, whose numbers are these
    #[arg(long, value_enum, value_name = "NUMBERS")]
    results: Option<Results>,
    /// How to print the names of the files
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    errors: Errors,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    combining: Combining,
    #[command(flatten)]
    measured: Measured,
    #[command(flatten)]
    appearance: Appearance,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// The prediction, with panels below it
    Distribution,
    /// The share of each channel
    Channels,
    /// A map of the (x, Q²) that the prediction comes from
    Sensitivity,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Spacing {
    Linear,
    Log,
}

#[derive(Clone)]
struct Panels(Vec<Panel>);

fn panels(text: &str) -> Result<Panels, Error> {
    text.split(',').filter(|_| text != "none").map(str::parse).collect::<Result<_, _>>().map(Panels)
}

fn picture(text: &str) -> Result<PathBuf, Error> {
    Figures::check_name(text.as_ref()).map(|()| text.into())
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let named = self.combining.one(&self.grid, &self.pdfs)?;
        if self.kind != Kind::Distribution && named.pdfs.len() > 1 {
            return Err(usage("only a distribution shows more than one PDF"));
        }
        self.check_kind()?;
        self.measured.check(&named)?;
        let (first, sets) =
            self.choices.open_beside(&|| named.open_with(0, self.results), named.pdfs)?;
        let sets = self.errors.apply(sets)?;
        let mut figures = self.draw(&named, first, &sets)?;
        for index in 1..named.count() {
            figures.append(self.draw(&named, named.open(index)?, &sets)?);
        }

        let path = self.output.unwrap_or_else(|| (search::stem(&self.grid) + ".pdf").into());
        let numbers = self
            .numbers
            .as_deref()
            .map(|path| numbers::stage(&figures, path, self.force))
            .transpose()?;
        if self.dpi.is_some()
            && !path.extension().is_some_and(|own| own.eq_ignore_ascii_case("png"))
        {
            warn("--dpi has an effect only on a PNG");
        }
        let written = figures.write(&path, self.dpi.unwrap_or(150).into(), self.force);
        let (paths, warnings) = written.map_err(|error| match error {
            Error::Exists { .. } => anyhow!("{error}; pass --force to replace it"),
            other => other.into(),
        })?;
        warnings.iter().for_each(warn);
        numbers.map_or(Ok(()), |commit| commit())?;
        let names =
            paths.into_iter().chain(self.numbers.clone()).map(|path| path.display().to_string());
        match self.format {
            Format::Table => print(&names.map(|name| printable(&name) + "\n").collect::<String>()),
            format => Table(vec![Column::new("file", names.map(Cell::Text))]).print(format),
        }
    }

    /// Draws one subject, and prints its warnings.
    fn draw(&self, named: &Named<'_>, subject: Subject, sets: &[Sets]) -> anyhow::Result<Figures> {
        let input = self.measured.add(subject)?;
        let usual =
            if self.kind == Kind::Distribution { Plot::usual_scales(input.header()) } else { 1 };
        let (mut plot, analysis) =
            (self.plot(), self.choices.analysis(&input, self.scales.unwrap_or(usual))?);
        if named.is_collection() && self.title.is_none() {
            plot = plot.title(&input.name);
        }
        let figures = match self.kind {
            Kind::Distribution => plot.distribution(&analysis, sets),
            Kind::Channels => plot.channels(&analysis, &sets[0]),
            Kind::Sensitivity => plot.sensitivity(&analysis, &sets[0]),
        };
        let figures = figures.map_err(|error| match error {
            Error::Convolution(error) => explain(&input, error),
            other => anyhow!("{}: {other}", input.name),
        })?;
        let start = if named.is_collection() { format!("{}: ", input.name) } else { String::new() };
        figures.warnings().iter().for_each(|warning| warn(format_args!("{start}{warning}")));
        Ok(figures)
    }

    /// An option that would do nothing is refused.
    fn check_kind(&self) -> anyhow::Result<()> {
        let (distribution, along_bins) =
            (self.kind == Kind::Distribution, self.kind != Kind::Sensitivity);
        for (flag, is_given, applies) in [
            ("--panels", self.panels.is_some(), distribution),
            ("--scales", self.scales.is_some(), distribution),
            ("--cl", self.errors.cl.is_some(), distribution),
            ("--results", self.results.is_some(), distribution),
            ("--y-axis", self.y_axis.is_some(), distribution),
            ("--y-label", self.y_label.is_some(), distribution),
            ("--x-label", self.x_label.is_some(), along_bins),
            ("--x-axis", self.x_axis.is_some(), along_bins),
            ("--along", self.along.is_some(), along_bins),
            ("--slice-by", !self.slice_by.is_empty(), along_bins),
            ("--slices", self.appearance.slices.is_some(), along_bins),
            ("--legend", self.appearance.legend.is_some(), along_bins),
            ("--panel-range", !self.appearance.panel_range.is_empty(), distribution),
            ("--data-label", self.appearance.data_label.is_some(), distribution),
            ("--data", self.measured.is_given(), distribution),
            ("--limit", self.limit.is_some(), self.kind == Kind::Channels),
        ] {
            if is_given && !applies {
                return Err(usage(format!("{flag} does not apply to this --kind")));
            }
        }
        Ok(())
    }

    fn plot(&self) -> Plot {
        let [x, y] = [self.x_axis, self.y_axis].map(|spacing| match spacing {
            None => AxisScale::Auto,
            Some(Spacing::Linear) => AxisScale::Linear,
            Some(Spacing::Log) => AxisScale::Log,
        });
        let mut plot = self
            .appearance
            .apply(Plot::new())
            .labels(&self.label)
            .axes(x, y)
            .data(!self.no_data)
            .confidence_level(self.errors.level());
        plot = self.limit.into_iter().fold(plot, Plot::limit);
        plot = self.title.iter().fold(plot, Plot::title);
        plot = self.x_label.iter().fold(plot, Plot::x_label);
        plot = self.y_label.iter().fold(plot, Plot::y_label);
        if let Some(Panels(panels)) = &self.panels {
            plot = plot.panels(panels.iter().copied());
        }
        if !self.slice_by.is_empty() {
            plot = plot.slice_by(self.slice_by.iter().map(|number| number.get() - 1));
        }
        self.along.into_iter().fold(plot, |plot, number| plot.along(number.get() - 1))
    }
}
