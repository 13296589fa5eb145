//! The values that a fit has to hand in.

use partongrid_format::Convolution;
use rustc_hash::FxHashMap;

use crate::prepare::{Side, push};
use crate::{Pid, Point, PreparedGrid, Q2, ScaleFactors};

/// One function that a [`Fit`](super::Fit) needs values of.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Function {
    /// What it is. This is always the particle: an antiparticle's partons are conjugated.
    pub convolution: Convolution,
    /// Where it is needed, with the scale factor applied.
    pub points: Vec<Point>,
    /// The partons that are needed at each point.
    pub partons: Vec<Pid>,
}

#[derive(Debug)]
pub(super) struct Needs {
    pub(super) functions: Vec<Function>,
    /// For each convolution: its function, and the position there of each of its flavours.
    pub(super) function_of: Vec<usize>,
    pub(super) columns: Vec<Vec<usize>>,
    pub(super) alphas_scales: Vec<Q2>,
    /// For each part and function: each node of the part that it serves, and that point's position.
    pub(super) nodes: Vec<Vec<Vec<[u32; 2]>>>,
    /// For each part, the position of each of its μR² among the scales.
    pub(super) scales: Vec<Vec<u32>>,
}

impl Needs {
    pub(super) fn new(grid: &PreparedGrid, choice: ScaleFactors, shares_functions: bool) -> Self {
        let (mut functions, mut function_of, mut columns) =
            (Vec::<Function>::new(), Vec::new(), Vec::new());
        for (own, flavours) in
            grid.header().descriptor.convolutions.iter().zip(&grid.layout.flavours)
        {
            let is_anti = own.particle.get() < 0;
            let conjugate = |pid: Pid| if is_anti { pid.conjugate() } else { pid };
            let mut convolution =
                Convolution::pdf(conjugate(own.particle)).with_polarised(own.polarised);
            convolution.kind = own.kind;
            let known = functions
                .iter()
                .position(|function| shares_functions && function.convolution == convolution);
            let new = || {
                push(
                    &mut functions,
                    Function { convolution, points: Vec::new(), partons: Vec::new() },
                ) as usize
            };
            let index = known.unwrap_or_else(new);
            let partons = &mut functions[index].partons;
            let mut column = |pid: Pid| {
                partons
                    .iter()
                    .position(|&known| known == pid)
                    .unwrap_or_else(|| push(partons, pid) as usize)
            };
            columns.push(flavours.iter().map(|&pid| column(conjugate(pid))).collect());
            function_of.push(index);
        }

        let mut nodes = vec![Vec::new(); grid.parts.len()];
        for (index, function) in functions.iter_mut().enumerate() {
            let users = function_of
                .iter()
                .enumerate()
                .fold(0, |bits, (user, &own)| bits | u32::from(own == index) << user);
            let (side, mut known) = (Side::of(&function.convolution), FxHashMap::default());
            for (part, nodes) in grid.parts.iter().zip(&mut nodes) {
                let served = (0..)
                    .zip(&part.nodes[side as usize])
                    .filter(|(_, node)| node.users & users != 0);
                nodes.push(Vec::from_iter(served.map(|(at, node)| {
                    let point = Point::new(
                        node.point.x,
                        Q2::new(side.factor2(choice) * node.point.q2.get()),
                    );
                    let key = (point.x.to_bits(), point.q2.get().to_bits());
                    [at, *known.entry(key).or_insert_with(|| push(&mut function.points, point))]
                })));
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
        Self { functions, function_of, columns, alphas_scales, nodes, scales }
    }
}
