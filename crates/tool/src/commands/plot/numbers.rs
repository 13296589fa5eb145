//! Saves the numbers that figures show.

use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Result, anyhow};
use partongrid::plot::{DrawnValue, Figures};
use partongrid_support::StagedFile;

use crate::output::{Cell, Column, Table};

/// Writes the CSV beside `path`. The function that is returned gives it its name.
pub(super) fn stage<'a>(
    figures: &Figures,
    path: &'a Path,
    force: bool,
) -> Result<impl FnOnce() -> Result<()> + use<'a>> {
    let column = |key: &str, cell: fn(&DrawnValue) -> Cell| {
        Column::new(key, figures.numbers().iter().map(cell))
    };
    let table = Table(vec![
        column("figure", |own| Cell::id(own.figure + 1)),
        column("slice", |own| Cell::Text(own.slice.clone())),
        column("panel", |own| Cell::Text(own.panel.clone())),
        column("series", |own| Cell::Text(own.series.clone())),
        column("bin_id", |own| own.bin.map_or(Cell::Empty, |bin| Cell::id(bin.index()))),
        column("low", |own| Cell::Edge(own.edges.low)),
        column("high", |own| Cell::Edge(own.edges.high)),
        column("value", |own| Cell::Value(own.value)),
        column("minus", |own| Cell::Value(own.errors[0])),
        column("plus", |own| Cell::Value(own.errors[1])),
    ]);
    let explain = move |cause: std::io::Error| match cause.kind() {
        ErrorKind::AlreadyExists => {
            anyhow!("{} already exists; pass --force to replace it", path.display())
        }
        _ => anyhow!("cannot write {}: {cause}", path.display()),
    };
    let text = table.csv(table.rows())?;
    let staged =
        StagedFile::new(path, force, |file| file.write_all(text.as_bytes())).map_err(explain)?;
    Ok(move || staged.commit().map_err(explain))
}
