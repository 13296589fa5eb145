//! The folder and the ZIP, each as a set of named files.

pub(crate) mod blob;
mod folder;
mod replace;
pub(crate) mod single;
pub(crate) mod sniff;
pub(crate) mod staging;
mod zip;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use blob::Blob;
use sniff::{FileKind, HEAD_BYTES, sniff};

use crate::{Report, Rule, limits};

/// The files of a grid by name, with `/` between folders.
pub(crate) type Files = BTreeMap<String, Blob>;

pub(crate) fn open(path: &Path, report: &mut Report) -> Option<Files> {
    try_open(path, report).unwrap_or_else(|error| {
        report.add(Rule::Container, None, error.to_string());
        None
    })
}

fn try_open(path: &Path, report: &mut Report) -> io::Result<Option<Files>> {
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return folder::open(path, report);
    }
    if !metadata.is_file() {
        return Err(io::Error::other("this is neither a folder nor a regular file"));
    }
    let file = File::open(path)?;
    let mut head = Vec::new();
    (&file).take(HEAD_BYTES as u64).read_to_end(&mut head)?;
    match sniff(&head) {
        FileKind::Zip => zip::open(file, report),
        other => Err(io::Error::other(format!(
            "this is {other}, not a partongrid folder or ZIP{}",
            other.remedy()
        ))),
    }
}

/// Whether a file is what desktops and editors leave behind, and so no part of the grid.
fn is_litter(name: &str) -> bool {
    name.split('/').any(|part| {
        (part.starts_with('.') && part != "." && part != "..")
            || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&part)
    })
}

/// Whether a name is a plain relative path; reports it if not.
pub(crate) fn check_file_name(name: &str, report: &mut Report) -> bool {
    let is_plain = name.split('/').all(|part| !matches!(part, "" | "." | ".."))
        && !name.contains(|c: char| c.is_control() || c == '\\' || c == ':')
        && !is_litter(name);
    if !is_plain {
        report.add(Rule::FileName, None, format!("{name:?} is not a plain name inside the grid"));
    }
    is_plain
}

fn file_count_is_within_limit(count: usize, report: &mut Report) -> bool {
    if count > limits::FILES {
        report.add(Rule::Limit, None, format!("there are more than {} files", limits::FILES));
    }
    count <= limits::FILES
}
