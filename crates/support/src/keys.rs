//! Keys of the metadata by which a grid tells the stand-ins for PineAPPL how it was filled.

use std::collections::BTreeMap;

/// The number of refused fills, in a grid whose descriptor has lost the counts.
pub const REFUSED_FILLS: &str = "refused_fills";

/// The key for the edges that the C API fills by, if the grid has been given other bins since.
pub const FILL_LIMITS: &str = "fill_limits";

/// The sequence in which PineAPPL's C API passes the scales and momentum fractions of a grid, as in
/// `x1 q2_1 x2`. Without this key it is the sequence of the grid's columns.
pub const FILL_KINEMATICS: &str = "fill_kinematics";

/// The text of [`FILL_KINEMATICS`], given the position of each column in the sequence. `None` means
/// that the key is not needed.
pub fn fill_kinematics_text(positions: &[usize], scales: usize) -> Option<String> {
    let mut columns = Vec::from_iter(0..positions.len());
    columns.sort_by_key(|&column| positions[column]);
    let names = columns.iter().map(|&column| column_name(column, scales));
    (!positions.is_sorted()).then(|| Vec::from_iter(names).join(" "))
}

/// The position of each of a grid's columns in the sequence that [`FILL_KINEMATICS`] gives. `None` means
/// that the key does not suit a grid with these numbers of scales and convolutions.
pub fn fill_positions(
    metadata: &BTreeMap<String, String>,
    scales: usize,
    convolutions: usize,
) -> Option<Vec<usize>> {
    let columns = 0..scales + convolutions;
    let Some(text) = metadata.get(FILL_KINEMATICS) else { return Some(columns.collect()) };
    let names = Some(Vec::from_iter(text.split(' '))).filter(|all| all.len() == columns.len())?;
    columns.map(|column| names.iter().position(|&own| own == column_name(column, scales))).collect()
}

fn column_name(column: usize, scales: usize) -> String {
    match column.checked_sub(scales) {
        Some(convolution) => format!("x{}", convolution + 1),
        None => format!("q2_{}", column + 1),
    }
}
