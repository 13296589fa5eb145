//! Channels in the evolution basis, which a grid stores as sums of quarks.

use std::collections::{BTreeMap, BTreeSet};

use partongrid_units::Pid;

use crate::error::Error;
use crate::model::channel::{Channel, Term};

/// In the order in which the evolution basis takes them up.
const QUARKS: [i32; 6] = [2, 1, 3, 4, 5, 6];
/// For all channels together, as for the format.
const MAX_TERMS: usize = 1_000_000;
/// A quark is a sum of the evolution basis with whole coefficients, divided by this number.
const DENOMINATOR: f64 = 120.0;

/// The ids that the partons of a channel are written in. A grid itself always has PDG ids.
///
/// ```
/// use partongrid_format::{Basis, Term};
///
/// let t3 = vec![Term::new(1.0, [103])];
/// let channels = Basis::to_channels([t3.clone()], 1)?;
/// assert_eq!(channels[0].to_string(), "(2) + (-2) - (1) - (-1)");
/// assert_eq!(Basis::Evolution.terms(&channels)?, [t3]);
/// # Ok::<(), partongrid_format::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Quarks and antiquarks.
    #[default]
    Pdg,
    /// The singlet Σ (100) with T3 to T35 (103, 108, 115, 124, 135), and the valence V (200) with V3
    /// to V35 (203 to 235). Partons other than quarks keep their PDG ids.
    Evolution,
    /// Quarks and antiquarks in a grid that says that it is in the evolution basis. PineAPPL lets that
    /// pass, and programs that say so expect to get both the ids and the name back.
    PdgCalledEvolution,
}

impl Basis {
    /// The basis that `pid` belongs to, or `None` if it belongs to both, as the gluon does.
    pub fn of(pid: Pid) -> Option<Self> {
        if QUARKS.contains(&pid.get().saturating_abs()) {
            return Some(Self::Pdg);
        }
        members().any(|member| member.id == pid.get()).then_some(Self::Evolution)
    }

    /// The basis that `channels` are really written in, if their file says that it is this one. A
    /// single id of the evolution basis decides for that basis.
    pub fn as_used_by(self, channels: &[Vec<Term>]) -> Self {
        let pids = BTreeSet::from_iter(channels.iter().flatten().flat_map(|term| &term.pids));
        let has = |basis| pids.iter().any(|&&pid| Self::of(pid) == Some(basis));
        match self {
            _ if has(Self::Evolution) => Self::Evolution,
            Self::Evolution if has(Self::Pdg) => Self::PdgCalledEvolution,
            _ => self,
        }
    }

    /// The terms of each channel in this basis, sorted by their ids. Fails if there would be over a
    /// million.
    pub fn terms(self, channels: &[Channel]) -> Result<Vec<Vec<Term>>, Error> {
        let terms = channels.iter().map(|channel| channel.terms.clone());
        let mut all = match self {
            Self::Pdg | Self::PdgCalledEvolution => substitute(terms, 1.0, |pid| vec![(pid, 1.0)]),
            Self::Evolution => substitute(terms, DENOMINATOR, in_evolution_basis),
        }?;
        all.iter_mut().for_each(|terms| terms.sort_by(|a, b| a.pids.cmp(&b.pids)));
        Ok(all)
    }

    /// Makes channels for a grid with so many `convolutions` from terms in either basis, in which the
    /// gluon may also be 0. Fails if there would be over a million terms.
    pub fn to_channels(
        terms: impl IntoIterator<Item = Vec<Term>>,
        convolutions: usize,
    ) -> Result<Vec<Channel>, Error> {
        let channel = |terms: Vec<Term>| match terms.is_empty() {
            // A channel keeps its id even if its terms cancel.
            true => Channel::new([Term::new(0.0, vec![Pid::GLUON; convolutions])]),
            false => Channel::new(terms),
        };
        Ok(substitute(terms, 1.0, as_quarks)?.into_iter().map(channel).collect())
    }
}

/// One of the twelve distributions of the evolution basis.
struct Member {
    id: i32,
    /// The quarks and antiquarks, with their coefficients.
    partons: Vec<(i32, f64)>,
}

/// 100 is Σ (q + q̄) and 200 is Σ (q − q̄). Adding n² − 1 to these ids gives the sum over the first
/// n − 1 quarks, less n − 1 times the n-th.
fn members() -> impl Iterator<Item = Member> {
    [(100, 1.0), (200, -1.0)].into_iter().flat_map(|(first_id, antiquark_sign)| {
        (1..=6).map(move |n| {
            let count = if n == 1 { 6 } else { n };
            let coefficient = |place| if place == n && n > 1 { f64::from(1 - n) } else { 1.0 };
            let partons = (1..=count).map(coefficient).zip(QUARKS);
            let partons =
                partons.flat_map(|(by, quark)| [(quark, by), (-quark, antiquark_sign * by)]);
            Member { id: first_id + n * n - 1, partons: partons.collect() }
        })
    })
}

fn as_quarks(pid: i32) -> Vec<(i32, f64)> {
    let unchanged = vec![(if pid == 0 { 21 } else { pid }, 1.0)];
    members().find(|member| member.id == pid).map_or(unchanged, |member| member.partons)
}

/// The coefficients are multiplied by [`DENOMINATOR`], so that sums of them have no rounding error.
fn in_evolution_basis(pid: i32) -> Vec<(i32, f64)> {
    if !QUARKS.contains(&pid.saturating_abs()) {
        return vec![(pid, DENOMINATOR)];
    }
    // The members are orthogonal, so the inverse is the transpose over their squared lengths.
    let share = |member: Member| {
        let (_, by) = member.partons.iter().find(|&&(parton, _)| parton == pid)?;
        let length: f64 = member.partons.iter().map(|(_, by)| by * by).sum();
        Some((member.id, DENOMINATOR * by / length))
    };
    members().filter_map(share).collect()
}

/// A term on its way, with the sum of the absolute values that went into its factor.
#[derive(Clone)]
struct Partial {
    pids: Vec<i32>,
    factor: f64,
    size: f64,
}

/// Replaces each parton by a sum over `denominator`. Equal terms are added, and those that cancel go.
fn substitute(
    channels: impl IntoIterator<Item = Vec<Term>>,
    denominator: f64,
    sum_for: impl Fn(i32) -> Vec<(i32, f64)>,
) -> Result<Vec<Vec<Term>>, Error> {
    let (mut sums, mut room) = (BTreeMap::new(), MAX_TERMS);
    let mut convert = |terms: Vec<Term>| {
        let convolutions = terms.iter().map(|term| term.pids.len()).max().unwrap_or(0);
        let mut partials = Vec::from_iter(terms.into_iter().map(|Term { factor, pids }| Partial {
            pids: pids.into_iter().map(Pid::get).collect(),
            factor,
            size: factor.abs(),
        }));
        let mut most = 0;
        for index in 0..convolutions {
            let (mut positions, mut next) = (BTreeMap::new(), Vec::<Partial>::new());
            for mut partial in partials {
                let &pid = partial.pids.get(index).ok_or_else(|| {
                    Error::Mismatch("a channel's terms differ in their number of partons".into())
                })?;
                for &(new, by) in &*sums.entry(pid).or_insert_with(|| sum_for(pid)) {
                    partial.pids[index] = new;
                    let position = *positions.entry(partial.pids.clone()).or_insert(next.len());
                    if position == next.len() {
                        next.push(Partial { factor: 0.0, size: 0.0, ..partial.clone() });
                    }
                    next[position].factor += by * partial.factor;
                    next[position].size += by.abs() * partial.size;
                }
                if next.len() > room {
                    let cause = format!("its channels have more than {MAX_TERMS} terms");
                    return Err(Error::Mismatch(cause));
                }
            }
            (most, partials) = (most.max(next.len()), next);
        }
        room -= most;
        let divisor = denominator.powi(convolutions as i32);
        partials.retain(|own| !own.factor.is_finite() || own.factor.abs() > 1e-15 * own.size);
        Ok(partials.into_iter().map(|own| Term::new(own.factor / divisor, own.pids)).collect())
    };
    channels.into_iter().map(&mut convert).collect()
}
