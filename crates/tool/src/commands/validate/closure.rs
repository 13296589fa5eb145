//! The grid against the results of the generator that filled it.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use partongrid::Remark;
use partongrid::convolve::{Analysis, Closure, ClosureCriteria, Deviation, ScaleFactors, Sets};
use partongrid::edit::read_results;
use partongrid::format::{Header, Severity, Source};

use super::verdict::Verdict;
use crate::arguments::not_negative;
use crate::choices::SetChoices;
use crate::input::{Input, Results};
use crate::output::{Cell, Column, Table, columns};
use crate::search;

const RULE: &str = "closure";
/// The id of the warning that bins pass only by their Monte Carlo errors.
pub(super) const INTERPOLATION: &str = "interpolation";

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Closure test")]
pub(super) struct Args {
    /// Compare with the reference results, using these sets [default: those that each grid names]
    #[arg(long, value_name = "PDF")]
    pdf: Option<Option<String>>,
    /// Test the interpolation: the results are from the events in the grid, so their Monte Carlo
    /// errors excuse nothing, and each bin must be within the tolerance
    #[arg(long, requires = "pdf", conflicts_with = "max_pull")]
    same_events: bool,
    /// How many of its errors a bin may be off
    #[arg(long, value_name = "F", default_value = "3", value_parser = not_negative, requires = "pdf")]
    max_pull: f64,
    /// The relative difference that passes whatever the error [default: 1e-6, or 1e-3 with --same-events]
    #[arg(long, value_name = "F", value_parser = not_negative, requires = "pdf")]
    tolerance: Option<f64>,
    /// Compare with the results in this file, at each scale choice that it has: MadGraph's HwU, or CSV
    /// with the columns value (or integrated), error, and perhaps bin_id, xir, xif and xia
    #[arg(long, value_name = "FILE", requires = "pdf", conflicts_with = "results")]
    reference: Option<PathBuf>,
    /// Take the reference results from the metadata key `results`, whose numbers are these
    #[arg(long, value_enum, value_name = "NUMBERS", requires = "pdf")]
    results: Option<Results>,
    #[command(flatten)]
    sets: SetChoices,
}

pub(super) struct Test<'a> {
    args: &'a Args,
    criteria: ClosureCriteria,
    given: Option<Sets>,
}

impl Args {
    /// What follows a bare `--pdf` may be the first grid.
    pub(super) fn take_grid(&mut self) -> Option<PathBuf> {
        let is_grid = |word: &mut String| {
            let path = Path::new(word);
            search::means_grid(path) || search::within(path).is_ok_and(|all| !all.is_empty())
        };
        self.pdf.as_mut()?.take_if(is_grid).map(PathBuf::from)
    }

    pub(super) fn test(&self) -> anyhow::Result<Option<Test<'_>>> {
        let Some(pdf) = &self.pdf else { return Ok(None) };
        let Self { same_events, max_pull, tolerance, .. } = *self;
        Ok(Some(Test {
            args: self,
            criteria: ClosureCriteria::new(same_events, max_pull, tolerance),
            given: pdf.as_ref().map(|pdf| self.sets.open(pdf)).transpose()?,
        }))
    }
}

/// Whether each set is `SET` or `SET/MEMBER`, so that a grid cannot make us read other files.
fn is_plain(sets: &str) -> bool {
    sets.split(',').all(|set| {
        let (name, member) = set.trim().split_once('/').unwrap_or((set.trim(), "0"));
        let is_name = name.starts_with(char::is_alphanumeric) && !name.contains(['\\', ':']);
        is_name && member.parse::<usize>().is_ok()
    })
}

impl Test<'_> {
    /// A test that cannot be made fails.
    pub(super) fn run(&self, path: &Path, verdict: &mut Verdict) {
        if let Err(error) = self.try_run(path, verdict) {
            verdict.remarks.push(Remark::new(RULE, Severity::Error, format!("{error:#}")));
        }
    }

    fn closure(&self, input: &Input) -> anyhow::Result<Closure> {
        let header = input.header();
        let results = match &self.args.reference {
            Some(file) => crate::output::noting(|warnings| read_results(file, header, warnings))?,
            None if !header.reference.is_empty() => {
                vec![(ScaleFactors::CENTRAL, header.reference.clone())]
            }
            None if header.metadata.contains_key("results") => {
                bail!("the grid has reference results only as text; --results reads them")
            }
            None => bail!(
                "the grid has no reference results to compare with; `gridtool edit --set-reference` adds them"
            ),
        };
        let named;
        let sets = match &self.given {
            Some(given) => given,
            None => {
                let name = header.descriptor.reference.as_ref().and_then(|info| info.pdf.as_ref());
                let name =
                    name.context("the grid names no PDF for its reference results; give one")?;
                ensure!(
                    is_plain(name),
                    "the grid names its PDF by the path {name:?}, which is not followed; give the set"
                );
                named = self.args.sets.open(name)?;
                &named
            }
        };
        let analysis = Analysis::new(&input.opened).with_options(self.args.sets.options());
        let mut each =
            results.iter().map(|(factors, own)| analysis.closure_with(sets, own, *factors));
        let mut all = each.next().context("there are no results to compare with")??;
        for closure in each {
            let Closure { deviations, mut warnings, .. } = closure?;
            warnings.retain(|warning| !all.warnings.contains(warning));
            all.deviations.extend(deviations);
            all.warnings.extend(warnings);
        }
        Ok(all)
    }

    fn try_run(&self, path: &Path, verdict: &mut Verdict) -> anyhow::Result<()> {
        let input = Input::open_quietly(path)?.with_results(self.args.results)?;
        let (header, closure) = (input.header(), self.closure(&input)?);
        let warnings = closure.warnings.iter().map(ToString::to_string);
        verdict
            .remarks
            .extend(warnings.map(|warning| Remark::new("convolution", Severity::Warning, warning)));

        let all = &closure.deviations;
        for deviation in all.iter().filter(|deviation| !self.criteria.passes(deviation)) {
            let (value, reference) = (deviation.value, deviation.reference);
            let message = format!(
                "bin {} gives {value:.7e}{}, but the generator {:.7e} ± {:.1e}",
                reference.bin,
                at_scales(deviation.scale_factors),
                reference.value,
                reference.error
            );
            verdict.remarks.push(Remark::new(RULE, Severity::Error, message));
        }
        let by_scales = Vec::from_iter(all.chunk_by(|a, b| a.scale_factors == b.scale_factors));
        verdict.remarks.extend(by_scales.iter().find_map(|own| self.common_shift(own)));
        verdict.remarks.extend(self.criteria.warning(&closure).map(|warning| {
            let message = format!("{warning}; --same-events makes this an error");
            Remark::new(INTERPOLATION, Severity::Warning, message)
        }));
        let largest = |of: fn(Deviation) -> f64| {
            all.iter().map(|&own| of(own).abs()).filter(|size| !size.is_nan()).reduce(f64::max)
        };
        let line = format!(
            "{} of {} bins compared{}; the largest pull is {}, and the largest relative difference {}",
            by_scales[0].len(),
            header.bins.len(),
            if by_scales.len() > 1 {
                format!(" at {} scale choices", by_scales.len())
            } else {
                String::new()
            },
            largest(Deviation::pull).map_or("n/a".to_owned(), |pull| format!("{pull:.3}")),
            largest(Deviation::relative)
                .map_or("n/a".to_owned(), |relative| format!("{relative:.1e}"))
        );
        verdict.closure = Some((self.table(header, all), line));
        Ok(())
    }

    /// A wrong factor may stay within the errors of each bin, but not within that of their sum.
    fn common_shift(&self, all: &[Deviation]) -> Option<Remark> {
        let off = all.iter().filter(|own| !own.is_within(0.0, self.criteria.allowed_difference()));
        let sum: f64 = off.map(|own| own.pull()).filter(|pull| !pull.is_nan()).sum();
        let together = sum / (all.len() as f64).sqrt();
        let message = format!("each bin passes, but together they are {together:+.1} errors off");
        (together.abs() > self.criteria.allowed_pull()
            && all.iter().all(|own| self.criteria.passes(own)))
        .then(|| Remark::new(RULE, Severity::Warning, message))
    }

    fn table(&self, header: &Header, all: &[Deviation]) -> Table {
        let column =
            |key: &str, cell: &dyn Fn(&Deviation) -> Cell| Column::new(key, all.iter().map(cell));
        let [_, unit] = columns::heading(Some(&header.descriptor.labels.value), "");
        let mut table =
            columns::bins(header, &all.iter().map(|own| own.reference.bin).collect::<Vec<_>>());
        if self.args.reference.is_some() {
            table.extend(columns::scale_factors(&Vec::from_iter(
                all.iter().map(|own| own.scale_factors),
            )));
        }
        table.extend([
            column("value", &|own| Cell::Value(own.value)).heading(["", "grid", &unit]),
            column("reference", &|own| Cell::Value(own.reference.value)).heading([
                "",
                "generator",
                &unit,
            ]),
            column("error", &|own| Cell::Rough(own.reference.error)).heading(["", "error", &unit]),
            column("relative", &|own| Cell::Rough(own.relative())).heading(["", "relative"]),
            column("pull", &|own| Cell::Ratio(own.pull())).heading(["", "pull", "[σ]"]),
            column("agree", &|own| Cell::Flag(self.criteria.passes(own))).heading(["", "agree"]),
        ]);
        Table(table)
    }
}

/// Nothing for the central scales.
fn at_scales(factors: ScaleFactors) -> String {
    let all = [("ξR", factors.xi_r()), ("ξF", factors.xi_f()), ("ξA", factors.xi_a())];
    let varied = Vec::from_iter(
        all.iter().filter(|own| own.1 != 1.0).map(|(name, xi)| format!("{name} = {xi}")),
    );
    if varied.is_empty() { String::new() } else { format!(" at {}", varied.join(", ")) }
}
