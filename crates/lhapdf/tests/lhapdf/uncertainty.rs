use partongrid_lhapdf::{ConfidenceLevel, Error};
use partongrid_testkit::{assert_close, assert_says};

fn uncertainty(info: &str, values: &[f64], level: ConfidenceLevel) -> Result<[f64; 3], Error> {
    let (_folder, set) = crate::set(&format!("NumMembers: {}\n{info}", values.len()), &[]);
    set?.uncertainty(values, level).map(|found| [found.central, found.minus, found.plus])
}

#[test]
fn each_error_type_has_its_closed_form() {
    /// The 95th percentile of a Gaussian.
    const Z90: f64 = 1.644_853_626_951_472_2;
    let cases: [(&str, &[f64], [f64; 3]); 8] = [
        ("ErrorType: replicas", &[99.0, 1.0, 2.0, 3.0], [2.0, 1.0, 1.0]),
        (
            "ErrorType: replicas\nErrorConfLevel: 90",
            &[0.0, 1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0],
            [1e9 + 2.0, 1.0, 1.0],
        ),
        ("ErrorType: symmHessian", &[10.0, 13.0, 6.0], [10.0, 5.0, 5.0]),
        ("ErrorType: hessian", &[10.0, 13.0, 9.0, 14.0, 12.0], [10.0, 1.0, 5.0]),
        (
            "ErrorType: hessian\nErrorConfLevel: 90",
            &[10.0, 13.0, 9.0],
            [10.0, 1.0 / Z90, 3.0 / Z90],
        ),
        ("ErrorType: symmhessian+as", &[10.0, 13.0, 6.0, 10.0], [10.0, 5.0, 3.0]),
        (
            "ErrorType: replicas+as+$mc",
            &[0.0, 7.0, 10.0, 13.0, 6.0, 14.0, 22.0],
            [10.0, 13.0, 13.0],
        ),
        ("ErrorType: symmhessian+#a*#b", &[10.0, 13.0, 12.0, 14.0], [10.0, 3.0, 5.0]),
    ];
    for (info, values, expected) in cases {
        for (found, expected) in
            uncertainty(info, values, ConfidenceLevel::ONE_SIGMA).unwrap().into_iter().zip(expected)
        {
            assert_close(found, expected, 1e-14);
        }
    }
    let at_90 = uncertainty(
        "ErrorType: replicas",
        &[0.0, 1.0, 2.0, 3.0],
        ConfidenceLevel::from_percent(90.0).unwrap(),
    );
    assert_close(at_90.unwrap()[2], Z90, 1e-14);
}

#[test]
fn what_has_no_uncertainty_is_refused() {
    for (info, values, message) in [
        ("", &[1.0, 2.0][..], "ErrorType is missing"),
        ("ErrorType: bootstrap", &[1.0, 2.0], "only replicas, hessian and symmhessian"),
        ("ErrorType: replicas", &[1.0], "too few members"),
        ("ErrorType: replicas+as", &[1.0, 2.0, 3.0], "too few members"),
        ("ErrorType: hessian", &[1.0, 2.0], "pairs"),
        ("ErrorType: hessian", &[1.0, 2.0, f64::NAN], "member 2 is NaN"),
    ] {
        assert_says(uncertainty(info, values, ConfidenceLevel::ONE_SIGMA).unwrap_err(), &[message]);
    }
    assert!(
        [0.0, 100.0, f64::NAN]
            .into_iter()
            .all(|percent| ConfidenceLevel::from_percent(percent).is_err())
    );
}
