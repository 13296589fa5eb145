//! Importing fastNLO and APPLgrid files: the time beside PineAPPL's, and the size beside the original's.

use std::fs;
use std::path::Path;

use partongrid_testkit::files_in;

use crate::commands::{gridtool, succeed};
use crate::measure::{print_heading, race, rounded};
use crate::{SET, Setting};

pub(crate) fn run(setting: &Setting) {
    let Some(peer) = setting.corpus.peer() else { return };
    let [ours, theirs] =
        ["imported.pgrid", "imported.pineappl.lz4"].map(|name| setting.folder.path().join(name));
    let (mut speeds, mut sizes) = (Vec::new(), Vec::new());
    print_heading("file", &["PineAPPL, ms", "ours, ms", "ratio", "size"]);
    for folder in ["fastnlo", "applgrid", "fastkernel"] {
        let items = fs::read_dir(setting.corpus.folder().join(folder)).unwrap();
        let mut files = Vec::from_iter(items.map(|item| item.unwrap().path()));
        files.retain(|path| path.extension().is_some_and(|own| own != "md" && own != "tsv"));
        files.sort();
        for file in files {
            let mut our_import = gridtool(setting, "import");
            our_import.args([&file, &ours]).arg("--force");
            succeed(&mut our_import);
            let bytes: usize = files_in(&ours).values().map(Vec::len).sum();
            sizes.push(bytes as f64 / file.metadata().unwrap().len() as f64);

            let mut their_import = peer.command(setting.corpus.pdfs());
            their_import.args(["--allow-extrapolation", "import"]).args([&file, &theirs]).arg(SET);
            let mut import = || {
                fs::remove_file(&theirs).ok();
                their_import.output().unwrap().status.success()
            };
            let mut times = "fails | |".to_owned();
            if import() {
                let [theirs, ours] =
                    race([&mut || assert!(import()), &mut || succeed(&mut our_import)]);
                speeds.push(theirs / ours);
                times = [1e3 * theirs, 1e3 * ours, theirs / ours].map(rounded).join(" | ");
            }
            println!("| {} | {times} | {} |", name(&file), rounded(sizes[sizes.len() - 1]));
        }
    }
    let [speed, size] = [speeds, sizes]
        .map(|all| rounded((all.iter().map(|own| own.ln()).sum::<f64>() / all.len() as f64).exp()));
    println!("| **geometric mean** | | | {speed} | {size} |");
}

fn name(file: &Path) -> &str {
    file.file_name().unwrap().to_str().unwrap()
}
