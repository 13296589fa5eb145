//! Filling and merging, here and in the `pineappl` crate, on one thread each; and the memory of a
//! merge of 1,000 runs, in a process of its own.

mod events;
mod timing;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use criterion::SamplingMode;
use partongrid_edit::{Merger, Weight};
use partongrid_format::{Grid, GridReader, WriteOptions};
use partongrid_testkit::{files_in, plain};

use events::{events, fill_ours, fill_theirs, header, their_grid};
use timing::Timing;

const FILLS: usize = 200_000;
const FILLS_PER_RUN: usize = 20_000;
/// Set for the process that only merges.
const MERGE_IN: &str = "PARTONGRID_BENCH_MERGE_IN";

fn run(folder: &Path, seed: u64, extension: &str) -> PathBuf {
    folder.join(format!("{seed}.{extension}"))
}

fn merge_ours(folder: &Path, runs: u64) -> PathBuf {
    let mut merger = Merger::sum();
    for seed in 0..runs {
        let reader = GridReader::open(run(folder, seed, "pgrid")).unwrap();
        merger.add("run", reader.header(), reader.entries(), &Weight::ONE).unwrap();
    }
    let output = folder.join("merged.pgrid");
    merger.write(&output, &WriteOptions::new().overwrite(true)).unwrap();
    output
}

fn merge_theirs(folder: &Path, runs: u64) -> PathBuf {
    let read = |seed| {
        pineappl::grid::Grid::read(File::open(run(folder, seed, "pineappl.lz4")).unwrap()).unwrap()
    };
    let mut merged = read(0);
    (1..runs).for_each(|seed| merged.merge(read(seed)).unwrap());
    let output = folder.join("merged.pineappl.lz4");
    merged.write_lz4(File::create(&output).unwrap()).unwrap();
    output
}

/// In MiB, as Linux reports it.
fn peak_memory() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(
        status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:"))?
            .trim_end_matches("kB")
            .trim()
            .parse::<f64>()
            .ok()?
            / 1024.0,
    )
}

fn main() {
    let mut timing = Timing::on_one_thread();
    if let Some(folder) = std::env::var_os(MERGE_IN) {
        merge_ours(Path::new(&folder), 1000);
        return println!("{:.0}", peak_memory().unwrap_or(f64::NAN));
    }

    let (header, fills) = (header(), events(0, FILLS));
    let mut group = timing.criterion.benchmark_group("fill");
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("pineappl", |bencher| {
        bencher.iter(|| fill_theirs(&mut their_grid(3), &fills))
    });
    group.bench_function("ours", |bencher| bencher.iter(|| fill_ours(&header, &fills).finish()));
    group.finish();

    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let write_ours = |seed| {
        let grid = fill_ours(&header, &events(seed, FILLS_PER_RUN)).finish().unwrap();
        grid.write(run(folder, seed, "pgrid"), &WriteOptions::new()).unwrap();
    };
    for seed in 0..100 {
        write_ours(seed);
        let mut theirs = their_grid(3);
        fill_theirs(&mut theirs, &events(seed, FILLS_PER_RUN));
        theirs.write_lz4(File::create(run(folder, seed, "pineappl.lz4")).unwrap()).unwrap();
    }
    let (ours, theirs) = (
        Grid::read(merge_ours(folder, 100)).unwrap(),
        partongrid_pineappl::import(merge_theirs(folder, 100)).unwrap().grid,
    );
    for (ours, theirs) in
        plain::predict(&ours, [1.0; 3]).iter().zip(plain::predict(&theirs, [1.0; 3]))
    {
        partongrid_testkit::assert_close(ours.value, theirs.value, 1e-10);
    }
    let mut group = timing.criterion.benchmark_group("merge");
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("pineappl", |bencher| bencher.iter(|| merge_theirs(folder, 100)));
    group.bench_function("ours", |bencher| bencher.iter(|| merge_ours(folder, 100)));
    group.finish();

    println!("\n| work | PineAPPL, ms | ours, ms | ratio |\n|---|---:|---:|---:|");
    for (group, work) in
        [("fill", format!("{FILLS} fills")), ("merge", "merging 100 runs from files".to_owned())]
    {
        if let [Some(theirs), Some(ours)] = ["pineappl", "ours"].map(|id| timing.median(group, id))
        {
            println!("| {work} | {theirs:.0} | {ours:.0} | {:.1} |", theirs / ours);
        }
    }

    (100..1000).for_each(write_ours);
    let peak =
        Command::new(std::env::current_exe().unwrap()).env(MERGE_IN, folder).output().unwrap();
    assert!(peak.status.success());
    let output = folder.join("merged.pgrid");
    let (entries, bytes) = (
        GridReader::open(&output).unwrap().entry_count(),
        files_in(&output).values().map(Vec::len).sum::<usize>(),
    );
    let (peak, size) = (String::from_utf8_lossy(&peak.stdout), bytes as f64 / 1048576.0);
    println!(
        "\nMerging 1000 runs peaks at {} MiB; the output has {entries} entries in {size:.1} MiB on disk.",
        peak.trim()
    );
}
