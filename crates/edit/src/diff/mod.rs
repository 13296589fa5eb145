//! Compares two grids, by what they hold or by what they predict.

mod entries;
mod header;
mod predictions;

use std::fmt;
use std::str::FromStr;

use partongrid_format::{Grid, Source};

use crate::Error;
use crate::error::require;
use crate::stream::Room;

pub use predictions::{PredictionDiff, ValueDiff};

/// A respect in which grids can differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aspect {
    /// What is convolved, at which scales, and whether the beams are folded.
    Convolutions,
    /// Names and units.
    Labels,
    /// Edges and norms, position by position.
    Bins,
    /// The orders, in any sequence.
    Orders,
    /// The channels, in any sequence.
    Channels,
    /// The weights, matched by their bin's position, their order, channel and nodes.
    Entries,
    /// The generator's own results.
    Reference,
    /// The measurement.
    Data,
    /// Free text, the records of filling and rounding, and further columns and files.
    Metadata,
    /// The corrections with their factors and errors, matched by their names.
    Corrections,
}

const NAMES: [(Aspect, &str); 10] = [
    (Aspect::Convolutions, "convolutions"),
    (Aspect::Labels, "labels"),
    (Aspect::Bins, "bins"),
    (Aspect::Orders, "orders"),
    (Aspect::Channels, "channels"),
    (Aspect::Entries, "entries"),
    (Aspect::Reference, "reference"),
    (Aspect::Data, "data"),
    (Aspect::Metadata, "metadata"),
    (Aspect::Corrections, "corrections"),
];

/// Writes the name in lower case.
impl fmt::Display for Aspect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(NAMES[*self as usize].1)
    }
}

impl FromStr for Aspect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        partongrid_support::by_name(&NAMES, text).map_err(Error::Argument)
    }
}

/// One thing that two grids disagree on. The texts are for reading.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The respect in which the grids differ.
    pub aspect: Aspect,
    /// Where the grids differ, such as a bin or a key of the metadata.
    pub place: String,
    /// What the first grid has there, if anything.
    pub first: Option<String>,
    /// What the second grid has there, if anything.
    pub second: Option<String>,
}

/// How to compare two grids.
#[derive(Clone, Debug)]
pub struct Diff {
    relative: f64,
    absolute: f64,
    factor: f64,
    ignored: Vec<Aspect>,
    by_order: bool,
}

impl Diff {
    /// A comparison in every aspect, to a relative 1e-10.
    pub fn new() -> Self {
        Self { relative: 1e-10, absolute: 0.0, factor: 1.0, ignored: Vec::new(), by_order: false }
    }

    /// Sets the tolerances. Two weights or predictions agree if they are no further apart than
    /// `relative` times the larger one, or than `absolute`.
    pub fn tolerance(self, relative: f64, absolute: f64) -> Result<Self, Error> {
        for tolerance in [relative, absolute] {
            require!(
                tolerance >= 0.0 && tolerance.is_finite(),
                "a tolerance of {tolerance} is negative or not finite"
            );
        }
        Ok(Self { relative, absolute, ..self })
    }

    /// Multiplies the second grid's weights and results first, as from fb to pb.
    pub fn scale_second(self, factor: f64) -> Result<Self, Error> {
        require!(factor.is_finite(), "the factor {factor} is not finite");
        Ok(Self { factor, ..self })
    }

    /// Passes over these aspects.
    pub fn ignore(self, aspects: impl IntoIterator<Item = Aspect>) -> Self {
        Self { ignored: aspects.into_iter().collect(), ..self }
    }

    /// Whether predictions are compared order by order, and not in total.
    pub fn by_order(self, by_order: bool) -> Self {
        Self { by_order, ..self }
    }

    /// Lists all that two grids in memory disagree on. How their rows are sorted, numbered or
    /// stored does not count.
    pub fn structure(&self, first: &Grid, second: &Grid) -> Vec<Difference> {
        self.differences([first, second], Room::UNBOUNDED)
            .expect("grids in memory are compared without reading or writing anything")
    }

    /// Compares two grids of any size as [`structure`](Self::structure) does, a batch at a time.
    ///
    /// Each grid is read two or three times. A large one is sorted in a temporary file if its entries are
    /// not sorted, or if it is the second and has its orders or channels in another sequence.
    pub fn structure_of_sources(
        &self,
        first: &dyn Source,
        second: &dyn Source,
    ) -> Result<Vec<Difference>, Error> {
        self.differences([first, second], Room::BOUNDED)
    }

    fn differences(&self, grids: [&dyn Source; 2], room: Room) -> Result<Vec<Difference>, Error> {
        let mut differences = header::differences(self, grids.map(Source::header));
        if self.heeds(Aspect::Entries) {
            differences.extend(entries::differences(self, grids, room)?);
        }
        differences.retain(|difference| self.heeds(difference.aspect));
        differences.sort_by_key(|difference| difference.aspect as usize);
        Ok(differences)
    }

    fn heeds(&self, aspect: Aspect) -> bool {
        !self.ignored.contains(&aspect)
    }

    fn agree(&self, a: f64, b: f64) -> bool {
        let distance = (a - b).abs();
        distance.is_finite() && distance <= self.absolute.max(self.relative * a.abs().max(b.abs()))
    }
}

impl Default for Diff {
    fn default() -> Self {
        Self::new()
    }
}

/// For each of two grids, a number for each of its corrections. Those of one name have the same number.
fn shared_corrections(headers: [&partongrid_format::Header; 2]) -> [Vec<usize>; 2] {
    let [first, second] = headers.map(|header| &header.descriptor.corrections);
    let number = |(id, own): (usize, &partongrid_format::Correction)| {
        first.iter().position(|other| other.name == own.name).unwrap_or(first.len() + id)
    };
    [(0..first.len()).collect(), second.iter().enumerate().map(number).collect()]
}
