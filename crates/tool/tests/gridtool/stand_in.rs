//! The command `pineappl`, on toys and by itself. `stand_in_peer.rs` compares it with the real one.

use std::fs;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use partongrid_testkit::{assert_says, column, files_in};

use crate::{Desk, Run};

/// The program under PineAPPL's name, in the desk's folder.
pub(crate) fn stand_in(desk: &Desk) -> Command {
    let mut command = desk.command("");
    command.arg0("/usr/local/bin/pineappl");
    command
}

fn pineappl(desk: &Desk, line: &str) -> Run {
    stand_in(desk).args(line.split_whitespace()).output().unwrap().into()
}

/// A desk with the worked example in the folders of three jobs, as MadGraph leaves them.
fn jobs() -> (Desk, &'static str) {
    let desk = Desk::new();
    for job in ["P0/G1", "P0/G2", "P1/G1"] {
        fs::create_dir_all(desk.path(job)).unwrap();
        desk.stdout(&format!("export a.pgrid {job}/grid.pineappl"));
    }
    (desk, "P0/G1/grid.pineappl P0/G2/grid.pineappl P1/G1/grid.pineappl")
}

fn delete_jobs(desk: &Desk, jobs: &str) {
    jobs.split(' ').for_each(|job| drop(fs::remove_file(desk.path(job))));
}

#[test]
fn the_version_is_pineappls_and_other_subcommands_name_ours() {
    let desk = Desk::new();
    let run = pineappl(&desk, "--version");
    assert_eq!((run.status, run.stdout.as_str()), (Some(0), "pineappl 1.4.2\n"));
    assert_says(run.stderr, &["partongrid"]);
    for (line, ours) in [
        ("uncert --conv-fun a.pgrid Example", "`gridtool uncert`"),
        ("--force-positive plot a.pgrid Example", "`gridtool plot`"),
        ("remap a b 0,1", "`gridtool edit --set-edges`"),
        ("frobnicate", "`gridtool --help`"),
    ] {
        let run = pineappl(&desk, line);
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""));
        assert_says(run.stderr, &[ours]);
    }
}

#[test]
fn a_merge_that_succeeds_leaves_only_its_result() {
    let (desk, jobs) = jobs();
    let count = || fs::read_dir(desk.path("")).unwrap().count();
    let before = count();
    assert_eq!(pineappl(&desk, &format!("merge sum.pineappl {jobs}")).status, Some(0));
    assert_eq!((count(), files_in(&desk.path("P0/G1")).len()), (before + 1, 1));
    let values = column(&desk.stdout("convolve sum.pineappl Example --format csv"), "value");
    assert!((values[0] - 3.0 * 78.3).abs() < 1e-11 && (values[1] - 7.5).abs() < 1e-12);
}

#[test]
fn the_jobs_survive_a_merge_that_fails_and_their_deletion() {
    let (desk, jobs) = jobs();
    let good = fs::read(desk.path("P0/G1/grid.pineappl")).unwrap();
    fs::write(desk.path("P0/G2/grid.pineappl"), &good[..good.len() / 2]).unwrap();
    // A link would be of no use once its target is gone.
    fs::rename(desk.path("P1/G1/grid.pineappl"), desk.path("P1/G1/real")).unwrap();
    std::os::unix::fs::symlink("real", desk.path("P1/G1/grid.pineappl")).unwrap();

    for folder in ["sum.pineappl.unmerged", "sum.pineappl.unmerged-2"] {
        let run = pineappl(&desk, &format!("merge sum.pineappl {jobs} missing.pineappl"));
        assert_eq!(run.status, Some(1));
        assert_says(
            run.stderr,
            &["P0/G2/grid.pineappl", "cut short", &format!("folder {folder}\n")],
        );
    }
    delete_jobs(&desk, &format!("{jobs} P1/G1/real"));
    assert!(!desk.path("sum.pineappl").exists());
    let kept = files_in(&desk.path("sum.pineappl.unmerged"));
    let names = ["1-P0-G1-grid.pineappl", "2-P0-G2-grid.pineappl", "3-P1-G1-real"];
    assert_eq!(Vec::from_iter(kept.keys()), names);
    assert!(kept[names[0]] == good && kept[names[2]] == good);
}

#[test]
fn the_jobs_survive_where_the_output_cannot_be_written() {
    let (desk, jobs) = jobs();
    desk.put("old.pineappl", "an earlier result");
    assert_says(pineappl(&desk, &format!("merge old.pineappl {jobs}")).stderr, &["already exists"]);
    assert_eq!(fs::read_to_string(desk.path("old.pineappl")).unwrap(), "an earlier result");
    assert_eq!(files_in(&desk.path("old.pineappl.unmerged")).len(), 3);

    let run = pineappl(&desk, &format!("merge nowhere/sum.pineappl {jobs} a.pgrid"));
    delete_jobs(&desk, jobs);
    for kept in jobs.split(' ').chain(["a.pgrid"]).map(|job| format!("{job}.unmerged")) {
        assert_says(&run.stderr, &[&kept]);
        assert_eq!(
            column(&desk.stdout(&format!("convolve {kept} Example --format csv")), "value")[1],
            2.5
        );
    }
}

#[test]
fn the_jobs_survive_a_merge_that_is_killed() {
    let (desk, jobs) = jobs();
    let mut command = Command::new("sh");
    let script = "ln -s \"$0\" pineappl; ulimit -f 0; exec ./pineappl merge sum.pineappl \"$@\"";
    command.args(["-c", script, env!("CARGO_BIN_EXE_gridtool")]).args(jobs.split(' '));
    let status = command.current_dir(desk.path("")).stderr(Stdio::null()).status().unwrap();
    assert_eq!(status.code(), None, "the limit on the size of files kills it");
    delete_jobs(&desk, jobs);
    assert_eq!(files_in(&desk.path("sum.pineappl.unmerged")).len(), 3);
}

#[test]
fn a_wrong_operation_is_named_and_writes_nothing() {
    let desk = Desk::new();
    for (operation, said) in [
        ("--cc 2", "--cc: the grid has 2 convolutions"),
        ("--scale nan", "not a number"),
        ("--scale-by-order 1,2", "five factors"),
        ("--merge-bins 1-2", "no bins 1-2"),
        ("--merge-bins 0-1,1", "share bins"),
        ("--div-bin-norm-dims 1", "no observable 1"),
        ("--set-bins 0,1", "1 new bins for the 2"),
        ("--set-bins 0,1|1,2", "first observable"),
        ("--set-bins 0,1,2:5", "at least two edges"),
        ("--set-bins 0,1,2,3;0,1|0,2", "2 lists of edges for 3 slices"),
        ("--rewrite-channel 0 1*(2)", "--rewrite-channel"),
        ("--rotate-pid-basis flavour", "PDG or EVOL"),
        ("--optimize-fk-table Nf4Ind", "not an FK table"),
        ("--set-key-file card none.txt", "none.txt"),
    ] {
        let run = pineappl(&desk, &format!("write a.pgrid b.pineappl {operation}"));
        assert_eq!(run.status, Some(1), "{operation}");
        assert_says(run.stderr, &["a.pgrid", said]);
        assert!(!desk.path("b.pineappl").exists());
    }
}

#[test]
fn slices_have_edges_of_their_own_in_gridtool_too() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid b.pgrid --set-edges 0,1,3;10,20,50:1|1:");
    let bins = desk.stdout("info b.pgrid --bins --format csv");
    assert_eq!([column(&bins, "low2"), column(&bins, "norm")], [[10.0, 20.0], [10.0, 60.0]]);
    assert_says(
        desk.failure(2, "edit a.pgrid c.pgrid --set-edges 0,1,2;0,1|0,2|0,3"),
        &["3 lists"],
    );
}
