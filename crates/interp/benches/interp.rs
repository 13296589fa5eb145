//! Filling made-up events, and interpolating exact tuples.
#![allow(missing_docs, reason = "criterion's macros make public functions")]

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use partongrid_format::Header;
use partongrid_interp::{interpolate, propose_axes};
use partongrid_testkit::events::{events, fill_ours, header};

fn filling(criterion: &mut Criterion) {
    let (with_axes, events) = (header(), events(0, 20_000));
    let mut parts = with_axes.clone().into_parts();
    parts.descriptor.interpolation = None;
    let without_axes = Header::new(parts).unwrap();

    let mut group = criterion.benchmark_group("interp");
    group.throughput(Throughput::Elements(events.len() as u64));
    for (mode, header) in [("on the default axes", &with_axes), ("exact tuples", &without_axes)] {
        group.bench_function(format!("fill {mode}"), |b| b.iter(|| fill_ours(header, &events)));
        group.bench_function(format!("fill and finish {mode}"), |b| {
            b.iter(|| fill_ours(header, &events).finish().unwrap())
        });
    }
    let tuples = fill_ours(&without_axes, &events).finish().unwrap();
    group.bench_function("interpolate exact tuples", |b| {
        b.iter(|| interpolate(&tuples, propose_axes(&tuples)).unwrap())
    });
}

criterion_group!(benches, filling);
criterion_main!(benches);
