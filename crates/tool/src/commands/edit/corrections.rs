//! The flags of `edit` for corrections.

use anyhow::{Context, Result};
use clap::Arg;
use partongrid::edit::Factors;
use partongrid::format::Correction;

use super::operations::flag;
use super::values::{as_text, pair};
use crate::output::noting;

pub(super) fn flags() -> Vec<Arg> {
    fn truth(text: &str) -> Result<bool> {
        text.trim().parse().context("expected true or false")
    }
    vec![
        flag(
            [
                "add-correction",
                "NAME=FILE",
                "Add factors by bin, such as K factors, from CSV: factor, and perhaps bin_id and error",
            ],
            |text| pair(text, as_text, as_text),
            |editor, (name, file)| {
                let factors =
                    noting(|warnings| Factors::read(file, &editor.header().bins, warnings))?;
                editor.add_correction(Correction::new(name), &factors)
            },
        ),
        flag(
            [
                "set-correction-default",
                "NAME=true|false",
                "Say whether a correction is applied by default",
            ],
            |text| pair(text, as_text, truth),
            |editor, (name, by_default)| editor.set_correction_default(name, *by_default),
        ),
        flag(
            ["apply-correction", "NAME", "Build a correction into the weights"],
            as_text,
            |editor, name| editor.apply_correction(name),
        ),
        flag(["delete-correction", "NAME", "Delete a correction"], as_text, |editor, name| {
            editor.delete_correction(name)
        }),
    ]
}
