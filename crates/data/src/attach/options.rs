//! The settings of an attachment.

use partongrid_format::BinId;

use crate::{DataTable, Error};

/// What the values of a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Values {
    /// Just what the grid predicts.
    AsPredicted,
    /// Divided by the widths of the table's own bins.
    PerWidth,
    /// Integrated over each bin.
    Integrated,
}

/// From `as-predicted`, `per-width` or `integrated`.
impl std::str::FromStr for Values {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = [
            (Self::AsPredicted, "as-predicted"),
            (Self::PerWidth, "per-width"),
            (Self::Integrated, "integrated"),
        ];
        partongrid_support::by_name(&names, text).map_err(Error::Argument)
    }
}

/// What errors without a `%` sign are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Errors {
    /// The errors are in the unit of the values.
    Absolute,
    /// The errors are in per cent of the values.
    Percent,
}

/// From `absolute` or `percent`.
impl std::str::FromStr for Errors {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let names = [(Self::Absolute, "absolute"), (Self::Percent, "percent")];
        partongrid_support::by_name(&names, text).map_err(Error::Argument)
    }
}

/// How to attach a table. What it leaves open and no option settles is an error that names a
/// [`Choice`](crate::Choice).
#[derive(Clone, Debug, Default)]
pub struct Attach {
    pub(super) columns: Vec<String>,
    pub(super) bins: Option<Vec<BinId>>,
    pub(super) observables: Option<Vec<usize>>,
    pub(super) by_position: bool,
    pub(super) slices_in_turn: bool,
    pub(super) values: Option<Values>,
    pub(super) factor: Option<f64>,
    pub(super) normalised_to: Option<f64>,
    pub(super) not_normalised: bool,
    pub(super) errors: Option<Errors>,
    pub(super) breakdown_errors: Option<Errors>,
    pub(super) covariance_factor: Option<f64>,
    pub(super) further: Vec<(Further, String, DataTable)>,
    pub(super) name: Option<String>,
    pub(super) doi: Option<String>,
    pub(super) replace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Further {
    Breakdown,
    Correlation,
    Covariance,
}

impl Attach {
    /// The default options, which leave every choice to what the table says.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the dependent variable by its number from 1, by its name, or by the value of one of
    /// its qualifiers.
    pub fn column(self, column: impl Into<String>) -> Self {
        self.columns([column])
    }

    /// Chooses several dependent variables, each of which is a slice.
    pub fn columns(self, columns: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Whether the slices that are attached are those of the grid in turn, whatever their qualifiers.
    pub fn slices_in_turn(self, slices_in_turn: bool) -> Self {
        Self { slices_in_turn, ..self }
    }

    /// Restricts the bins that rows may go to, for instance to those of one slice.
    pub fn bins(self, bins: impl IntoIterator<Item = BinId>) -> Self {
        Self { bins: Some(bins.into_iter().collect()), ..self }
    }

    /// Says which observable, counted from 0, each independent variable is.
    pub fn observables(self, observables: impl IntoIterator<Item = usize>) -> Self {
        Self { observables: Some(observables.into_iter().collect()), ..self }
    }

    /// Whether the rows go to the bins in turn, whatever their edges.
    pub fn by_position(self, by_position: bool) -> Self {
        Self { by_position, ..self }
    }

    /// Says what kind of values the table has.
    pub fn values(self, values: Values) -> Self {
        Self { values: Some(values), ..self }
    }

    /// Gives the factor that turns the table's unit into the grid's. The stated units are then not
    /// looked at.
    pub fn factor(self, factor: f64) -> Self {
        Self { factor: Some(factor), ..self }
    }

    /// Says that the values were divided by their total, and what the bins matched add up to.
    pub fn normalised_to(self, total: f64) -> Self {
        Self { normalised_to: Some(total), ..self }
    }

    /// Whether the theory has to predict the sum of the values even if their name starts with 1/σ, as
    /// for a multiplicity.
    pub fn not_normalised(self, not_normalised: bool) -> Self {
        Self { not_normalised, ..self }
    }

    /// Gives the factor that turns the numbers of a [covariance](Self::covariance) into the square
    /// of the table's unit. The covariance's own name and unit are then not looked at.
    pub fn covariance_factor(self, factor: f64) -> Self {
        Self { covariance_factor: Some(factor), ..self }
    }

    /// Says what errors without a `%` sign are.
    pub fn errors(self, kind: Errors) -> Self {
        Self { errors: Some(kind), ..self }
    }

    /// Says what the numbers of a [breakdown](Self::breakdown) are, if it states no unit.
    pub fn breakdown_errors(self, kind: Errors) -> Self {
        Self { breakdown_errors: Some(kind), ..self }
    }

    /// Replaces the error `source` by its parts, from a table with a row for each bin and part, and
    /// a column for each direction. They are called `source: part`.
    pub fn breakdown(self, source: impl Into<String>, table: DataTable) -> Self {
        self.with(Further::Breakdown, source.into(), table)
    }

    /// Correlates the error `source` by a matrix whose diagonal is 1 or 100.
    pub fn correlation(self, source: impl Into<String>, table: DataTable) -> Self {
        self.with(Further::Correlation, source.into(), table)
    }

    /// Adds or replaces the error `source` by a matrix. If that states no unit, it has the square of
    /// the table's.
    pub fn covariance(self, source: impl Into<String>, table: DataTable) -> Self {
        self.with(Further::Covariance, source.into(), table)
    }

    fn with(mut self, kind: Further, source: String, table: DataTable) -> Self {
        self.further.push((kind, source, table));
        self
    }

    /// Names the dataset, in place of the table's own name.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Gives the table's DOI, in place of the one in its record.
    pub fn doi(self, doi: impl Into<String>) -> Self {
        Self { doi: Some(doi.into()), ..self }
    }

    /// Whether the new data replace any that their bins have already.
    pub fn replace(self, replace: bool) -> Self {
        Self { replace, ..self }
    }
}
