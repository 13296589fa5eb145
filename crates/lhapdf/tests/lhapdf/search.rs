use std::fs;

use partongrid_lhapdf::{Pid, Q2, SearchPath};
use partongrid_testkit::assert_says;
use partongrid_testkit::small::{simple_member, write_set};

#[test]
fn sets_and_members_are_found_by_name_path_and_id() {
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let members = |value: f64| vec![simple_member("", move |_, _, _| value); 3];
    let path = write_set(first.path(), "A_v1.0", "SetIndex: 500", &members(-1.0));
    write_set(second.path(), "A_v1.0", "", &members(-2.0));
    write_set(second.path(), "Old", "", &members(-3.0));
    fs::rename(
        write_set(second.path(), "Inner", "", &members(-4.0)),
        second.path().join("renamed"),
    )
    .unwrap();
    fs::write(second.path().join("pdfsets.index"), "100 Absent 1\r\n700 Old 1\r\n").unwrap();

    let search = SearchPath::new([first.path(), second.path()]);
    let find = |name: &str| {
        let (set, member) = search.find(name).unwrap_or_else(|error| panic!("{error}"));
        (set.member(0).unwrap().xfx(Pid::GLUON, 0.1, Q2::new(25.0)).unwrap(), member)
    };
    let path = path.to_str().unwrap();
    for name in ["A_v1.0", "500", path, &format!("{path}/"), &format!("{path}/A_v1.0.info")] {
        assert_eq!(find(name), (-1.0, None), "{name}");
    }
    for name in
        ["A_v1.0/2", "502", "500/2", &format!("{path}/2"), &format!("{path}/A_v1.0_0002.dat")]
    {
        assert_eq!(find(name), (-1.0, Some(2)), "{name}");
    }
    assert_eq!(find("701"), (-3.0, Some(1)));
    assert_eq!(find("renamed"), (-4.0, None));
    for name in ["B", "503", "100", "A_v1.0/x", "A_v1.0/-1", "501/1", ""] {
        assert_says(
            search.find(name).unwrap_err(),
            &["cannot find", first.path().to_str().unwrap()],
        );
    }
    assert_says(
        search.find("Old").unwrap().0.member(3).unwrap_err(),
        &["Old has no member 3", "0 to 2"],
    );

    // The defaults of an installation count, as they do for LHAPDF.
    fs::write(second.path().join("lhapdf.conf"), "ForcePositive: 1\n").unwrap();
    assert_eq!(find("Old").0, 0.0);

    write_set(second.path(), "EditedCopy", "SetIndex: 500", &members(5.0));
    assert_says(search.find("500").unwrap_err(), &["A_v1.0 and EditedCopy"]);
}
