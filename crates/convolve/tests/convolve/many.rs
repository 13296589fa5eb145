//! The same digits, however the work is arranged.

use std::sync::atomic::{AtomicUsize, Ordering};

use partongrid_convolve::*;
use partongrid_format::{
    Batches, Bin, BinId, Grid, GridReader, GridWriter, Header, Source, WriteOptions,
};
use partongrid_testkit::{assert_close, random, small};

fn with_inputs<T>(grid: &Grid, work: impl FnOnce(&[Inputs<'_>]) -> T) -> T {
    let member = |shift: f64| {
        DensityFn::with_properties(Properties::new("f"), move |pid, x, q2| {
            shift + x + f64::from(pid.get()) / q2.get()
        })
    };
    let (members, coupling) = (
        std::array::from_fn::<_, 9, _>(|at| member(1.0 + at as f64)),
        CouplingFn::new(|q2| 1.0 / (6.0 + q2.get().ln())),
    );
    let count = grid.header().descriptor.convolutions.len();
    work(
        &members.each_ref().map(|member| {
            Inputs::each(vec![member as &dyn Density; count]).with_coupling(&coupling)
        }),
    )
}

#[test]
fn threads_and_streaming_change_no_digit_and_company_only_the_last() {
    for seed in [0, 1, 2] {
        let grid = random::grid(seed, 140_000);
        let folder = tempfile::tempdir().unwrap();
        grid.write(folder.path().join("a.pgrid"), &WriteOptions::new()).unwrap();
        let reader = GridReader::open(folder.path().join("a.pgrid")).unwrap();
        let options =
            Options::new().scale_factors(ScaleFactors::CENTRAL.band(7, grid.header()).unwrap());
        with_inputs(&grid, |inputs| {
            let on =
                |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let prepared = PreparedGrid::new(&grid).unwrap();
            let all = on(1).install(|| prepared.convolve(inputs, &options)).unwrap();
            assert_eq!(
                on(5).install(|| PreparedGrid::new(&grid)?.convolve(inputs, &options)).unwrap(),
                all
            );
            assert_eq!(
                on(3)
                    .install(|| Analysis::new(&reader)
                        .with_options(options.clone())
                        .convolve(inputs))
                    .unwrap(),
                all
            );
            let alone = prepared.convolve(&inputs[1..2], &Options::new()).unwrap().nominal(0);
            assert_eq!(prepared.convolve(&inputs[..3], &options).unwrap().nominal(1), alone);
            all.nominal(1).into_iter().zip(alone).for_each(|(a, b)| assert_close(a, b, 1e-12));
        });
    }
}

#[test]
fn a_file_in_no_order_and_a_bin_alone_give_the_same_to_rounding() {
    // At the central scales an order with logarithms gives nothing.
    let has_much = |header: &Header| {
        header.bins.len() > 2 && header.orders.iter().all(|&order| order == order.without_logs())
    };
    let (header, entries) =
        random::parts((0..).find(|&seed| has_much(&random::parts(seed, 0).0)).unwrap(), 140_000);
    let folder = tempfile::tempdir().unwrap();
    let mut writer =
        GridWriter::create(folder.path().join("shuffled.pgrid"), &header, &WriteOptions::new())
            .unwrap();
    writer.write(&entries).and_then(|()| writer.finish()).unwrap();
    let grid = Grid::new(header, [entries]).unwrap();
    grid.write(folder.path().join("sorted.pgrid"), &WriteOptions::new()).unwrap();

    let last = grid.header().bins.len() - 1;
    with_inputs(&grid, |inputs| {
        let expected =
            PreparedGrid::new(&grid).unwrap().convolve(inputs, &Options::new()).unwrap().nominal(0)
                [last];
        assert!(expected != 0.0);
        for name in ["shuffled.pgrid", "sorted.pgrid"] {
            let reader = GridReader::open(folder.path().join(name)).unwrap();
            let found = Analysis::new(&reader)
                .with_selection(Selection::all().bins([BinId::new(last)]))
                .convolve(inputs)
                .unwrap();
            assert_eq!(found.bins(), [BinId::new(last)]);
            assert_close(found.nominal(0)[0], expected, 1e-12);
        }
    });
}

#[test]
fn a_band_evaluates_each_node_three_times() {
    // Both beams together have four nodes, and five partons.
    let grid = small::worked_example();
    let calls = AtomicUsize::new(0);
    let density =
        DensityFn::new(Pid::PROTON, |_, _, _| calls.fetch_add(1, Ordering::Relaxed) as f64);
    let options =
        Options::new().scale_factors(ScaleFactors::CENTRAL.band(9, grid.header()).unwrap());
    crate::convolve(
        &grid,
        Inputs::new(&density).with_coupling(&CouplingFn::new(|_| 0.1)),
        &options,
    )
    .unwrap();
    assert_eq!(calls.into_inner(), 3 * 4 * 5);
}

#[test]
fn one_bin_of_a_stored_grid_reads_only_its_row_groups() {
    struct Counting(GridReader, AtomicUsize);

    impl Source for Counting {
        fn header(&self) -> &Header {
            self.0.header()
        }

        fn batches(&self, bins: Option<&[BinId]>) -> Batches<'_> {
            Box::new(self.0.batches(bins).inspect(|entries| {
                self.1.fetch_add(entries.as_ref().unwrap().len(), Ordering::Relaxed);
            }))
        }
    }

    let mut parts = small::parts(&[2212], &[&[21]]);
    parts.bins = (0..3).map(|bin| Bin::between(f64::from(bin), f64::from(bin + 1))).collect();
    let rows =
        Vec::from_iter((0..3 << 16).map(|row| ([row >> 16, 0, 0], &[10.0][..], &[0.5][..], 1.0)));
    let folder = tempfile::tempdir().unwrap();
    small::grid(parts, &rows).write(folder.path().join("a.pgrid"), &WriteOptions::new()).unwrap();
    let grid =
        Counting(GridReader::open(folder.path().join("a.pgrid")).unwrap(), AtomicUsize::new(0));
    let analysis = Analysis::new(&grid).with_selection(Selection::all().bins([BinId::new(1)]));
    let found =
        analysis.convolve(&[Inputs::new(&DensityFn::new(Pid::PROTON, |_, x, _| x))]).unwrap();
    assert_eq!((found.nominal(0), grid.1.into_inner()), (vec![65536.0], 1 << 16));
}
