//! Writes figures under the name that the user gave.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use partongrid_support::StagedFile;

use crate::{Error, Figures, Warning};

/// More files than this are hardly what was expected.
const MANY: usize = 10;

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Figures {
    /// Fails unless the name ends as that of an SVG, a PNG or a PDF.
    pub fn check_name(path: &Path) -> Result<(), Error> {
        match extension(path).as_str() {
            "svg" | "png" | "pdf" => Ok(()),
            _ => Err(Error::Argument(format!("{} must end in .svg, .png or .pdf", path.display()))),
        }
    }

    /// Writes the figures in the format that the name ends in: one PDF, or an SVG or a PNG for each
    /// figure. Several files are numbered, as in `name-1.svg`. Returns the names of the files, and
    /// warnings.
    pub fn write(
        &self,
        path: &Path,
        dpi: f32,
        overwrite: bool,
    ) -> Result<(Vec<PathBuf>, Vec<Warning>), Error> {
        Self::check_name(path)?;
        let kind = extension(path);
        let count = if kind == "pdf" { 1 } else { self.count() };
        let name = |number: usize| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number:0digits$}.{kind}", digits = count.to_string().len()));
            if count == 1 { path.to_owned() } else { path.with_file_name(name) }
        };
        let paths: Vec<PathBuf> = (1..=count).map(name).collect();
        if let Some(taken) = paths.iter().find(|path| !overwrite && path.exists()) {
            return Err(Error::Exists { path: taken.clone() });
        }
        let failure = |path: &PathBuf, cause: io::Error| match cause.kind() {
            io::ErrorKind::AlreadyExists => Error::Exists { path: path.clone() },
            _ => Error::Write { path: path.clone(), cause },
        };
        // All are written before any takes its name, so that a full disk leaves no mixture.
        let mut staged = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let bytes: Vec<u8> = match kind.as_str() {
                "svg" => self.svg(index).into(),
                "png" => self.png(index, dpi)?,
                _ => self.pdf()?,
            };
            let file = StagedFile::new(path, overwrite, |file| file.write_all(&bytes));
            staged.push(file.map_err(|cause| failure(path, cause))?);
        }
        for (file, path) in staged.into_iter().zip(&paths) {
            file.commit().map_err(|cause| failure(path, cause))?;
        }

        let mut others = if kind == "pdf" { BTreeSet::new() } else { namesakes(path) };
        paths.iter().for_each(|path| _ = others.remove(path));
        let warnings = [
            (count > MANY).then_some(Warning::ManyFiles { count }),
            (!others.is_empty()).then(|| Warning::OtherFiles { paths: Vec::from_iter(others) }),
        ];
        Ok((paths, warnings.into_iter().flatten().collect()))
    }
}

/// The files that an earlier plot to `path` may have left. They could as well be the user's own, so
/// they are never removed.
fn namesakes(path: &Path) -> BTreeSet<PathBuf> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let (own, kind) = (stem(path) + "-", extension(path));
    let is_numbered = |other: &PathBuf| {
        stem(other).strip_prefix(&own).is_some_and(|number| number.parse::<usize>().is_ok())
            && extension(other) == kind
    };
    let items = fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    let beside = items.map(|item| path.with_file_name(item.file_name()));
    beside.filter(|other| other == path || is_numbered(other)).collect()
}
