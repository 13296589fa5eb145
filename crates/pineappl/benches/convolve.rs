//! One convolution of each benchmark grid, here and in the `pineappl` crate.
//!
//! Both run on one thread, start from a grid in memory, and evaluate member 0 of NNPDF4.0 with
//! `partongrid-lhapdf` inside the measurement. `closure` gives our side that code one value at a
//! time, exactly as PineAPPL gets it; `set` gives it the member, which evaluates in batches.

mod timing;

use std::fs::File;
use std::path::Path;

use criterion::{Criterion, SamplingMode};
use partongrid_convolve::{DensityFn, Inputs, Options, Pid, PreparedGrid, Q2};
use partongrid_format::WriteOptions;
use partongrid_lhapdf::{Member, SearchPath};
use partongrid_testkit::corpus::{BENCHMARK_GRIDS, Corpus};
use partongrid_testkit::{assert_close, files_in};
use pineappl::convolutions::{Conv, ConvType, ConvolutionCache};

use timing::Timing;

const OURS: [&str; 3] = ["set", "closure", "prepare+set"];

fn theirs(grid: &pineappl::grid::Grid, member: &Member) -> Vec<f64> {
    let coupling = member.alphas().unwrap();
    let mut xfx = |pid, x, q2| member.xfx(Pid::new(pid), x, Q2::new(q2)).unwrap();
    let mut alphas = |q2| coupling.at(Q2::new(q2));
    let mut cache = ConvolutionCache::new(
        vec![Conv::new(ConvType::UnpolPDF, 2212)],
        vec![&mut xfx],
        &mut alphas,
    );
    grid.convolve(&mut cache, &[], &[], &[], &[(1.0, 1.0, 1.0)])
}

/// Returns the size of our grid over that of the original.
fn measure(criterion: &mut Criterion, name: &str, file: &Path, member: &Member) -> f64 {
    let their_grid = pineappl::grid::Grid::read(File::open(file).unwrap()).unwrap();
    let grid = partongrid_pineappl::import(file).unwrap().grid;
    let prepared = PreparedGrid::new(&grid).unwrap();
    let closure = DensityFn::new(Pid::PROTON, |pid, x, q2| member.xfx(pid, x, q2).unwrap());
    let ours = |prepared: &PreparedGrid, inputs: Inputs<'_>| {
        prepared.convolve(&[inputs], &Options::new()).unwrap().central(0)
    };
    let contenders: [&dyn Fn() -> Vec<f64>; 3] = [
        &|| ours(&prepared, Inputs::new(member)),
        &|| ours(&prepared, Inputs::new(&closure).with_coupling(member)),
        &|| ours(&PreparedGrid::new(&grid).unwrap(), Inputs::new(member)),
    ];

    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("pineappl", |bencher| bencher.iter(|| theirs(&their_grid, member)));
    let expected = theirs(&their_grid, member);
    for (id, contender) in OURS.into_iter().zip(contenders) {
        contender()
            .into_iter()
            .zip(&expected)
            .for_each(|(found, &expected)| assert_close(found, expected, 1e-10));
        group.bench_function(id, |bencher| bencher.iter(contender));
    }
    group.finish();

    let folder = tempfile::tempdir().unwrap();
    grid.write(folder.path().join("a.pgrid"), &WriteOptions::new()).unwrap();
    files_in(&folder.path().join("a.pgrid")).values().map(Vec::len).sum::<usize>() as f64
        / file.metadata().unwrap().len() as f64
}

fn print_table(timing: &Timing, sizes: &[f64]) -> Option<()> {
    let mut table = format!(
        "| grid | PineAPPL, ms | ours, ms | {} | size |\n|---{}|\n",
        OURS.join(" | "),
        "|---:".repeat(6)
    );
    let mut logs = [0.0; 4];
    for (grid, &size) in BENCHMARK_GRIDS.into_iter().zip(sizes) {
        let peer = timing.median(grid, "pineappl")?;
        let [set, closure, prepare] = OURS.map(|id| timing.median(grid, id));
        let ratios @ [a, b, c, _] = [peer / set?, peer / closure?, peer / prepare?, size];
        table += &format!(
            "| {grid} | {peer:.1} | {:.3} | {a:.0} | {b:.0} | {c:.1} | {size:.2} |\n",
            set?
        );
        logs.iter_mut().zip(ratios).for_each(|(sum, ratio)| *sum += ratio.ln());
    }
    let [a, b, c, size] = logs.map(|sum| (sum / BENCHMARK_GRIDS.len() as f64).exp());
    println!("\n{table}| geometric mean | | | {a:.0} | {b:.0} | {c:.1} | {size:.2} |");
    Some(())
}

fn main() {
    let Some(corpus) = Corpus::find() else { return };
    let mut timing = Timing::on_one_thread();
    let member = SearchPath::new([corpus.pdfs()])
        .find("NNPDF40_nnlo_as_01180")
        .unwrap()
        .0
        .member(0)
        .unwrap();
    let sizes = BENCHMARK_GRIDS
        .map(|name| measure(&mut timing.criterion, name, &corpus.grid(name), &member));
    print_table(&timing, &sizes);
}
