//! Exported grids give PineAPPL the same predictions.

use partongrid_format::{Bin, Grid, Order, Term, WriteOptions};
use partongrid_pineappl::{export, import};
use partongrid_testkit::corpus::Corpus;
use partongrid_testkit::{assert_close, assert_says, plain, random, small};
use pineappl::convolutions::{Conv, ConvolutionCache};

/// What the `pineappl` crate predicts from the exported file, with a function for each particle.
fn theirs(grid: &Grid, [r, f, a]: [f64; 3], xfx: fn(i32, f64, f64) -> f64) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pineappl.lz4");
    export(grid, &path, &WriteOptions::new()).unwrap();
    let theirs = pineappl::grid::Grid::read(std::fs::File::open(path).unwrap()).unwrap();
    let particles: Vec<Conv> = theirs
        .convolutions()
        .iter()
        .map(|own| Conv::new(own.conv_type(), own.pid().abs()))
        .collect();
    let (mut functions, mut alphas) = (vec![xfx; particles.len()], plain::smooth_alphas);
    let functions =
        functions.iter_mut().map(|own| own as &mut dyn FnMut(i32, f64, f64) -> f64).collect();
    theirs.convolve(
        &mut ConvolutionCache::new(particles, functions, &mut alphas),
        &[],
        &[],
        &[],
        &[(r, f, a)],
    )
}

#[test]
fn random_grids_with_every_scale_form() {
    for seed in 0..150 {
        let (grid, xi) = (random::grid(seed, 200), [1.5, 0.8, 1.2]);
        let (found, expected) = (theirs(&grid, xi, plain::smooth_xfx), plain::predict(&grid, xi));
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.into_iter().zip(expected) {
            assert!(
                (found - expected.value).abs() <= 1e-12 * expected.size,
                "seed {seed}: {found} is not {expected:?}"
            );
        }
    }
}

#[test]
fn an_antiproton_orders_out_of_sequence_and_odd_factors() {
    let proton = |pid: i32, x: f64, _| x * if pid > 0 { 2.0 } else { 0.5 };
    let mut parts = small::parts(&[2212, -2212], &[&[2, -2]]);
    assert_eq!(
        theirs(
            &small::grid(parts.clone(), &[([0, 0, 0], &[100.0], &[0.5, 0.5], 1.0)]),
            [1.0; 3],
            proton
        ),
        [4.0]
    );

    parts.orders = vec![Order::new(1, 0), Order::new(0, 0)];
    parts.channels[0].terms = vec![Term::new(3e-20, [2, -2]), Term::new(-1e-20, [2, 2])];
    let grid = small::grid(
        parts,
        &[([0, 0, 0], &[100.0], &[0.5, 0.5], 1e20), ([0, 1, 0], &[100.0], &[0.5, 0.5], 2e20)],
    );
    assert_close(
        theirs(&grid, [1.0; 3], proton)[0],
        11.0 * (2.0 + plain::smooth_alphas(100.0)),
        1e-14,
    );
}

#[test]
fn labels_become_keys_and_what_has_no_place_is_named() {
    let (folder, mut parts) = (tempfile::tempdir().unwrap(), small::parts(&[2212], &[&[21]]));
    (parts.bins, parts.descriptor.labels.value.unit) =
        (vec![Bin::between(3.0, 4.0), Bin::between(1.0, 2.0)], Some("fb".into()));
    parts.metadata.insert("y_unit".into(), "pb".into());
    parts.unknown_files.insert("card.txt".into(), "a".into());
    let (grid, path) = (small::grid(parts, &[]), folder.path().join("a.pineappl"));
    assert_says(
        &export(&grid, &path, &WriteOptions::new()).unwrap()[0],
        &["further columns and files"],
    );
    let back = import(&path).unwrap().grid;
    assert_eq!(
        (&back.header().bins, &*back.header().metadata["y_unit"]),
        (&grid.header().bins, "fb")
    );

    assert_says(
        export(&grid, &path, &WriteOptions::new()).unwrap_err(),
        &["a.pineappl", "there already"],
    );
    export(&grid, &path, &WriteOptions::new().overwrite(true)).unwrap();
    std::fs::write(&path, "a thesis").unwrap();
    assert_says(
        export(&grid, &path, &WriteOptions::new().overwrite(true)).unwrap_err(),
        &["not a PineAPPL file"],
    );

    let x: Vec<[f64; 1]> = (1..=10_001).map(|node| [f64::from(node) / 2e4]).collect();
    let rows: Vec<small::Row<'_>> =
        x.iter().map(|x| ([0, 0, 0], &[10.0][..], &x[..], 1.0)).collect();
    let tuples = small::grid(small::parts(&[2212], &[&[21]]), &rows);
    assert_says(
        export(&tuples, folder.path().join("b"), &WriteOptions::new()).unwrap_err(),
        &["interpolate"],
    );
}

#[test]
fn the_peer_gives_the_same_from_every_exported_corpus_grid() {
    let Some((corpus, peer)) =
        Corpus::find().and_then(|corpus| corpus.peer().map(|peer| (corpus, peer)))
    else {
        return;
    };
    let (folder, expected) = (tempfile::tempdir().unwrap(), corpus.expected("predictions.tsv"));
    for name in corpus.grid_names() {
        let (original, exported) =
            (corpus.grid(&name), folder.path().join(format!("{name}.pineappl.lz4")));
        assert_eq!(
            export(&import(&original).unwrap().grid, &exported, &WriteOptions::new()).unwrap(),
            []
        );
        let sets = expected.iter().find(|row| row.text("grid") == name).unwrap().text("pdf");
        // The peer has to be told what each set is.
        let sets = &sets.replace("pol11_100", "pol11_100+p").replace("pion_nlo", "pion_nlo+f");
        let predict = |path: &std::path::Path| {
            let arguments = [
                "--allow-extrapolation",
                "uncert",
                "--scale-abs=3",
                "--digits-abs=16",
                path.to_str().unwrap(),
                sets,
            ];
            peer.table(corpus.pdfs(), &arguments)
        };
        let (found, expected) = (predict(&exported), predict(&original));
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().flatten().zip(expected.iter().flatten()) {
            assert!(
                (found - expected).abs() <= 1e-12 * expected.abs(),
                "{name}: {found:e} is not {expected:e}"
            );
        }
        let [before, after] = [original, exported]
            .map(|path| pineappl::grid::Grid::read(std::fs::File::open(path).unwrap()).unwrap());
        assert!(before.metadata() == after.metadata(), "{name}");
    }
}
