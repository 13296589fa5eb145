//! The files that `plot` writes. What they show is tested with the library.

use std::fs;

use partongrid_format::{Bin, Order};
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
    parts.orders = vec![Order::new(0, 2)];
    desk.store("two.pgrid", &small::grid(parts, &[([0, 0, 0], &[100.0], &[0.5], 1.0)]));
    assert_eq!(desk.stdout("plot two.pgrid Example -o s.svg"), "s-1.svg\ns-2.svg\n");
    assert_eq!(
        desk.stdout("plot two.pgrid Example -o t.png --along 1"),
        "t-1.png\nt-2.png\nt-3.png\n"
    );
    assert_eq!(desk.stdout("plot two.pgrid Example"), "two.pdf\n");
    assert_says(String::from_utf8_lossy(&fs::read(desk.path("two.pdf")).unwrap()), &["/Count 2"]);

    let run = desk.run("plot two.pgrid Example -fo t.png");
    assert_eq!(run.stdout, "t-1.png\nt-2.png\n");
    assert_says(run.stderr, &["not of this plot", "t-3.png"]);
    assert!(desk.path("t-3.png").exists());
}

#[test]
fn many_files_and_unknown_tex_draw_a_warning() {
    let (desk, mut parts) = (Desk::new(), small::parts(&[2212], &[&[21]]));
    parts.bins = Bin::lattice(&[vec![0.0, 1.0, 2.0], (0..12).map(f64::from).collect()]).unwrap();
    desk.store("many.pgrid", &small::grid(parts, &[([0, 0, 0], &[100.0], &[0.5], 1.0)]));
    let said = desk.run("plot many.pgrid Example -o m.svg --along 1 --scales 1").stderr;
    assert_says(said, &["wrote 11 files", ".pdf"]);
    desk.stdout(r"plot a.pgrid Example -o a.svg --title $\alpha_s$");
    let said = desk.run(r"plot a.pgrid Example -fo a.svg --title $\slashed{E}$").stderr;
    assert_says(said, &["slashed", "drawn as it stands"]);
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
