//! Builds a grid beside its final name, and moves it there in one step.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use partongrid_support::rename::{exchange, rename_to_new, resolve, scratch_beside, sync_folder};
use tempfile::TempDir;

use super::replace::{check_nothing_is_lost, may_replace};
use crate::container::zip;

/// Extensions that stand for other formats.
const FOREIGN: [(&str, &str); 6] = [
    ("lz4", "a PineAPPL"),
    ("pineappl", "a PineAPPL"),
    ("root", "an APPLgrid"),
    ("appl", "an APPLgrid"),
    ("tab", "a fastNLO"),
    ("gz", "a compressed"),
];

/// A hidden folder beside the target, removed when this is dropped.
#[derive(Debug)]
pub(crate) struct Staging {
    scratch: TempDir,
    target: PathBuf,
    overwrite: bool,
    names: Vec<String>,
}

impl Staging {
    /// Fails with [`io::ErrorKind::AlreadyExists`] if the target exists and may not be overwritten.
    pub(crate) fn new(target: &Path, overwrite: bool) -> io::Result<Self> {
        let target = resolve(target)?;
        if let Some((_, kind)) = FOREIGN.iter().find(|(own, _)| has_extension(&target, own)) {
            let then = if *kind == "a PineAPPL" { ", and then `gridtool export`" } else { "" };
            return Err(io::Error::other(format!(
                "that is the name of {kind} file; use NAME.pgrid or NAME.pgrid.zip{then}"
            )));
        }
        may_replace(&target, overwrite)?;
        let scratch = scratch_beside(&target)?;
        Ok(Self { scratch, target, overwrite, names: Vec::new() })
    }

    fn folder(&self) -> PathBuf {
        self.scratch.path().join("new")
    }

    pub(crate) fn create(&mut self, name: &str) -> io::Result<File> {
        let path = self.folder().join(name);
        // Not `create_dir_all`, which would bring back a folder above ours that was taken away.
        let below: Vec<&Path> =
            path.ancestors().skip(1).take_while(|&own| own != self.scratch.path()).collect();
        let made = below.into_iter().rev().filter(|own| !own.is_dir()).try_for_each(fs::create_dir);
        let file = made.and_then(|()| File::create_new(&path));
        self.names.push(name.to_owned());
        // `AlreadyExists` is kept for the target.
        file.map_err(|error| io::Error::other(format!("{name}: {error}")))
    }

    /// Takes a file that is complete.
    pub(crate) fn close(&self, file: File) -> io::Result<()> {
        if self.is_zip() { Ok(()) } else { file.sync_all() }
    }

    fn is_zip(&self) -> bool {
        has_extension(&self.target, "zip")
    }

    pub(crate) fn commit(mut self) -> io::Result<()> {
        let mut new = self.folder();
        if self.is_zip() {
            self.names.sort();
            new.set_extension("zip");
            zip::pack(&self.folder(), &self.names, File::create_new(&new)?)?.sync_all()?;
        } else {
            sync_folder(&new);
        }

        let replaces = may_replace(&self.target, self.overwrite)?;
        if replaces {
            check_nothing_is_lost(&self.target, &self.names)?;
            // A grid that was kept from others stays so.
            if new.is_dir() == self.target.is_dir() {
                fs::set_permissions(&new, self.target.metadata()?.permissions())?;
            }
        }
        if !replaces {
            rename_to_new(&new, &self.target)?;
        } else if new.is_file() && !self.target.is_dir() {
            fs::rename(&new, &self.target)?;
        } else if exchange(&new, &self.target).is_err() {
            self.replace_in_two_steps(&new)?;
        }
        sync_folder(self.target.parent().unwrap_or(Path::new(".")));
        Ok(())
    }

    /// For file systems that cannot swap two names, such as NFS. A crash between the steps
    /// leaves both grids whole in the scratch folder, as `old` and `new`.
    fn replace_in_two_steps(&mut self, new: &Path) -> io::Result<()> {
        let old = self.scratch.path().join("old");
        fs::rename(&self.target, &old)?;
        let Err(error) = fs::rename(new, &self.target) else { return Ok(()) };
        if fs::rename(&old, &self.target).is_ok() {
            return Err(error);
        }
        self.scratch.disable_cleanup(true);
        Err(io::Error::other(format!("{error}; the old grid is now at {}", old.display())))
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_steps_replace_the_target_or_put_it_back() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("a.pgrid");
        fs::create_dir(&target).unwrap();
        let mut staging = Staging::new(&target, true).unwrap();
        fs::write(target.join("before"), "").unwrap();

        staging.replace_in_two_steps(&folder.path().join("absent")).unwrap_err();
        assert!(target.join("before").exists());

        staging.create("after").unwrap();
        staging.replace_in_two_steps(&staging.folder()).unwrap();
        assert!(target.join("after").exists() && !target.join("before").exists());
    }
}
