use std::path::Path;

use partongrid_format::{Advice, Fills, Finding, Rule, Severity, advice};

use crate::archive::Archive;
use crate::formats::Format;

/// A finding, of the specification or of a further check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// The id of the rule, or of the advice.
    pub rule: &'static str,
    /// Whether the remark makes the grid invalid.
    pub severity: Severity,
    /// The file within the grid.
    pub table: Option<String>,
    /// The row of that file, counted from 0.
    pub row: Option<u64>,
    /// What is wrong.
    pub message: String,
}

impl Remark {
    /// A remark about the whole grid.
    pub fn new(rule: &'static str, severity: Severity, message: String) -> Self {
        Self { rule, severity, table: None, row: None, message }
    }
}

/// All that [`validate`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// The broken rules, and advice on what would hurt the grid in an archive.
    pub remarks: Vec<Remark>,
    /// The counts of the fills that made the grid, if it records them.
    pub fills: Option<Fills>,
    /// What was changed in converting a foreign grid.
    pub warnings: Vec<String>,
}

impl Verdict {
    /// Whether the grid can be used. There may be warnings.
    pub fn is_valid(&self) -> bool {
        self.remarks.iter().all(|remark| remark.severity != Severity::Error)
    }
}

/// Checks a stored grid of any format against every rule, and goes on past each breach as far as it can.
pub fn validate(path: impl AsRef<Path>) -> Verdict {
    let of = |findings: Vec<Finding>, advice: &[Advice]| {
        let findings = findings.into_iter().map(|Finding { rule, table, row, message, .. }| {
            Remark { rule: rule.id(), severity: rule.severity(), table, row, message }
        });
        let advice =
            advice.iter().map(|own| Remark::new(own.id, Severity::Warning, own.message.clone()));
        findings.chain(advice).collect()
    };
    if !Format::of_content(&path).is_foreign() && !Archive::recognises(&path) {
        let report = partongrid_format::validate(path);
        let (remarks, fills) = (of(report.findings(), report.advice()), report.fills().cloned());
        return Verdict { remarks, fills, warnings: Vec::new() };
    }
    let (remarks, warnings) = match crate::open(path) {
        Ok(grid) => (of(grid.header().warnings(), &advice(grid.header(), None)), grid.warnings),
        Err(error) => (
            vec![Remark::new(Rule::Container.id(), Severity::Error, error.to_string())],
            Vec::new(),
        ),
    };
    Verdict { remarks, fills: None, warnings }
}
