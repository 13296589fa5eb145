//! The factors of a user's own correction, and the files that they come in.

use std::collections::HashSet;
use std::path::Path;

use partongrid_format::{Bin, BinId};
use partongrid_support::csv::Reader;
use partongrid_support::text::read_text;
use partongrid_support::{FileError, numbers};

use crate::error::require;
use crate::files::{edge_columns, edges, is_edge};
use crate::meaning::same_edges;
use crate::{Error, Warning};

/// The names that the column of the factors may have.
const FACTOR: [&str; 5] = ["factor", "k", "kfactor", "k_factor", "k-factor"];
/// The name of the source of the errors that come with the factors.
const SOURCE: &str = "error";

/// The factors of a correction, for [`Editor::add_correction`](crate::Editor::add_correction).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Factors {
    pub(crate) values: Vec<(BinId, f64)>,
    pub(crate) errors: Vec<(BinId, String, [f64; 2])>,
    /// Whether the factors were given without their bins, so that their number must be that of the bins.
    pub(crate) is_for_all_bins: bool,
}

impl Factors {
    /// A factor for each bin, in the sequence of the bins.
    pub fn new(factors: impl IntoIterator<Item = f64>) -> Self {
        let values = (0..).map(BinId::new).zip(factors).collect();
        Self { values, errors: Vec::new(), is_for_all_bins: true }
    }

    /// Gives each factor an absolute error. Fails unless there is one for each, and none is negative.
    pub fn with_errors(mut self, errors: &[f64]) -> Result<Self, Error> {
        require!(
            errors.len() == self.values.len(),
            "{} errors for {} factors",
            errors.len(),
            self.values.len()
        );
        require!(errors.iter().all(|&error| error >= 0.0), "an error must not be negative");
        let error =
            |(&(bin, _), &error): (&(BinId, f64), &f64)| (bin, SOURCE.to_owned(), [-error, error]);
        self.errors = self.values.iter().zip(errors).map(error).collect();
        Ok(self)
    }

    /// Reads the factors for a grid with these bins from CSV, or from one of NNPDF's `CF_*.dat` files.
    ///
    /// The CSV has a column `factor` and perhaps `error`, with a row for each bin. With a column `bin_id`,
    /// the rows may be in any sequence, and the bins that are left out have the factor 1. Columns `low1`,
    /// `high1`, … are checked against the edges.
    pub fn read(
        path: impl AsRef<Path>,
        bins: &[Bin],
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let path = path.as_ref();
        let text = read_text(path)?;
        let (factors, errors) = match text.trim_start().starts_with("****") {
            true => read_nnpdf(path, &text)?,
            false => read_csv(path, &text, bins, warnings)?,
        };
        let count = factors.values.len();
        if count == 0 || factors.is_for_all_bins && count != bins.len() {
            let cause = format!(
                "{count} factors for {} bins; to leave some out, use CSV with a column bin_id",
                bins.len()
            );
            return Err(FileError::new(path, None, cause).into());
        }
        if errors.is_empty() { Ok(factors) } else { factors.with_errors(&errors) }
    }
}

/// What is wrong with a factor and its error, if anything is.
fn flaw(factor: f64, error: f64) -> Option<String> {
    let is_sound = factor.is_finite() && error.is_finite() && error >= 0.0;
    (!is_sound)
        .then(|| format!("{factor:?} ± {error:?} must be finite, and the error not negative"))
}

fn read_csv(
    path: &Path,
    text: &str,
    bins: &[Bin],
    warnings: &mut Vec<Warning>,
) -> Result<(Factors, Vec<f64>), Error> {
    let is_known =
        |name: &str| is_edge(name) || FACTOR.contains(&name) || ["bin_id", "error"].contains(&name);
    let mut reader = Reader::new(path, text.as_bytes(), is_known)?;
    // `gridtool info --bins` writes the norms too.
    warnings.extend(Warning::unused_columns(
        path,
        reader.unused(|name| is_known(name) || name == "norm"),
    ));
    let [value] = Vec::from_iter(FACTOR.iter().filter_map(|name| reader.column(name)))[..] else {
        return Err(FileError::new(path, None, "there must be one column called factor").into());
    };
    let (id, error, columns) =
        (reader.column("bin_id"), reader.column("error"), edge_columns(&reader)?);

    let mut factors = Factors { is_for_all_bins: id.is_none(), ..Factors::default() };
    let (mut errors, mut seen) = (Vec::new(), HashSet::new());
    while reader.advance()? {
        let id = id.map_or(Ok(factors.values.len()), |id| reader.id(id))?;
        let bin = bins.get(id).ok_or_else(|| {
            reader.fault(format_args!("there is no bin {id}: the grid has {}", bins.len()))
        })?;
        let (stated, value) = (edges(&mut reader, &columns)?, reader.number(value)?);
        let error = error.map(|column| reader.number(column)).transpose()?;
        let cause = if !seen.insert(id) {
            Some(format!("bin {id} already has a factor"))
        } else if !stated.is_empty() && !same_edges(&stated, &bin.edges) {
            Some(format!("the edges are {}, but bin {id} is {bin}", Bin::new(stated, 1.0)))
        } else {
            flaw(value, error.unwrap_or(0.0))
        };
        if let Some(cause) = cause {
            return Err(reader.fault(cause).into());
        }
        factors.values.push((BinId::new(id), value));
        errors.extend(error);
    }
    Ok((factors, errors))
}

/// A description stands between two lines of asterisks. Each line after it has a factor and its error.
fn read_nnpdf(path: &Path, text: &str) -> Result<(Factors, Vec<f64>), Error> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    lines.by_ref().filter(|(_, line)| line.starts_with("****")).nth(1);
    let row = |(number, line): (u64, &str)| {
        let fault = |cause: String| FileError::new(path, Some(number), cause);
        match Vec::from_iter(line.split_whitespace().map(numbers::number))[..] {
            [Some(factor), Some(error)] => {
                flaw(factor, error).map_or(Ok((factor, error)), |cause| Err(fault(cause)))
            }
            _ => Err(fault("expected a factor and its error".to_owned())),
        }
    };
    let (factors, errors): (Vec<f64>, Vec<f64>) = lines.map(row).collect::<Result<_, _>>()?;
    Ok((Factors::new(factors), errors))
}
