use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use partongrid_convolve::{Analysis, OrderSelector, Sets};
use partongrid_data::{Attach, Compare, DataTable, Errors};
use partongrid_format::{Channel, Grid, GridReader, Header, Order, WriteOptions, validate};
use partongrid_interp::{Filler, read_setup};
use partongrid_lhapdf::{ConfidenceLevel, Pid, Q2, Set};
use partongrid_plot::Plot;
use partongrid_testkit::{files_in, repository, small};

use crate::{Target, foreign};

/// All there are.
pub const TARGETS: &[Target] = &[
    Target { name: "table", seeds: table_seeds, read: table },
    Target {
        name: "zip",
        seeds: || suite(&["later-version", "unsealed", "corrections"]),
        read: zip,
    },
    Target { name: "lhapdf", seeds: lhapdf_seeds, read: lhapdf },
    Target { name: "pineappl", seeds: pineappl_seeds, read: pineappl },
    Target { name: "fastnlo", seeds: foreign::fastnlo_seeds, read: foreign::read },
    Target { name: "root", seeds: foreign::root_seeds, read: foreign::read },
    Target { name: "appl", seeds: foreign::appl_seeds, read: foreign::read },
    Target { name: "fastkernel", seeds: foreign::fastkernel_seeds, read: foreign::read },
    Target { name: "tar", seeds: foreign::tar_seeds, read: foreign::read },
    Target { name: "factors", seeds: foreign::factor_seeds, read: foreign::factors },
    Target { name: "eko", seeds: crate::evolution::eko_seeds, read: crate::evolution::eko },
    Target {
        name: "theory",
        seeds: crate::evolution::theory_seeds,
        read: crate::evolution::theory,
    },
    Target {
        name: "expression",
        seeds: crate::collection::expression_seeds,
        read: crate::collection::expression,
    },
    Target {
        name: "collection",
        seeds: crate::collection::collection_seeds,
        read: crate::collection::collection,
    },
    Target { name: "setup", seeds: || vec![SETUP.into()], read: setup },
    Target {
        name: "events",
        seeds: || vec![EVENTS.into(), EVENTS.replace(',', ";").into()],
        read: events,
    },
    Target { name: "hepdata", seeds: hepdata_seeds, read: hepdata },
    Target { name: "results", seeds: || RESULTS.map(Vec::from).into(), read: results },
    Target {
        name: "text",
        seeds: || {
            vec![
                r"$\frac{\bar{a}_1^{\rm b}}{\text{c}+\sqrt x}$".into(),
                "(2, -2) - 4/9*(1, 21)".into(),
                "as1a2 lf".into(),
            ]
        },
        read: text,
    },
];

const SETUP: &str = include_str!("setup.toml");
const EVENTS: &str = "obs1,q2,x1,x2,order_id,channel_id,weight\n1.5,1.0D3,0.1,\"0.2\",0,0,3\n# a\n0.5,90,1,1e-9,0,0,-1\n";
const RESULTS: [&str; 2] = [
    "bin_id,xir,value,error\n0,1,78,1\n1,2,2.5,0\n",
    "##& xmin & xmax & central value & dy & dyn=1 muR= 2 muF= 1\n<histogram> 2 \"y |T@NLO\"\n0 2 1 1 1\n2 3 1 1 1\n<\\histogram>\n",
];
/// Between the files of an input that has several.
const BREAK: u8 = 0x1e;

static SETS: LazyLock<Sets> = LazyLock::new(|| {
    Sets::open(&repository("testdata/ToyProton").to_string_lossy()).expect("the toy set")
});

/// Runs `read` on the first of `files`, which are written to a new folder.
pub(crate) fn with_files<T>(files: &[(&str, &[u8])], read: impl FnOnce(PathBuf) -> T) -> T {
    let folder = tempfile::tempdir().expect("a temporary folder");
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).expect("a writable folder");
    }
    read(folder.path().join(files[0].0))
}

fn suite(names: &[&str]) -> Vec<Vec<u8>> {
    let path = |name: &&str| repository(&format!("testdata/conformance/valid/{name}.pgrid.zip"));
    names.iter().map(|name| fs::read(path(name)).expect("a grid of the suite")).collect()
}

/// Whatever is taken must also convolve, or fail with a message.
pub(crate) fn use_grid(grid: Option<Grid>) -> bool {
    grid.inspect(|grid| drop(Analysis::new(grid).convolve(&[SETS.inputs()]))).is_some()
}

/// The files of the worked example, as we write them.
static TABLES: LazyLock<Vec<(String, Vec<u8>)>> =
    LazyLock::new(|| files_in(&repository("testdata/worked-example.pgrid")).into_iter().collect());

/// The first byte says which table the rest replaces.
fn table_seeds() -> Vec<Vec<u8>> {
    let foreign = files_in(&repository("testdata/conformance/valid/folder.pgrid"));
    let all = TABLES.iter().enumerate().flat_map(|(index, (name, own))| {
        [own, &foreign[name]].map(|bytes| [&[index as u8], &bytes[..]].concat())
    });
    all.filter(|seed| table(seed)).collect()
}

fn table(bytes: &[u8]) -> bool {
    let Some((&index, bytes)) = bytes.split_first() else { return false };
    let mut files: Vec<(&str, &[u8])> =
        TABLES.iter().map(|(name, own)| (name.as_str(), &own[..])).collect();
    files[usize::from(index) % TABLES.len()].1 = bytes;
    let read = |file: PathBuf| {
        GridReader::open_ignoring_seal(file.parent()?).and_then(GridReader::into_grid).ok()
    };
    use_grid(with_files(&files, read))
}

fn zip(bytes: &[u8]) -> bool {
    with_files(&[("a.zip", bytes)], |path| validate(path).is_valid())
}

fn lhapdf_seeds() -> Vec<Vec<u8>> {
    let member = small::member_text(
        "ForcePositive: 1\n",
        &[0.01, 0.1, 0.5, 1.0],
        &[&[1.0, 2.0], &[2.0, 5.0, 9.0]],
        &[2, 21],
        |_, x, _| x,
    );
    let masses = "AlphaS_MZ: 0.118\nAlphaS_OrderQCD: 3\nAlphaS_Lambda4: 0.3\nAlphaS_Lambda5: 0.2\nFlavorScheme: variable\nNumFlavors: 5\n";
    let couplings = [
        small::constant_alphas(0.1),
        format!("AlphaS_Type: ode\n{masses}"),
        format!("AlphaS_Type: analytic\n{masses}"),
    ];
    let seed = |alphas: String| {
        format!(
            "NumMembers: 5\nErrorType: hessian+as\nFlavors: [2, 21]\n{alphas}{}{member}",
            char::from(BREAK)
        )
    };
    couplings.map(|alphas| seed(alphas).into_bytes()).into()
}

fn lhapdf(bytes: &[u8]) -> bool {
    let mut files = bytes.splitn(2, |&byte| byte == BREAK);
    let files = ["S.info", "S_0000.dat"].map(|name| (name, files.next().unwrap_or_default()));
    let read = |info: &Path| {
        let set = Set::open(info.to_str()?).ok()?;
        let _ = set.uncertainty(&vec![1.0; set.member_count()], ConfidenceLevel::ONE_SIGMA);
        let member = set.member(0).ok()?;
        for (x, q2) in [1e-9, 0.3, 1.0]
            .into_iter()
            .flat_map(|x| [0.1, 4.0, 30.0, 1e9].map(|q2| (x, Q2::new(q2))))
        {
            let _ = (member.xfx(Pid::GLUON, x, q2), member.alphas().map(|alphas| alphas.at(q2)));
        }
        Some(())
    };
    with_files(&files, |info| read(&info).is_some())
}

fn pineappl_seeds() -> Vec<Vec<u8>> {
    let export = |path: PathBuf| {
        fs::remove_file(&path).expect("the empty file");
        partongrid_pineappl::export(&small::worked_example(), &path, &WriteOptions::new())
            .expect("an export");
        fs::read(path).expect("the file just written")
    };
    ["a", "a.lz4"].map(|name| with_files(&[(name, b"")], export)).into()
}

fn pineappl(bytes: &[u8]) -> bool {
    use_grid(
        with_files(&[("a", bytes)], partongrid_pineappl::import).ok().map(|import| import.grid),
    )
}

fn fill(header: &Header, events: &[u8]) -> Option<Grid> {
    let mut filler = Filler::new(header).ok()?;
    filler.fill_csv("events", events, |_| {}).ok()?;
    filler.finish().ok()
}

fn setup(bytes: &[u8]) -> bool {
    with_files(&[("a.toml", bytes)], read_setup)
        .is_ok_and(|header| use_grid(fill(&header, EVENTS.as_bytes())))
}

fn events(bytes: &[u8]) -> bool {
    static HEADER: LazyLock<Header> = LazyLock::new(|| {
        with_files(&[("a.toml", SETUP.as_bytes())], read_setup).expect("a set-up")
    });
    fill(&HEADER, bytes).is_some()
}

fn results(bytes: &[u8]) -> bool {
    static GRID: LazyLock<Grid> = LazyLock::new(small::worked_example);
    with_files(&[("a", bytes)], |path| {
        partongrid_edit::read_results(path, GRID.header(), &mut Vec::new())
    })
    .is_ok()
}

fn hepdata_seeds() -> Vec<Vec<u8>> {
    let table = |independent: &str, dependent: &str| {
        format!("independent_variables:\n{independent}dependent_variables:\n{dependent}")
    };
    let list =
        |header: &str, cells: &str| format!("- header: {{name: {header}}}\n  values: [{cells}]\n");
    let errors =
        "errors: [{label: a, symerror: 5%}, {label: b, asymerror: {plus: 0.01, minus: ''}}]";
    let main = table(
        &list("M, units: TeV", "{low: 0, high: 2}, {value: 2-3}"),
        &list(
            "1/SIG DSIG/DM, units: TeV^-1",
            &format!("{{value: 0.4, {errors}}}, {{value: 0.2, {errors}}}"),
        ),
    );
    let matrix = table(
        &(list("i", "&a {value: 1}, *a, {value: 2}") + &list("j", "*a, {value: 2}, {value: 2}")),
        &list("c", "*a, {value: 0.5}, *a"),
    );
    let parts = table(
        &(list("i", "{value: 1}, {value: 2}") + &list("s", "{value: c}, {value: c}")),
        &list("up", "{value: 0.1}, {value: 0.2}"),
    );
    let all = [main.clone(), matrix, parts].join(&char::from(BREAK).to_string());
    let csv = "#: name: t\n#: y,,,1 < y < 2\nM,M LOW,M HIGH,1/SIG DSIG/DM,a +,a -\n1,0,2,0.4,5%,-5%\n2.5,2,3,0.2,0.1,-0.1\n";
    let json = r#"{"headers": [{"name": "M"}, {"name": "1/SIG DSIG/DM", "colspan": 1}], "values": [
        {"x": [{"low": 0, "high": 2}], "y": [{"group": 0, "value": 0.5, "errors": [{"symerror": 0.1}]}]}]}"#;
    vec![main.into(), all.into(), csv.into(), json.into()]
}

fn hepdata(bytes: &[u8]) -> bool {
    static GRID: LazyLock<Grid> = LazyLock::new(small::worked_example);
    let read =
        |bytes: &[u8]| with_files(&[("a.yaml", bytes)], |path| DataTable::read(path, None)).ok();
    let attach = || {
        let mut tables = bytes.split(|&byte| byte == BREAK).map(read);
        let (main, mut attach) = (tables.next()??, Attach::new().errors(Errors::Absolute));
        if let Some(matrix) = tables.next() {
            drop(attach.clone().covariance("d", matrix.clone()?).apply(GRID.header(), &main));
            attach = attach.correlation("a", matrix?);
        }
        if let Some(parts) = tables.next() {
            attach = attach.breakdown("b", parts?).breakdown_errors(Errors::Absolute);
        }
        let grid =
            Grid::new(attach.apply(GRID.header(), &main).ok()?.header, [GRID.entries().clone()])
                .ok()?;
        Compare::new().apply(&Analysis::new(&grid), &SETS).ok()
    };
    attach().is_some()
}

fn text(bytes: &[u8]) -> bool {
    static GRID: LazyLock<Grid> = LazyLock::new(small::worked_example);
    let Ok(text) = std::str::from_utf8(bytes) else { return false };
    let _ = (text.parse::<Channel>(), text.parse::<Order>(), text.parse::<OrderSelector>());
    let figures =
        Plot::new().title(text).channels(&Analysis::new(&*GRID), &SETS).expect("a figure");
    // This reads the SVG, so the title has stayed text.
    figures.png(0, 20.0).expect("a picture");
    true
}
