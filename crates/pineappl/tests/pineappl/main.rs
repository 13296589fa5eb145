//! The import, and all else that is compared with PineAPPL.

mod bad_files;
mod corpus;
mod export;
mod filling;
mod lhapdf;
mod version_0;
mod version_1;

use partongrid_convolve::{
    CouplingFn, Density, DensityFn, Inputs, Options, PreparedGrid, ScaleFactors,
};
use partongrid_format::Grid;
use partongrid_pineappl::{Error, Import};
use pineappl::convolutions::ConvolutionCache;

fn import(bytes: &[u8]) -> Result<Import, Error> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.pineappl.lz4");
    std::fs::write(&path, bytes).unwrap();
    partongrid_pineappl::import(path)
}

/// Differs with every argument. The gluon may be called 0, as it may for LHAPDF.
fn xfx(convolution: usize, pid: i32, x: f64, q2: f64) -> f64 {
    let pid = f64::from(if pid == 0 { 21 } else { pid });
    (1.0 + convolution as f64) * (2.0 + (0.7 * pid).sin() + x) * (1.0 + 0.1 * q2.ln())
}

fn alphas(q2: f64) -> f64 {
    1.0 / (6.0 + q2.ln())
}

const XI: (f64, f64, f64) = (1.5, 0.8, 1.2);

/// The prediction with `xfx` and `alphas` at `XI`.
fn ours(grid: &Grid) -> Vec<f64> {
    let convolutions = grid.header().descriptor.convolutions.iter().enumerate();
    let functions: Vec<_> = convolutions
        .map(|(index, own)| {
            DensityFn::new(own.particle, move |pid, x, q2| xfx(index, pid.get(), x, q2.get()))
        })
        .collect();
    let coupling = CouplingFn::new(|q2| alphas(q2.get()));
    let inputs = Inputs::each(functions.iter().map(|function| function as &dyn Density))
        .with_coupling(&coupling);
    let options = Options::new().scale_factors([ScaleFactors::new(XI.0, XI.1, XI.2).unwrap()]);
    PreparedGrid::new(grid).unwrap().convolve(&[inputs], &options).unwrap().nominal(0)
}

/// Imports a file, and checks it against what the `pineappl` crate makes of it.
#[track_caller]
fn import_and_compare(bytes: &[u8]) -> Import {
    let theirs = pineappl::grid::Grid::read(bytes).unwrap();
    let mut functions: Vec<_> = (0..theirs.convolutions().len())
        .map(|index| move |pid, x, q2| xfx(index, pid, x, q2))
        .collect();
    let functions = functions
        .iter_mut()
        .map(|function| function as &mut dyn FnMut(i32, f64, f64) -> f64)
        .collect();
    let mut coupling = alphas;
    let expected = theirs.convolve(
        &mut ConvolutionCache::new(theirs.convolutions().to_vec(), functions, &mut coupling),
        &[],
        &[],
        &[],
        &[XI],
    );

    let import = import(bytes).unwrap();
    assert!(expected.iter().any(|&value| value != 0.0));
    assert_eq!(import.grid.header().bins.len(), expected.len());
    for (found, expected) in ours(&import.grid).into_iter().zip(expected) {
        partongrid_testkit::assert_close(found, expected, 1e-12);
    }
    import
}
