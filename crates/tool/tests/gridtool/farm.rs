//! What goes wrong with the jobs on a farm does not pass in silence.

use partongrid_testkit::{assert_close, assert_says, column};

use crate::Desk;

#[test]
fn the_events_of_a_killed_job_do_not_pass_in_silence() {
    let desk = Desk::new();
    let setup = "convolutions = [{ particle = 2212 }]\norders = ['a2']\nchannels = ['(2)']\n";
    desk.put("s.toml", &format!("{setup}observables = [{{ edges = [0, 1] }}]"));
    let fill = |rows: usize, last: &str| {
        let whole = "0.5,200,0.1,1.5e-06\n".repeat(rows);
        desk.put("e.csv", &format!("obs1,q2,x1,weight\n{whole}0.5,200,0.1,{last}"));
        let run = desk.run("fill s.toml e.csv -fo o.pgrid");
        (run.status, run.stderr)
    };
    for (rows, last) in [(0, "1.5"), (3, "2.5e-06"), (50, "1.5\n"), (50, "1.5e-06\r")] {
        assert_eq!(fill(rows, last), (Some(0), String::new()));
    }
    for (rows, last, status, said) in [
        (3, "1.5", 0, "e.csv has no line end"),
        (50, "1.5e-06", 0, "e.csv has no line end"),
        (50, "1.5", 1, "e.csv, line 52: the file seems cut short"),
        (50, "1.5e-0", 1, "cut short"),
    ] {
        let found = fill(rows, last);
        assert_eq!(found.0, Some(status));
        assert_says(found.1, &[said]);
    }
}

#[test]
fn a_sum_of_runs_warns_unless_it_is_asked_for() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid b.pgrid --scale 2");
    desk.stdout("edit a.pgrid c.pgrid --scale 3");
    let merge = "merge a.pgrid b.pgrid c.pgrid -fo out.pgrid";
    assert_says(desk.run(merge).stderr, &["added up 3 grids", "--average"]);
    for (option, expected) in [("--sum", 15.0), ("--average", 5.0)] {
        desk.stdout(&format!("{merge} {option}"));
        let csv = desk.stdout("convolve out.pgrid Example --format csv");
        assert_close(column(&csv, "value")[1], expected, 1e-12);
    }
}

#[test]
fn numbers_of_events_as_weights_need_an_average_and_all_runs_one() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid b.pgrid --scale 2");
    desk.stdout("edit a.pgrid c.pgrid --scale 3");
    let list =
        |header: &str| desk.put("l.csv", &format!("{header}a.pgrid,10\nb.pgrid,10\nc.pgrid,20\n"));
    list("grid,weight\n");
    assert_says(desk.run("merge --list l.csv -o sum.pgrid").stderr, &["--average"]);
    desk.stdout("merge a.pgrid b.pgrid c.pgrid --weights 0.25,0.25,0.5 -o shares.pgrid");
    desk.stdout("merge a.pgrid b.pgrid c.pgrid --weights 0,1,0 -o one.pgrid");
    assert_says(
        desk.failure(1, "merge a.pgrid b.pgrid --weights 0,0 -o o.pgrid"),
        &["weight zero"],
    );
    desk.stdout("merge --list l.csv --average -o mean.pgrid");
    desk.stdout("diff shares.pgrid mean.pgrid");
    let said = desk.failure(1, "merge a.pgrid --list l.csv --average -o o.pgrid");
    assert_says(said, &["a.pgrid has none"]);
    for header in ["", "grid,events\n", "file,weight\n"] {
        list(header);
        assert_says(desk.failure(1, "merge --list l.csv -o o.pgrid"), &["l.csv", "grid,weight"]);
    }
}

#[test]
fn the_closure_test_warns_if_all_bins_are_off_one_way() {
    let desk = Desk::new();
    let said = |results: &str| {
        desk.put("mc.csv", &format!("reference,error\n{results}"));
        desk.stdout("edit a.pgrid r.pgrid -f --set-reference mc.csv");
        desk.stdout("validate r.pgrid --pdf Example")
    };
    assert_says(said("75.8,1\n2.25,0.1\n"), &["together they are +3.5 errors off"]);
    assert!(!said("75.8,1\n2.75,0.1\n").contains("together"));
    desk.put("both.csv", "value,reference,error\n1,2,1\n1,2,1\n");
    assert_says(desk.failure(1, "edit a.pgrid b.pgrid --set-reference both.csv"), &["only one"]);
    assert_says(desk.run("validate a.pgrid --pdf").stdout, &["--set-reference"]);
}
