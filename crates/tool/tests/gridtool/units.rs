//! A unit stays true through an edit, or a warning says that it may not be.

use partongrid_format::Grid;
use partongrid_testkit::assert_says;

use crate::Desk;

#[test]
fn a_unit_is_the_same_as_a_label_and_as_a_key() {
    let desk = Desk::new();
    desk.stdout("edit a.pgrid fb.pgrid --set-unit value=pb --set-key y_unit=fb");
    assert_says(desk.stdout("convolve fb.pgrid Example"), &["[fb]"]);
    desk.stdout("edit fb.pgrid nb.pgrid --set-unit value=nb");
    assert_eq!(desk.stdout("info nb.pgrid --get y_unit").trim(), "nb");
    desk.run("edit a.pgrid two.pgrid --set-key x1_unit=TeV --set-edges 0,1,2;0,5");
    assert_says(desk.failure(1, "info two.pgrid --get x1_unit"), &["x1_unit"]);
    assert_eq!(Grid::read(desk.path("two.pgrid")).unwrap().header().observable_count(), 2);
}

#[test]
fn an_integrated_value_keeps_what_is_known_of_its_unit() {
    let desk = Desk::new();
    for (edit, expected) in [
        ("--set-unit 1=GeV --set-unit value=pb/GeV", "pb"),
        ("--set-unit 1= --set-unit value=fb", "fb"),
        ("--set-unit 1=GeV --set-unit value=fb --set-norms 1,1", "fb"),
        ("--set-edges 0,2,3;0,5 --set-unit 1=GeV --set-unit 2=GeV --set-unit value=pb/GeV^2", "pb"),
        ("--set-unit 1=TeV --set-unit value=pb/GeV", "pb/GeV × norm"),
        ("--set-unit value=pb*GeV^-1", "pb*GeV^-1 × norm"),
        ("--set-unit 1=GeV --set-unit value=pb/GeV --scale-norms 2", "pb/GeV × norm"),
    ] {
        assert_eq!(desk.run(&format!("edit a.pgrid b.pgrid -f {edit}")).status, Some(0));
        assert_says(desk.stdout("convolve b.pgrid Example -i"), &[&format!("[{expected}]")]);
    }
}

#[test]
fn a_value_that_is_no_longer_differential_loses_that_unit() {
    let desk = Desk::new();
    for (own, value, expected) in [
        ("GeV", "pb/GeV", Some("pb")),
        ("GeV", "pb/GeV^2", Some("pb/GeV")),
        ("GeV", "pb/GeV/TeV", Some("pb/TeV")),
        ("", "pb/GeV", Some("pb/GeV")),
        ("TeV", "pb/GeV", None),
    ] {
        let labels = format!("--set-unit 1={own} --set-key y_unit={value} --set-key y_label=dsig");
        let run = desk.run(&format!("edit a.pgrid b.pgrid -f {labels} --divide-norms 1"));
        assert_says(run.stderr, &["the name of the value, \"dsig\""]);
        let header = Grid::read(desk.path("b.pgrid")).unwrap().header().clone();
        let label = &header.descriptor.labels.value;
        assert_eq!((label.name.as_deref(), label.unit.as_deref()), (None, expected));
        let key = |key: &str| header.metadata.get(key).map(String::as_str);
        assert_eq!((key("y_label"), key("y_unit")), (None, expected));
    }
    desk.stdout("edit a.pgrid b.pgrid -f --set-unit value=pb*GeV^-1");
    assert_says(
        desk.run("edit b.pgrid c.pgrid --divide-norms 1").stderr,
        &["the unit of the value"],
    );
    for edit in ["--set-norms 1,1", "--set-edges 0,5,6"] {
        assert_says(desk.run(&format!("edit b.pgrid c.pgrid -f {edit}")).stderr, &["is still"]);
        desk.stdout(&format!("edit b.pgrid c.pgrid -f --set-unit value=pb {edit}"));
    }
    desk.stdout("edit b.pgrid c.pgrid -f --scale-norms 2");
}
