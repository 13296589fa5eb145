//! Made-up FK tables against closed forms. A weight multiplies x·f.

use partongrid::format::Basis;
use partongrid_testkit::packing::{gzip, tar};
use partongrid_testkit::{assert_says, repository};

use crate::{Ask, open};

fn toy() -> String {
    std::fs::read_to_string(repository("testdata/foreign/FK_TOY.dat")).unwrap()
}

/// The gluon is Q², u is 5 and d̄ is 1, so that T3 is 4 and Σ is 6.
fn ask() -> Ask {
    Ask::new().f(|pid, _, q2| {
        [(21, q2), (2, 5.0), (-1, 1.0)]
            .into_iter()
            .find(|own| own.0 == pid)
            .map_or(0.0, |own| own.1)
    })
}

#[test]
fn a_table_is_read_plain_or_from_its_archive() {
    let text = toy();
    let packed = gzip(&tar(&[("/home/someone/FK_TOY.dat", text.as_bytes())]));
    for bytes in
        [text.clone().into(), text.replace('\n', "\r\n").into(), gzip(text.as_bytes()), packed]
    {
        let grid = open(bytes).unwrap();
        let expected = [3.0 * 0.1 * 4.0 + 2.0 * 0.5 * 4.0, 7.0 * 0.5 * 4.0];
        assert_eq!((ask().gives(&grid, &expected), grid.warnings()), (String::new(), &[][..]));
        assert_eq!((grid.basis(), grid.foreign_format()), (Basis::Evolution, Some("FastKernel")));
        assert_says(
            &ask().at(1.0, 2.0).predictions(&grid).unwrap().warnings()[0],
            &["built into the weights"],
        );
    }
}

#[test]
fn a_hadronic_table_has_the_second_flavour_fastest() {
    let column =
        |value: &str| String::from_iter((0..196).map(|at| if at == 14 + 2 { value } else { " 0" }));
    let head = toy()
        .replace("HADRONIC: 0", "HADRONIC: 1")
        .replace("0 0 1 0 0 0 0 0 0 1 0 0 0 0", &column(" 1"));
    let text = format!("{}1 0 1 {}\n", &head[..head.find("0\t").unwrap()], column(" 3"));
    // Σ at x = 0.1, and the gluon at x = 0.5.
    let f = |pid, x, _| {
        [(2, x), (21, 1.0)].into_iter().find(|own| own.0 == pid).map_or(0.0, |own| own.1)
    };
    Ask::new().f(f).gives(&open(text).unwrap(), &[0.0, 3.0 * 0.01 * 0.5]);
}

#[test]
fn doubtful_tables_warn_and_damaged_ones_are_refused() {
    let text = toy();
    let last_row = text.trim_end().rfind('\n').unwrap() + 1;
    for (text, words) in [
        (text.replace("0 0 1 0 0 0 0 0 0 1", "0 0 1 0 0 0 0 0 0 0"), "FlavourMap switches off"),
        (text[..last_row].to_owned(), "no weights from point 1 on"),
        (text.trim_end().to_owned(), "no line end"),
    ] {
        assert_says(open(text).unwrap().warnings().concat(), &[words]);
    }
    for (text, words) in [
        (text.replace("NX: 2", "NX: 3"), "NX is 3"),
        (text.replace("NDATA: 2", "NDATA: 1"), "line 20: 1 is none of the 1 points"),
        (text.replace("NDATA: 2", "NDATA: 2000000000"), "between 1 and 1000000"),
        (text.replace("*Q0: 2\n", ""), "Q0"),
        (text.replace("\t7\t", "\tnan\t"), "column 5"),
        (text[..text.len() - 5].to_owned(), "14 numbers, where 16"),
        (text.clone() + &text[last_row..], "second row"),
        (text[..200].to_owned(), "cut short"),
        ("# COMPOUND FK\nFK: FK_A.dat\nOP: RATIO\n".to_owned(), "COMPOUND"),
    ] {
        assert_says(open(text).unwrap_err(), &["toy", words]);
    }
}
