//! Broken rules, each with its place.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use crate::error::Error;
use crate::rule::{Finding, Rule, Severity};
use crate::table_name::Table;

/// A rule broken in a million rows is listed this often, and then counted.
const LISTED_PER_RULE: u64 = 100;

/// Collects the breaches that the checks find.
#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    listed: Vec<Finding>,
    row_counts: BTreeMap<(Rule, Table), u64>,
}

impl Findings {
    /// The findings. Past 100 rows of one table that break one rule, a last finding counts the rest.
    pub(crate) fn findings(&self) -> Vec<Finding> {
        let rest = self.row_counts.iter().filter(|&(_, &count)| count > LISTED_PER_RULE);
        let rest = rest.map(|(&(rule, table), count)| Finding {
            rule,
            table: Some(table.file_name().to_owned()),
            row: None,
            message: format!("and {} more of this kind", count - LISTED_PER_RULE),
        });
        self.listed.iter().cloned().chain(rest).collect()
    }

    /// Whether no MUST is broken. There may be warnings.
    pub(crate) fn is_valid(&self) -> bool {
        self.listed.iter().all(|finding| finding.rule.severity() != Severity::Error)
    }

    pub(crate) fn add(&mut self, rule: Rule, file: Option<&str>, message: impl Into<String>) {
        let (table, message) = (file.map(str::to_owned), message.into());
        self.listed.push(Finding { rule, table, row: None, message });
    }

    pub(crate) fn table(&mut self, rule: Rule, table: Table, message: impl Into<String>) {
        self.add(rule, Some(table.file_name()), message);
    }

    pub(crate) fn row(
        &mut self,
        rule: Rule,
        table: Table,
        row: usize,
        message: fmt::Arguments<'_>,
    ) {
        let count = self.row_counts.entry((rule, table)).or_default();
        *count += 1;
        if *count <= LISTED_PER_RULE {
            self.listed.push(Finding {
                rule,
                table: Some(table.file_name().to_owned()),
                row: Some(row as u64),
                message: message.to_string(),
            });
        }
    }

    /// Whether `count` is within `limit`; reports it if not.
    pub(crate) fn within(&mut self, table: Table, what: &str, count: usize, limit: usize) -> bool {
        if count > limit {
            self.table(Rule::Limit, table, format!("{count} {what}; the limit is {limit}"));
        }
        count <= limit
    }

    /// `value` and the warnings, or the errors. Whatever yields no value has reported an error.
    pub(crate) fn conclude<T>(
        self,
        path: Option<&Path>,
        value: Option<T>,
    ) -> Result<(T, Vec<Finding>), Error> {
        match value {
            Some(value) if self.is_valid() => Ok((value, self.findings())),
            _ => {
                let mut findings = self.findings();
                findings.retain(|finding| finding.rule.severity() == Severity::Error);
                Err(Error::Invalid { path: path.map(Path::to_owned), findings })
            }
        }
    }
}
