//! A splitting function as a sum of *pieces*. Each is a function of z times a fixed change of the parton, so it
//! takes a channel to one other channel.

use std::collections::BTreeMap;

use ndarray::Array2;
use partongrid_format::{Channel, Pid, Term};

use super::terms::Action;
use crate::dglap::kernels::{GG, GQ, Kernels, MINUS, PLUS, QG, QQ};
use crate::dglap::mesh::{Mesh, combination};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Piece {
    QuarkFromItself,
    QuarkFromGluon,
    GluonFromQuarks,
    GluonFromItself,
    QuarkFromQuarks,
    QuarkFromAntiquark,
}
use Piece::*;

const PIECES: [Piece; 6] = [
    QuarkFromItself,
    QuarkFromGluon,
    GluonFromQuarks,
    GluonFromItself,
    QuarkFromQuarks,
    QuarkFromAntiquark,
];

impl Action {
    /// The pieces that are not zero.
    pub(super) fn pieces(self) -> &'static [Piece] {
        &PIECES[..[4, 6, 5][self as usize]]
    }

    /// A row with the series of each of those.
    pub(super) fn series(self, mesh: &Mesh, flavours: u8, polarised: bool) -> Array2<f64> {
        let mut kernels =
            Kernels::splitting(mesh, usize::from(self == Self::NextToLeading), flavours, polarised);
        if self == Self::LeadingTwice {
            kernels = Kernels::products(mesh, &[[&kernels, &kernels]]);
        }
        let share = 0.5 / f64::from(flavours);
        let series = |piece: &Piece| {
            let terms: &[(f64, usize)] = match piece {
                QuarkFromItself => &[(0.5, PLUS), (0.5, MINUS)],
                QuarkFromGluon => &[(share, QG)],
                GluonFromQuarks => &[(1.0, GQ)],
                GluonFromItself => &[(1.0, GG)],
                QuarkFromQuarks => &[(share, QQ), (-share, PLUS)],
                QuarkFromAntiquark => &[(0.5, PLUS), (-0.5, MINUS)],
            };
            combination(terms.iter().map(|&(factor, own)| (factor, &kernels.0[own])))
        };
        let numbers = Vec::from_iter(self.pieces().iter().flat_map(series));
        Array2::from_shape_vec((self.pieces().len(), kernels.0[0].len()), numbers)
            .expect("all series have one length")
    }
}

impl Piece {
    /// The partons that a parton comes from. Photons, leptons and quarks that are not active come from none.
    fn origins(self, pid: Pid, flavours: u8) -> Vec<i32> {
        let (id, quarks) = (pid.get(), (1..=i32::from(flavours)).flat_map(|own| [own, -own]));
        let is_quark = quarks.clone().any(|own| own == id);
        match self {
            QuarkFromItself if is_quark => vec![id],
            QuarkFromAntiquark if is_quark => vec![-id],
            QuarkFromGluon if is_quark => vec![Pid::GLUON.get()],
            QuarkFromQuarks if is_quark => quarks.collect(),
            GluonFromQuarks if pid == Pid::GLUON => quarks.collect(),
            GluonFromItself if pid == Pid::GLUON => vec![id],
            _ => Vec::new(),
        }
    }
}

/// A grid's channels, and those that the pieces lead to.
pub(super) struct Channels {
    pub(super) all: Vec<Channel>,
    /// By a channel's shape: its id, and its first factor.
    known: BTreeMap<Shape, (usize, f64)>,
    flavours: u8,
}

/// The partons of each term, with the bits of its factor over that of the first.
type Shape = Vec<(Vec<Pid>, u64)>;

/// The shape of some terms once equal ones are added up, and the first factor.
fn shape(terms: impl IntoIterator<Item = Term>) -> Option<(Shape, f64)> {
    let mut sums = BTreeMap::<Vec<Pid>, f64>::new();
    terms.into_iter().for_each(|term| *sums.entry(term.pids).or_default() += term.factor);
    sums.retain(|_, factor| *factor != 0.0);
    let first = *sums.values().next()?;
    Some((
        sums.into_iter().map(|(pids, factor)| (pids, (factor / first).to_bits())).collect(),
        first,
    ))
}

impl Channels {
    pub(super) fn new(channels: &[Channel], flavours: u8) -> Self {
        let shapes = channels
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(id, own)| Some((id, shape(own.terms.clone())?)));
        Self {
            all: channels.to_vec(),
            known: shapes.map(|(id, (terms, first))| (terms, (id, first))).collect(),
            flavours,
        }
    }

    /// The channel that a piece makes of another in one convolution, and its factor. A new one is added.
    pub(super) fn follow(
        &mut self,
        channel: usize,
        convolution: usize,
        piece: Piece,
    ) -> Option<(usize, f64)> {
        let (terms, factor) = shape(self.all[channel].terms.iter().flat_map(|term| {
            piece.origins(term.pids[convolution], self.flavours).into_iter().map(|origin| {
                let mut term = term.clone();
                term.pids[convolution] = Pid::new(origin);
                term
            })
        }))?;
        let &mut (id, first) = self.known.entry(terms).or_insert_with_key(|terms| {
            self.all.push(Channel::new(
                terms
                    .iter()
                    .map(|(pids, bits)| Term::new(f64::from_bits(*bits), pids.iter().copied())),
            ));
            (self.all.len() - 1, 1.0)
        });
        Some((id, factor / first))
    }
}
