//! Reads APPLgrid's files, `.root` and `.appl`, and writes `.appl` files.
//!
//! **Do not depend on this crate.** It has no stable interface; `partongrid::open` and `partongrid::write` take
//! these files.
//!
//! Both kinds of file hold the same named *objects*: lists of text or numbers, histograms, and a *cube* of weights
//! for each order, bin and channel. The modules `root` and `appl` read the objects, and `convert` undoes
//! APPLgrid's conventions.
//!
//! ```
//! use partongrid_foreign::{Input, Options};
//! use partongrid_format::Grid;
//!
//! # let folder = tempfile::tempdir()?;
//! let (grid, path) = (Grid::read("../../testdata/drell-yan.pgrid")?, folder.path().join("dy.appl"));
//! partongrid_applgrid::write(&grid, &path, false)?;
//! let again = partongrid_applgrid::read(&Input::file(&path), &Options::default())?;
//! assert!(again.entry_count() > 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod appl;
mod convert;
mod export;
mod luminosities;
mod objects;
mod root;
mod transform;

use partongrid_foreign::{Builder, Converted, Input, Options};
use partongrid_support::FileError;

pub use export::write;

/// Whether the input is an `.appl` file, or a ROOT file that is not plainly something other than a grid.
pub fn recognises(input: &Input) -> bool {
    let head = input.head();
    appl::starts(&head) || root::starts(&head) && root::may_hold_grid(input)
}

/// Reads a grid from either kind of file.
pub fn read(input: &Input, options: &Options) -> Result<Converted, FileError> {
    let (mut builder, head) = (Builder::new(input.name()), input.head());
    let objects = if root::starts(&head) {
        root::read(input, &mut builder)
    } else if appl::starts(&head) || !input.can_be_peeked() {
        appl::read(input.inflated()?, &mut builder)
    } else {
        let kind = partongrid_support::sniff(&head);
        Err(format!("this is {kind}, not an APPLgrid file{}", kind.remedy()))
    };
    convert::grid(&objects.map_err(|cause| input.fault(cause))?, builder, options)
}
