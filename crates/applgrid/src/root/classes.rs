//! The five classes that a grid's objects have.

use partongrid_foreign::{Builder, Cell};
use partongrid_support::require_memory;

use super::bytes::{Bytes, damaged};
use crate::objects::{Cube, Histogram, Object, cube_size};

/// For an object that has no weights.
const MAX_SMALL_BYTES: usize = 32 << 20;
const MAX_BINS: usize = 1_000_000;

pub(super) fn is_known(class: &str) -> bool {
    ["TFileString", "TFileVector", "TVectorT<double>", "TH1D", "TH3D"].contains(&class)
}

pub(super) fn read(class: &str, bytes: &[u8], builder: &mut Builder) -> Result<Object, String> {
    if class != "TH3D" && bytes.len() > MAX_SMALL_BYTES {
        return Err(format!("it is over the limit of {MAX_SMALL_BYTES} bytes"));
    }
    let mut bytes = Bytes(bytes).part()?;
    Ok(match class {
        "TFileString" => Object::Texts(list(bytes, Bytes::text)?),
        "TFileVector" => Object::Lists(list(bytes, Bytes::numbers)?),
        "TVectorT<double>" => {
            bytes.take(10)?;
            let count = bytes.count()?;
            // The first index, and whether there are elements at all.
            bytes.take(5)?;
            Object::Numbers(bytes.doubles(count)?.iter().copied().map(f64::from_be_bytes).collect())
        }
        "TH1D" => {
            let [axis, ..] = axes(bytes.part()?)?;
            let contents = bytes.numbers()?.into_iter().skip(1).take(axis.bins).collect();
            Object::Histogram(Histogram {
                edges: (0..=axis.bins).map(|at| axis.edge(at)).collect(),
                contents,
            })
        }
        _ => Object::Cube(cube(bytes, builder)?),
    })
}

fn list<'a, T>(
    mut bytes: Bytes<'a>,
    item: fn(&mut Bytes<'a>) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    bytes.skip_parts(1)?;
    let count = Some(bytes.count()?).filter(|&count| count <= MAX_BINS);
    (0..count.ok_or_else(|| damaged("a list is longer than it can be"))?)
        .map(|_| item(&mut bytes))
        .collect()
}

/// An axis of a histogram.
struct Axis {
    bins: usize,
    range: [f64; 2],
    /// Empty if the bins are evenly spaced.
    edges: Vec<f64>,
}

impl Axis {
    fn read(mut bytes: Bytes<'_>) -> Result<Self, String> {
        bytes.skip_parts(2)?;
        let axis = Self {
            bins: bytes.count()?,
            range: [bytes.f64()?, bytes.f64()?],
            edges: bytes.numbers()?,
        };
        let is_sound =
            (1..=MAX_BINS).contains(&axis.bins) && [0, axis.bins + 1].contains(&axis.edges.len());
        is_sound
            .then_some(axis)
            .ok_or_else(|| damaged("an axis has no bins, too many, or not their edges"))
    }

    fn edge(&self, at: usize) -> f64 {
        let [low, high] = self.range;
        self.edges.get(at).copied().unwrap_or(low + (high - low) * at as f64 / self.bins as f64)
    }

    /// A cube's nodes are the centres of its bins.
    fn centres(&self) -> Vec<f64> {
        (0..self.bins).map(|at| f64::midpoint(self.edge(at), self.edge(at + 1))).collect()
    }
}

/// From the part that all histograms share.
fn axes(mut bytes: Bytes<'_>) -> Result<[Axis; 3], String> {
    bytes.skip_parts(4)?;
    bytes.take(4)?;
    let mut axis = || Axis::read(bytes.part()?);
    Ok([axis()?, axis()?, axis()?])
}

/// Each axis has a further cell at both ends, and the first axis runs fastest.
fn cube(mut bytes: Bytes<'_>, builder: &mut Builder) -> Result<Cube, String> {
    let axes = axes(bytes.part()?.part()?)?;
    let counts @ [scales, rows, columns] = axes.each_ref().map(|axis| axis.bins);
    require_memory("an array of its weights", cube_size(counts)? * size_of::<Cell>())?;
    let count = bytes.count()?;
    if count != counts.map(|count| count + 2).iter().product::<usize>() {
        return Err(damaged("an array does not have a weight for each node"));
    }
    let (all, mut cells) = (bytes.doubles(count)?, Vec::new());
    for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row))) {
        let start = 1 + (scales + 2) * (1 + row + (rows + 2) * (1 + column));
        let weights = (0..).zip(all[start..start + scales].iter().copied().map(f64::from_be_bytes));
        let cell = |(scale, weight)| ([scale, row as u16, column as u16, 0], weight);
        cells.extend(weights.filter(|&(_, weight)| weight != 0.0).map(cell));
    }
    let cells = builder.store(&cells).map_err(|error| error.cause)?;
    Ok(Cube { nodes: axes.each_ref().map(Axis::centres), cells })
}
