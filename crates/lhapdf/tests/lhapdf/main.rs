//! Sets as a user of the crate meets them. The comparisons with LHAPDF itself that need a grid to
//! carry the question are among the tests of `partongrid-pineappl`.

mod alphas;
mod corpus;
mod files;
mod odd;
mod search;
mod uncertainty;

use partongrid_lhapdf::{Error, Member, Set};
use partongrid_testkit::small::write_set;
use tempfile::TempDir;

/// A set called `T`, in a folder that lasts as long as the first value does.
fn set(info: &str, members: &[String]) -> (TempDir, Result<Set, Error>) {
    let folder = tempfile::tempdir().unwrap();
    let set = Set::open(write_set(folder.path(), "T", info, members).to_str().unwrap());
    (folder, set)
}

fn member(info: &str, text: &str) -> Result<Member, Error> {
    let (_folder, set) = set(info, &[text.to_owned()]);
    set?.member(0)
}
