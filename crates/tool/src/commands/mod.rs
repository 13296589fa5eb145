pub(crate) mod convolve;
pub(crate) mod copy;
pub(crate) mod import;
pub(crate) mod info;
pub(crate) mod validate;

use std::path::Path;

use partongrid_format::GridReader;

use crate::output::warn;

/// Opens a grid, and passes on its warnings.
fn open(path: &Path) -> anyhow::Result<GridReader> {
    let reader = GridReader::open(path)?;
    match reader.warnings() {
        [] => {}
        [only] => warn(format_args!("{}: {only}", path.display())),
        [first, rest @ ..] => warn(format_args!(
            "{}: {first} (`gridtool validate` lists {} more)",
            path.display(),
            rest.len()
        )),
    }
    Ok(reader)
}
