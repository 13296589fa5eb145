//! Small fastNLO tables. Each piece is given as words, and a table has one word on each line.

/// One bin from 0 to 1 with the size 1: the numbers of bins and dimensions, the label, its flag, the edges, the
/// size and the flag of the normalisation.
pub const ONE_BIN: &str = "1 1 y 2 0 1 1 0";

/// A table in pb with so many powers of αs at leading order. `bins` is like [`ONE_BIN`].
pub fn table(version: u32, leading_power: u8, bins: &str, blocks: &[&str]) -> String {
    let mark = "1234567890";
    let head = format!(
        "{mark} {version} toy {} 0 0 0 0 0 0 {mark} 12 1 toy 7000 {leading_power} {bins}",
        blocks.len()
    );
    let all = format!("{head} {mark} {} {mark} {mark}", blocks.join(&format!(" {mark} ")));
    all.split_whitespace().flat_map(|word| [word, "\n"]).collect()
}

/// An additive block in pb.
///
/// `kind` is its type and its level, as in `1 2` for NLO. `partons` goes from the number of hadrons to the x
/// nodes, and `coefficients` has all that follows the names of the scales.
pub fn additive(
    kind: &str,
    scale_dependence: u8,
    power: u8,
    partons: &str,
    coefficients: &str,
) -> String {
    format!(
        "12 0 0 {kind} {scale_dependence} 1 block 0 0 0 1000 {power} {partons} 2 1 0 0 2 Q pT {coefficients}"
    )
}

/// The `partons` of a block with one proton, the gluon as its channel, and in one bin the node x = 0.5.
pub const GLUON_AT_HALF: &str = "1 2212 0 0 0 1 2 0 1 0 1 0 1 0.5";
