//! Preparing the toy grid, and convolving it with the toy set on one thread.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use partongrid_convolve::{Analysis, Inputs, Options, PreparedGrid, ScaleFactors};
use partongrid_format::Grid;
use partongrid_lhapdf::Set;
use partongrid_testkit::repository;

fn convolving(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let grid = Grid::read(repository("testdata/drell-yan.pgrid")).unwrap();
    let members = Set::open(&repository("testdata/ToyProton").display().to_string())
        .unwrap()
        .members()
        .unwrap();
    let inputs = Vec::from_iter(members.iter().map(Inputs::new));
    let (prepared, central) = (PreparedGrid::new(&grid).unwrap(), Options::new());
    let band = Options::new().scale_factors(ScaleFactors::CENTRAL.band(7, grid.header()).unwrap());

    let mut group = criterion.benchmark_group("convolve");
    group.throughput(Throughput::Elements(grid.entries().len() as u64));
    group.bench_function("prepare", |b| b.iter(|| PreparedGrid::new(&grid).unwrap()));
    for (name, inputs, options) in [
        ("one member", &inputs[..1], &central),
        ("one member at 7 scales", &inputs[..1], &band),
        ("all members", &inputs[..], &central),
    ] {
        group.bench_function(name, |b| b.iter(|| prepared.convolve(inputs, options).unwrap()));
    }
    let analysis = Analysis::new(&grid);
    group.bench_function("prepare and split by channel", |b| {
        b.iter(|| analysis.channels(&inputs[..1]).unwrap())
    });
}

criterion_group!(benches, convolving);
criterion_main!(benches);
