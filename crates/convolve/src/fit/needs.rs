//! The values that a fit has to hand in.

use partongrid_format::Convolution;
use rustc_hash::FxHashMap;

use crate::kernel::{Densities, Tile};
use crate::prepare::{Node, Place, Side, push};
use crate::{Pid, Point, PreparedGrid, Q2, ScaleFactors};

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
}

#[derive(Debug)]
pub(super) struct Needs {
    pub(super) functions: Vec<FitFunction>,
    /// For each convolution: its function, and the position there of each of its flavours.
    pub(super) function_of: Vec<usize>,
    columns: Vec<Vec<usize>>,
    pub(super) alphas_scales: Vec<Q2>,
    /// For each part and function, the place among its points of each node that it serves.
    places: Vec<Vec<Vec<Place>>>,
    /// For each part, the position of each of its μR² among the scales.
    pub(super) scales: Vec<Vec<u32>>,
}

impl Needs {
    pub(super) fn new(grid: &PreparedGrid, choice: ScaleFactors, shares_functions: bool) -> Self {
        let (mut functions, mut function_of, mut columns) =
            (Vec::<FitFunction>::new(), Vec::new(), Vec::new());
        for (own, flavours) in
            grid.header().descriptor.convolutions.iter().zip(&grid.layout.flavours)
        {
            let is_anti = own.particle.get() < 0;
            let conjugate = |pid: Pid| if is_anti { pid.conjugate_parton() } else { pid };
            let mut convolution =
                Convolution::pdf(conjugate(own.particle)).with_polarised(own.polarised);
            convolution.kind = own.kind;
            let known = functions
                .iter()
                .position(|function| shares_functions && function.convolution == convolution);
            let new = || {
                push(
                    &mut functions,
                    FitFunction { convolution, points: Vec::new(), pids: Vec::new() },
                ) as usize
            };
            let index = known.unwrap_or_else(new);
            let partons = &mut functions[index].pids;
            let mut column = |pid: Pid| {
                partons
                    .iter()
                    .position(|&known| known == pid)
                    .unwrap_or_else(|| push(partons, pid) as usize)
            };
            columns.push(flavours.iter().map(|&pid| column(conjugate(pid))).collect());
            function_of.push(index);
        }

        let mut places = vec![Vec::new(); grid.parts.len()];
        for (index, function) in functions.iter_mut().enumerate() {
            let users = function_of
                .iter()
                .enumerate()
                .fold(0, |bits, (user, &own)| bits | u32::from(own == index) << user);
            let (side, mut known) = (Side::of(&function.convolution), FxHashMap::default());
            let mut place = |node: &Node| {
                if node.users & users == 0 {
                    return Place::default();
                }
                let (x, q2) = (node.point.x, side.factor2(choice) * node.point.q2.get());
                let new = || push(&mut function.points, Point::new(x, Q2::new(q2))) as usize;
                let row = *known.entry((x.to_bits(), q2.to_bits())).or_insert_with(new);
                Place { row, inverse_x: x.recip() }
            };
            for (part, places) in grid.parts.iter().zip(&mut places) {
                places.push(part.nodes[side as usize].iter().map(&mut place).collect());
            }
        }

        let (mut alphas_scales, mut known) = (Vec::new(), FxHashMap::default());
        let mut position = |mu_r2: &f64| {
            *known
                .entry(mu_r2.to_bits())
                .or_insert_with(|| push(&mut alphas_scales, Q2::new(choice.squares()[0] * mu_r2)))
        };
        let scales =
            grid.parts.iter().map(|part| part.mu_r2.iter().map(&mut position).collect()).collect();
        Self { functions, function_of, columns, alphas_scales, places, scales }
    }

    /// What a tile of so many members sees of a caller's arrays, for a part and a convolution.
    pub(super) fn view<'a>(
        &'a self,
        (part, convolution): (usize, usize),
        xf: &[&'a [f64]],
        (tile, members): (&Tile, usize),
    ) -> Densities<'a> {
        let function = self.function_of[convolution];
        Densities {
            values: &xf[function][tile.members.start..],
            width: self.functions[function].pids.len(),
            members,
            places: &self.places[part][function],
            columns: &self.columns[convolution],
        }
    }
}
