use std::path::{Path, PathBuf};

use partongrid_foreign::{Input, archive};

use crate::error::{Error, ErrorKind};
use crate::formats::Format;
use crate::open_options::OpenOptions;
use crate::opened::Opened;

/// A tar archive of other programs' grids, plain or gzipped, as the Ploughshare service hands them out.
///
/// Nothing is unpacked. [`open`](crate::open) takes an archive that holds only one grid.
#[derive(Debug)]
pub struct Archive {
    input: Input,
    grids: Vec<PathBuf>,
    warnings: Vec<String>,
}

impl Archive {
    /// Whether the file at `path` is a tar archive, whatever it holds.
    pub fn recognises(path: impl AsRef<Path>) -> bool {
        archive::is_archive(&Input::file(path.as_ref()))
    }

    /// Reads through an archive, which verifies it, and finds its grids by their content. Fails if it has none.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (input, mut grids, mut warnings) = (Input::file(path.as_ref()), Vec::new(), Vec::new());
        archive::walk(&input, |below, member| {
            match member {
                Some(member) if Format::of_input(&member).is_foreign() => {
                    grids.push(below.to_owned())
                }
                other if Format::of_name(below).is_some() => {
                    let what =
                        if other.is_some() { "no other program's grid" } else { "only a link" };
                    warnings.push(format!(
                        "passed over {}, which is {what}",
                        input.name().join(below).display()
                    ));
                }
                _ => {}
            }
            Ok::<_, Error>(())
        })?;
        if grids.is_empty() {
            let cause = "this tar archive holds no fastNLO, APPLgrid, FastKernel or PineAPPL file; if it holds a partongrid grid, unpack it first";
            return Err(input.fault(cause).into());
        }
        Ok(Self { input, grids, warnings })
    }

    /// The path of each grid below the archive. It is relative and has no `..`, whatever the archive says.
    pub fn grids(&self) -> &[PathBuf] {
        &self.grids
    }

    /// What the user should be told of the files that are named like grids, but are passed over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Opens one grid after another, and hands each to `take` with its path below the archive. A grid that cannot
    /// be opened does not keep the others from it.
    pub fn for_each(
        &self,
        options: &OpenOptions,
        mut take: impl FnMut(&Path, Result<Opened, Error>),
    ) -> Result<(), Error> {
        archive::walk(&self.input, |below, member| {
            let format = member.as_ref().map(Format::of_input).filter(|format| format.is_foreign());
            if let Some((member, format)) = member.zip(format) {
                take(below, format.open_input(&member, options));
            }
            Ok(())
        })
    }

    pub(crate) fn into_only_grid(self, options: &OpenOptions) -> Result<Opened, Error> {
        let (name, count) = (self.input.name().display(), self.grids.len());
        let mut grid = Err(Error::new(
            ErrorKind::Input,
            format_args!(
                "{name} is an archive of {count} grids, not a grid; `gridtool import` makes a folder of it"
            ),
        ));
        if count == 1 {
            self.for_each(options, |_, own| grid = own)?;
        }
        let mut grid = grid?;
        grid.warnings.extend(self.warnings);
        Ok(grid)
    }
}
