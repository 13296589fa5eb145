//! The files that `plot` writes. What they show is tested with the library.

use std::fs;

use partongrid_format::Bin;
use partongrid_testkit::{assert_says, small};

use crate::Desk;

#[test]
fn the_name_chooses_the_format_and_nothing_is_replaced_unasked() {
    let desk = Desk::new();
    for (file, start) in [("p.svg", &b"<svg"[..]), ("p.PNG", b"\x89PNG"), ("p.pdf", b"%PDF")] {
        assert_eq!(desk.stdout(&format!("plot a.pgrid Example -o {file}")), format!("{file}\n"));
        assert!(fs::read(desk.path(file)).unwrap().starts_with(start));
    }
    fs::write(desk.path("a.pdf"), "a paper").unwrap();
    assert_says(desk.failure(1, "plot a.pgrid Example"), &["a.pdf already exists", "--force"]);
    assert_eq!(desk.stdout("plot a.pgrid/ Example --force --format csv"), "file\na.pdf\n");
    desk.failure(2, "plot a.pgrid Example -o p.gif");
    assert_says(desk.failure(1, "plot a.pgrid Example -o no/p.svg"), &["cannot write no/p.svg"]);
    assert_says(desk.failure(1, "plot a.pgrid Example -o q.svg --panels ew"), &["no electroweak"]);
}

#[test]
fn each_slice_has_a_file_or_a_page() {
    let (desk, mut parts) = (Desk::new(), small::parts(&[2212], &[&[21]]));
    parts.bins = Bin::lattice(&[vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 2.0, 3.0]]).unwrap();
    desk.store("two.pgrid", &small::grid(parts, &[([0, 0, 0], &[100.0], &[0.5], 1.0)]));
    assert_eq!(desk.stdout("plot two.pgrid Example -o s.svg"), "s-1.svg\ns-2.svg\n");
    assert_eq!(
        desk.stdout("plot two.pgrid Example -o t.png --along 1"),
        "t-1.png\nt-2.png\nt-3.png\n"
    );
    assert_eq!(desk.stdout("plot two.pgrid Example"), "two.pdf\n");
    assert_says(String::from_utf8_lossy(&fs::read(desk.path("two.pdf")).unwrap()), &["/Count 2"]);
}

#[test]
fn a_set_without_its_members_is_drawn_without_a_band() {
    let desk = Desk::new();
    fs::remove_file(desk.path("sets/Example/Example_0001.dat")).unwrap();
    let run = desk.run("plot a.pgrid Example");
    assert_eq!(run.status, Some(0));
    assert_says(run.stderr, &["without its uncertainty", "Example_0001.dat"]);
    assert_says(desk.failure(1, "plot a.pgrid Example -f --panels pdf"), &["Example_0001.dat"]);
}
