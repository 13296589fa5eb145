//! PineAPPL's files, or a refusal in a build without them.

use std::path::Path;

use partongrid_format::{Basis, Grid, WriteOptions};

use crate::{Failure, Kind, Warnings};

/// Whether a path ends as those of PineAPPL's files do.
pub fn is_named_so(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.ends_with(".pineappl") || name.ends_with(".lz4")
}

/// Whether a path holds a PineAPPL file.
#[cfg(feature = "pineappl")]
pub fn recognises(path: &Path) -> bool {
    partongrid_pineappl::recognises(path)
}

/// Reads a PineAPPL file.
pub fn import(path: &Path, warnings: &mut Warnings) -> Result<Grid, Failure> {
    import_with_basis(path, warnings).map(|(grid, _)| grid)
}

/// Writes a PineAPPL file whose channels have PDG ids.
pub fn export(
    grid: &Grid,
    path: &Path,
    options: &WriteOptions,
    warnings: &mut Warnings,
) -> Result<(), Failure> {
    export_in_basis(grid, Basis::Pdg, path, options, warnings)
}

#[cfg(feature = "pineappl")]
pub(crate) fn import_with_basis(
    path: &Path,
    warnings: &mut Warnings,
) -> Result<(Grid, Basis), Failure> {
    let kind = if path.exists() { Kind::Input } else { Kind::NotFound };
    let import = partongrid_pineappl::import(path).map_err(|error| Failure::new(kind, error))?;
    warnings.add(import.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
    let is_misnamed = partongrid_format::internal::is_named_as_pgrid(path);
    warnings.add(
        is_misnamed.then(|| format!("{} is a PineAPPL file, for all its name", path.display())),
    );
    Ok((import.grid, import.basis))
}

#[cfg(feature = "pineappl")]
/// The same with its channels in this basis.
pub fn export_in_basis(
    grid: &Grid,
    basis: Basis,
    path: &Path,
    options: &WriteOptions,
    warnings: &mut Warnings,
) -> Result<(), Failure> {
    let kind = if path.exists() && !options.overwrites() { Kind::Exists } else { Kind::Write };
    warnings.add(
        partongrid_pineappl::export_in_basis(grid, basis, path, options)
            .map_err(|error| Failure::new(kind, error))?,
    );
    Ok(())
}

/// Whether a path holds a PineAPPL file, as far as its name tells.
#[cfg(not(feature = "pineappl"))]
pub fn recognises(path: &Path) -> bool {
    path.is_file() && is_named_so(path)
}

#[cfg(not(feature = "pineappl"))]
pub(crate) fn import_with_basis(path: &Path, _: &mut Warnings) -> Result<(Grid, Basis), Failure> {
    Err(Failure::new(Kind::Input, format_args!("cannot import {}: {LACKING}", path.display())))
}

#[cfg(not(feature = "pineappl"))]
/// The same with its channels in this basis.
pub fn export_in_basis(
    _: &Grid,
    _: Basis,
    path: &Path,
    _: &WriteOptions,
    _: &mut Warnings,
) -> Result<(), Failure> {
    Err(Failure::new(Kind::Write, format_args!("cannot export {}: {LACKING}", path.display())))
}

#[cfg(not(feature = "pineappl"))]
const LACKING: &str = "this program was built without the feature `pineappl`";
