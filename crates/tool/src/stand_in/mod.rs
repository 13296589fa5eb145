//! The command `pineappl`, which this program is when it is started under that name.
//!
//! It has the syntax and the output of PineAPPL 1.4 for what generators and their scripts call.

mod convolve;
mod evolve;
mod merge;
mod read;
mod rescue;
mod table;
mod write;

use std::ffi::OsString;
use std::path::Path;

use anyhow::ensure;
use clap::{Parser, Subcommand};
use partongrid::stand_in::StandIn;

use crate::arguments::usage;
use crate::output::{print, tell, telling};

/// The version whose behaviour this command has.
const VERSION: &str = "1.4.2";

/// PineAPPL's other subcommands, also those of earlier versions, and what to use in their place.
const OTHERS: &[(&str, &str)] = &[
    ("analyze", "`gridtool orders --channels`"),
    ("channels", "`gridtool channels`"),
    ("diff", "`gridtool diff`"),
    ("export", "`gridtool export`"),
    ("import", "`gridtool import`"),
    ("info", "`gridtool info`"),
    ("obl", "`gridtool info`"),
    ("optimize", "`pineappl write --optimize`, or `gridtool edit --fold-beams --shrink`"),
    ("orders", "`gridtool orders`"),
    ("pdfunc", "`gridtool uncert`"),
    ("plot", "`gridtool plot`"),
    ("pull", "`gridtool pull`"),
    ("remap", "`pineappl write --set-bins`, or `gridtool edit --set-edges`"),
    ("set", "`pineappl write --set-key-value`, or `gridtool edit --set-key`"),
    ("subgrids", "`gridtool info --nodes` or `gridtool info --sizes`"),
    ("uncert", "`gridtool uncert`"),
];

/// partongrid, standing in for the command line of PineAPPL 1.4
///
/// It reads PineAPPL files and partongrid grids. For all that is not listed here, use gridtool.
#[derive(Parser)]
#[command(name = "pineappl", max_term_width = 100, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    sets: convolve::SetOptions,
    /// Print the version of PineAPPL that this stands in for
    #[arg(short = 'V', long)]
    version: bool,
}

#[derive(Subcommand)]
enum Command {
    #[command(alias = "convolute")]
    Convolve(convolve::Args),
    Evolve(evolve::Args),
    Merge(merge::Args),
    Read(read::Args),
    Write(write::Args),
    #[command(external_subcommand)]
    Other(Vec<OsString>),
}

/// Whether a program that was started as `name` is to stand in for PineAPPL.
pub(crate) fn is_called_by(name: &OsString) -> bool {
    Path::new(name).file_stem().is_some_and(|stem| stem == "pineappl")
}

pub(crate) fn run(arguments: Vec<OsString>) -> anyhow::Result<()> {
    let cli = Cli::parse_from(arguments);
    match cli.command {
        _ if cli.version => {
            let own = env!("CARGO_PKG_VERSION");
            tell("note", format_args!("this is partongrid {own}, standing in for PineAPPL"));
            print(&format!("pineappl {VERSION}\n"))
        }
        Some(Command::Convolve(args)) => args.run(&cli.sets),
        Some(Command::Evolve(args)) => args.run(&cli.sets),
        Some(Command::Merge(args)) => args.run(),
        Some(Command::Read(args)) => args.run(),
        Some(Command::Write(args)) => args.run(),
        Some(Command::Other(words)) => Err(point_elsewhere(&words[0].to_string_lossy())),
        None => Err(usage("a subcommand is needed; `pineappl --help` lists them")),
    }
}

fn point_elsewhere(subcommand: &str) -> anyhow::Error {
    let remedy = match OTHERS.iter().find(|(theirs, _)| *theirs == subcommand) {
        Some((_, ours)) => format!("for `{subcommand}`, use {ours}"),
        None => format!("there is no `{subcommand}`, and `gridtool --help` lists our own commands"),
    };
    usage(format!(
        "this is partongrid, which stands in for PineAPPL's convolve, evolve, merge, read and write; {remedy}"
    ))
}

fn open(path: &Path) -> anyhow::Result<StandIn> {
    Ok(telling(|warnings| StandIn::read(path, warnings))?)
}

/// Fails before the work if the result could not be written: PineAPPL never replaces a file.
fn check_output(path: &Path) -> anyhow::Result<()> {
    ensure!(path.symlink_metadata().is_err(), "{} already exists", path.display());
    Ok(())
}

fn save(grid: StandIn, path: &Path) -> anyhow::Result<()> {
    Ok(telling(|warnings| grid.write(path, false, warnings))?)
}
