//! How far the sums are from what this machine can do, and what a second thread gives.

use std::hint::black_box;

use partongrid_convolve::{
    CouplingFn, Density, Fit, FunctionError, Inputs, Options, Pid, Point, PreparedGrid, Properties,
    ScaleFactors,
};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use crate::Setting;
use crate::measure::{Figures, race};

const MEMBERS: usize = 128;

/// Costs next to nothing, so that the time is that of the sums.
struct Constant;

impl Density for Constant {
    fn xfx(&self, _: &[Pid], _: &[Point], out: &mut [f64]) -> Result<(), FunctionError> {
        out.fill(0.5);
        Ok(())
    }

    fn properties(&self) -> Properties {
        Properties::new("constant")
    }
}

/// Reads an array as fast as the processor can.
struct Read<'a>(&'a [f64]);

impl WithSimd for Read<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut sums = [simd.splat_f64s(0.0); 8];
        for vectors in S::as_simd_f64s(self.0).0.as_chunks::<8>().0 {
            sums.iter_mut().zip(vectors).for_each(|(sum, &own)| *sum = simd.add_f64s(*sum, own));
        }
        black_box(sums);
    }
}

/// So many multiply-adds that wait for nothing.
struct MultiplyAdd(usize);

impl WithSimd for MultiplyAdd {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut sums, half) = black_box(([simd.splat_f64s(1.0); 12], simd.splat_f64s(0.5)));
        for _ in 0..self.0 / (sums.len() * S::F64_LANES) {
            sums.iter_mut().for_each(|sum| *sum = simd.mul_add_e_f64s(*sum, half, half));
        }
        black_box(sums);
    }
}

pub(crate) fn run(setting: &Setting) {
    // Off the central scales, every entry counts.
    let choice = ScaleFactors::new(2.0, 2.0, 1.0).unwrap();
    let (mut figures, arch) = (Figures::default(), Arch::new());
    for sample in &setting.samples {
        let mut add = |column, value| figures.add(sample.name, column, value);
        let grid = sample.grid();
        let (entries, grid) = (grid.entries().len(), PreparedGrid::new(&grid).unwrap());
        add("bytes an entry", grid.bytes() as f64 / entries as f64);

        let (coupling, options) =
            (CouplingFn::new(|_| 0.1), Options::new().scale_factors([choice]));
        let (inputs, array) =
            ([Inputs::new(&Constant).with_coupling(&coupling)], vec![1.0; grid.bytes() / 8]);
        let [ours, limit] =
            race([&mut || drop(grid.convolve(&inputs, &options).unwrap()), &mut || {
                arch.dispatch(Read(black_box(&array)))
            }]);
        add("one member, ns an entry", 1e9 * ours / entries as f64);
        add("over reading", ours / limit);

        let mut fit = Fit::new(&grid, MEMBERS, choice).unwrap();
        let proton = &fit.functions()[0];
        let xf = vec![0.5; proton.points.len() * proton.pids.len() * MEMBERS];
        let alphas = vec![0.1; fit.alphas_scales().len() * MEMBERS];
        let mut predictions = vec![0.0; fit.bins().len() * MEMBERS];
        let needed = grid.multiply_adds();
        let [ours, limit] =
            race([&mut || fit.predict(&[&xf], &alphas, &mut predictions).unwrap(), &mut || {
                arch.dispatch(MultiplyAdd(needed * MEMBERS))
            }]);
        add("128 members, ns an entry", 1e9 * ours / entries as f64);
        add("multiply-adds an entry", needed as f64 / entries as f64);
        add("over multiplying", ours / limit);

        let inputs: Vec<_> = setting.members.iter().map(Inputs::new).collect();
        let [one, two] =
            [1, 2].map(|count| rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap());
        let convolve = || drop(grid.convolve(&inputs, &Options::new()).unwrap());
        // Work that shares nothing, to show what the host gives a second thread just now.
        let multiply = || (0..16).into_par_iter().for_each(|_| arch.dispatch(MultiplyAdd(1 << 25)));
        let [one, two, one_apart, two_apart] = race([
            &mut || one.install(convolve),
            &mut || two.install(convolve),
            &mut || one.install(multiply),
            &mut || two.install(multiply),
        ]);
        add("two threads", one / two);
        add("two threads, at best", one_apart / two_apart);
    }
    figures.print();
}
