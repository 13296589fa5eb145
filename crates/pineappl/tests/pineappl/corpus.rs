//! Real grids with real sets.

use std::collections::BTreeSet;

use partongrid_convolve::{Density, Inputs, Options, PreparedGrid, ScaleFactors};
use partongrid_format::{Grid, WriteOptions, validate};
use partongrid_lhapdf::{ConfidenceLevel, Member, SearchPath};
use partongrid_testkit::corpus::{BENCHMARK_GRIDS, Corpus, Row};
use partongrid_testkit::{assert_close, files_in};

fn members(corpus: &Corpus, names: &str) -> Vec<Member> {
    let member = |name| {
        SearchPath::new([corpus.pdfs()])
            .find(name)
            .and_then(|(set, member)| set.member(member.unwrap_or(0)))
    };
    names.split(',').map(|name| member(name).unwrap()).collect()
}

fn each(members: &[Member]) -> [Inputs<'_>; 1] {
    [Inputs::each(members.iter().map(|member| member as &dyn Density))]
}

fn prepare(corpus: &Corpus, name: &str) -> PreparedGrid {
    PreparedGrid::new(&partongrid_pineappl::import(corpus.grid(name)).unwrap().grid).unwrap()
}

fn groups<'a>(rows: &'a [Row], second: &'a str) -> impl Iterator<Item = &'a [Row]> {
    rows.chunk_by(move |a, b| (a.text("grid"), a.text(second)) == (b.text("grid"), b.text(second)))
}

#[test]
fn every_stored_grid_gives_every_expected_prediction() {
    let Some(corpus) = Corpus::find() else { return };
    let factors = [1.0, 2.0, 0.5]
        .into_iter()
        .flat_map(|r| [1.0, 2.0, 0.5].map(|f| ScaleFactors::new(r, f, 1.0).unwrap()));
    let options = Options::new().scale_factors(factors);
    let rows = corpus.expected("predictions.tsv");
    let mut covered = BTreeSet::new();
    for rows in groups(&rows, "pdf") {
        let name = rows[0].text("grid");
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.pgrid");
        let import = partongrid_pineappl::import(corpus.grid(name)).unwrap();
        import.grid.write(&path, &WriteOptions::new()).unwrap();
        assert_eq!((import.warnings, validate(&path).findings()), (vec![], vec![]), "{name}");
        if BENCHMARK_GRIDS.contains(&name) {
            let size: usize = files_in(&path).values().map(Vec::len).sum();
            assert!(
                (size as u64) < corpus.grid(name).metadata().unwrap().len(),
                "{name} has {size} bytes"
            );
        }

        let prepared = PreparedGrid::new(&Grid::read(&path).unwrap()).unwrap();
        let found =
            prepared.convolve(&each(&members(&corpus, rows[0].text("pdf"))), &options).unwrap();
        assert_eq!(found.bins().len(), rows.len());
        for ((_, choice, bin), &value) in found.values().indexed_iter() {
            let choice = found.scale_factors()[choice];
            let expected = rows[bin].number(&format!("r{}_f{}", choice.xi_r(), choice.xi_f()));
            assert!(
                (value - expected).abs() <= 1e-10 * expected.abs(),
                "{name}, bin {bin}, {choice:?}: {value:e} is not {expected:e}"
            );
        }
        covered.insert(name.to_owned());
    }
    assert_eq!(Vec::from_iter(covered), corpus.grid_names());
}

#[test]
fn the_fragmentation_scale_is_varied_as_by_pineappl() {
    let Some(corpus) = Corpus::find() else { return };
    let members = members(&corpus, "NNPDFpol11_100,NNPDF40_nnlo_as_01180,JAM20-SIDIS_FF_pion_nlo");
    let options = Options::new().scale_factors([ScaleFactors::new(2.0, 1.0, 2.0).unwrap()]);
    let found =
        prepare(&corpus, "SYNTH_POL_FF").convolve(&each(&members), &options).unwrap().nominal(0);
    assert_eq!(
        found.iter().map(|value| format!("{value:.7e}")).collect::<Vec<_>>(),
        ["-6.2383967e-2", "-3.7088553e-2", "-9.9821512e-3"]
    );
}

#[test]
fn real_sets_in_the_wrong_places_do_not_pass_in_silence() {
    let Some(corpus) = Corpus::find() else { return };
    let prepared = prepare(&corpus, "SYNTH_POL_FF");
    let convolve = |names| prepared.convolve(&each(&members(&corpus, names)), &Options::new());
    convolve("NNPDFpol11_100,NNPDF40_nnlo_as_01180,NNPDF40_nnlo_as_01180").unwrap_err();
    let doubts = |names| {
        convolve(names)
            .unwrap()
            .warnings()
            .iter()
            .filter(|warning| warning.to_string().contains("it looks"))
            .count()
    };
    assert_eq!(doubts("NNPDFpol11_100,NNPDF40_nnlo_as_01180,JAM20-SIDIS_FF_pion_nlo"), 0);
    for unpolarised in [
        "NNPDF40_nnlo_as_01180",
        "CT18NNLO",
        "LUXqed17_plus_PDF4LHC15_nnlo_30",
        "nCTEQ15WZSIH_FullNuc_208_82",
    ] {
        assert_eq!(
            doubts(format!("{unpolarised},NNPDFpol11_100,JAM20-SIDIS_FF_pion_nlo").leak()),
            2,
            "{unpolarised}"
        );
    }
}

#[test]
fn whole_sets_give_the_expected_uncertainties() {
    let Some(corpus) = Corpus::find() else { return };
    let rows = corpus.expected("pdf-uncertainties.tsv");
    assert_eq!(groups(&rows, "set").count(), 6);
    for rows in groups(&rows, "set") {
        let (set, _) = SearchPath::new([corpus.pdfs()]).find(rows[0].text("set")).unwrap();
        let members = set.members().unwrap();
        let found = prepare(&corpus, rows[0].text("grid"))
            .convolve(&members.iter().map(Inputs::new).collect::<Vec<_>>(), &Options::new())
            .unwrap();
        for (bin, row) in rows.iter().enumerate() {
            let values: Vec<f64> =
                (0..members.len()).map(|member| found.values()[[member, 0, bin]]).collect();
            let uncertainty = set.uncertainty(&values, ConfidenceLevel::ONE_SIGMA).unwrap();
            assert_close(uncertainty.central, row.number("central"), 1e-10);
            assert_close(
                -100.0 * uncertainty.minus / uncertainty.central,
                row.number("minus_percent"),
                1e-8,
            );
            assert_close(
                100.0 * uncertainty.plus / uncertainty.central,
                row.number("plus_percent"),
                1e-8,
            );
        }
    }
}

#[test]
fn metadata_labels_bins_and_orders_are_those_that_pineappl_reads() {
    let Some(corpus) = Corpus::find() else { return };
    for name in corpus.grid_names() {
        let theirs =
            pineappl::grid::Grid::read(std::fs::File::open(corpus.grid(&name)).unwrap()).unwrap();
        let ours = partongrid_pineappl::import(corpus.grid(&name)).unwrap().grid;
        let header = ours.header();
        assert!(&header.metadata == theirs.metadata(), "{name}");

        let labels = &header.descriptor.labels;
        let stems = (1..=header.observable_count())
            .map(|number| format!("x{number}"))
            .chain(["y".to_owned()]);
        assert_eq!(labels.observables.len(), theirs.bwfl().dimensions());
        for (stem, label) in stems.zip(labels.observables.iter().chain([&labels.value])) {
            let expected = ["label", "label_tex", "unit"]
                .map(|key| theirs.metadata().get(&format!("{stem}_{key}")));
            assert_eq!(
                [&label.name, &label.tex, &label.unit].map(Option::as_ref),
                expected,
                "{name}"
            );
        }
        let edges =
            header.bins.iter().flat_map(|bin| &bin.edges).map(|edges| (edges.low, edges.high));
        assert!(
            edges.eq(theirs.bwfl().bins().iter().flat_map(|bin| bin.limits()).copied()),
            "{name}"
        );
        assert!(
            header
                .orders
                .iter()
                .map(|order| order.alpha)
                .eq(theirs.orders().iter().map(|order| order.alpha)),
            "{name}"
        );
        assert_eq!(header.descriptor.beams_folded, None);
        assert_eq!(header.descriptor.interpolation.is_some(), name.starts_with("SYNTH"), "{name}");
    }
}
