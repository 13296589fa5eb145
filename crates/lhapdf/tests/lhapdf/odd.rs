//! Sets that LHAPDF reads although they are odd, and sets in archives.

use std::io::Write;

use partongrid_lhapdf::{ConfidenceLevel, Member, Pid, Q2, SearchPath};
use partongrid_testkit::small::{member_text, write_set};
use partongrid_testkit::{assert_close, assert_says};

use crate::{member, set};

const X: &[f64] = &[0.01, 0.1, 0.3, 0.6, 1.0];
const BLOCKS: &[&[f64]] = &[&[1.0, 2.0, 5.0], &[5.0, 10.0, 50.0]];

/// Every interpolation is exact for it. The up quark is negative.
fn plane(pid: i32, x: f64, q2: f64) -> f64 {
    (if pid == 2 { -1.0 } else { 1.0 }) * (3.0 - x.max(1e-9).ln() + q2.ln())
}

#[track_caller]
fn assert_is_the_plane(member: &Member, oddity: &str) {
    for (pid, x, q2) in [(21, 0.05, 3.0), (2, 0.2, 24.0), (21, 0.35, 26.0), (2, 0.9, 900.0)] {
        assert_close(member.xfx(Pid::new(pid), x, Q2::new(q2)).unwrap(), plane(pid, x, q2), 1e-6);
    }
    match member.oddities() {
        [] => assert_eq!(oddity, ""),
        all => assert!(!oddity.is_empty() && all.len() == 1 && all[0].contains(oddity), "{all:?}"),
    }
}

#[test]
fn odd_keys_do_not_block_a_prediction() {
    let text = member_text("", X, BLOCKS, &[2, 21], plane);
    for (info, oddity) in [
        ("ForcePositive: true", "ForcePositive"),
        ("ForcePositive: false", ""),
        ("Particle: h+", "Particle"),
        ("XMin: low", "XMin"),
        ("Flavors: [1, 2, 21]", "Flavors"),
        ("Flavors: all", "Flavors"),
        ("NumMembers: many", "NumMembers"),
        ("MTop: none", "MTop"),
        ("MTop: 50\nQMax: 1000", "cut short"),
        ("SetDesc: fit: 68% CL\nAuthors: @us\nOrderQCD: 1", ""),
    ] {
        assert_is_the_plane(&member(info, &text).unwrap(), oddity);
    }
    assert_eq!(member("Particle: antiproton", &text).unwrap().particle(), Some(Pid::new(-2212)));
    let unlisted = member("Flavors: [21, 22]", &text).unwrap();
    assert_eq!(unlisted.xfx(Pid::new(2), 0.1, Q2::new(4.0)).unwrap(), 0.0);
}

#[test]
fn odd_knots_and_columns_are_read() {
    let with = |x: &[f64], blocks: &[&[f64]], pids: &[i32]| {
        member("", &member_text("", x, blocks, pids, plane)).unwrap()
    };
    assert_is_the_plane(&with(X, BLOCKS, &[0, 2, 21]), "");
    assert_is_the_plane(&with(&[0.01, 0.1, 0.3, 0.3, 0.6, 1.0, 1.0], BLOCKS, &[2, 21]), "twice");
    assert_is_the_plane(&with(&[0.0, 0.01, 0.1, 0.6, 1.0], BLOCKS, &[2, 21]), "x = 0");
    assert_is_the_plane(&with(X, &[&[1.0, 2.0, 5.0], &[4.999_999_5, 10.0, 50.0]], &[2, 21]), "");
    assert_is_the_plane(&with(X, &[&[1.0, 2.0, 5.0], &[4.0, 10.0, 50.0]], &[2, 21]), "overlap");
    assert_is_the_plane(&with(X, &[BLOCKS[0], &[5.0], BLOCKS[1], &[50.0]], &[2, 21]), "");
    let other_zero =
        member_text(
            "",
            X,
            BLOCKS,
            &[0, 2, 21],
            |pid, x, q2| if pid == 0 { 7.0 } else { plane(pid, x, q2) },
        );
    assert_is_the_plane(&member("", &other_zero).unwrap(), "columns that differ");

    let short = with(&[0.01, 0.1, 0.6, 0.95], BLOCKS, &[2, 21]);
    assert_is_the_plane(&short, "");
    assert_eq!(short.xfx(Pid::GLUON, 1.0, Q2::new(4.0)).unwrap(), 0.0);
}

/// The expected values are LHAPDF 6.5.5's.
#[test]
fn odd_couplings_are_those_of_lhapdf() {
    let text = member_text("", X, BLOCKS, &[21], plane);
    let at = |info: &str, q: f64| member(info, &text).unwrap().alphas().unwrap().at(Q2::from_q(q));
    let analytic = "AlphaS_Type: analytic\nAlphaS_Lambda4: 0.3\nAlphaS_Lambda5: 0.2\nAlphaS_OrderQCD: 2\nMCharm: 1.4";
    assert_close(at(&format!("{analytic}\nMBottom: 4.5\nMTop: 0"), 2.0), 0.2941848860007214, 1e-12);
    assert_close(at(&format!("{analytic}\nMBottom: 0\nMTop: 173"), 2.0), 0.2782770998372138, 1e-12);
    let table = "AlphaS_Type: ipol\nAlphaS_Qs: [1, 3, 10, 30, 100]\nAlphaS_Vals: [.nan, 0.25, 0.18, 0.14, 0.11]";
    assert_close(at(table, 20.0), 0.1528094894847057, 1e-12);
}

#[test]
fn a_hessian_member_without_a_partner_is_left_out() {
    let (_folder, set) =
        set("ErrorType: hessian", &vec![member_text("", X, BLOCKS, &[2, 21], plane); 4]);
    let set = set.unwrap();
    let found = set.uncertainty(&[10.0, 13.0, 8.0, 99.0], ConfidenceLevel::ONE_SIGMA).unwrap();
    assert_eq!((found.minus, found.plus), (2.0, 3.0));
    assert_is_the_plane(&set.member(0).unwrap(), "no partner");
}

#[test]
fn a_set_is_read_from_its_archive() {
    let folder = tempfile::tempdir().unwrap();
    let members = [|_, _, _| 1.0, plane]
        .map(|xfx: fn(i32, f64, f64) -> f64| member_text("", X, BLOCKS, &[2, 21], xfx));
    let unpacked = write_set(&folder.path().join("elsewhere"), "T", "", &members);
    let mut tar = tar::Builder::new(Vec::new());
    tar.append_dir_all("T", unpacked).unwrap();
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&tar.into_inner().unwrap()).unwrap();
    let (whole, path) = (encoder.finish().unwrap(), folder.path().join("T.tar.gz"));
    std::fs::write(&path, &whole).unwrap();

    let search = SearchPath::new([folder.path()]);
    for name in ["T/1", "T.tar.gz/1", &format!("{}/1", path.display())] {
        let (set, number) = search.find(name).unwrap();
        assert_is_the_plane(&set.member(number.unwrap()).unwrap(), "");
    }
    for (bytes, message) in
        [(&whole[..whole.len() - 5], "cut short"), (b"<!DOCTYPE html>", "HTML page")]
    {
        std::fs::write(&path, bytes).unwrap();
        assert_says(search.find("T").unwrap_err(), &["T.tar.gz", message]);
    }
}
