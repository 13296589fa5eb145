//! The table of a generator's results that many PineAPPL grids have as text.

use partongrid_format::{BinId, ReferenceResult};

use super::Editor;
use crate::Error;
use crate::error::require;

impl Editor {
    /// Takes the reference results from the metadata key `results`, as the NNPDF collaboration's
    /// tools write it, and their sets from `results_pdf` if that is there.
    ///
    /// The table does not say whether its numbers are `integrated` over the bins, or divided by
    /// the norms as a prediction is.
    pub fn adopt_results(&mut self, integrated: bool) -> Result<(), Error> {
        let (metadata, bins) = (&self.parts.metadata, &self.parts.bins);
        let text = metadata.get("results");
        let text =
            text.ok_or_else(|| Error::Argument("the metadata has no key \"results\"".to_owned()))?;
        let rows = read(text).ok_or_else(|| {
            let cause =
                "the key \"results\" is not a table with the columns MC and sigma (in per cent)";
            Error::Argument(cause.to_owned())
        })?;
        require!(
            rows.len() == bins.len(),
            "the key \"results\" has {} rows for {} bins",
            rows.len(),
            bins.len()
        );
        let results =
            rows.into_iter().zip(bins).enumerate().map(|(id, ((value, percent), bin))| {
                let value = if integrated { value / bin.norm } else { value };
                ReferenceResult::new(BinId::new(id), value, (value * percent / 100.0).abs())
            });
        let (results, pdf) = (results.collect(), metadata.get("results_pdf").cloned());
        self.set_reference(results)?;
        pdf.iter().for_each(|pdf| self.set_reference_pdf(pdf.trim()));
        Ok(())
    }
}

/// The value and its error in per cent, for each row.
fn read(text: &str) -> Option<Vec<(f64, f64)>> {
    let lines = text.lines().filter(|line| !line.trim_start().starts_with("---"));
    let mut lines = lines
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .filter(|words| !words.is_empty());
    let (names, units) = (lines.next()?, lines.next()?);
    let column = names.windows(2).position(|pair| pair == ["MC", "sigma"])?;
    let row = |words: Vec<&str>| {
        let (value, percent): (f64, f64) = (
            words.get(column)?.parse().ok()?,
            words.get(column + 1)?.trim_end_matches('%').parse().ok()?,
        );
        // Early tables have a % sign on each error, and later ones 1/100 in the heading.
        (units[0] == "1/100" || words[column + 1].ends_with('%')).then_some(())?;
        // The relative error of an empty bin is printed as 0/0.
        Some((value, if value == 0.0 { 0.0 } else { percent }))
    };
    lines.map(row).collect()
}
