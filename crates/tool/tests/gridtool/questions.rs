//! `uncert`, `orders`, `channels` and `pull`, on the worked example of the specification.
//!
//! Its first bin is 67.5 at LO and in channel 0, plus 10.8 − 2.7 ln ξF² at NLO and in channel 1.
//! Member 1 doubles that second part. Its second bin is 2.5, at LO and in channel 0.

use partongrid_testkit::{assert_close, assert_says, small};

use crate::{Desk, column};

#[track_caller]
fn assert_column(csv: &str, name: &str, expected: &[f64]) {
    let found = column(csv, name);
    assert_eq!(found.len(), expected.len(), "{csv}");
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_close(found, expected, 1e-13));
}

#[test]
fn uncert_stands_alone_or_beside_the_scale_band() {
    let desk = Desk::new();
    let expected = "\
bin  obs1 from  to          value    PDF central   PDF -   PDF +  scale -  scale +
                                                     [%]     [%]      [%]      [%]
---  ---------  --  -------------  -------------  ------  ------  -------  -------
  0          0   2  7.8300000e+01  7.8300000e+01  -13.79  +13.79    -4.78    +4.78
  1          2   3  2.5000000e+00  2.5000000e+00   -0.00   +0.00    -0.00    +0.00
";
    assert_eq!(desk.stdout("uncert a.pgrid Example --scales 7"), expected);
    let csv = desk.stdout("pdf_uncertainty a.pgrid Example --cl 95 --format csv");
    assert_eq!(csv.lines().next(), Some("bin_id,low1,high1,value,central,pdf_minus,pdf_plus,cl"));
    assert_column(&csv, "cl", &[95.0; 2]);
    assert_column(&csv, "pdf_plus", &[10.8 * 1.959_963_984_540_054, 0.0]);
    assert_says(desk.failure(2, "uncert a.pgrid Example --cl 0.95"), &["in per cent"]);
}

#[test]
fn uncert_gives_the_members_and_the_covariance() {
    let desk = Desk::new();
    let members = "\
bin  obs1 from  to  set      member          value
---  ---------  --  -------  ------  -------------
  0          0   2  Example       0  7.8300000e+01
                    Example       1  8.9100000e+01
  1          2   3  Example       0  2.5000000e+00
                    Example       1  2.5000000e+00
";
    assert_eq!(desk.stdout("uncert a.pgrid Example --members"), members);
    let correlation = "\
bin  obs1 from  to  bin 0  bin 1
---  ---------  --  -----  -----
  0          0   2  1.000    n/a
  1          2   3    n/a    n/a
";
    assert_eq!(desk.stdout("uncert a.pgrid Example --correlation"), correlation);
    // Four of the six varied choices move ξF.
    let scales = 2.0 / 6.0 * 4.0 * (2.7 * 4.0_f64.ln()).powi(2);
    let csv = desk.stdout("uncert a.pgrid Example -b 0 --covariance --scales 7 --format csv");
    assert_column(&csv, "bin0", &[10.8 * 10.8 + scales]);
    let csv = desk
        .stdout("convolve a.pgrid Example -b 0 --scales 7 --scale-error symmetric --format csv");
    assert_column(&csv, "scale_minus", &[scales.sqrt()]);
}

#[test]
fn a_missing_member_is_named() {
    let desk = Desk::new();
    std::fs::remove_file(desk.path("sets/Example/Example_0001.dat")).unwrap();
    desk.stdout("convolve a.pgrid Example");
    let said = desk.failure(1, "uncert a.pgrid Example");
    assert_says(said, &["needs all its 2 members", "Example_0001.dat", "missing"]);
}

#[test]
fn uncert_puts_several_sets_side_by_side() {
    let desk = Desk::new();
    let members = [0.5, 0.6].map(|xf| small::simple_member("", |_, _, _| xf));
    let info = format!("ErrorType: symmhessian\n{}", small::constant_alphas(0.1));
    small::write_set(&desk.path("sets"), "Flat", &info, &members);
    // In the second bin, a weight of 2 meets u·ū at x = 0.5; the set has no d.
    let csv = desk.stdout("uncert a.pgrid Example Flat -b 1 --scales 7 --format csv");
    for (name, expected) in
        [("value", 2.5), ("pdf_plus", 0.0), ("central_2", 2.0), ("pdf_plus_2", 2.0 * 0.44)]
    {
        assert_column(&csv, name, &[expected]);
    }
    assert_says(csv, &["scale_complete,value_2", "scale_complete_2,cl\n"]);
    let csv = desk.stdout("uncert a.pgrid Example Flat -b 1 --covariance --format csv");
    assert_column(&csv, "bin1", &[0.0]);
    assert_column(&csv, "bin1_2", &[0.88 * 0.88]);
    assert_says(desk.failure(2, "uncert a.pgrid Example Flat --members"), &["run it for each"]);

    std::fs::remove_file(desk.path("sets/Flat/Flat_0001.dat")).unwrap();
    assert_says(desk.failure(1, "uncert a.pgrid Example,Flat"), &["Flat needs all", "--vary N"]);
    desk.stdout("uncert a.pgrid Example,Flat --vary 1");
}

#[test]
fn each_scale_choice_has_a_row() {
    let expected = "\
bin  obs1 from  to   ξR   ξF   ξA          value
---  ---------  --  ---  ---  ---  -------------
  0          0   2    1    1    1  7.8300000e+01
                      2    2    2  7.4557005e+01
                    0.5  0.5  0.5  8.2042995e+01
";
    assert_eq!(
        Desk::new().stdout("convolve a.pgrid Example -b 0 --scales 3 --each-scale"),
        expected
    );
}

#[test]
fn orders_are_relative_or_absolute_and_bring_their_logarithms() {
    let desk = Desk::new();
    let relative = "\
bin  obs1 from  to          value   as0a2  as1a2      K
                                      [%]    [%]
---  ---------  --  -------------  ------  -----  -----
  0          0   2  7.8300000e+01  100.00  16.00  1.160
  1          2   3  2.5000000e+00  100.00   0.00  1.000
";
    assert_eq!(desk.stdout("orders a.pgrid Example"), relative);
    let absolute = "\
bin  obs1 from  to          value          as0a2          as1a2
---  ---------  --  -------------  -------------  -------------
  0          0   2  7.4557005e+01  6.7500000e+01  7.0570052e+00
";
    assert_eq!(desk.stdout("orders a.pgrid Example -b 0 --absolute --xif 2"), absolute);

    let csv = desk.stdout("orders a.pgrid Example Example/1 -b 0 --relative-to nlo --format csv");
    let names =
        "bin_id,low1,high1,order,alphas,alpha,value,percent,total,value_2,percent_2,total_2";
    assert_eq!(csv.lines().next(), Some(names));
    assert_column(&csv, "percent_2", &[6750.0 / 89.1, 2160.0 / 89.1]);
    // The orders to divide by need not be among those shown.
    assert_column(
        &desk.stdout("orders a.pgrid Example -b 0 --orders as1a2 --format csv"),
        "percent",
        &[16.0],
    );
}

#[test]
fn channels_come_largest_first() {
    let desk = Desk::new();
    let limited = "\
bin  obs1 from  to  channel  partons         share          total
                                               [%]
---  ---------  --  -------  -------------  ------  -------------
  0          0   2        0  u ū + 0.5 d d̄   86.21  7.8300000e+01
                             1 more          13.79
  1          2   3        0  u ū + 0.5 d d̄  100.00  2.5000000e+00
                             1 more           0.00
";
    assert_eq!(desk.stdout("channels a.pgrid Example --limit 1"), limited);
    let matrix = "\
channel  partons                bin 0          bin 1
-------  -------------  -------------  -------------
      0  u ū + 0.5 d d̄  6.7500000e+01  2.5000000e+00
      1  g u            1.0800000e+01  0.0000000e+00
";
    assert_eq!(desk.stdout("channels a.pgrid Example --matrix --absolute"), matrix);
    // A large ξF makes channel 1 the larger, and negative.
    let run = desk.run("channels a.pgrid Example/1 -b 0 --xif 1e4 --format csv");
    assert_column(&run.stdout, "channel_id", &[1.0, 0.0]);
    assert_column(&run.stdout, "value", &[21.6 - 5.4 * 1e8_f64.ln(), 67.5]);
}

#[test]
fn a_pull_is_split_into_channels() {
    let expected = "\
bin  obs1 from  to  change   pull  channel  partons        its pull
                       [%]    [σ]                               [σ]
---  ---------  --  ------  -----  -------  -------------  --------
  0          0   2  +13.79  0.707        1  g u               0.707
                                         0  u ū + 0.5 d d̄     0.000
  1          2   3   +0.00    n/a        0  u ū + 0.5 d d̄       n/a
                                         1  g u                 n/a
";
    let desk = Desk::new();
    assert_eq!(desk.stdout("pull a.pgrid Example Example/1"), expected);
    let csv = desk.stdout("pull a.pgrid Example/1 Example -b 0 --limit 0 --format csv");
    assert_eq!(csv.lines().next(), Some("bin_id,low1,high1,first,second,error,pull"));
    assert_column(&csv, "pull", &[-(0.5_f64.sqrt())]);
    desk.failure(2, "pull a.pgrid Example");
}
