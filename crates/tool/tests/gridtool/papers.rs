//! Tables for papers: fewer digits, and LaTeX. The numbers are those of `questions`.

use partongrid_testkit::assert_says;

use crate::Desk;

#[test]
fn digits_and_decimals_are_for_reading_only() {
    let desk = Desk::new();
    let expected = "\
bin  obs1 from  to     value  scale -  scale +
                                  [%]      [%]
---  ---------  --  --------  -------  -------
  0          0   2  7.83e+01     -4.8     +4.8
";
    assert_eq!(
        desk.stdout("convolve a.pgrid Example -b 0 --scales 7 --digits 3 --decimals 1"),
        expected
    );
    for command in ["convolve", "uncert", "orders", "channels", "compare"] {
        let line = format!("{command} a.pgrid Example --digits 3 --format csv");
        assert_says(desk.failure(2, &line), &["every digit"]);
    }
    desk.failure(2, "convolve a.pgrid Example --digits 0");
}

#[test]
fn a_table_in_latex_has_its_numbers_as_mathematics() {
    let expected = r"\begin{tabular}{rrrrrr}
\hline
bin & obs1 from & to & value & scale {-} & scale + \\
&  &  &  & {[}\%] & {[}\%] \\
\hline
0 & $0$ & $2$ & $7.83 \times 10^{1}$ & $-4.78$ & $+4.78$ \\
1 & $2$ & $3$ & $2.50$ & $-0.00$ & $+0.00$ \\
\hline
\end{tabular}
";
    let line = "convolve a.pgrid Example --scales 7 --digits 3 --format latex";
    assert_eq!(Desk::new().stdout(line), expected);
}

#[test]
fn a_grids_text_means_nothing_to_tex() {
    let desk = Desk::new();
    desk.stdout(r"edit a.pgrid 5%.pgrid --set-name 1=\input{x}_$#&~^^5c --set-unit 1=GeV^-12⋅x₁");
    let text = desk.stdout("convolve 5%.pgrid a.pgrid Example --format latex");
    assert!(text.starts_with("% 5%.pgrid\n\\begin"), "{text}");
    assert_says(
        text,
        &[r"$\backslash$input\{x\}\_\$\#\&\~{}\^{}$^{5}$c from", "{[}GeV$^{-12}$$\\cdot$x$_{1}$]"],
    );
    assert_says(desk.stdout("channels a.pgrid Example --format latex"), &[r"u \={u}"]);
}
