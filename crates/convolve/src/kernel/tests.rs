//! Every instruction set against the plain formula, on random grids.

use partongrid_format::Grid;
use partongrid_testkit::{plain, random};
use proptest::prelude::*;
use pulp::Arch;

use crate::{CouplingFn, Density, DensityFn, Inputs, Options, Pid, PreparedGrid, ScaleFactors};

/// The portable path, and each that this processor has.
fn instruction_sets() -> Vec<Arch> {
    let mut all = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(Arch::V3));
    all.dedup_by_key(|arch| std::mem::discriminant(arch));
    all
}

/// Differs with every argument, and changes sign.
fn xfx(convolution: usize, pid: i32, x: f64, q2: f64) -> f64 {
    (1.0 + convolution as f64) * (0.3 * f64::from(pid) + 0.1 + x * x) * (1.0 + 0.1 * q2.ln())
}

fn alphas(q2: f64) -> f64 {
    1.0 / (6.0 + q2.ln())
}

fn check(grid: &Grid) {
    let convolutions = &grid.header().descriptor.convolutions;
    // Each function is for the particle, so an antiparticle has to be conjugated.
    let function = |index: usize| {
        DensityFn::new(Pid::new(convolutions[index].particle.get().abs()), move |pid, x, q2| {
            xfx(index, pid.get(), x, q2.get())
        })
    };
    let functions: Vec<_> = (0..convolutions.len()).map(function).collect();
    let own_xfx = |index: usize, pid: i32, x, q2| {
        xfx(
            index,
            if convolutions[index].particle.get() < 0 && pid < 21 { -pid } else { pid },
            x,
            q2,
        )
    };
    let coupling = CouplingFn::new(|q2| alphas(q2.get()));
    let inputs = [Inputs::each(functions.iter().map(|function| function as &dyn Density))
        .with_coupling(&coupling)];

    let choices = [[1.0, 1.0, 1.0], [2.0, 0.7, 1.3], [0.5, 0.7, 1.3], [1.0, 1.0, 3.0]];
    let options =
        Options::new().scale_factors(choices.map(|[r, f, a]| ScaleFactors::new(r, f, a).unwrap()));
    let expected = choices.map(|xi| plain::convolve(grid, xi, own_xfx, alphas));
    let prepared = PreparedGrid::new(grid).unwrap();
    for arch in instruction_sets() {
        let found = prepared.convolve(&inputs, &Options { arch, ..options.clone() }).unwrap();
        for ((_, choice, bin), value) in found.values().indexed_iter() {
            let sum = expected[choice][bin];
            assert!(
                (value - sum.value).abs() <= 1e-13 * sum.size,
                "{arch:?}, choice {choice}, bin {bin}: {value} is not {sum:?}"
            );
        }
    }
}

proptest! {
    #[test]
    fn small_grids(seed: u64, rows in 0..1500_usize) {
        check(&random::grid(seed, rows));
    }
}

#[test]
fn grids_of_several_chunks_and_parts() {
    // A grid on shared nodes is one part, and one of exact tuples a part for each chunk.
    for parts in [1, 3] {
        let mut grids = (0..50).map(|seed| random::grid(seed, 140_000));
        check(&grids.find(|grid| PreparedGrid::new(grid).unwrap().parts.len() == parts).unwrap());
    }
}

#[test]
fn a_run_as_long_as_a_chunk() {
    use partongrid_testkit::small;

    let x: Vec<[f64; 1]> = (1..=70_000).map(|node| [f64::from(node) / 70_000.0]).collect();
    let rows: Vec<small::Row<'_>> =
        x.iter().map(|x| ([0, 0, 0], &[10.0][..], &x[..], 1.0)).collect();
    check(&small::grid(small::parts(&[2212], &[&[21]]), &rows));
}
