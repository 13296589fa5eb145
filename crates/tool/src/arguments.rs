//! Arguments that several commands share, and parsers of values.

use std::fmt;
use std::num::{NonZeroU16, NonZeroUsize};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use partongrid::format::{ChannelId, WriteOptions};
use partongrid::{Error, ErrorKind, Source};

use crate::output::columns::Part;
use crate::output::{Printing, warn};
use crate::search;

/// A mistake in the command line itself, which gives the exit status 2.
#[derive(Debug)]
pub(crate) struct Usage(String);

impl fmt::Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Usage {}

pub(crate) fn usage(message: impl Into<String>) -> anyhow::Error {
    Usage(message.into()).into()
}

/// Where a command writes its grid.
#[derive(clap::Args)]
pub(crate) struct Destination {
    /// The grid to write: a folder NAME.pgrid, a ZIP NAME.pgrid.zip, a PineAPPL file
    /// NAME.pineappl.lz4, or an APPLgrid NAME.appl
    #[arg(value_name = "OUT")]
    pub(crate) path: PathBuf,
    /// Replace OUT if it is a grid already
    #[arg(short, long, visible_alias = "overwrite")]
    force: bool,
}

impl Destination {
    pub(crate) fn new(path: &Path, force: bool) -> Self {
        Self { path: path.to_owned(), force }
    }

    pub(crate) fn options(&self) -> WriteOptions {
        WriteOptions::new().overwrite(self.force)
    }

    /// Makes the path `-o OUT`, for a command with any number of inputs.
    pub(crate) fn as_option(path: clap::Arg) -> clap::Arg {
        path.short('o').long("output")
    }

    /// Fails before the work if the grid could not be written after it.
    pub(crate) fn check(&self) -> anyhow::Result<()> {
        partongrid::check_write(&self.path, &self.options()).map_err(|error| self.explain(error))
    }

    /// Writes a grid in the format that the name says, and warns of what that has no room for.
    pub(crate) fn write(&self, grid: &dyn Source) -> anyhow::Result<()> {
        let warnings = partongrid::write(grid, &self.path, &self.options());
        warnings.map_err(|error| self.explain(error))?.iter().for_each(warn);
        Ok(())
    }

    /// The same options for another path.
    pub(crate) fn with_path(&self, path: &Path) -> Self {
        Self::new(path, self.force)
    }

    /// Adds the remedy that the command line has for a failure to write.
    pub(crate) fn explain(&self, error: Error) -> anyhow::Error {
        match error.kind() {
            ErrorKind::Exists if search::is_plain_folder(&self.path) => anyhow!(
                "{} is a folder; name the grid, as in {}, or pass --force to make the folder itself the grid",
                self.path.display(),
                self.path.join("NAME.pgrid").display()
            ),
            ErrorKind::Exists => anyhow!("{error}; pass --force to replace it"),
            _ => error.into(),
        }
    }
}

/// The same for a command with one input, where OUT may follow IN or `-o`.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct SecondPath {
    /// The grid to write: a folder NAME.pgrid, a ZIP NAME.pgrid.zip, a PineAPPL file
    /// NAME.pineappl.lz4, or an APPLgrid NAME.appl
    #[arg(value_name = "OUT", required_unless_present = "output")]
    path: Option<PathBuf>,
    /// The same as OUT
    #[arg(short, long, value_name = "OUT", conflicts_with = "path")]
    output: Option<PathBuf>,
    /// Replace OUT if it is a grid already
    #[arg(short, long, visible_alias = "overwrite")]
    force: bool,
}

impl SecondPath {
    pub(crate) fn destination(&self) -> Destination {
        Destination {
            path: self.path.clone().or(self.output.clone()).unwrap_or_default(),
            force: self.force,
        }
    }
}

/// How many channels are listed for a bin.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Limit {
    /// List only the N largest channels of each bin [default: 10 in a table, all in CSV and JSON]
    #[arg(short, long, value_name = "N")]
    limit: Option<usize>,
}

impl Limit {
    pub(crate) fn is_zero(&self) -> bool {
        self.limit == Some(0)
    }

    pub(crate) fn listed(&self, printing: Printing) -> usize {
        self.limit.unwrap_or(if printing.is_for_reading() { 10 } else { usize::MAX })
    }

    /// The rows of one bin, each with the `ranked` channels that it sums. A table for reading has
    /// a last row for those that are not listed.
    pub(crate) fn rows<'a, T>(
        &self,
        ranked: &'a [T],
        printing: Printing,
        id: impl Fn(&T) -> ChannelId,
    ) -> Vec<(Part, &'a [T])> {
        let limit = self.listed(printing);
        let (listed, others) = ranked.split_at(limit.min(ranked.len()));
        let mut rows: Vec<_> =
            listed.chunks(1).map(|own| (Part::Channel(id(&own[0])), own)).collect();
        if rows.is_empty() {
            rows.push((Part::None, others));
        } else if printing.is_for_reading() && !others.is_empty() {
            rows.push((Part::Others(others.len()), others));
        }
        rows
    }
}

pub(crate) fn threads(text: &str) -> Result<NonZeroU16, &'static str> {
    text.parse()
        .ok()
        .filter(|threads: &NonZeroU16| threads.get() <= 1024)
        .ok_or("expected a number from 1 to 1024")
}

pub(crate) fn from_one(text: &str) -> anyhow::Result<NonZeroUsize> {
    text.trim().parse().ok().context("expected a number from 1")
}

pub(crate) fn number(text: &str) -> anyhow::Result<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| !number.is_nan())
        .ok_or_else(|| anyhow!("{text:?} is not a number"))
}

pub(crate) fn finite(text: &str) -> anyhow::Result<f64> {
    Some(number(text)?).filter(|number| number.is_finite()).context("it must be finite")
}

pub(crate) fn not_negative(text: &str) -> anyhow::Result<f64> {
    Some(finite(text)?).filter(|&number| number >= 0.0).context("it must not be negative")
}

/// With commas between them.
pub(crate) fn numbers(text: &str) -> anyhow::Result<Vec<f64>> {
    text.split(',').map(number).collect()
}

/// The end of a range such as `3-`, which goes to the last id.
pub(crate) const OPEN: usize = usize::MAX;

/// `3`, `3-5` or `3-`.
pub(crate) fn id_range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse::<usize>()) {
        (Ok(first), _) if last.trim().is_empty() => Ok(first..=OPEN),
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last.min(OPEN - 1).max(first)),
        _ => Err("expected a number from 0 such as 3, or an ascending range such as 3-5"),
    }
}

/// The ids in `ranges`. A range far past the `count` that there is ends at its first wrong id.
pub(crate) fn ids(ranges: &[RangeInclusive<usize>], count: usize) -> impl Iterator<Item = usize> {
    ranges.iter().flat_map(move |range| {
        let last = if *range.end() == OPEN { count.saturating_sub(1) } else { count };
        *range.start()..=(*range.end()).min(last.max(*range.start()))
    })
}
