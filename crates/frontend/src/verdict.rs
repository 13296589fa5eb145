use std::path::Path;

use partongrid_format::{Advice, Fills, Finding, Rule, Severity, advice, validate};

use crate::{Warnings, pineappl};

/// A finding, of the specification or of a further check.
#[derive(Debug)]
pub struct Remark {
    /// The id of the rule, or of the advice.
    pub rule: &'static str,
    /// Whether it makes the grid fail.
    pub severity: Severity,
    /// The file within the grid.
    pub table: Option<String>,
    /// Counted from 0.
    pub row: Option<u64>,
    /// What is wrong.
    pub message: String,
}

impl Remark {
    /// One about the whole grid.
    pub fn new(rule: &'static str, severity: Severity, message: String) -> Self {
        Self { rule, severity, table: None, row: None, message }
    }
}

/// All that is to be said of a stored grid of either format, and the counts of its fills.
pub fn remarks(path: &Path, warnings: &mut Warnings) -> (Vec<Remark>, Option<Fills>) {
    let of = |findings: Vec<Finding>, advice: &[Advice]| {
        let findings = findings.into_iter().map(|Finding { rule, table, row, message, .. }| {
            Remark { rule: rule.id(), severity: rule.severity(), table, row, message }
        });
        let advice =
            advice.iter().map(|own| Remark::new(own.id, Severity::Warning, own.message.clone()));
        findings.chain(advice).collect()
    };
    match pineappl::recognises(path).then(|| pineappl::import(path, warnings)) {
        Some(Ok(grid)) => (of(grid.header().warnings(), &advice(grid.header(), None)), None),
        Some(Err(failure)) => {
            (vec![Remark::new(Rule::Container.id(), Severity::Error, failure.message)], None)
        }
        None => {
            let report = validate(path);
            (of(report.findings(), report.advice()), report.fills().cloned())
        }
    }
}
