//! Real grids and sets with the numbers that PineAPPL and LHAPDF give for them. They are others'
//! work and not in the repository; `PARTONGRID_CORPUS` names their folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::outside::skip;

/// The grids that speeds and sizes are measured on.
pub const BENCHMARK_GRIDS: [&str; 8] = [
    "ATLAS_DY_7TEV_49FB_HIMASS",
    "ATLAS_TTB_8TEV_TOT",
    "ATLAS_ZPT_8TEV_MLLBIN3",
    "CMS_2JET_7TEV",
    "D0_ZRAP",
    "DYE866R_D_NNLO",
    "H1_1JET_BIN1",
    "HERA_NC_251GEV_EP_SIGMARED",
];

/// The folder of the corpus.
#[derive(Debug)]
pub struct Corpus(PathBuf);

impl Corpus {
    /// `None`, after saying so, if there is no corpus.
    pub fn find() -> Option<Self> {
        let Some(folder) =
            std::env::var_os("PARTONGRID_CORPUS").filter(|folder| !folder.is_empty())
        else {
            return skip("PARTONGRID_CORPUS is not set");
        };
        let folder = crate::repository("").join(folder);
        assert!(
            folder.join("grids").is_dir(),
            "PARTONGRID_CORPUS is {}, which holds no corpus",
            folder.display()
        );
        Some(Self(folder))
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.0
    }

    /// The PineAPPL file of a grid.
    pub fn grid(&self, name: &str) -> PathBuf {
        self.0.join(format!("grids/{name}.pineappl.lz4"))
    }

    /// The names of all grids.
    pub fn grid_names(&self) -> Vec<String> {
        let items = std::fs::read_dir(self.0.join("grids")).expect("the folder of grids").flatten();
        let mut names: Vec<_> = items
            .filter_map(|item| {
                Some(item.file_name().to_str()?.strip_suffix(".pineappl.lz4")?.to_owned())
            })
            .collect();
        names.sort();
        names
    }

    /// The folder of the sets, which are unpacked on first use.
    pub fn pdfs(&self) -> &'static Path {
        static FOLDER: OnceLock<PathBuf> = OnceLock::new();
        FOLDER.get_or_init(|| {
            let folder = crate::repository("target/pdfs");
            let status = Command::new(self.0.join("unpack-pdfs")).arg(&folder).status();
            assert!(status.is_ok_and(|status| status.success()), "the sets could not be unpacked");
            folder
        })
    }

    /// The rows of a table of expected values.
    pub fn expected(&self, file: &str) -> Vec<Row> {
        let text = std::fs::read_to_string(self.0.join("expected").join(file))
            .expect("a table of expected values");
        let mut lines = text.lines().map(|line| line.split('\t').map(str::to_owned));
        let names: Vec<String> = lines.next().expect("a header").collect();
        lines.map(|cells| Row(names.iter().cloned().zip(cells).collect())).collect()
    }

    /// PineAPPL's command line; `None`, after saying so, if it is not installed.
    pub fn peer(&self) -> Option<Peer> {
        let peer = Peer(self.0.join("peer"));
        let scratch = tempfile::tempdir().expect("a temporary folder");
        match peer.command(scratch.path()).arg("--version").output() {
            Ok(output) if output.status.success() => Some(peer),
            _ => skip("PineAPPL's command line is not installed (pip install pineappl-cli==1.4.2)"),
        }
    }
}

/// A row of a table of expected values.
#[derive(Debug)]
pub struct Row(BTreeMap<String, String>);

impl Row {
    /// The text in a column.
    pub fn text(&self, column: &str) -> &str {
        &self.0[column]
    }

    /// The number in a column, unless the table lacks that column or the cell is empty.
    pub fn filled(&self, column: &str) -> Option<f64> {
        self.0.get(column).filter(|text| !text.is_empty()).map(|_| self.number(column))
    }

    /// The number in a column.
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().expect("a number")
    }
}

/// PineAPPL's command line, with LHAPDF built in and its downloads turned off.
#[derive(Debug)]
pub struct Peer(PathBuf);

impl Peer {
    /// The command, to be given its arguments.
    pub fn command(&self, sets: &Path) -> Command {
        let mut command = Command::new(&self.0);
        command.env("LHAPDF_DATA_PATH", sets);
        command
    }

    /// Runs it on the sets in a folder, and returns the numbers in each row of its table.
    pub fn table(&self, sets: &Path, arguments: &[&str]) -> Vec<Vec<f64>> {
        let output = self.command(sets).args(arguments).output().expect("the peer runs");
        assert!(
            output.status.success(),
            "the peer failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let text = String::from_utf8_lossy(&output.stdout);
        let rows = text.lines().skip_while(|line| !line.starts_with('-')).skip(1);
        rows.map(|line| {
            line.split_whitespace().map(|cell| cell.parse().expect("a number")).collect()
        })
        .collect()
    }
}
