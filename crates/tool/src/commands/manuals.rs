//! What shells and `man` read.

use std::path::PathBuf;

use anyhow::Context;
use clap::Command;
use clap_complete::Shell;

use crate::output::print;

/// Print the script that completes gridtool's arguments in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridtool completions bash > ~/.local/share/bash-completion/completions/gridtool")]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self, mut command: Command) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "gridtool", &mut script);
        print(&String::from_utf8(script)?)
    }
}

/// Write a man page for each command
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridtool manpages ~/.local/share/man/man1")]
pub(crate) struct Manpages {
    /// The folder to write them into
    folder: PathBuf,
}

impl Manpages {
    pub(crate) fn run(self, command: Command) -> anyhow::Result<()> {
        std::fs::create_dir_all(&self.folder)
            .and_then(|()| clap_mangen::generate_to(command, &self.folder))
            .with_context(|| format!("cannot write into {}", self.folder.display()))
    }
}
