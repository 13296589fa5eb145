//! The folder and the ZIP, each as a set of named files.

pub(crate) mod blob;
mod folder;
pub(crate) mod zip;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use partongrid_support::{FileKind, HEAD_BYTES, sniff};

use crate::findings::Findings;
use crate::rule::Rule;
use blob::Files;

pub(crate) fn open(path: &Path, report: &mut Findings) -> Option<Files> {
    try_open(path, report).unwrap_or_else(|error| {
        report.add(Rule::Container, None, error.to_string());
        None
    })
}

fn try_open(path: &Path, report: &mut Findings) -> io::Result<Option<Files>> {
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
