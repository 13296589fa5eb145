//! `gridtool`: arguments in, tables out. The physics is in the libraries.

mod arguments;
mod commands;
mod input;
mod output;
mod sets;

use std::num::NonZeroU16;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{convolve, copy, edit, fill, import, info, merge, validate};

/// Makes, checks and convolves the interpolation grids of collider physics.
///
/// A grid is a folder NAME.pgrid or a ZIP NAME.pgrid.zip. Results go to stdout, warnings to stderr.
/// The exit status is 0 if all is well, 1 if something is invalid or failed, and 2 for wrong usage.
#[derive(Parser)]
#[command(name = "gridtool", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The number of threads; it never changes a result [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = arguments::threads, display_order = 100)]
    threads: Option<NonZeroU16>,
}

#[derive(Subcommand)]
enum Command {
    Import(import::Args),
    Copy(copy::Args),
    Fill(fill::Args),
    Merge(merge::Args),
    Edit(edit::Args),
    Info(info::Args),
    Validate(validate::Args),
    #[command(visible_alias = "convolute")]
    Convolve(convolve::Args),
}

fn run(cli: Cli) -> anyhow::Result<()> {
    let threads = cli.threads.map_or(0, |threads| threads.get().into());
    rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?;
    match cli.command {
        Command::Import(args) => args.run(),
        Command::Copy(args) => args.run(),
        Command::Fill(args) => args.run(),
        Command::Merge(args) => args.run(),
        Command::Edit(args) => args.run(),
        Command::Info(args) => args.run(),
        Command::Validate(args) => args.run(),
        Command::Convolve(args) => args.run(),
    }
}

fn main() -> ExitCode {
    match run(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::tell("error", format_args!("{error:#}"));
            ExitCode::FAILURE
        }
    }
}
