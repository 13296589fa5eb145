use std::path::PathBuf;

use anyhow::ensure;
use partongrid_format::{Fills, Finding, validate};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::output::{Cell, Column, Format, Table, print, print_json, printable};

/// Check grids against the specification
///
/// Lists every broken rule with its id, table and row (counted from 0). Needs no PDF.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool validate --strict grids/*.pgrid")]
pub(crate) struct Args {
    /// The grids
    #[arg(value_name = "GRID", required = true)]
    grids: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// How to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

struct Verdict {
    grid: String,
    valid: bool,
    passed: bool,
    findings: Vec<Finding>,
    fills: Option<Fills>,
}

impl Args {
    pub(crate) fn run(self) -> anyhow::Result<()> {
        let judge = |path: &PathBuf| {
            let report = validate(path);
            let (valid, findings) = (report.is_valid(), report.findings());
            Verdict {
                grid: path.display().to_string(),
                valid,
                passed: valid && (!self.strict || findings.is_empty()),
                findings,
                fills: report.fills().cloned(),
            }
        };
        let verdicts: Vec<Verdict> = self.grids.par_iter().map(judge).collect();
        match self.format {
            Format::Table => print(&verdicts.iter().map(Verdict::lines).collect::<String>())?,
            Format::Csv => table(&verdicts).print(Format::Csv)?,
            Format::Json => print_json(&verdicts.iter().map(Verdict::json).collect())?,
        }

        let mut failed = verdicts.iter().filter(|verdict| !verdict.passed);
        if let Some(first) = failed.next() {
            let more = failed.count();
            ensure!(
                more == 0,
                "{} and {more} more of the {} grids did not pass",
                first.grid,
                verdicts.len()
            );
            anyhow::bail!("{} did not pass", first.grid);
        }
        Ok(())
    }
}

impl Verdict {
    fn lines(&self) -> String {
        let summary = match (self.valid, self.findings.is_empty()) {
            (true, true) => "valid",
            (true, false) => "valid, with warnings",
            (false, _) => "invalid",
        };
        let findings =
            self.findings.iter().map(|finding| format!("{}: {finding}", finding.rule.severity()));
        findings
            .chain(self.fills.as_ref().map(|fills| format!("fills: {fills}")))
            .chain([summary.to_owned()])
            .map(|line| printable(&format!("{}: {line}", self.grid)) + "\n")
            .collect()
    }

    fn json(&self) -> Value {
        let finding = |finding: &Finding| {
            json!({
                "rule": finding.rule.id(),
                "severity": finding.rule.severity().to_string(),
                "table": finding.table,
                "row": finding.row,
                "message": finding.message,
            })
        };
        let findings: Value = self.findings.iter().map(finding).collect();
        json!({ "grid": self.grid, "valid": self.valid, "passed": self.passed, "fills": self.fills, "findings": findings })
    }
}

/// A row for each finding.
fn table(verdicts: &[Verdict]) -> Table {
    let column = |key: &str, cell: fn(&Verdict, &Finding) -> Cell| {
        Column::new(
            key,
            verdicts.iter().flat_map(|verdict| {
                verdict.findings.iter().map(move |finding| cell(verdict, finding))
            }),
        )
    };
    Table(vec![
        column("grid", |verdict, _| Cell::Text(verdict.grid.clone())),
        column("rule", |_, finding| Cell::Text(finding.rule.to_string())),
        column("severity", |_, finding| Cell::Text(finding.rule.severity().to_string())),
        column("table", |_, finding| finding.table.clone().map_or(Cell::Empty, Cell::Text)),
        column("row", |_, finding| finding.row.map_or(Cell::Empty, Cell::Integer)),
        column("message", |_, finding| Cell::Text(finding.message.clone())),
    ])
}
