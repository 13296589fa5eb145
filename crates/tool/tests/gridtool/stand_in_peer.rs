//! The command `pineappl` beside PineAPPL's own, on real grids.

use std::os::unix::fs::symlink;
use std::path::Path;

use partongrid_testkit::corpus::{Corpus, Peer};

use crate::stand_in::stand_in;
use crate::{Desk, Run};

/// A folder with some grids of the corpus under short names, and both programs.
struct Both {
    desk: Desk,
    peer: Peer,
    sets: &'static Path,
}

const PROTON: &str = "NNPDF31_nlo_as_0118_luxqed";
const THREE_SETS: &str = "NNPDFpol11_100+p,CT18NNLO,JAM20-SIDIS_FF_pion_nlo+f";

impl Both {
    fn find() -> Option<Self> {
        let (corpus, desk) = (Corpus::find()?, Desk::new());
        for (short, name) in [
            ("w", "LHCB_WP_7TEV_opt"),
            ("top", "ATLAS_TTB_8TEV_TOT"),
            ("jets", "CMS_2JET_7TEV"),
            ("dis", "NUTEV_CC_NU_FE_SIGMARED"),
            ("small_x", "INTEGXT3"),
            ("fk", "FK_HERA_CC_318GEV_EM"),
            ("three", "SYNTH_POL_FF"),
            ("ppbar", "SYNTH_PPBAR_TWO_SCALES"),
        ] {
            symlink(corpus.grid(name), desk.path(short)).unwrap();
        }
        Some(Self { desk, peer: corpus.peer()?, sets: corpus.pdfs() })
    }

    /// The words of `line` are the arguments, in which `~` stands for a blank.
    fn run(&self, is_ours: bool, line: &str) -> Run {
        let mut command = if is_ours { stand_in(&self.desk) } else { self.peer.command(self.sets) };
        command.args(line.split(' ').map(|word| word.replace('~', " ")));
        let command = command.current_dir(self.desk.path("")).env("LHAPDF_DATA_PATH", self.sets);
        command.output().unwrap().into()
    }

    #[track_caller]
    fn succeed(&self, is_ours: bool, line: &str) -> String {
        let run = self.run(is_ours, line);
        assert_eq!(run.status, Some(0), "{line}: {}", run.stderr);
        run.stdout
    }

    #[track_caller]
    fn print_the_same(&self, line: &str) {
        let [ours, theirs] = [true, false].map(|is_ours| self.run(is_ours, line));
        assert!(!theirs.stdout.is_empty() || theirs.status == Some(0), "{line}: {}", theirs.stderr);
        assert_eq!(
            (ours.status, ours.stdout),
            (theirs.status, theirs.stdout),
            "{line}: {}",
            ours.stderr
        );
    }

    /// Both programs write `OUT`, and PineAPPL must then find the same in the two files.
    #[track_caller]
    fn write_the_same(&self, line: &str, sets: &str) {
        let names = ["ours.pineappl.lz4", "theirs.pineappl.lz4"];
        for (is_ours, name) in [true, false].into_iter().zip(names) {
            let _ = std::fs::remove_file(self.desk.path(name));
            self.succeed(is_ours, &line.replace("OUT", name));
        }
        let convolve = format!("convolve {{}} {sets} --digits-abs 14 --xir 2");
        for question in
            ["read -b {}", "read -o {}", "read --channels {}", "read --show {}", &convolve]
        {
            let [ours, theirs] =
                names.map(|name| self.succeed(false, &question.replace("{}", name)));
            // PineAPPL keeps no record of folded beams and fixed scales.
            let lines = ours.lines().filter(|line| !line.starts_with("partongrid_"));
            let ours = Vec::from_iter(lines).join("\n");
            assert!(agree(&ours, &theirs), "{line}\n{question}\n{ours}\n{theirs}");
        }
    }
}

/// Whether two texts have the same words, and the same numbers to rounding.
fn agree(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|text| {
        Vec::from_iter(
            text.split_whitespace()
                .filter(|word| !word.starts_with("-+") && !word.starts_with("--")),
        )
    });
    let is_same = |(a, b): (&&str, &&str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) if a.is_finite() => (a - b).abs() <= 1e-11 * b.abs(),
        _ => a == b,
    };
    a.len() == b.len() && a.iter().zip(&b).all(is_same)
}

#[test]
fn read_prints_what_pineappl_prints() {
    let Some(both) = Both::find() else { return };
    both.print_the_same("--version");
    for grid in ["w", "top", "dis", "fk", "three"] {
        for flag in ["-b", "--channels", "-o", "--qcd", "--ew", "--show", "--fk-table"] {
            both.print_the_same(&format!("read {flag} {grid}"));
        }
    }
    for line in [
        "jets --bins",
        "top --orders-long",
        "top --orders-spaces",
        "w --lumis",
        "w --keys",
        "w --get runcard",
        "w --get nothing",
        "fk --fk-table-fac0",
        "fk --fk-table-frg0",
    ] {
        both.print_the_same(&format!("read {line}"));
    }
}

#[test]
fn convolve_prints_what_pineappl_prints() {
    let Some(both) = Both::find() else { return };
    for line in [
        &format!("convolve w {PROTON}"),
        &format!(
            "convolve w {PROTON} CT18NNLO/3=a~label=with~a~sign CT18NNLO --digits-abs 3 --digits-rel 4"
        ),
        "convolute jets CT18NNLO CT18NNLO/1=b -b 0,9-12 -i",
        "convolve top CT18NNLO -o as2,a1as2,as7 --xir 2 --xif 0.5",
        "convolve w CT18NNLO CT18NNLO --xif 2",
        "--force-positive convolve dis CT18NNLO",
        "convolve fk CT18NNLO",
        "convolve ppbar CT18NNLO",
        "convolve small_x NNPDFpol11_100",
        "--allow-extrapolation convolve small_x NNPDFpol11_100",
        &format!("convolve three {THREE_SETS} --xia 2"),
        &format!("--use-alphas-from 1 convolve three {THREE_SETS}"),
    ] {
        both.print_the_same(line);
    }
    // Otherwise the two lines above would not show which is the default.
    let [zero, extrapolated] = ["", " --allow-extrapolation"]
        .map(|flag| both.succeed(true, &format!("convolve small_x NNPDFpol11_100{flag}")));
    assert_ne!(zero, extrapolated);
}

#[test]
fn write_changes_bins_and_metadata_as_pineappl_does() {
    let Some(both) = Both::find() else { return };
    both.desk.put("card.txt", "two\nlines\n");
    for operations in [
        "--set-bins 0,1,3,6,10,15,21,28,36 --mul-bin-norm 2",
        "--set-key-value x2_label pt --set-bins 10,20,30;0,1,2,3,4,5|0,2,4,8 --div-bin-norm-dims 0",
        "--set-bins 0,1,2,3,4;\n~~0,1,2,3,5:2|:3||3: --delete-bins 0 --set-key-value y_unit fb",
        "--set-bins 0,1,2;0,1|0,2,4;0,1,2,4,8|9,10|0,1,2,3|2:",
        "--set-bins 0,2,4;0,3,6;1,2,4 --div-bin-norm-dims 0,2 --merge-bins 0-1,6-7",
        "--delete-bins 1,7-99 --merge-bins 0-2,4-5",
        "--scale-by-bin 1,-2,3 -s 0.5 --scale=-3 --delete-key y_label --delete-key none --upgrade --repair",
        "--set-key-file card card.txt --set-key-value note -a~b --optimize=false",
    ] {
        both.write_the_same(&format!("write w OUT {operations}"), PROTON);
    }
}

#[test]
fn write_changes_orders_and_channels_as_pineappl_does() {
    let Some(both) = Both::find() else { return };
    // PineAPPL's first optimisation changes this grid's prediction, by moving nodes. Ours never does.
    both.succeed(false, "write ppbar settled --optimize");
    for (line, sets) in [
        (
            "w OUT --scale-by-order 2,3,5,7,11 --delete-orders 1,4-9 --rewrite-order 1 as2a2lf1",
            PROTON,
        ),
        (
            "w OUT --delete-channels 1,3 --rewrite-channel 0 0.5~*~(2,~-1)~+~-3~*~(4,~-3) --merge-channel-factors",
            PROTON,
        ),
        ("w OUT --cc 1 --split-channels", PROTON),
        ("w OUT --split-channels --dedup-channels", PROTON),
        ("w OUT --delete-orders 3-4 --dedup-channels=0", PROTON),
        ("w OUT --rewrite-channel 2 3*(2,-1)+3*(4,-3) --optimize", PROTON),
        ("w OUT --rotate-pid-basis EVOL --merge-channel-factors", PROTON),
        ("top OUT --optimize", PROTON),
        ("settled OUT --optimize", "CT18NNLO"),
        ("fk OUT --delete-channels 2 --split-channels", "CT18NNLO"),
        ("fk OUT --rotate-pid-basis PDG", "CT18NNLO"),
        (
            "w OUT --delete-orders 2,4 --fix-convolution 1:NNPDF31_nlo_as_0118_luxqed --delete-key fixed_convolutions",
            PROTON,
        ),
    ] {
        both.write_the_same(&format!("write {line}"), sets);
    }
}

#[test]
fn merge_numbers_bins_orders_and_channels_as_pineappl_does() {
    let Some(both) = Both::find() else { return };
    for line in [
        "w late --delete-bins 0-4 --delete-orders 1-3 --delete-channels 0-1 --scale 3",
        "w early --delete-bins 6-7",
        "w slice0 --set-bins 0,1,2,3,4,5,6,7,8;0,1",
        "w slice1 --set-bins 0,1,2,3,4,5,6,7,8;1,2 --scale 2",
        "w total --merge-bins 0-7",
        "w doubled --mul-bin-norm 2",
    ] {
        both.succeed(false, &format!("write {line}"));
    }
    for inputs in ["w", "w w w", "late early", "slice1 slice0 slice1", "w total doubled"] {
        both.write_the_same(&format!("merge OUT {inputs}"), PROTON);
    }
    both.write_the_same("merge OUT three three", THREE_SETS);
    both.write_the_same("merge OUT fk fk", "CT18NNLO");
}

#[test]
fn evolve_prints_and_writes_what_pineappl_does() {
    let (Some(both), Some(corpus)) = (Both::find(), Corpus::find()) else { return };
    symlink(corpus.folder().join("eko/LHCB_WP_7TEV_nnlo.tar"), both.desk.path("operator.tar"))
        .unwrap();
    // The table is too far from the grid, so neither writes it.
    both.print_the_same("evolve w operator.tar refused CT18NNLO --digits-rel 4 --accuracy 1e-6");
    assert!(!both.desk.path("refused").exists());
    let [ours, theirs] = [true, false].map(|is_ours| {
        both.succeed(
            is_ours,
            &format!("evolve w operator.tar {is_ours} CT18NNLO -o a2,as1a2 --xir 2 --accuracy 1"),
        );
        both.succeed(false, &format!("convolve {is_ours} {PROTON} --digits-abs 14"))
    });
    assert!(agree(&ours, &theirs), "{ours}\n{theirs}");
    assert_eq!(
        both.succeed(false, "read --fk-table true"),
        both.succeed(false, "read --fk-table false")
    );
}

#[test]
fn a_table_from_pineappl_evolve_is_known_as_one_and_takes_flavour_assumptions() {
    let (Some(both), Some(corpus)) = (Both::find(), Corpus::find()) else { return };
    symlink(corpus.folder().join("eko/LHCB_WP_7TEV_nnlo.tar"), both.desk.path("operator.tar"))
        .unwrap();
    both.succeed(false, "evolve w operator.tar evolved CT18NNLO --orders a2,as1a2 --accuracy 1");
    assert!(!both.succeed(false, "read --keys evolved").contains("fk_assumptions"));
    let summary = both.desk.stdout("info evolved");
    assert!(summary.contains("fixed scales"), "{summary}");
    assert!(!both.desk.run("info small_x").stdout.contains("fixed scales"));

    both.succeed(false, "write evolved quarks --rotate-pid-basis PDG --split-channels --merge-channel-factors --optimize");
    for (grid, name) in
        [("fk", "Nf3Sym"), ("fk", "Nf4Ind"), ("evolved", "Nf3Ind"), ("quarks", "Nf4Ind")]
    {
        both.write_the_same(&format!("write {grid} OUT --optimize-fk-table {name}"), "CT18NNLO");
    }
    // PineAPPL leaves some mirror channels apart here, so only the predictions are the same.
    for line in ["evolved OUT --optimize-fk-table Nf5Sym", "quarks OUT --optimize-fk-table Nf3Sym"]
    {
        let [ours, theirs] = [true, false].map(|is_ours| {
            let name = format!("{is_ours}-{}.pineappl", &line[..6]);
            both.succeed(is_ours, &format!("write {}", line.replace("OUT", &name)));
            both.succeed(false, &format!("convolve {name} CT18NNLO --digits-abs 14"))
        });
        assert!(agree(&ours, &theirs), "{line}\n{ours}\n{theirs}");
    }
    assert!(
        both.run(true, "write w refused --optimize-fk-table Nf4Ind")
            .stderr
            .contains("not an FK table")
    );
}
