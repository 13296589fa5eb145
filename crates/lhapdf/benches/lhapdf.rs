//! Reading and evaluating the toy set.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use partongrid_lhapdf::{Pid, Point, Q2, Set};
use partongrid_testkit::repository;

fn reading(criterion: &mut Criterion) {
    let path = repository("testdata/ToyProton").display().to_string();
    criterion.bench_function("lhapdf/open a set", |b| b.iter(|| Set::open(&path).unwrap()));
    let set = Set::open(&path).unwrap();
    criterion.bench_function("lhapdf/read a member", |b| b.iter(|| set.member(0).unwrap()));
}

fn evaluating(criterion: &mut Criterion) {
    let member = Set::open(&repository("testdata/ToyProton").display().to_string())
        .unwrap()
        .member(0)
        .unwrap();
    let point =
        |at: i32| Point::new(0.8_f64.powi(1 + at % 40), Q2::new(100.0 * 1.3_f64.powi(at / 40)));
    let points = Vec::from_iter((0..1000).map(point));
    let pids = [-3, -2, -1, 1, 2, 3, 21].map(Pid::new);

    let mut group = criterion.benchmark_group("lhapdf");
    group.throughput(Throughput::Elements(points.len() as u64));
    group.bench_function("the gluon, point by point", |b| {
        b.iter(|| points.iter().map(|at| member.xfx(Pid::GLUON, at.x, at.q2).unwrap()).sum::<f64>())
    });
    let mut values = vec![0.0; pids.len() * points.len()];
    group.bench_function("seven partons, all points at once", |b| {
        b.iter(|| member.xfx_batch(&pids, &points, &mut values).unwrap())
    });
    let alphas = member.alphas().unwrap();
    group.bench_function("the strong coupling", |b| {
        b.iter(|| points.iter().map(|at| alphas.at(at.q2)).sum::<f64>())
    });
}

criterion_group!(benches, reading, evaluating);
criterion_main!(benches);
