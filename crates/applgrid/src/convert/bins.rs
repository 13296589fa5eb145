//! The bins of a grid, and the corrections that multiply them.

use partongrid_foreign::{Builder, correction_name, list};
use partongrid_format::{Bin, BinId, Correction, HeaderParts};

use super::state::State;
use crate::objects::Objects;

/// Where the weights of one of the file's bins go.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The bin of the grid, which may combine several of the file.
    pub(super) bin: usize,
    pub(super) factor: f64,
}

/// Sets the bins and the corrections of `parts`. Returns the place of each bin of the file that counts.
pub(super) fn add(
    objects: &Objects,
    state: &State,
    parts: &mut HeaderParts,
    builder: &mut Builder,
) -> Result<Vec<Place>, String> {
    let edges = match objects.histogram("reference_internal")? {
        Some(internal) => &internal.edges,
        None => &objects.required(Objects::histogram, "reference")?.edges,
    };
    let count = edges.len().saturating_sub(1);
    let sizes = match objects.numbers("CombineBins")?.filter(|sizes| !sizes.is_empty()) {
        Some(sizes) => sizes.iter().map(|&size| size as usize).collect(),
        None => vec![1; count],
    };
    let mut places = Vec::new();
    for (bin, size) in sizes.into_iter().enumerate() {
        let start = places.len();
        if size == 0 || size > count - start {
            return Err(format!("its object CombineBins does not fit its {count} bins"));
        }
        parts.bins.push(Bin::between(edges[start], edges[start + size]));
        places.resize(start + size, Place { bin, factor: state.factor });
    }
    if places.len() < count {
        builder.warn(format_args!(
            "left out its bins from {} on, which are in no combined bin, as APPLgrid does",
            places.len()
        ));
    }

    let labels = objects.texts("CorrectionLabels")?.map_or(&[][..], Vec::as_slice);
    let all = objects.lists("Corrections")?.map_or(&[][..], Vec::as_slice);
    if all.len() > 1000 {
        return Err(format!("it has {} corrections; the limit is 1000", all.len()));
    }
    for (index, factors) in all.iter().enumerate() {
        let label = labels.get(index).map_or("", String::as_str);
        if let Some(factors) = by_combined_bin(factors, count, &places) {
            let mut correction =
                Correction::new(correction_name(label, &parts.descriptor.corrections));
            correction.by_default = state.applies_corrections;
            correction.description =
                Some(label.to_owned()).filter(|label| *label != correction.name);
            parts
                .add_correction(correction, (0..).map(BinId::new).zip(factors), [])
                .map_err(|error| error.brief())?;
            continue;
        }
        let key = format!("applgrid_correction_{index}");
        let fate = match (state.applies_corrections, factors.len() == count) {
            (true, false) => {
                return Err(format!(
                    "its correction {label:?} has {} factors for {count} bins",
                    factors.len()
                ));
            }
            (true, true) => {
                places.iter_mut().zip(factors).for_each(|(place, factor)| place.factor *= factor);
                "is built into the weights"
            }
            (false, _) => "cannot be applied",
        };
        builder.warn(format_args!(
            "its correction {label:?} does not have one factor for each bin of the result, so it {fate}; the key {key} has its factors"
        ));
        parts.metadata.insert(key, format!("{label}\n{}", list(factors)));
    }
    Ok(places)
}

/// The factors of a correction for the combined bins. They may be given for the file's `count` bins too, if they
/// are the same in those that are combined.
fn by_combined_bin(factors: &[f64], count: usize, places: &[Place]) -> Option<Vec<f64>> {
    if factors.len() != count {
        return (factors.len() == places.last()?.bin + 1).then(|| factors.to_vec());
    }
    let mut pairs =
        Vec::from_iter(places.iter().map(|place| place.bin).zip(factors.iter().copied()));
    pairs.dedup();
    pairs.is_sorted_by(|a, b| a.0 < b.0).then(|| pairs.into_iter().map(|pair| pair.1).collect())
}
