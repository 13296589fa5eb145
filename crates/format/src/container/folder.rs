//! Reads the folder container.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex};

use crate::check::names::{check_file_name, file_count_is_within_limit, further_files, is_litter};
use crate::container::blob::{Blob, Files};
use crate::findings::Findings;
use crate::rule::Rule;
use crate::table_name::Table;

pub(super) fn open(root: &Path, report: &mut Findings) -> io::Result<Option<Files>> {
    let is_there = |table: &Table| root.join(table.file_name()).symlink_metadata().is_ok();
    if !Table::COMMON.iter().any(is_there) {
        fs::read_dir(root)?;
        return Err(io::Error::other(
            "this folder holds no grid: it has no metadata.parquet, nor any other table",
        ));
    }

    let mut files = Files::new();
    let mut further = Vec::new();
    let mut folders = vec![String::new()];
    let mut count = 0;
    while let Some(folder) = folders.pop() {
        for item in fs::read_dir(root.join(&folder))? {
            let item = item?;
            let name = folder.clone() + &item.file_name().to_string_lossy();
            if is_litter(&name) || !check_file_name(&name, report) {
                continue;
            }
            count += 1;
            if !file_count_is_within_limit(count, report) {
                return Ok(None);
            }
            let is_table = Table::from_file_name(&name).is_some();
            // A link to a folder is not followed, so the walk ends.
            if !is_table && item.file_type()?.is_dir() {
                folders.push(name + "/");
                continue;
            }
            let opened = size_of_file(&item.path()).and_then(|size| {
                if is_table {
                    let file = Arc::new(Mutex::new(File::open(item.path())?));
                    files.insert(name.clone(), Blob::in_file(file, 0, size, None));
                } else {
                    further.push((name.clone(), size));
                }
                Ok(())
            });
            if let Err(error) = opened {
                report.add(Rule::Container, Some(&name), error.to_string());
            }
        }
    }

    // These may be too many to hold open.
    let bytes = further.iter().fold(0_u64, |sum, (_, size)| sum.saturating_add(*size));
    if !further_files(further.len(), bytes, report) {
        return Ok(None);
    }
    for (name, _) in further {
        match fs::read(root.join(&name)) {
            Ok(content) => drop(files.insert(name, Blob::in_memory(content.into()))),
            Err(error) => report.add(Rule::Container, Some(&name), error.to_string()),
        }
    }
    Ok(report.is_valid().then_some(files))
}

/// Refuses what is not a regular file: opening a pipe would wait for ever.
fn size_of_file(path: &Path) -> io::Result<u64> {
    match fs::metadata(path)? {
        metadata if metadata.is_file() => Ok(metadata.len()),
        metadata if metadata.is_dir() => Err(io::Error::other(
            "this is a folder; a table is one Parquet file, not a set of parts",
        )),
        _ => Err(io::Error::other("this is not a regular file")),
    }
}
