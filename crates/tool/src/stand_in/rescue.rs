//! Keeps the inputs of a merge under second names until the merge has succeeded.
//!
//! MadGraph deletes its jobs' grids after the merge, whether or not that worked. The second names are
//! hard links, which take no room on a full disk. They are made before the merge starts, so that they
//! are there even if the program is killed.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// The ending of the folder beside the output, and of a second name beside an input.
const ENDING: &str = "unmerged";
/// How many earlier rescues may be in the way.
const MAX_ATTEMPTS: usize = 1000;

pub(super) struct Rescue {
    /// A new folder beside the output, if one could be made.
    folder: Option<PathBuf>,
    inputs: Vec<Input>,
}

struct Input {
    path: PathBuf,
    /// Its name within a folder of all inputs, which sorts as the inputs were given.
    name: String,
    kept_at: Option<PathBuf>,
}

impl Rescue {
    pub(super) fn prepare(inputs: &[PathBuf], output: &Path) -> Self {
        let folder = beside(output, |path| fs::create_dir(path));
        let digits = inputs.len().to_string().len();
        let link = |(number, path): (usize, &PathBuf)| {
            // A link to a symbolic link would not keep what that points to.
            let source = path.canonicalize().ok()?;
            // What is neither a file nor a grid's folder cannot hold a run.
            (source.is_file() || source.join("metadata.parquet").exists()).then_some(())?;
            let name = format!("{number:0digits$}-{}", short_name(&source));
            let link = |target: &Path| duplicate(&source, target, |a, b| fs::hard_link(a, b));
            // A hard link cannot lead to another file system, or in some of them to another folder.
            let kept_at = within(folder.as_deref(), &name, link).or_else(|| beside(&source, link));
            Some(Input { path: source, name, kept_at })
        };
        let inputs = (1..).zip(inputs).filter_map(link).collect();
        Self { folder, inputs }
    }

    /// After a merge that has succeeded.
    pub(super) fn discard(self) {
        self.inputs.iter().filter_map(|input| input.kept_at.as_deref()).for_each(remove);
        self.folder.iter().for_each(|folder| drop(fs::remove_dir(folder)));
    }

    /// After a merge that has failed. Copies what could not be linked, and says where all is.
    pub(super) fn keep(mut self) -> String {
        let mut temporary = None;
        for Input { path, name, kept_at } in &mut self.inputs {
            let copy = |target: &Path| duplicate(path, target, |a, b| fs::copy(a, b).map(drop));
            *kept_at = (kept_at.take())
                .or_else(|| within(self.folder.as_deref(), name, copy))
                .or_else(|| beside(path, copy))
                .or_else(|| {
                    let stem = std::env::temp_dir().join("pineappl");
                    temporary =
                        temporary.take().or_else(|| beside(&stem, |own| fs::create_dir(own)));
                    within(temporary.as_deref(), name, copy)
                });
        }
        // This removes the folder only if it is empty.
        let folder = self.folder.filter(|folder| fs::remove_dir(folder).is_err());

        let (mut elsewhere, mut lost) = (Vec::new(), Vec::new());
        for Input { path, kept_at, .. } in &self.inputs {
            match kept_at {
                Some(kept) if kept.parent() == folder.as_deref() => {}
                Some(kept) => elsewhere.push(kept.display().to_string()),
                None => lost.push(path.display().to_string()),
            }
        }
        let mut places =
            Vec::from_iter(folder.map(|own| format!("in the folder {}", own.display())));
        places.extend((!elsewhere.is_empty()).then(|| format!("as {}", elsewhere.join(", "))));
        let mut message = "Nothing was merged".to_owned();
        if !places.is_empty() {
            message += &format!(
                ". In case the inputs are now deleted, as MadGraph does, they are also kept {}",
                places.join(" and ")
            );
        }
        if !lost.is_empty() {
            message += &format!(". No second name or copy could be made of {}", lost.join(", "));
        }
        message
    }
}

/// The name of a job's grid with those of the two folders above it, which tell the jobs apart.
fn short_name(path: &Path) -> String {
    let parts = Vec::from_iter(path.iter().skip(1).map(|part| part.to_string_lossy()));
    let name = parts[parts.len().saturating_sub(3)..].join("-");
    name[name.ceil_char_boundary(name.len().saturating_sub(200))..].to_owned()
}

fn within(
    folder: Option<&Path>,
    name: &str,
    make: impl Fn(&Path) -> io::Result<()>,
) -> Option<PathBuf> {
    Some(folder?.join(name)).filter(|target| make(target).is_ok())
}

/// Makes `PATH.unmerged` or, if earlier failures have left that, `PATH.unmerged-2` and so on.
fn beside(path: &Path, make: impl Fn(&Path) -> io::Result<()>) -> Option<PathBuf> {
    for attempt in 1..=MAX_ATTEMPTS {
        let ending = if attempt == 1 { ENDING.to_owned() } else { format!("{ENDING}-{attempt}") };
        let target = path.with_added_extension(ending);
        match make(&target) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            result => return result.ok().map(|()| target),
        }
    }
    None
}

/// Links or copies a file, or the files in a grid's folder. A failure leaves nothing at `target`.
fn duplicate(
    source: &Path,
    target: &Path,
    each: fn(&Path, &Path) -> io::Result<()>,
) -> io::Result<()> {
    if target.symlink_metadata().is_ok() {
        return Err(io::ErrorKind::AlreadyExists.into());
    } else if source.is_file() {
        return each(source, target).inspect_err(|error| {
            if error.kind() != io::ErrorKind::AlreadyExists {
                remove(target);
            }
        });
    }
    let mut files =
        fs::read_dir(source)?.filter(|item| item.as_ref().map_or(true, |own| own.path().is_file()));
    fs::create_dir(target)?;
    files
        .try_for_each(|item| {
            let item = item?;
            each(&item.path().canonicalize()?, &target.join(item.file_name()))
        })
        .inspect_err(|_| remove(target))
}

fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}
