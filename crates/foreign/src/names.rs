//! Text for a grid's header.

use partongrid_format::Correction;

/// A name for a correction with this label that is valid, and that none of the `others` has.
pub fn correction_name(label: &str, others: &[Correction]) -> String {
    let words = label.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut stem = Vec::from_iter(words.take(8)).join("-").to_ascii_lowercase();
    if ["", "all", "none"].contains(&stem.as_str()) {
        stem = "correction".to_owned();
    }
    let is_free = |name: &String| others.iter().all(|other| other.name != *name);
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    [stem.clone()].into_iter().chain(numbered).find(is_free).unwrap_or_default()
}

/// Numbers with all their digits, and with blanks between them.
pub fn list(numbers: &[f64]) -> String {
    Vec::from_iter(numbers.iter().map(|number| format!("{number:?}"))).join(" ")
}
