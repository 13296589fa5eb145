//! Keys of the metadata that say what the descriptor says, since PineAPPL's files have only those.

use crate::{HeaderParts, Label};

/// The number of refused fills, in a grid whose descriptor has lost the counts.
pub const REFUSED_FILLS: &str = "refused_fills";

/// As far as it is on record.
pub fn refused_fills(parts: &HeaderParts) -> u64 {
    let counted = parts.descriptor.fills.as_ref().map(|fills| fills.refused);
    let noted = parts.metadata.get(REFUSED_FILLS).and_then(|text| text.trim().parse().ok());
    counted.max(noted).unwrap_or(0)
}

/// The labels under their keys, such as `x1_unit` and `y_label`.
pub fn label_keys(parts: &HeaderParts) -> Vec<(String, String)> {
    let labels = &parts.descriptor.labels;
    let observables =
        (1..).zip(&labels.observables).map(|(number, label)| (format!("x{number}"), label));
    let mut keys = Vec::new();
    for (stem, label) in observables.chain([("y".to_owned(), &labels.value)]) {
        for (suffix, text) in
            [("label", &label.name), ("label_tex", &label.tex), ("unit", &label.unit)]
        {
            keys.extend(text.clone().map(|text| (format!("{stem}_{suffix}"), text)));
        }
    }
    keys
}

/// If `key` is one of those, sets that label.
pub fn adopt_label(parts: &mut HeaderParts, key: &str, text: &str) {
    let Some((stem, suffix)) = key.split_once('_') else { return };
    let field: fn(&mut Label) -> &mut Option<String> = match suffix {
        "label" => |label| &mut label.name,
        "label_tex" => |label| &mut label.tex,
        "unit" => |label| &mut label.unit,
        _ => return,
    };
    let (labels, dimensions) = (&mut parts.descriptor.labels, parts.bins[0].edges.len());
    if stem == "y" {
        *field(&mut labels.value) = Some(text.to_owned());
    } else if let Some(index) = (0..dimensions).find(|index| stem == format!("x{}", index + 1)) {
        labels.observables.resize(dimensions, Label::default());
        *field(&mut labels.observables[index]) = Some(text.to_owned());
    }
}

/// The sequence in which PineAPPL's C API passes the scales and momentum fractions of a grid, as in
/// `x1 q2_1 x2`. Without this key it is the sequence of the grid's columns.
pub const FILL_KINEMATICS: &str = "fill_kinematics";

/// The text of that key, given the position of each column in the sequence; `None` if it is not needed.
pub fn fill_kinematics_text(positions: &[usize], scales: usize) -> Option<String> {
    let mut columns = Vec::from_iter(0..positions.len());
    columns.sort_by_key(|&column| positions[column]);
    let names = columns.iter().map(|&column| column_name(column, scales));
    (!positions.is_sorted()).then(|| Vec::from_iter(names).join(" "))
}

/// The position of each of a grid's columns in that sequence; `None` if the key does not suit the grid.
pub fn fill_positions(parts: &HeaderParts) -> Option<Vec<usize>> {
    let scales = parts.descriptor.scales.count;
    let columns = 0..scales + parts.descriptor.convolutions.len();
    let Some(text) = parts.metadata.get(FILL_KINEMATICS) else { return Some(columns.collect()) };
    let names = Some(Vec::from_iter(text.split(' '))).filter(|all| all.len() == columns.len())?;
    columns.map(|column| names.iter().position(|&own| own == column_name(column, scales))).collect()
}

fn column_name(column: usize, scales: usize) -> String {
    match column.checked_sub(scales) {
        Some(convolution) => format!("x{}", convolution + 1),
        None => format!("q2_{}", column + 1),
    }
}
