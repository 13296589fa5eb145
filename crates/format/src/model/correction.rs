//! Named changes to a prediction, which the user may apply or leave.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::ids::{BinId, CorrectionId};
use crate::model::json::UnknownKeys;

/// The words of a [`CorrectionChoice`], which no correction may have as its name.
pub(crate) const RESERVED_NAMES: [&str; 2] = ["all", "none"];

/// A named change to the prediction, such as a K factor or a threshold term.
///
/// A correction multiplies bins by its [factors](CorrectionFactor), or adds the [orders](crate::Order) that
/// belong to it, or does both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Correction {
    /// The name, which consists of ASCII letters, digits, `-`, `_` and `.`.
    pub name: String,
    /// Whether the correction is applied if the user does not choose.
    #[serde(default)]
    pub by_default: bool,
    /// What the correction is, and where it comes from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The sources of the correction's errors that move all bins together.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub correlated: Vec<String>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

impl Correction {
    /// A correction that is applied only on request.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            by_default: false,
            description: None,
            correlated: Vec::new(),
            unknown: UnknownKeys::new(),
        }
    }
}

/// What a correction multiplies a bin by. A bin without such a row has the factor 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorrectionFactor {
    /// The correction.
    pub correction: CorrectionId,
    /// The bin.
    pub bin: BinId,
    /// The factor.
    pub factor: f64,
}

impl CorrectionFactor {
    /// The factor that a correction has in a bin.
    pub const fn new(correction: CorrectionId, bin: BinId, factor: f64) -> Self {
        Self { correction, bin, factor }
    }
}

/// How a correction's factor moves when one source of error is varied by a standard deviation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CorrectionError {
    /// The correction.
    pub correction: CorrectionId,
    /// The bin.
    pub bin: BinId,
    /// The name of the source.
    pub source: String,
    /// The shift of the factor when the source is varied down. It is −σ for a symmetric error.
    pub down: f64,
    /// The shift of the factor when the source is varied up.
    pub up: f64,
}

impl CorrectionError {
    /// The error that one source gives a correction's factor in a bin.
    pub fn new(
        correction: CorrectionId,
        bin: BinId,
        source: impl Into<String>,
        down: f64,
        up: f64,
    ) -> Self {
        Self { correction, bin, source: source.into(), down, up }
    }
}

/// Which corrections to apply. The default choice is those that the grid applies by default.
///
/// As text it is a list with commas. A name adds that correction to the defaults, `none` leaves the
/// defaults out, and `all` takes every correction. So `none,ew` applies the correction `ew` alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CorrectionChoice {
    words: Vec<String>,
}

impl CorrectionChoice {
    /// The choice that a list of names makes, which may also have the words `none` and `all`.
    pub fn new(words: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect() }
    }

    /// The choice of no correction at all.
    pub fn none() -> Self {
        Self::new(["none"])
    }

    /// The same choice without the names that are not among these `corrections`.
    pub fn among(&self, corrections: &[Correction]) -> Self {
        let is_known = |word: &&String| {
            RESERVED_NAMES.contains(&word.as_str())
                || corrections.iter().any(|own| own.name == **word)
        };
        Self::new(self.words.iter().filter(is_known))
    }

    /// The chosen ones among a grid's `corrections`. Fails for a name that is not among them.
    pub fn ids(&self, corrections: &[Correction]) -> Result<Vec<CorrectionId>, Error> {
        let has = |word: &str| self.words.iter().any(|own| own == word);
        if has("all") && has("none") {
            return Err(Error::Mismatch("choose either all corrections or none".to_owned()));
        }
        for name in self.words.iter().filter(|word| !RESERVED_NAMES.contains(&word.as_str())) {
            find(corrections, name)?;
        }
        let is_chosen =
            |own: &Correction| has("all") || has(&own.name) || own.by_default && !has("none");
        let ids = (0..corrections.len()).filter(|&id| is_chosen(&corrections[id]));
        Ok(ids.map(CorrectionId::new).collect())
    }
}

/// Reads a list with commas, such as `non-perturbative,ew` or `none`.
impl FromStr for CorrectionChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let choice = Self::new(text.split(',').map(str::trim));
        if choice.words.iter().any(String::is_empty) {
            let expected = "the names of corrections with commas between them, all, or none";
            return Err(Error::Syntax { text: text.to_owned(), expected });
        }
        Ok(choice)
    }
}

pub(crate) fn find(corrections: &[Correction], name: &str) -> Result<CorrectionId, Error> {
    let found = corrections.iter().position(|own| own.name == name);
    found.map(CorrectionId::new).ok_or_else(|| {
        let names = Vec::from_iter(corrections.iter().map(|own| own.name.as_str())).join(", ");
        let known = if names.is_empty() { "none" } else { &names };
        Error::Mismatch(format!("the grid has no correction {name:?}; it has {known}"))
    })
}
