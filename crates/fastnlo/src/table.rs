//! A table as it stands in its file.

use partongrid_foreign::Cells;
use partongrid_format::{Interval, Term};

/// The line that opens the scenario and each block, and that ends the table.
pub(crate) const MARK: &str = "1234567890";

pub(crate) struct Table {
    pub(crate) version: i32,
    pub(crate) name: String,
    /// The lines that the table's header has for its users.
    pub(crate) user_text: Vec<String>,
    pub(crate) scenario: Scenario,
    pub(crate) blocks: Vec<Block>,
}

pub(crate) struct Scenario {
    /// Results are in 10⁻ⁿ barn.
    pub(crate) unit: i32,
    pub(crate) description: Vec<String>,
    pub(crate) energy: f64,
    /// The power of αs at leading order.
    pub(crate) leading_power: u8,
    /// Here and in the edges, the outermost dimension comes first.
    pub(crate) labels: Vec<String>,
    pub(crate) edges: Vec<Vec<Interval>>,
    /// What each bin's coefficients were divided by.
    pub(crate) sizes: Vec<f64>,
    pub(crate) normalisation: Option<Normalisation>,
}

/// How the toolkit can divide each bin by a sum of bins.
pub(crate) struct Normalisation {
    /// The dimension whose widths go into the sums, counted from 1.
    pub(crate) dimension: u32,
    /// The table that has the bins of the sums, if that is another one.
    pub(crate) other_table: Option<String>,
    /// For each bin, the first and the last bin of its sum, counted from 1.
    pub(crate) ranges: Vec<[i32; 2]>,
}

pub(crate) struct Block {
    /// The block's numbers are in 10⁻ⁿ barn.
    pub(crate) unit: i32,
    pub(crate) kind: Kind,
    /// 1 for the leading order or one loop, 2 for the next, and so on.
    pub(crate) level: i32,
    pub(crate) description: Vec<String>,
    /// The program that made the block, and its references.
    pub(crate) origin: Vec<String>,
    pub(crate) content: Content,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    FixedOrder,
    Threshold,
    Electroweak,
    NonPerturbative,
    Data,
}

pub(crate) enum Content {
    Additive(Box<Additive>),
    Factors(Values),
    Data { values: Values, centres: Vec<f64>, matrices: Vec<Vec<f64>> },
}

/// A number for each bin, with its uncertainties.
pub(crate) struct Values {
    pub(crate) central: Vec<f64>,
    pub(crate) sources: Vec<ErrorSource>,
}

pub(crate) struct ErrorSource {
    /// No two sources of a block have the same name.
    pub(crate) name: String,
    pub(crate) is_correlated: bool,
    /// The absolute shifts down and up in each bin.
    pub(crate) shifts: Vec<[f64; 2]>,
}

pub(crate) struct Additive {
    /// A reference block holds the generator's own results, with a PDF and αs built in.
    pub(crate) is_reference: bool,
    pub(crate) events: f64,
    /// The power of αs/2π.
    pub(crate) power: u8,
    pub(crate) hadrons: Vec<i32>,
    /// Whether only x₁ ≥ x₂ is stored, with the mirror images added in.
    pub(crate) is_half_matrix: bool,
    pub(crate) channels: Vec<Vec<Term>>,
    /// The nodes of each hadron, by bin.
    pub(crate) x: Vec<Vec<Vec<f64>>>,
    pub(crate) scale_names: Vec<String>,
    pub(crate) coefficients: Coefficients,
    pub(crate) information: Vec<Information>,
}

pub(crate) enum Coefficients {
    Fixed(Fixed),
    Flexible(Flexible),
}

/// A *slice* of coefficients for each of a few factors on both scales.
pub(crate) struct Fixed {
    pub(crate) factors: Vec<f64>,
    /// By bin, and then by factor.
    pub(crate) slices: Vec<Vec<Slice>>,
}

pub(crate) struct Slice {
    /// The scales in GeV, which include the slice's factor.
    pub(crate) nodes: Vec<f64>,
    /// By channel.
    pub(crate) cells: Vec<Cells>,
    pub(crate) sum: f64,
}

/// Coefficients on the nodes of two scales, from which μR and μF can be formed in any way.
pub(crate) struct Flexible {
    /// The nodes of each of the two scales in GeV, by bin.
    pub(crate) nodes: [Vec<Vec<f64>>; 2],
    /// By term, bin and channel. The terms multiply 1, F, R, R², F² and R·F, with F = ln μF² and R = ln μR².
    pub(crate) terms: Vec<Vec<Vec<Cells>>>,
    /// Whether F and R in the linear terms are relative to the first scale, as in old DIS tables.
    pub(crate) has_relative_logarithms: bool,
    /// The generator's own results by bin, for a mixed scale and for each of the two scales.
    pub(crate) references: Vec<Vec<f64>>,
}

/// A further number for each bin of a block.
#[derive(PartialEq)]
pub(crate) struct Information {
    pub(crate) flags: [i32; 2],
    pub(crate) description: Vec<String>,
    pub(crate) values: Vec<f64>,
}
