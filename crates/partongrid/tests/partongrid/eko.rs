//! Made-up operators against closed forms, and the FK tables that they give.

use partongrid::convolve::{CouplingFn, Density, DensityFn, Inputs, Pid, Q2, ScaleFactors};
use partongrid::evolve::{Evolution, FkTable, OperatorLayout, Operators, Theory};
use partongrid::format::{
    ChannelId, Convolution, ConvolutionKind, Correction, Grid, HeaderParts, Order, Scale, Scales,
};
use partongrid::{Analysis, Error, Source};
use partongrid_testkit::eko::Archive;
use partongrid_testkit::{assert_close, assert_says, small};

use crate::Ask;

const NODES: [f64; 6] = [0.001, 0.01, 0.1, 0.2, 0.5, 1.0];

fn identity(scales: &[f64]) -> Archive {
    scales.iter().fold(Archive::new(&NODES), |archive, &q2| archive.with_identity(q2, NODES.len()))
}

fn with_archives(evolution: &Evolution<'_>, archives: &[&[u8]]) -> Result<FkTable, Error> {
    let folder = tempfile::tempdir().unwrap();
    let open = |(number, bytes)| {
        let path = folder.path().join(format!("eko{number}.tar"));
        std::fs::write(&path, bytes).unwrap();
        Operators::open(path)
    };
    Ok(evolution.apply(&archives.iter().enumerate().map(open).collect::<Result<Vec<_>, _>>()?)?)
}

fn evolve(grid: &dyn Source, archive: &Archive) -> Result<FkTable, Error> {
    with_archives(&Evolution::new(grid), &[&archive.tar()])
}

/// The weight 1 for an up quark at Q² = 100 and this x.
fn one_entry(x: f64, change: impl FnOnce(&mut HeaderParts)) -> Grid {
    let mut parts = small::parts(&[2212], &[&[2]]);
    change(&mut parts);
    small::grid(parts, &[([0; 3], &[100.0], &[x], 1.0)])
}

#[test]
fn an_operator_takes_the_start_to_the_scale_of_the_grid() {
    // u at the node 0.1 is 3 g at the node 0.5 and 2 ū at the node 0.2.
    let element = |to, from| match (to, from) {
        ((2, 2), (21, 4)) => 3.0,
        ((2, 2), (-2, 3)) => 2.0,
        _ => 0.0,
    };
    let table =
        evolve(&one_entry(0.1, |_| ()), &Archive::new(&NODES).with(100.0, 6, element)).unwrap();
    Ask::new()
        .f(|pid, x, q2| f64::from(pid) * x * q2)
        .gives(&table, &[4.0 * (3.0 * 21.0 * 0.5 - 2.0 * 2.0 * 0.2)]);
    let header = table.header();
    assert!(header.is_fk_table());
    assert_eq!([0, 1].map(|id| header.channel_name(ChannelId::new(id), 9)), ["g", "Σ"]);
    assert_says(
        &header.metadata["eko_theory_card"],
        &["\"masses\": [[1.5, NaN]", "[1, 1, Infinity]"],
    );
    assert_eq!(
        (&*header.metadata["eko_version"], &*header.metadata["fk_assumptions"]),
        ("0.0.0", "Nf6Ind")
    );
}

#[test]
fn the_squares_of_logarithms_are_squares_and_alphas_is_the_cards() {
    let grid = one_entry(0.1, |parts| parts.orders = vec![Order::new(2, 0).with_logs(1, 2, 0)]);
    let evolution = Evolution::new(&grid).scale_factors(ScaleFactors::new(3.0, 2.0, 1.0).unwrap());
    let (archive, logarithms) = (identity(&[400.0]).tar(), 9.0_f64.ln() * 4.0_f64.ln().powi(2));
    let alphas = 0.125 / (1.0 + 23.0 / 3.0 * 0.125 / (4.0 * std::f64::consts::PI) * 9.0_f64.ln());
    Ask::new()
        .gives(&with_archives(&evolution, &[&archive]).unwrap(), &[alphas * alphas * logarithms]);
    let coupling = CouplingFn::new(|q2| q2.get() / 1000.0);
    Ask::new().gives(
        &with_archives(&evolution.clone().coupling(&coupling), &[&archive]).unwrap(),
        &[0.81 * logarithms],
    );

    let refusal = |archive: Archive| with_archives(&evolution, &[&archive.tar()]).unwrap_err();
    assert_says(refusal(identity(&[400.0]).replace("pole", "msbar")), &["pole masses", "alphas"]);
    assert_says(
        refusal(identity(&[400.0]).replace("null", "expanded").replace("xif: 1.0", "xif: 2")),
        &["varies μF by 2"],
    );
}

#[test]
fn two_operators_at_one_scale_count_once() {
    Ask::new().gives(
        &evolve(&one_entry(0.1, |_| ()), &identity(&[100.0, 100.0_f64.next_up()])).unwrap(),
        &[1.0],
    );
}

#[test]
fn a_scale_without_an_operator_is_refused_unless_it_has_no_weight() {
    let grid = |weight| {
        small::grid(
            small::parts(&[2212], &[&[2]]),
            &[([0; 3], &[100.0], &[0.1], 1.0), ([0; 3], &[144.0], &[0.1], weight)],
        )
    };
    assert_says(
        evolve(&grid(1.0), &identity(&[100.0])).unwrap_err(),
        &["12 GeV", "eko0.tar", "10 GeV"],
    );
    Ask::new().gives(&evolve(&grid(0.0), &identity(&[100.0])).unwrap(), &[1.0]);
}

#[test]
fn other_nodes_are_interpolated_but_never_extrapolated() {
    let table = evolve(&one_entry(0.03, |_| ()), &identity(&[100.0])).unwrap();
    Ask::new().f(|_, x, _| x.ln().powi(4)).gives(&table, &[0.03_f64.ln().powi(4)]);
    assert_says(
        evolve(&one_entry(0.0009, |_| ()), &identity(&[100.0])).unwrap_err(),
        &["x = 9e-4", "eko0.tar"],
    );
}

#[test]
fn an_operator_of_zeros_gives_zero() {
    let table =
        evolve(&one_entry(0.1, |_| ()), &Archive::new(&NODES).with(100.0, 6, |_, _| 0.0)).unwrap();
    Ask::new().gives(&table, &[0.0]);
    assert_eq!(table.dense().unwrap().weights.sum(), 0.0);
}

#[test]
fn each_convolution_takes_the_operators_of_its_kind() {
    let mut parts = small::parts(&[2212, 2212], &[&[2, 21, 1]]);
    parts.descriptor.convolutions[1].polarised = true;
    parts.descriptor.convolutions.push(Convolution::fragmentation(Pid::new(211)));
    parts.descriptor.scales = Scales::new(2, None, Some(Scale::single(0)), Some(Scale::single(1)));
    let grid = small::grid(parts, &[([0; 3], &[100.0, 49.0], &[0.1, 0.2, 0.5], 1.0)]);
    let times = |factor: f64, q2| {
        Archive::new(&NODES).with(q2, 6, |to, from| factor * f64::from(to == from))
    };
    let [plain, polarised, time_like] = [
        times(2.0, 100.0),
        times(3.0, 100.0).replace("polarized: false", "polarized: true"),
        times(5.0, 49.0)
            .replace("polarized", "time_like: true, polarized")
            .replace("[4, 5]", "[9, 5]"),
    ]
    .map(|own| own.tar());
    let evolution = Evolution::new(&grid).assume_flavours("Nf3Sym".parse().unwrap());
    let table = with_archives(&evolution, &[&time_like, &plain, &polarised]).unwrap();
    let f = |pid: Pid, x: f64, q2: Q2| {
        if [1, 2, 21].contains(&pid.get()) { x * x * q2.get() } else { 0.0 }
    };
    let all = [2212, 2212, 211].map(|particle| DensityFn::new(Pid::new(particle), f));
    let found = Analysis::new(&table)
        .convolve(&[Inputs::each(all.iter().map(|own| own as &dyn Density))])
        .unwrap();
    assert_close(
        found.nominal(0)[0],
        (2.0 * 0.1 * 4.0) * (3.0 * 0.2 * 4.0) * (5.0 * 0.5 * 9.0),
        1e-12,
    );

    let refusal = |archives: &[&[u8]]| with_archives(&evolution, archives).unwrap_err();
    assert_says(
        refusal(&[&plain, &time_like]),
        &["convolution 2", "polarised PDF", "unpolarised PDFs"],
    );
    assert_says(refusal(&[&plain, &polarised, &time_like, &plain]), &["eko3.tar"]);
    let needs = evolution.needs().unwrap();
    assert_eq!(
        (&needs.factorisation[..], &needs.fragmentation[..], &needs.x[..]),
        (&[100.0][..], &[49.0][..], &[0.1, 0.2, 0.5][..])
    );
    assert_says(
        needs.operator_card(&Theory::default()).unwrap(),
        &["polarized: true", "time_like: true", "- [7.0, 5]", "- 0.2\n", "- 1.0\n---"],
    );
}

#[test]
fn factors_stay_corrections_and_orders_of_corrections_are_built_in() {
    let mut parts = small::parts(&[2212], &[&[2]]);
    let bin = partongrid::format::BinId::new(0);
    parts.add_correction(Correction::new("k"), [(bin, 1.5)], []).unwrap();
    let mut threshold = Order::new(0, 0);
    threshold.correction =
        Some(parts.add_correction(Correction::new("threshold"), [(bin, 2.0)], []).unwrap());
    parts.orders.push(threshold);
    let grid =
        small::grid(parts, &[([0; 3], &[100.0], &[0.1], 1.0), ([0, 1, 0], &[100.0], &[0.1], 0.25)]);
    let table = |choice: &str| {
        with_archives(
            &Evolution::new(&grid).corrections(choice.parse().unwrap()),
            &[&identity(&[100.0]).tar()],
        )
        .unwrap()
    };
    Ask::new().gives(&table("none"), &[1.0]);
    Ask::new().corrections("k").gives(&table("none"), &[1.5]);
    Ask::new().gives(&table("all"), &[3.75]);
    Ask::new().corrections("none").gives(&table("all"), &[2.5]);
    assert_says(table("none").warnings().concat(), &["threshold", "left out"]);
}

#[test]
fn arrays_may_have_any_ids_and_any_sequence_of_nodes() {
    // T3 and the gluon at the start give u, whose nodes descend.
    let mut layout = OperatorLayout::new(Q2::new(4.0), [2], vec![0.5, 0.1]);
    (layout.start_pids, layout.start_x, layout.kind) =
        ([103, 0].map(Pid::new).into(), vec![0.4, 0.3], ConvolutionKind::Pdf);
    let operators = Operators::from_arrays(
        &layout,
        [(Q2::new(100.0), vec![9.0, 9.0, 9.0, 9.0, 2.0, 0.0, 0.0, 5.0])],
    )
    .unwrap();
    let table = Evolution::new(&one_entry(0.1, |_| ())).apply(&[operators]).unwrap();
    Ask::new()
        .f(|pid, x, _| f64::from(pid * pid) * x)
        .gives(&table, &[2.0 * 6.0 * 0.4 + 5.0 * 441.0 * 0.3]);

    let dense = table.dense().unwrap();
    assert_eq!(
        (dense.channels, dense.x, dense.q2),
        (vec![vec![Pid::GLUON], vec![Pid::new(103)]], vec![vec![0.3, 0.4]], vec![4.0])
    );
    dense
        .weights
        .iter()
        .zip([5.0 / 0.3, 0.0, 0.0, 2.0 / 0.4])
        .for_each(|(&found, expected)| assert_close(found, expected, 1e-14));
}

#[test]
fn damaged_archives_are_refused_by_name() {
    let (grid, whole) = (one_entry(0.1, |_| ()), identity(&[100.0]));
    let refusal = |bytes: &[u8]| with_archives(&Evolution::new(&grid), &[bytes]).unwrap_err();
    let without = |name: &str| {
        Archive { files: whole.files.iter().filter(|own| own.0 != name).cloned().collect() }.tar()
    };
    let changed = |from: &str, to: &str| whole.clone().replace(from, to).tar();
    let tar = whole.tar();
    for (bytes, words) in [
        (partongrid_testkit::packing::gzip(&tar), "compressed"),
        (tar[..4700].to_vec(), "cut off"),
        (without("metadata.yaml"), "not an EKO"),
        (without("operators/3.yaml"), "3.yaml"),
        (changed("0.001, ", ""), "shape (14,6,14,6)"),
        (changed("0.001", "0.01"), "distinct"),
        (changed("origin: [4", "origin: [-4"), "starting scale"),
        (changed("scale: 100.0", "scale: high"), "scale must be a number"),
        (Archive::new(&NODES).with(100.0, 6, |_, _| f64::NAN).tar(), "not finite"),
    ] {
        assert_says(refusal(&bytes), &["eko0.tar", words]);
    }
}

#[cfg(feature = "pineappl")]
#[test]
fn any_fk_table_is_exported_with_single_terms_and_protons() {
    use partongrid::format::{Basis, ScaleKind};

    let mut parts = small::parts(&[2212, -2212], &[&[2, -2], &[21, 1]]);
    parts.descriptor.scales.fixed.extend(ScaleKind::ALL);
    let grid = small::grid(
        parts,
        &[([0; 3], &[4.0], &[0.1, 0.2], 1.0), ([0, 0, 1], &[4.0], &[0.3, 0.2], 2.0)],
    );
    let folder = tempfile::tempdir().unwrap();
    partongrid::write(&grid, folder.path().join("fk.pineappl"), &partongrid::WriteOptions::new())
        .unwrap();
    let again = partongrid::open(folder.path().join("fk.pineappl")).unwrap();
    Ask::new().f(|pid, x, _| f64::from(pid + 7) * x).gives(&again, &[0.9 * 1.8 + 2.0 * 8.4 * 1.2]);
    let header = again.header();
    assert!(header.is_fk_table() && again.basis() == Basis::Evolution);
    assert!(header.descriptor.convolutions.iter().all(|own| own.particle == Pid::PROTON));
    assert!(
        Basis::Evolution
            .terms(&header.channels)
            .unwrap()
            .iter()
            .all(|own| own.len() == 1 && own[0].factor == 1.0)
    );
}
