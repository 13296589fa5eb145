//! The values that a fit has to hand in: one list of points and partons for each function, whatever grids use it.

use partongrid_format::Convolution;
use rustc_hash::FxHashMap;

use crate::prepare::push;
use crate::{Density, Error, Pid, Point, Q2, Sets, Warning};

/// One function that a [`Fit`](super::Fit) needs values of.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitFunction {
    /// What the function is. It is always that of the particle, since the partons of an
    /// antiparticle are conjugated.
    pub convolution: Convolution,
    /// The points at which the function is needed, with the scale factor applied.
    pub points: Vec<Point>,
    /// The partons that are needed at each point.
    pub pids: Vec<Pid>,
    /// Tells apart functions of one kind. It is the position in [`SetChoice::Given`](crate::SetChoice::Given), or that
    /// of the convolution if each has its own function, and otherwise 0.
    pub position: usize,
}

/// A function, by its position among those that the caller gives or among those that are fixed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Origin {
    Given(usize),
    Fixed(usize),
}

/// A function whose values come from a set, and are the same for all members.
#[derive(Debug)]
pub(super) struct Fixed {
    pub(super) sets: Sets,
    pub(super) function: FitFunction,
    /// x·f by point and parton.
    pub(super) values: Vec<f64>,
}

#[derive(Debug, Default)]
pub(super) struct Needs {
    pub(super) functions: Vec<FitFunction>,
    pub(super) fixed: Vec<Fixed>,
    pub(super) alphas_scales: Vec<Q2>,
    /// By whether the function is fixed, its position, and the bits of the point.
    rows: FxHashMap<(bool, u32, u64, u64), u32>,
    scales: FxHashMap<u64, u32>,
}

impl Needs {
    /// The function that the caller gives for a convolution with a particle.
    pub(super) fn given(&mut self, convolution: Convolution, position: usize) -> Origin {
        let known = self
            .functions
            .iter()
            .position(|own| own.convolution == convolution && own.position == position);
        let new = FitFunction { convolution, points: Vec::new(), pids: Vec::new(), position };
        Origin::Given(known.unwrap_or_else(|| push(&mut self.functions, new) as usize))
    }

    /// The function that a set gives.
    pub(super) fn fixed(&mut self, convolution: Convolution, sets: &Sets) -> Origin {
        let is_same =
            |own: &Fixed| own.sets.name() == sets.name() && own.function.convolution == convolution;
        let known = self.fixed.iter().position(is_same);
        let function =
            FitFunction { convolution, points: Vec::new(), pids: Vec::new(), position: 0 };
        let new = Fixed { sets: sets.clone(), function, values: Vec::new() };
        Origin::Fixed(known.unwrap_or_else(|| push(&mut self.fixed, new) as usize))
    }

    pub(super) fn column(&mut self, origin: Origin, pid: Pid) -> usize {
        let pids = match origin {
            Origin::Given(index) => &mut self.functions[index].pids,
            Origin::Fixed(index) => &mut self.fixed[index].function.pids,
        };
        pids.iter().position(|&known| known == pid).unwrap_or_else(|| push(pids, pid) as usize)
    }

    pub(super) fn row(&mut self, origin: Origin, point: Point) -> u32 {
        let (is_fixed, index, points) = match origin {
            Origin::Given(index) => (false, index, &mut self.functions[index].points),
            Origin::Fixed(index) => (true, index, &mut self.fixed[index].function.points),
        };
        let key = (is_fixed, index as u32, point.x.to_bits(), point.q2.get().to_bits());
        *self.rows.entry(key).or_insert_with(|| push(points, point))
    }

    pub(super) fn scale(&mut self, q2: f64) -> u32 {
        *self
            .scales
            .entry(q2.to_bits())
            .or_insert_with(|| push(&mut self.alphas_scales, Q2::new(q2)))
    }

    /// Evaluates the fixed functions, once all grids have said what they need.
    pub(super) fn finish(&mut self, warnings: &mut Vec<Warning>) -> Result<(), Error> {
        (self.rows, self.scales) = Default::default();
        for Fixed { sets, function: FitFunction { points, pids, .. }, values } in &mut self.fixed {
            let member = sets.first();
            *values = vec![0.0; points.len() * pids.len()];
            Density::xfx(member, pids, points, values).map_err(Error::Function)?;
            let is_inside = |point: &&Point| {
                member.x_range().contains(&point.x) && member.q2_range().contains(&point.q2)
            };
            let outside = points.iter().filter(|point| !is_inside(point)).count();
            let excess =
                format!("{outside} of the fit's {} points lie outside its range", points.len());
            warnings.extend(
                (outside > 0)
                    .then(|| Warning::Extrapolated { set: member.set_name().to_owned(), excess }),
            );
        }
        Ok(())
    }
}
