use std::fs;

use partongrid_lhapdf::{Member, Pid, Q2};
use partongrid_testkit::small::{constant_alphas, member_text, simple_member};
use partongrid_testkit::{assert_close, assert_says};

use crate::{member, set};

/// Linear in ln x and in ln Q², so that interpolation is exact.
fn plane(pid: i32, x: f64, q2: f64) -> f64 {
    f64::from(pid) * (1.0 - x.ln()) * (q2.ln() - 1.0)
}

fn gluon(member: &Member, x: f64, q2: f64) -> f64 {
    member.xfx(Pid::GLUON, x, Q2::new(q2)).unwrap()
}

#[test]
fn a_plane_is_interpolated_exactly_and_absent_partons_are_zero() {
    let member = member("", &simple_member("", plane)).unwrap();
    for (x, q2) in [(1e-3, 4.0), (0.002, 5.0), (0.2, 300.0), (0.9, 9e5), (1.0, 1e6)] {
        assert_close(gluon(&member, x, q2), plane(21, x, q2), 1e-14);
        assert_close(member.xfx(Pid::new(-2), x, Q2::new(q2)).unwrap(), plane(-2, x, q2), 1e-14);
        assert_eq!(member.xfx(Pid::new(0), x, Q2::new(q2)).unwrap(), gluon(&member, x, q2));
        assert_eq!(member.xfx(Pid::PHOTON, x, Q2::new(q2)).unwrap(), 0.0);
    }
    for (x, q2) in [(0.0, 10.0), (1.1, 10.0), (f64::NAN, 10.0), (0.5, -1.0), (0.5, f64::INFINITY)] {
        assert_says(member.xfx(Pid::GLUON, x, Q2::new(q2)).unwrap_err(), &["T/0", "unphysical"]);
    }
}

#[test]
fn a_power_law_is_continued_as_one() {
    let power = |_, x: f64, q2: f64| x.powf(-0.3) * q2.powf(0.1);
    let member = member("", &simple_member("", power)).unwrap();
    for (x, q2) in [(1e-7, 400.0), (0.1, 1e9), (1e-7, 1e9)] {
        assert_close(gluon(&member, x, q2), power(21, x, q2), 1e-13);
    }
}

#[test]
fn a_member_overrides_its_set() {
    let members = [
        simple_member("", plane),
        simple_member(&format!("ForcePositive: 2\n{}", constant_alphas(0.116)), plane),
    ];
    let (_folder, set) = set(&format!("ForcePositive: 1\n{}", constant_alphas(0.118)), &members);
    for (member, (floor, alphas)) in
        set.unwrap().members().unwrap().iter().zip([(0.0, 0.118), (1e-10, 0.116)])
    {
        assert_eq!(member.xfx(Pid::new(-2), 0.1, Q2::new(100.0)).unwrap(), floor);
        assert_eq!(member.xfx(Pid::PHOTON, 0.1, Q2::new(100.0)).unwrap(), 0.0);
        assert_close(member.alphas().unwrap().at(Q2::new(50.0)), alphas, 1e-15);
    }
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    let info = format!(
        "SetDesc: 'by Müller'\nErrorType: symmHessian\nFlavors: [-2, 2, 0]\n{}",
        constant_alphas(0.118)
    );
    let text = member_text(
        "PdfType: central\n",
        &[1e-3, 1e-2, 0.1, 1.0],
        &[&[2.0, 3.0, 5.0], &[5.0, 20.0, 100.0]],
        &[-2, 2, 21],
        plane,
    );
    type Change = fn(&str) -> Vec<u8>;
    let changes: [Change; 11] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| text.replace("---", "  ---  ").into(),
        |text| text.lines().map(|line| format!(" {line} \n")).collect::<String>().into(),
        |text| text.replace('\n', "\n\n# a comment\n").into(),
        |text| text.replace(' ', "\t").trim_end().into(),
        |text| text.replace("e-", "D-").replace("e0", "d+00").into(),
        |text| format!("---\n{text}\n\x1a").into(),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let (folder, set) = set(&info, std::slice::from_ref(&text));
        let clean = set.unwrap().member(0).unwrap();
        for file in ["T/T.info", "T/T_0000.dat"].map(|file| folder.path().join(file)) {
            fs::write(&file, change(&fs::read_to_string(&file).unwrap())).unwrap();
        }
        let read = Member::open(folder.path().join("T").to_str().unwrap())
            .unwrap_or_else(|error| panic!("{index}: {error}"));
        assert_eq!(
            (gluon(&read, 0.03, 10.0), gluon(&read, 0.5, 900.0)),
            (gluon(&clean, 0.03, 10.0), gluon(&clean, 0.5, 900.0))
        );
        assert_close(read.alphas().unwrap().at(Q2::new(50.0)), 0.118, 1e-15);
        assert_eq!((read.particle(), read.entry("PdfType")), (None, Some("central")));
    }
}

#[test]
fn a_broken_member_is_refused_with_its_file_and_line() {
    let text = member_text("", &[0.1, 1.0], &[&[2.0, 5.0], &[5.0, 9.0]], &[2, 21], |_, _, _| 0.5);
    let with_line = |number: usize, new: &str| {
        let lines = text
            .lines()
            .enumerate()
            .map(|(index, line)| if index + 1 == number { new } else { line });
        lines.map(|line| format!("{line}\n")).collect::<String>()
    };
    for (text, message) in [
        (with_line(1, "Format: lhagrid2"), "line 1: Format is \"lhagrid2\""),
        (with_line(1, "Interpolator: spline"), "line 1: Interpolator is \"spline\""),
        (with_line(3, "1 0.1"), "line 3: there must be at least two x knots"),
        (with_line(4, "5 2"), "line 4: the Q knots must be positive, and ascend"),
        (with_line(5, "2 2.5"), "line 5: the flavours must be whole"),
        (with_line(6, "0,5 0,5"), "line 6: \"0,5\" is not a number"),
        (with_line(7, "0.5 ********"), "line 7: \"********\" is not a number"),
        (with_line(8, "0.5"), "line 8: 1 values for 2 flavours"),
        (with_line(9, ""), "line 10: the block has 3 lines of values; its knots need 4"),
        (with_line(11, "0.2 1"), "line 11: the x knots differ"),
        (with_line(12, "1 9"), "line 12: the Q knots must be positive, and ascend"),
        (with_line(13, "21 2"), "line 13: the flavours differ"),
        (with_line(18, ""), "line 18: the file is cut short"),
        (String::new(), "the file is empty"),
        ("version https://git-lfs.github.com/spec/v1\n".to_owned(), "Git LFS pointer"),
        ("<!DOCTYPE html><html>".to_owned(), "HTML page"),
    ] {
        assert_says(member("", &text).unwrap_err(), &["T_0000.dat", message]);
    }
    assert_says(member("NumMembers: 2000000000", &text).unwrap_err(), &["between 1 and 100000"]);
}

#[test]
fn a_member_cut_anywhere_but_after_a_block_is_refused() {
    let text = simple_member("", plane);
    for length in 0..text.trim_end().len() {
        assert!(member("", &text[..length]).is_err(), "{length} bytes passed");
    }
}
