//! Every instruction set against the plain formula, on random grids.

use partongrid_format::Grid;
use partongrid_testkit::{plain, random};
use proptest::prelude::*;
use pulp::Arch;

use crate::{
    CouplingFn, Density, DensityFn, Fit, Inputs, Options, Pid, PreparedGrid, ScaleFactors,
};

/// The portable path, and each that this processor has.
fn instruction_sets() -> Vec<Arch> {
    let mut all = vec![Arch::Scalar, Arch::new()];
    #[cfg(target_arch = "x86_64")]
    all.extend(pulp::x86::V3::try_new().map(Arch::V3));
    all.dedup_by_key(|arch| std::mem::discriminant(arch));
    all
}

/// Differs with every argument, and changes sign.
fn xfx(member: usize, convolution: usize, pid: i32, x: f64, q2: f64) -> f64 {
    let shift = 0.1 + 0.01 * member as f64;
    (1.0 + convolution as f64) * (0.3 * f64::from(pid) + shift + x * x) * (1.0 + 0.1 * q2.ln())
}

fn alphas(member: usize, q2: f64) -> f64 {
    1.0 / (6.0 + 0.1 * member as f64 + q2.ln())
}

/// By bin, then member.
fn fitted(grid: &PreparedGrid, members: usize, choice: ScaleFactors, arch: Arch) -> Vec<f64> {
    let mut fit = Fit::build(grid, members, choice, false, arch).unwrap();
    let mut xf = vec![Vec::new(); fit.functions().len()];
    for (index, (function, xf)) in fit.functions().iter().zip(&mut xf).enumerate() {
        for (point, pid) in function
            .points
            .iter()
            .flat_map(|point| function.pids.iter().map(move |pid| (point, pid)))
        {
            xf.extend(
                (0..members).map(|member| xfx(member, index, pid.get(), point.x, point.q2.get())),
            );
        }
    }
    let scales = fit.alphas_scales().iter();
    let alphas =
        Vec::from_iter(scales.flat_map(|q2| (0..members).map(|member| alphas(member, q2.get()))));
    let mut values = vec![f64::NAN; fit.bins().len() * members];
    fit.predict(&Vec::from_iter(xf.iter().map(Vec::as_slice)), &alphas, &mut values).unwrap();
    values
}

fn check(grid: &Grid, members: usize) {
    let convolutions = &grid.header().descriptor.convolutions;
    // Each function is for the particle, so an antiparticle has to be conjugated.
    let function = |member: usize, index: usize| {
        DensityFn::new(Pid::new(convolutions[index].particle.get().abs()), move |pid, x, q2| {
            xfx(member, index, pid.get(), x, q2.get())
        })
    };
    let of_member = |member: usize| {
        let densities =
            Vec::from_iter((0..convolutions.len()).map(|index| function(member, index)));
        (densities, CouplingFn::new(move |q2| alphas(member, q2.get())))
    };
    let functions = Vec::from_iter((0..members).map(of_member));
    let inputs = Vec::from_iter(functions.iter().map(|(densities, coupling)| {
        Inputs::each(densities.iter().map(|own| own as &dyn Density)).with_coupling(coupling)
    }));
    let plain = |member: usize, xi| {
        let own_xfx = |index: usize, pid: i32, x, q2| {
            let is_conjugated = convolutions[index].particle.get() < 0 && pid < 21;
            xfx(member, index, if is_conjugated { -pid } else { pid }, x, q2)
        };
        plain::convolve(grid, xi, own_xfx, |q2| alphas(member, q2))
    };

    let choices = [[1.0, 1.0, 1.0], [2.0, 0.7, 1.3], [0.5, 0.7, 1.3], [1.0, 1.0, 3.0]];
    let expected = Vec::from_iter((0..members).map(|member| choices.map(|xi| plain(member, xi))));
    let choices = choices.map(|[r, f, a]| ScaleFactors::new(r, f, a).unwrap());
    let prepared = PreparedGrid::new(grid).unwrap();
    for arch in instruction_sets() {
        let compare = |(member, choice, bin): (usize, usize, usize), value: f64| {
            let sum = expected[member][choice][bin];
            assert!(
                (value - sum.value).abs() <= 1e-13 * sum.size,
                "{arch:?}, member {member}, choice {choice}, bin {bin}: {value} is not {sum:?}"
            );
        };
        let found = prepared
            .convolve(&inputs, &Options { arch, ..Options::new().scale_factors(choices) })
            .unwrap();
        found.values().indexed_iter().for_each(|(at, &value)| compare(at, value));
        for (at, value) in fitted(&prepared, members, choices[1], arch).into_iter().enumerate() {
            compare((at % members, 1, at / members), value);
        }
    }
}

proptest! {
    #[test]
    fn small_grids(seed: u64, rows in 0..1500_usize) {
        check(&random::grid(seed, rows), 1);
    }

    /// Tiles of every width, full and not.
    #[test]
    fn many_members(seed: u64, rows in 0..200_usize, members in 2..45_usize) {
        check(&random::grid(seed, rows), members);
    }
}

#[test]
fn grids_of_several_chunks_and_parts() {
    // A grid on shared nodes is one part, and one of exact tuples a part for each chunk.
    for parts in [1, 3] {
        let mut grids = (0..50).map(|seed| random::grid(seed, 140_000));
        let grid =
            grids.find(|grid| PreparedGrid::new(grid).unwrap().parts.len() == parts).unwrap();
        [1, 4].into_iter().for_each(|members| check(&grid, members));
    }
}

#[test]
fn a_run_as_long_as_a_chunk() {
    use partongrid_testkit::small;

    let x: Vec<[f64; 1]> = (1..=70_000).map(|node| [f64::from(node) / 70_000.0]).collect();
    let rows: Vec<small::Row<'_>> =
        x.iter().map(|x| ([0, 0, 0], &[10.0][..], &x[..], 1.0)).collect();
    let grid = small::grid(small::parts(&[2212], &[&[21]]), &rows);
    [1, 4].into_iter().for_each(|members| check(&grid, members));
}
