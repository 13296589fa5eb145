//! Making FK tables: with an archive beside PineAPPL, and with our own solver.

use std::fs;

use crate::commands::{gridtool, succeed};
use crate::measure::{Figures, print_heading, print_row, race, watch};
use crate::{SET, Setting};

/// Each grid with its archive, and the factor on μF that the archive is for.
const ARCHIVES: [(&str, &str, &str); 5] = [
    ("grids/ATLAS_WP_7TEV", "ATLAS_WP_7TEV_nnlo_v0.14", "1"),
    ("grids/DYE866R_D_NNLO", "DYE866R_D_lo_xif2", "2"),
    ("eko/HERA_CC_318GEV_EM_SIGMARED", "HERA_CC_318GEV_EM_nlo", "1"),
    ("grids/LHCB_DY_7TEV", "LHCB_DY_13TEV_DIMUON", "1"),
    ("grids/LHCB_WP_7TEV_opt", "LHCB_WP_7TEV_nnlo", "1"),
];

pub(crate) fn run(setting: &Setting) {
    let Some(peer) = setting.corpus.peer() else { return };
    let [grid, ours, theirs] = ["optimised.pineappl.lz4", "fk.pgrid", "fk.pineappl.lz4"]
        .map(|name| setting.folder.path().join(name));
    let (corpus, mut figures) = (setting.corpus.folder(), Figures::default());
    for (name, archive, xif) in ARCHIVES {
        // PineAPPL needs an operator even at the nodes without weights, unless they are taken out first.
        fs::remove_file(&grid).ok();
        let original = corpus.join(format!("{name}.pineappl.lz4"));
        succeed(
            peer.command(setting.corpus.pdfs())
                .args(["write", "--optimize"])
                .args([&original, &grid]),
        );
        let archive = corpus.join(format!("eko/{archive}.tar"));

        let mut their_command = peer.command(setting.corpus.pdfs());
        their_command.arg("evolve").args([&grid, &archive, &theirs]).args([
            SET,
            "--accuracy",
            "1e9",
            "--xif",
            xif,
        ]);
        let mut our_command = gridtool(setting, "evolve");
        our_command
            .arg(&grid)
            .arg("--eko")
            .arg(&archive)
            .arg("-o")
            .arg(&ours)
            .args(["--alphas", SET, "--force", "--xif", xif]);
        let mut their_run = || {
            fs::remove_file(&theirs).ok();
            succeed(&mut their_command);
        };
        let [theirs, ours] = race([&mut their_run, &mut || succeed(&mut our_command)]);
        let name = name.rsplit('/').next().unwrap();
        let [their_library, on_one, on_two] =
            crate::operators::race_with(setting, &grid, &archive, xif.parse().unwrap());
        figures.add(name, "applying, ms", 1e3 * on_two);
        figures.add(name, "ratio", their_library / on_two);
        figures.add(name, "on one thread", their_library / on_one);
        figures.add(name, "the command, ms", 1e3 * ours);
        figures.add(name, "its ratio", theirs / ours);
    }
    figures.print();

    print_heading("grid", &["exact, s", "MiB", "truncated, s", "MiB"]);
    for sample in &setting.samples {
        let figures = [("CT18NNLO", "2"), (SET, "1.65")].map(|(set, q0)| {
            let mut command = gridtool(setting, "evolve");
            watch(
                command
                    .arg(&sample.ours)
                    .args(["--like", set, "--q0", q0, "--force", "-o"])
                    .arg(&ours),
            )
        });
        print_row(sample.name, figures.into_iter().flatten());
    }
}
