//! Convolves with the functions of a C program.

use std::ffi::c_void;

use partongrid::Opened;
use partongrid::convolve::{
    Density, FunctionError, Inputs, Options, Pid, Point, Predictions, Properties, Q2, Selection,
};
use partongrid::format::Descriptor;
use partongrid::threads::Callbacks;

use crate::pointers::Result;

pub(crate) type Xfx = unsafe extern "C" fn(i32, f64, f64, *mut c_void) -> f64;
pub(crate) type Alphas = unsafe extern "C" fn(f64, *mut c_void) -> f64;

#[derive(Clone, Copy)]
pub(crate) struct Function {
    pub(crate) particle: i32,
    pub(crate) xfx: Xfx,
    pub(crate) state: *mut c_void,
}

impl Function {
    pub(crate) unsafe fn call(self, pid: Pid, x: f64, q2: f64) -> f64 {
        unsafe { (self.xfx)(pid.get(), x, q2, self.state) }
    }

    fn is(self, other: Self) -> bool {
        (self.particle, self.xfx as usize, self.state)
            == (other.particle, other.xfx as usize, other.state)
    }
}

/// Adds a density that asks `xfx` for one value at a time, and returns its position.
pub(crate) fn add_density<'a>(
    callbacks: &mut Callbacks<'a>,
    name: &str,
    particle: Pid,
    xfx: impl Fn(Pid, f64, f64) -> std::result::Result<f64, FunctionError> + 'a,
) -> usize {
    let mut properties = Properties::new(name);
    properties.particle = Some(particle);
    let call = move |pids: &[Pid], points: &[Point]| {
        let at = |point: &Point, &pid: &Pid| xfx(pid, point.x, point.q2.get());
        points.iter().flat_map(|point| pids.iter().map(move |pid| at(point, pid))).collect()
    };
    callbacks.add_density(properties, call)
}

/// Ends the attempt to take two functions for one.
#[derive(Debug, thiserror::Error)]
#[error("the functions of the two beams differ")]
struct BeamsDiffer;

/// Convolves with one of `functions` for all convolutions, or one for each.
///
/// A folded grid needs one density for both beams, but some programs always pass two functions. So
/// the two are first tried as one, and compared at every node. If they differ they are passed on apart,
/// to be refused or warned of as any two densities are.
pub(crate) unsafe fn convolve(
    grid: &Opened,
    functions: &[Function],
    alphas: Option<(Alphas, *mut c_void)>,
    selection: &Selection,
    options: &Options,
) -> Result<Predictions> {
    let attempt = |twins: Option<[usize; 2]>| {
        let (mut callbacks, places) = unsafe { callbacks_for(functions, twins) };
        if let Some((alphas, state)) = alphas {
            let call = move |scales: &[Q2]| {
                Ok(scales.iter().map(|q2| unsafe { alphas(q2.get(), state) }).collect())
            };
            callbacks.add_coupling(call);
        }
        callbacks.serve(|remotes| {
            let densities = places.iter().map(|&place| &remotes.densities[place] as &dyn Density);
            let inputs = (remotes.couplings.iter())
                .fold(Inputs::each(densities), |inputs, own| inputs.with_coupling(own));
            grid.convolve(&[inputs], selection, options)
        })
    };
    match attempt(possible_twins(&grid.header().descriptor, functions)) {
        Err(error) if error.downcast_ref::<BeamsDiffer>().is_some() => attempt(None),
        result => result,
    }
}

/// The two beams, if they may be folded and have two functions that could be the same density.
fn possible_twins(descriptor: &Descriptor, functions: &[Function]) -> Option<[usize; 2]> {
    let may_be_folded = descriptor.has_like_beams() && descriptor.beams_folded != Some(false);
    descriptor.beams().filter(|&[a, b]| {
        may_be_folded
            && functions.len() == descriptor.convolutions.len()
            && !functions[a].is(functions[b])
            && functions[a].particle.unsigned_abs() == functions[b].particle.unsigned_abs()
    })
}

/// A callback for each distinct function, and the callback of each convolution. The two `twins` share
/// one, which fails if they differ.
unsafe fn callbacks_for(
    functions: &[Function],
    twins: Option<[usize; 2]>,
) -> (Callbacks<'static>, Vec<usize>) {
    let (mut callbacks, mut places) = (Callbacks::default(), Vec::<usize>::new());
    for (index, &function) in functions.iter().enumerate() {
        let earlier = match twins {
            Some([first, _]) if index == first => None,
            Some([first, second]) if index == second => Some(first),
            _ => functions[..index].iter().position(|other| other.is(function)),
        };
        if let Some(earlier) = earlier {
            places.push(places[earlier]);
            continue;
        }
        let twin = twins.filter(|&[first, _]| first == index).map(|[_, second]| functions[second]);
        let xfx = move |pid: Pid, x, q2| {
            let value = unsafe { function.call(pid, x, q2) };
            let differs = twin.is_some_and(|twin| {
                let is_conjugate = twin.particle != function.particle;
                value
                    != unsafe {
                        twin.call(if is_conjugate { pid.conjugate_parton() } else { pid }, x, q2)
                    }
            });
            if differs { Err(BeamsDiffer.into()) } else { Ok(value) }
        };
        let name = format!("function {}", index + 1);
        places.push(add_density(&mut callbacks, &name, Pid::new(function.particle), xfx));
    }
    (callbacks, places)
}
