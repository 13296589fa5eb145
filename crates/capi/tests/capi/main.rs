//! Programs in C, C++ and Fortran, compiled against an installed library.

mod headers;
mod native;
mod stand_in;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use partongrid_testkit::outside::needs_programs;
use partongrid_testkit::repository;
use tempfile::TempDir;

/// Installs the libraries that cargo has put beside this program, and `gridtool` from the folder above.
fn install(prefix: &Path) -> Run {
    let (own, built) = (std::env::current_exe().unwrap(), tempfile::tempdir().unwrap());
    let shared = format!("libpartongrid_capi{}", std::env::consts::DLL_SUFFIX);
    for (name, place) in [(&*shared, ""), ("libpartongrid_capi.a", ""), ("gridtool", "../")] {
        let source = own.with_file_name(format!("{place}{name}"));
        assert!(source.exists(), "{name} is not built; run the tests with --workspace");
        std::os::unix::fs::symlink(source, built.path().join(name)).unwrap();
    }
    let mut command = Command::new(repository("crates/capi/install"));
    run(command.arg(prefix).env("PARTONGRID_BUILT", built.path()))
}

fn prefix() -> &'static Path {
    static PREFIX: OnceLock<PathBuf> = OnceLock::new();
    PREFIX.get_or_init(|| {
        let prefix = Path::new(env!("CARGO_TARGET_TMPDIR")).join("prefix");
        let _ = std::fs::remove_dir_all(&prefix);
        install(&prefix).stdout();
        prefix
    })
}

#[derive(Debug)]
struct Run {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Run {
    #[track_caller]
    fn stdout(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }
}

fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!stderr.contains("panicked"), "{stderr}");
    Run { status: output.status.code(), stdout, stderr }
}

/// A folder in which `$capi` is the crate and `$data` the test data.
struct Desk(TempDir);

impl Desk {
    /// Runs a line that builds a program; `None`, after saying so, without its compiler.
    fn build(line: &str) -> Option<Self> {
        needs_programs(&["pkg-config", line.split(' ').next()?])?;
        let desk = Self(tempfile::tempdir().unwrap());
        desk.run(&format!("{line} -Wall -Wextra -Werror -pedantic")).stdout();
        Some(desk)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn run(&self, line: &str) -> Run {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", line])
            .current_dir(&self.0)
            .env("PKG_CONFIG_PATH", prefix().join("lib/pkgconfig"));
        shell.env("PATH", format!("{}/bin:{}", prefix().display(), std::env::var("PATH").unwrap()));
        // Cargo's own would hide a library that the program cannot find.
        shell.env_remove("LD_LIBRARY_PATH");
        run(shell.env("capi", repository("crates/capi")).env("data", repository("testdata")))
    }
}

/// The library's threads live as long as the program, so what they hold is no leak.
const VALGRIND: &str = "valgrind -q --error-exitcode=9 --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite";
