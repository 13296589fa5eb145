use std::fmt::Display;

use crate::findings::Findings;
use crate::rule::Rule;
use crate::table_name::Table;

/// Why a file cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Unreadable {
    rule: Rule,
    message: String,
}

impl Unreadable {
    pub(super) fn other(message: impl ToString) -> Self {
        Self { rule: Rule::Parquet, message: message.to_string() }
    }

    pub(super) fn damaged(cause: impl Display) -> Self {
        Self::other(format_args!("the file is damaged or cut short ({cause})"))
    }

    pub(super) fn within(what: &str, count: usize, limit: usize) -> Result<(), Self> {
        match count <= limit {
            true => Ok(()),
            false => Err(Self {
                rule: Rule::Limit,
                message: format!("{count} {what}; the limit is {limit}"),
            }),
        }
    }

    pub(crate) fn report(self, table: Table, report: &mut Findings) {
        report.table(self.rule, table, self.message);
    }
}
