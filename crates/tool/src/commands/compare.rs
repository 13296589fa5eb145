use std::path::PathBuf;

use anyhow::anyhow;
use partongrid::data::{Compare, ComparedBin, Comparison, Error, Treatment};
use partongrid::format::Source;

use crate::choices::{Choices, PDF_HELP, applied_corrections, band_points, explain};
use crate::output::columns::{self, numbered};
use crate::output::{Cell, Column, Printing, Table, warn};

/// Compare the data in a grid with its prediction
///
/// Gives each bin's pull, and χ² from the full covariance. Errors are uncorrelated between bins
/// unless --correlated names them, or they were attached with a matrix.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  gridtool compare dy.pgrid NNPDF40_nnlo_as_01180 CT18NNLO --correlated lumi
  gridtool compare dy.pgrid CT18NNLO --correlated 'sys*' --pdf-errors --scales 7")]
pub(crate) struct Args {
    /// A grid with data attached
    grid: PathBuf,
    #[arg(value_name = "PDF", required = true, help = PDF_HELP)]
    pdfs: Vec<String>,
    /// The errors that shift all bins together; * at the end of a name stands for anything
    #[arg(long, value_name = "SOURCES")]
    correlated: Vec<String>,
    /// The errors to leave out
    #[arg(long, value_name = "SOURCES")]
    ignore: Vec<String>,
    /// Add the covariance of the sets
    #[arg(long)]
    pdf_errors: bool,
    /// Add the covariance of N scale choices
    #[arg(long, value_name = "N", default_value = "1", value_parser = band_points())]
    scales: usize,
    #[command(flatten)]
    choices: Choices,
    #[command(flatten)]
    printing: Printing,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        self.printing.check()?;
        let (input, sets) = self.choices.open(&self.grid, &self.pdfs)?;
        let analysis = self.choices.analysis(&input, self.scales)?;
        let compare = Compare::new()
            .correlated(&self.correlated)
            .ignore(&self.ignore)
            .pdf_errors(self.pdf_errors);
        let all =
            sets.iter().map(|sets| compare.apply(&analysis, sets)).collect::<Result<Vec<_>, _>>();
        let all = all.map_err(|error| match error {
            Error::Convolution(error) => explain(&input, error),
            other => anyhow!("{}: {other}", input.path.display()),
        })?;
        let warnings: Vec<_> = all.iter().flat_map(|own| &own.warnings).collect();
        warnings
            .iter()
            .enumerate()
            .filter(|(at, own)| !warnings[..*at].contains(own))
            .for_each(|(_, own)| warn(own));

        let label = analysis.as_measured()?.options().value_label(input.header());
        let [_, unit] = columns::heading(Some(&label), "");
        let first = &all[0].bins;
        let mut table =
            columns::bins(input.header(), &first.iter().map(|own| own.bin).collect::<Vec<_>>());
        let errors =
            first.iter().map(|own| Cell::Error { size: own.data_error, sign: '±', of: own.data });
        table.extend([
            Column::new("data", first.iter().map(|own| Cell::Value(own.data)))
                .heading(["", "data", &unit]),
            Column::new("data_error", errors).heading(["", "error", "[%]"]),
        ]);
        table.extend(
            all.iter().enumerate().flat_map(|(index, own)| self.columns(index, own, &unit)),
        );
        self.printing.print(&Table(table))?;
        self.footer(&all, applied_corrections(&analysis)?)
            .iter()
            .try_for_each(|line| self.printing.remark(line))
    }

    fn columns(&self, index: usize, own: &Comparison, unit: &str) -> [Column; 6] {
        let column = |stem: &str, cell: &dyn Fn(&ComparedBin) -> Cell| {
            Column::new(numbered(stem, index), own.bins.iter().map(cell))
        };
        let pdf = if self.pdfs.len() > 1 { self.pdfs[index].as_str() } else { "" };
        let ratios = own.bins.iter().map(|bin| Cell::Ratio(bin.value / bin.data));
        let errors =
            own.bins.iter().map(|bin| Cell::Error { size: bin.error, sign: '±', of: bin.data });
        let errors = Column::new(numbered("error", index), errors).heading([
            "",
            "both errors",
            "[% of data]",
        ]);
        [
            column("value", &|bin| Cell::Value(bin.value)).heading([pdf, "theory", unit]),
            Column::only_for_reading(ratios).heading(["", "over data"]),
            if self.pdf_errors || self.scales > 1 { errors } else { errors.not_for_reading() },
            column("pull", &|bin| Cell::Ratio(bin.pull)).heading(["", "pull", "[σ]"]),
            column("chi2", &|_| Cell::Value(own.chi2)).not_for_reading(),
            column("points", &|_| Cell::id(own.points)).not_for_reading(),
        ]
    }

    fn footer(&self, all: &[Comparison], corrections: Option<String>) -> Vec<String> {
        let mut lines = vec![String::new()];
        lines.extend(corrections);
        for (treatment, name) in [
            (Treatment::Uncorrelated, "uncorrelated"),
            (Treatment::Correlated, "correlated"),
            (Treatment::Matrix, "by their matrix"),
            (Treatment::Ignored, "left out"),
        ] {
            let sources = all[0].sources.iter().filter(|(_, own)| *own == treatment);
            let sources: Vec<&str> = sources.map(|(name, _)| name.as_str()).collect();
            lines.extend((!sources.is_empty()).then(|| format!("{name}: {}", sources.join("; "))));
        }
        let theory = [
            self.pdf_errors.then(|| "PDF".to_owned()),
            (self.scales > 1).then(|| format!("{} scale choices", self.scales)),
        ];
        let theory: Vec<String> = theory.into_iter().flatten().collect();
        lines.extend((!theory.is_empty()).then(|| format!("of the theory: {}", theory.join("; "))));
        for (pdf, Comparison { chi2, points, .. }) in self.pdfs.iter().zip(all) {
            lines.push(format!(
                "{pdf}: χ² = {chi2:.3} for {points} points, {:.3} each",
                chi2 / *points as f64
            ));
        }
        lines
    }
}
