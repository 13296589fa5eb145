//! Reading, checking and writing the toy grid.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use partongrid_format::{Entries, Grid, GridReader, WriteOptions, validate};
use partongrid_testkit::repository;

fn files(criterion: &mut Criterion) {
    let path = repository("testdata/drell-yan.pgrid");
    let (grid, folder) = (Grid::read(&path).unwrap(), tempfile::tempdir().unwrap());
    let mut group = criterion.benchmark_group("format");
    group.throughput(Throughput::Elements(grid.entries().len() as u64));
    group.bench_function("open and verify", |b| b.iter(|| GridReader::open(&path).unwrap()));
    let reader = GridReader::open(&path).unwrap();
    group.bench_function("decode the entries", |b| {
        b.iter(|| reader.entries().map(|entries| entries.unwrap().len()).sum::<usize>())
    });
    group.bench_function("read into memory", |b| b.iter(|| Grid::read(&path).unwrap()));
    group.bench_function("validate", |b| b.iter(|| assert!(validate(&path).is_valid())));
    group.bench_function("check a batch", |b| {
        b.iter(|| Entries::new(grid.header(), grid.entries().batch()).unwrap())
    });
    let options = WriteOptions::new().overwrite(true);
    for name in ["a.pgrid", "a.pgrid.zip"] {
        let target = folder.path().join(name);
        group.bench_function(format!("write {name}"), |b| {
            b.iter(|| grid.write(&target, &options).unwrap())
        });
    }
}

criterion_group!(benches, files);
criterion_main!(benches);
