//! What is said of one grid.

use std::path::Path;

use partongrid::Remark;
use partongrid::format::{Fills, Severity};
use serde_json::{Value, json};

use crate::output::{Cell, Column, Precision, Table, printable, warn};

fn text(remark: &Remark) -> String {
    let place = match (&remark.table, remark.row) {
        (Some(table), Some(row)) => format!("{table}, row {row}: "),
        (Some(table), None) => format!("{table}: "),
        (None, _) => String::new(),
    };
    format!("{place}{}", remark.message)
}

pub(super) struct Verdict {
    pub(super) grid: String,
    strict: bool,
    valid: bool,
    fills: Option<Fills>,
    pub(super) remarks: Vec<Remark>,
    /// The bins of the closure test, and a line about them.
    pub(super) closure: Option<(Table, String)>,
}

impl Verdict {
    pub(super) fn new(path: &Path, strict: bool) -> Self {
        let found = partongrid::validate(path);
        found.warnings.iter().for_each(warn);
        let (valid, remarks, fills) = (found.is_valid(), found.remarks, found.fills);
        Self { grid: path.display().to_string(), strict, valid, fills, remarks, closure: None }
    }

    /// Whether it follows the specification.
    pub(super) fn is_valid(&self) -> bool {
        self.valid
    }

    pub(super) fn passed(&self) -> bool {
        self.remarks.iter().all(|remark| !self.strict && remark.severity != Severity::Error)
    }

    pub(super) fn lines(&self) -> String {
        let summary = match self.remarks.iter().map(|remark| remark.severity).max() {
            _ if !self.valid => "invalid",
            None => "valid",
            Some(Severity::Error) if self.closure.is_none() => {
                "valid, but the closure test could not be made"
            }
            Some(Severity::Error) => "valid, but fails the closure test",
            Some(_) => "valid, with warnings",
        };
        let lines = self
            .remarks
            .iter()
            .map(|own| format!("{}: {} [{}]", own.severity, text(own), own.rule));
        let lines = lines
            .chain(self.closure.as_ref().map(|(_, line)| format!("closure: {line}")))
            .chain(self.fills.as_ref().map(|fills| format!("fills: {fills}")))
            .chain([summary.to_owned()])
            .map(|line| printable(&format!("{}: {line}", self.grid)) + "\n");
        self.closure
            .iter()
            .map(|(table, _)| table.aligned(Precision::default()))
            .chain(lines)
            .collect()
    }

    /// Commands that GitHub Actions shows as annotations, and then the lines for its log.
    pub(super) fn github(&self) -> String {
        let escape = |text: &str| printable(text).replace('%', "%25");
        let property = |text: &str| escape(text).replace(':', "%3A").replace(',', "%2C");
        let annotations = self.remarks.iter().map(|remark| {
            let grid = self.grid.trim_start_matches("./").trim_end_matches('/');
            // An annotation belongs to a file, which a folder is not.
            let table = remark.table.as_deref().unwrap_or("metadata.parquet");
            let file =
                if Path::new(grid).is_dir() { format!("{grid}/{table}") } else { grid.to_owned() };
            let level = if self.strict { Severity::Error } else { remark.severity };
            format!(
                "::{level} file={},title={}::{}\n",
                property(&file),
                remark.rule,
                escape(&text(remark))
            )
        });
        // The runner takes any line with one of these for a command, also in a grid's own text.
        let log = self.lines().replace("::", ": :").replace("##[", "## [");
        annotations.map(|line| line.replace("##[", "## [")).chain([log]).collect()
    }

    pub(super) fn json(&self) -> Value {
        json!({
            "grid": self.grid,
            "valid": self.valid,
            "passed": self.passed(),
            "fills": self.fills,
            "findings": Table(columns(self.remarks.iter())).json(),
            "closure": self.closure.as_ref().map(|(table, _)| table.json()),
        })
    }
}

fn columns<'a>(remarks: impl Iterator<Item = &'a Remark> + Clone) -> Vec<Column> {
    let column = |key: &str, cell: fn(&Remark) -> Cell| Column::new(key, remarks.clone().map(cell));
    vec![
        column("rule", |remark| Cell::Text(remark.rule.to_owned())),
        column("severity", |remark| Cell::Text(remark.severity.to_string())),
        column("table", |remark| remark.table.clone().map_or(Cell::Empty, Cell::Text)),
        column("row", |remark| remark.row.map_or(Cell::Empty, Cell::Integer)),
        column("message", |remark| Cell::Text(remark.message.clone())),
    ]
}

/// A row for each finding.
pub(super) fn table(verdicts: &[Verdict]) -> Table {
    let grids = verdicts
        .iter()
        .flat_map(|verdict| verdict.remarks.iter().map(|_| Cell::Text(verdict.grid.clone())));
    let mut table = vec![Column::new("grid", grids)];
    table.extend(columns(verdicts.iter().flat_map(|verdict| &verdict.remarks)));
    Table(table)
}
