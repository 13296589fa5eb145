//! Writes a single file as safely as a grid is written: beside its name first, and then in one step.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::rename::{rename_to_new, resolve, scratch_beside, sync_folder};

/// A whole file that waits beside its target. Dropping it leaves nothing.
#[derive(Debug)]
pub struct StagedFile {
    /// A file within a temporary folder gets the usual permissions, which a temporary file does not.
    scratch: TempDir,
    target: PathBuf,
    overwrite: bool,
}

impl StagedFile {
    /// Writes the file beside `target`.
    ///
    /// Fails with [`io::ErrorKind::AlreadyExists`] if the target exists and may not be overwritten.
    pub fn new(
        target: &Path,
        overwrite: bool,
        write: impl FnOnce(&mut File) -> io::Result<()>,
    ) -> io::Result<Self> {
        let target = resolve(target)?;
        match target.symlink_metadata() {
            Ok(own) if !own.is_file() => {
                return Err(io::Error::other("something that is not a file is there already"));
            }
            Ok(_) if !overwrite => return Err(io::ErrorKind::AlreadyExists.into()),
            _ => {}
        }
        let scratch = scratch_beside(&target)?;
        let mut file = File::create_new(scratch.path().join("new"))?;
        write(&mut file)?;
        file.sync_all()?;
        Ok(Self { scratch, target, overwrite })
    }

    /// Moves the file to its name.
    ///
    /// Fails with [`io::ErrorKind::AlreadyExists`] if another writer has taken the name meanwhile.
    pub fn commit(self) -> io::Result<()> {
        let new = self.scratch.path().join("new");
        if self.overwrite {
            if let Ok(old) = self.target.metadata() {
                fs::set_permissions(&new, old.permissions())?;
            }
            fs::rename(&new, &self.target)?;
        } else {
            rename_to_new(&new, &self.target)?;
        }
        sync_folder(self.target.parent().unwrap_or(Path::new(".")));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn of_two_writers_only_the_first_gets_the_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.svg");
        let stage = |text: &str| {
            StagedFile::new(&path, false, |file| file.write_all(text.as_bytes())).unwrap()
        };
        let (first, second) = (stage("first"), stage("second"));
        first.commit().unwrap();
        assert_eq!(second.commit().unwrap_err().kind(), io::ErrorKind::AlreadyExists);

        StagedFile::new(&path, true, |_| Err(io::ErrorKind::StorageFull.into())).unwrap_err();
        assert_eq!(fs::read_to_string(&path).unwrap(), "first");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
