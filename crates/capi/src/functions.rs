//! Convolves with the functions of a C program.

use std::ffi::c_void;

use partongrid_convolve::{
    Density, Inputs, Options, Pid, Point, Predictions, Properties, Q2, Selection,
};
use partongrid_frontend::{Callbacks, Opened};

use crate::pointers::Result;

pub(crate) type Xfx = unsafe extern "C" fn(i32, f64, f64, *mut c_void) -> f64;
pub(crate) type Alphas = unsafe extern "C" fn(f64, *mut c_void) -> f64;

#[derive(Clone, Copy)]
pub(crate) struct Function {
    pub(crate) particle: i32,
    pub(crate) xfx: Xfx,
    pub(crate) state: *mut c_void,
}

/// With one of `functions` for all convolutions, or one for each.
pub(crate) unsafe fn convolve(
    grid: &Opened,
    functions: &[Function],
    alphas: Option<(Alphas, *mut c_void)>,
    selection: &Selection,
    options: &Options,
) -> Result<Predictions> {
    let (mut callbacks, mut known, mut places) = (Callbacks::default(), Vec::new(), Vec::new());
    for &Function { particle, xfx, state } in functions {
        let identity = (particle, xfx as usize, state);
        places.push(known.iter().position(|&own| own == identity).unwrap_or(known.len()));
        if !known.contains(&identity) {
            known.push(identity);
            let mut properties = Properties::new(format!("function {}", places.len()));
            properties.particle = Some(Pid::new(particle));
            let call = move |pids: &[Pid], points: &[Point]| {
                let at = |&point: &Point| {
                    pids.iter()
                        .map(move |pid| unsafe { xfx(pid.get(), point.x, point.q2.get(), state) })
                };
                Ok(points.iter().flat_map(at).collect())
            };
            callbacks.densities.push((properties, Box::new(call)));
        }
    }
    if let Some((alphas, state)) = alphas {
        let call = move |scales: &[Q2]| {
            Ok(scales.iter().map(|q2| unsafe { alphas(q2.get(), state) }).collect())
        };
        callbacks.couplings.push(Box::new(call));
    }
    callbacks.serve(|remotes| {
        let inputs =
            Inputs::each(places.iter().map(|&place| &remotes.densities[place] as &dyn Density));
        let inputs = remotes.couplings.iter().fold(inputs, |inputs, own| inputs.with_coupling(own));
        grid.convolve(&[inputs], selection, options)
    })
}
