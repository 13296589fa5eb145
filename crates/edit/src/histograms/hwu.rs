//! MadGraph's histograms with uncertainties, `MADatNLO.HwU`.
//!
//! ```text
//! ##& xmin & xmax & central value & dy & dyn=-1 muR= 2.000 muF= 1.000
//!
//! <histogram> 1 "Mll |X_AXIS@LIN |Y_AXIS@LOG"
//!   +6.0e+01  +6.5e+01  +1.25e+01  +2.0e-01  +1.21e+01
//! <\histogram>
//! ```
//!
//! The first line names the columns. Values are in pb, and are not divided by the widths of the bins.

use std::path::{Path, PathBuf};

use partongrid_convolve::ScaleFactors;
use partongrid_format::{Bin, BinId, HeaderParts, ReferenceResult};
use partongrid_support::FileError;
use partongrid_support::numbers::number;

use super::ResultsByScales;

pub(super) const START: &str = "<histogram>";
/// The metadata key for the title of the histogram that a grid was filled with.
pub(crate) const TITLE_KEY: &str = "histogram";
const FIRST_COLUMNS: [&str; 4] = ["xmin", "xmax", "central value", "dy"];

#[derive(Debug)]
pub(crate) struct File {
    path: PathBuf,
    /// Each scale choice with its column, the central one first.
    choices: Vec<(ScaleFactors, usize)>,
    pub(crate) histograms: Vec<Histogram>,
}

#[derive(Debug)]
pub(crate) struct Histogram {
    /// With the tags that follow it, such as `|TYPE@NLO`.
    pub(crate) title: String,
    rows: Vec<Vec<f64>>,
}

impl File {
    pub(crate) fn parse(path: &Path, text: &str) -> Result<Self, FileError> {
        let lines = (1..).zip(text.lines().map(str::trim));
        let mut lines = lines.filter(|(_, line)| !line.is_empty());
        let fault = |line: u64, cause: &str| FileError::new(path, Some(line), cause);
        let names = lines.find_map(|(_, line)| line.strip_prefix("##&")).unwrap_or_default();
        let names = Vec::from_iter(names.split('&').map(str::trim));
        if !names.starts_with(&FIRST_COLUMNS) {
            let cause =
                format!("no line names the columns, as in ##& {}", FIRST_COLUMNS.join(" & "));
            return Err(FileError::new(path, None, cause));
        }

        let mut histograms = Vec::new();
        while let Some((start, line)) = lines.next() {
            let Some(line) = line.strip_prefix(START) else { continue };
            let (count, title) = line
                .split_once('"')
                .and_then(|(count, rest)| {
                    Some((count.trim().parse::<usize>().ok()?, rest.rsplit_once('"')?.0))
                })
                .ok_or_else(|| fault(start, "expected the number of bins and a title in quotes"))?;
            let mut rows = Vec::new();
            loop {
                let (at, line) =
                    lines.next().ok_or_else(|| fault(start, "the histogram is cut short"))?;
                if line.starts_with('<') {
                    break;
                }
                let row = line.split_whitespace().map(number).collect::<Option<Vec<f64>>>();
                let miscount = || fault(at, &format!("expected {} numbers", names.len()));
                rows.push(row.filter(|row| row.len() == names.len()).ok_or_else(miscount)?);
            }
            if rows.len() != count {
                return Err(fault(
                    start,
                    &format!("the histogram has {} of its {count} bins", rows.len()),
                ));
            }
            histograms.push(Histogram { title: title.trim().to_owned(), rows });
        }
        Ok(Self { path: path.to_owned(), choices: choices(&names), histograms })
    }

    pub(crate) fn fault(&self, cause: impl std::fmt::Display) -> FileError {
        FileError::new(&self.path, None, cause)
    }

    /// The histograms that have these bins and could have been filled with a grid: at least one.
    pub(crate) fn with_bins(&self, bins: &[Bin]) -> Result<Vec<&Histogram>, FileError> {
        let found = self.histograms.iter().filter(|own| own.can_have_grid() && own.has_bins(bins));
        let lacking = format!("no histogram has the grid's {} bins, from {}", bins.len(), bins[0]);
        Some(Vec::from_iter(found))
            .filter(|found| !found.is_empty())
            .ok_or_else(|| self.fault(lacking))
    }

    pub(super) fn results_for(&self, grid: &HeaderParts) -> Result<ResultsByScales, FileError> {
        let all = self.with_bins(&grid.bins)?;
        let title = grid.metadata.get(TITLE_KEY).map(|title| title.trim());
        let is_meant =
            |own: &&&Histogram| title.is_none_or(|title| [&own.title, own.name()].contains(&title));
        let [only] = Vec::from_iter(all.iter().filter(is_meant))[..] else {
            let titles = Vec::from_iter(all.iter().map(|own| format!("{:?}", own.title)));
            return Err(self.fault(format_args!(
                "the grid's key `{TITLE_KEY}` must name one of the histograms that have its bins: {}",
                titles.join(", ")
            )));
        };
        let results = |&(factors, column)| Ok((factors, self.results(only, column, &grid.bins)?));
        self.choices.iter().map(results).collect()
    }

    pub(crate) fn central_results(
        &self,
        histogram: &Histogram,
        bins: &[Bin],
    ) -> Result<Vec<ReferenceResult>, FileError> {
        self.results(histogram, self.choices[0].1, bins)
    }

    /// The file has only the error of the central value, which therefore serves for every column.
    fn results(
        &self,
        histogram: &Histogram,
        column: usize,
        bins: &[Bin],
    ) -> Result<Vec<ReferenceResult>, FileError> {
        let result =
            |(id, (row, bin)): (usize, (&Vec<f64>, &Bin))| {
                let (value, error) = (row[column] / bin.norm, (row[3] / bin.norm).abs());
                match value.is_finite() && error.is_finite() {
                    true => Ok(ReferenceResult::new(BinId::new(id), value, error)),
                    false => Err(self
                        .fault(format_args!("bin {id} of {:?} is not finite", histogram.name()))),
                }
            };
        histogram.rows.iter().zip(bins).enumerate().map(result).collect()
    }
}

/// A run may also be reweighted to other definitions of the scale, `dyn`. Its grid has only the first.
fn choices(names: &[&str]) -> Vec<(ScaleFactors, usize)> {
    let (mut choices, mut first_definition) = (vec![(ScaleFactors::CENTRAL, 2)], None);
    for (column, name) in names.iter().enumerate() {
        let name = name.split_whitespace().collect::<String>().to_lowercase();
        let parsed = name.split_once("mur=").and_then(|(definition, factors)| {
            let (r, f) = factors.split_once("muf=")?;
            Some((definition.to_owned(), ScaleFactors::new(number(r)?, number(f)?, 1.0).ok()?))
        });
        if let Some((definition, factors)) = parsed
            && *first_definition.get_or_insert_with(|| definition.clone()) == definition
            && choices.iter().all(|own| own.0 != factors)
        {
            choices.push((factors, column));
        }
    }
    choices
}

impl Histogram {
    /// The title without its tags.
    pub(crate) fn name(&self) -> &str {
        let tag = self.title.match_indices('|').map(|(at, _)| at).find(|&at| {
            let tag = self.title[at + 1..].split_once('@').map(|(tag, _)| tag);
            tag.is_some_and(|tag| tag.chars().all(|c| c.is_ascii_alphabetic() || c == '_'))
        });
        self.title[..tag.unwrap_or(self.title.len())].trim()
    }

    /// MadGraph makes no grid for a title with "Born", nor for the ratios that it adds for its plots.
    pub(crate) fn can_have_grid(&self) -> bool {
        !self.title.contains("Born") && !self.title.contains("TYPE@AUX")
    }

    /// The file has edges to seven digits.
    fn has_bins(&self, bins: &[Bin]) -> bool {
        let is_same = |(row, bin): (&Vec<f64>, &Bin)| {
            let margin = 1e-6 * row[0].abs().max(row[1].abs());
            matches!(bin.edges[..], [own] if (own.low - row[0]).abs().max((own.high - row[1]).abs()) <= margin)
        };
        self.rows.len() == bins.len() && self.rows.iter().zip(bins).all(is_same)
    }
}
