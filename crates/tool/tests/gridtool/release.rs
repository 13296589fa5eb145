//! What was written against a release keeps working.

use std::path::Path;
use std::process::Command;

use partongrid_testkit::repository;

use crate::Run;

#[path = "../../../../testdata/release-1.0/programs/program.rs"]
#[rustfmt::skip]
#[allow(clippy::all, deprecated, reason = "it is frozen")]
mod program;

/// This compiles only while every public item of release 1.0 is there, with its types and traits.
#[path = "../../../../testdata/release-1.0-api.rs"]
#[rustfmt::skip]
#[allow(warnings, clippy::all, reason = "it is frozen")]
mod api;

#[test]
fn a_rust_program_of_1_0_works() {
    let scratch = tempfile::tempdir().unwrap();
    program::run(&repository("testdata/release-1.0"), scratch.path()).unwrap();
}

#[test]
fn a_script_of_1_0_works() {
    let (release, scratch) = (repository("testdata/release-1.0"), tempfile::tempdir().unwrap());
    let tool = Path::new(env!("CARGO_BIN_EXE_gridtool")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.arg(release.join("programs/commands.sh")).arg(release).current_dir(&scratch);
    shell.env("PATH", format!("{}:{}", tool.display(), std::env::var("PATH").unwrap()));
    let run = Run::from(shell.output().unwrap());
    assert_eq!(run.status, Some(0), "{}", run.stderr);
}
