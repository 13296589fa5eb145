//! LHAPDF sets by name, and the members that make up their uncertainty.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use partongrid_lhapdf::{self as lhapdf, Member, SearchPath, Set};
use rayon::prelude::*;

use crate::{ConfidenceLevel, Coupling, Density, Error, Inputs, Pid, Q2, Uncertainty};

type Progress = Arc<dyn Fn(usize, usize) + Send + Sync>;

/// The sets of one prediction: one for all convolutions, or one for each.
///
/// Only the members named are loaded at first. The others follow when an uncertainty needs them,
/// and are then kept for any number of grids. Clones share them.
#[derive(Clone)]
pub struct Sets {
    name: String,
    slots: Arc<[Slot]>,
    alphas_from: usize,
    varied: Option<Vec<usize>>,
    progress: Progress,
    loaded: Arc<OnceLock<Vec<Varied>>>,
}

#[derive(Clone)]
struct Slot {
    name: String,
    set: Set,
    /// The member that the name gave, if it gave one.
    number: Option<usize>,
    member: Arc<Member>,
}

/// A set with all its members, and the slots that it stands in.
struct Varied {
    slots: Vec<usize>,
    members: Vec<Arc<Member>>,
}

impl Sets {
    /// Loads `SET`, `SET/MEMBER`, or a list of them such as `A,B/3`. See [`SearchPath::find`].
    ///
    /// `SET@-211` takes a set to describe that particle, whatever it says itself.
    pub fn open(name: &str) -> Result<Self, Error> {
        Self::open_in(&SearchPath::from_env(), name)
    }

    /// Loads sets as [`open`](Self::open) does, with these folders in place of `LHAPDF_DATA_PATH`
    /// and `LHAPATH`.
    pub fn open_in(search: &SearchPath, name: &str) -> Result<Self, Error> {
        // A path may itself hold a comma.
        let names: Vec<&str> = match name.contains(',') && find(search, name).is_err() {
            true => name.split(',').map(str::trim).collect(),
            false => vec![name],
        };
        if names.contains(&"") {
            let cause = format!("{name:?} has an empty name where a set is expected");
            return Err(Error::Argument(cause));
        }
        let slot = |name: &str| match find(search, name) {
            Ok((set, number)) => Ok(Slot {
                name: name.to_owned(),
                member: set.member(number.unwrap_or(0))?.into(),
                set,
                number,
            }),
            Err(lhapdf::Error::NotFound { .. })
                if ["+p", "+f", "+pf", "+fp"].iter().any(|suffix| name.ends_with(suffix)) =>
            {
                Err(Error::Argument(format!(
                    "cannot find the set {name:?}. Leave out PineAPPL's suffix: the grid says what each set is used as"
                )))
            }
            Err(error) => Err(error.into()),
        };
        Ok(Self {
            name: name.to_owned(),
            slots: names.into_iter().map(slot).collect::<Result<_, _>>()?,
            alphas_from: 0,
            varied: None,
            progress: Arc::new(|_, _| {}),
            loaded: Arc::default(),
        })
    }

    /// Takes αs from the set at this position, counted from 0, and not from the first.
    pub fn alphas_from(self, position: usize) -> Result<Self, Error> {
        self.check(position)?;
        Ok(Self { alphas_from: position, ..self })
    }

    /// Takes the uncertainty only from the sets at these positions, counted from 0.
    pub fn vary(self, positions: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let positions: Vec<usize> = positions.into_iter().collect();
        positions.iter().try_for_each(|&position| self.check(position))?;
        Ok(Self { varied: Some(positions), loaded: Arc::default(), ..self })
    }

    /// Calls `progress` with the numbers of members loaded and to load, from any thread.
    pub fn on_progress(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    fn check(&self, position: usize) -> Result<(), Error> {
        match position < self.slots.len() {
            true => Ok(()),
            false => Err(Error::Argument(format!("{} has fewer sets", self.name))),
        }
    }

    /// The text that the sets were opened with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The member named for each set, or else its member 0.
    pub fn members(&self) -> impl ExactSizeIterator<Item = &Member> {
        self.slots.iter().map(|slot| &*slot.member)
    }

    pub(crate) fn first(&self) -> &Member {
        &self.slots[0].member
    }

    /// Loads every member of the sets that are to be [varied](Self::vary), as sets of their own. In a list, each set
    /// is gone through in turn while the others stay. A set needs no `ErrorType` for this, so it may be a scan in αs.
    pub fn each_member(&self) -> Result<Vec<Self>, Error> {
        let (groups, mut all) = (self.groups(), Vec::new());
        for varied in self.load(&groups, false)? {
            for (number, member) in varied.members.into_iter().enumerate() {
                let mut slots = self.slots.to_vec();
                for &at in &varied.slots {
                    let name = member.name().to_owned();
                    slots[at] = Slot {
                        name,
                        number: Some(number),
                        member: member.clone(),
                        set: slots[at].set.clone(),
                    };
                }
                let name = Vec::from_iter(slots.iter().map(|slot| slot.name.as_str())).join(",");
                all.push(Self {
                    name,
                    slots: slots.into(),
                    loaded: Arc::default(),
                    ..self.clone()
                });
            }
        }
        Ok(if all.is_empty() { vec![self.clone()] } else { all })
    }

    /// For each set in the list: its name as it was given, its number of members, and the member
    /// that was named, if any.
    pub fn listed(&self) -> impl Iterator<Item = (&str, usize, Option<usize>)> {
        self.slots.iter().map(|slot| (slot.name.as_str(), slot.set.member_count(), slot.number))
    }

    /// The [members](Self::members) as the inputs of a prediction.
    pub fn inputs(&self) -> Inputs<'_> {
        self.inputs_of(self.members().collect())
    }

    /// The strong coupling that the [inputs](Self::inputs) have.
    pub fn coupling(&self) -> &dyn Coupling {
        &*self.slots[self.alphas_from].member
    }

    /// The value of that [coupling](Self::coupling) at one scale. Fails unless the scale is finite
    /// and positive.
    pub fn alphas(&self, q2: Q2) -> Result<f64, Error> {
        let q2 = q2.get();
        if !(q2 > 0.0 && q2.is_finite()) {
            return Err(Error::Argument(format!("Q² is {q2}; it must be finite and above 0")));
        }
        Ok(self.slots[self.alphas_from].member.alphas()?.at(Q2::new(q2)))
    }

    fn inputs_of<'a>(&self, members: Vec<&'a Member>) -> Inputs<'a> {
        Inputs::each(members.iter().map(|&member| member as &dyn Density))
            .with_coupling(members[self.alphas_from])
    }

    /// Whether a set that is to be varied has more than one member.
    pub fn has_uncertainty(&self) -> bool {
        !self.groups().is_empty()
    }

    /// The slots to vary, with those that hold the same set together.
    fn groups(&self) -> Vec<Vec<usize>> {
        let folder = |slot: usize| self.slots[slot].member.path().parent();
        let is_same = |a: usize, b: usize| {
            folder(a) == folder(b) && self.slots[a].set.name() == self.slots[b].set.name()
        };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for slot in 0..self.slots.len() {
            if self.slots[slot].set.member_count() > 1
                && self.varied.as_ref().is_none_or(|varied| varied.contains(&slot))
            {
                match groups.iter_mut().find(|group| is_same(group[0], slot)) {
                    Some(group) => group.push(slot),
                    None => groups.push(vec![slot]),
                }
            }
        }
        groups
    }

    pub(crate) fn ensemble(&self) -> Result<Ensemble<'_>, Error> {
        if let Some(varied) = self.loaded.get() {
            return Ok(Ensemble { sets: self, varied });
        }
        let varied = self.load(&self.groups(), true)?;
        Ok(Ensemble { sets: self, varied: self.loaded.get_or_init(|| varied) })
    }

    fn load(&self, groups: &[Vec<usize>], needs_error_type: bool) -> Result<Vec<Varied>, Error> {
        let total = groups.iter().map(|slots| self.slots[slots[0]].set.member_count()).sum();
        let (done, is_one_of_several) = (AtomicUsize::new(0), groups.len() > 1);
        let load = |slots: Vec<usize>| {
            let set = &self.slots[slots[0]].set;
            if slots.iter().any(|&slot| {
                self.slots[slot].member.particle() != self.slots[slots[0]].member.particle()
            }) {
                let cause = format!(
                    "{} can be varied only if it is given one particle throughout",
                    set.name()
                );
                return Err(Error::Argument(cause));
            }
            // A wrong `ErrorType` shows before the long wait.
            if needs_error_type {
                set.uncertainty(&vec![0.0; set.member_count()], ConfidenceLevel::ONE_SIGMA)?;
            }
            let members = (0..set.member_count()).into_par_iter().map(|number| {
                let member = set.member(number).map(Arc::new);
                (self.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, total);
                member
            });
            let members = members.collect::<Vec<_>>().into_iter().collect::<Result<_, _>>();
            let members = members.map_err(|error| Error::Members {
                set: set.name().to_owned(),
                count: set.member_count(),
                is_one_of_several,
                error: Box::new(error),
            })?;
            Ok(Varied { slots, members })
        };
        groups.iter().cloned().map(load).collect()
    }
}

/// A path may itself end as a particle does.
fn find(search: &SearchPath, name: &str) -> Result<(Set, Option<usize>), lhapdf::Error> {
    let parts = name.rsplit_once('@').and_then(|(set, id)| Some((set, Pid::new(id.parse().ok()?))));
    match (search.find(name), parts) {
        (Err(lhapdf::Error::NotFound { .. }), Some((set, particle))) => {
            search.find(set).map(|(set, member)| (set.with_particle(particle), member))
        }
        (found, _) => found,
    }
}

impl fmt::Debug for Sets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sets").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The predictions that an uncertainty needs: that with the members named, and then one for each
/// member of each varied set. Its methods take a value for each, in that order.
#[derive(Clone, Copy)]
pub(crate) struct Ensemble<'a> {
    sets: &'a Sets,
    varied: &'a [Varied],
}

impl<'a> Ensemble<'a> {
    pub(crate) fn inputs(self) -> Vec<Inputs<'a>> {
        let with = |varied: &Varied, member: &'a Member| {
            let mut members: Vec<&Member> = self.sets.members().collect();
            varied.slots.iter().for_each(|&slot| members[slot] = member);
            self.sets.inputs_of(members)
        };
        let all = self.varied.iter();
        let all = all.flat_map(|varied| varied.members.iter().map(|member| with(varied, member)));
        [self.sets.inputs()].into_iter().chain(all).collect()
    }

    /// The set and the number of each varied member.
    pub(crate) fn names(self) -> Vec<(String, usize)> {
        let members = self.varied.iter().flat_map(|varied| varied.members.iter().enumerate());
        members.map(|(number, member)| (member.set_name().to_owned(), number)).collect()
    }

    fn by_set(self, values: &'a [f64]) -> impl Iterator<Item = (&'a Slot, &'a [f64])> {
        let mut rest = &values[1..];
        self.varied.iter().map(move |varied| {
            let own;
            (own, rest) = rest.split_at(varied.members.len());
            (&self.sets.slots[varied.slots[0]], own)
        })
    }

    /// Different sets are independent: their errors add in quadrature.
    pub(crate) fn uncertainty(
        self,
        values: &[f64],
        level: ConfidenceLevel,
    ) -> Result<Uncertainty, Error> {
        let mut total: Option<Uncertainty> = None;
        for (slot, own) in self.by_set(values) {
            let own = slot.set.uncertainty(own, level)?;
            total = Some(total.map_or(own, |total| {
                let central = total.central + own.central - values[0];
                Uncertainty::new(central, total.minus.hypot(own.minus), total.plus.hypot(own.plus))
            }));
        }
        Ok(total.unwrap_or(Uncertainty::new(values[0], 0.0, 0.0)))
    }

    /// The member where one was named, and else the set's central value. Linear in `values`.
    pub(crate) fn estimate(self, values: &[f64]) -> Result<f64, Error> {
        let mut estimate = values[0];
        for (slot, own) in self.by_set(values).filter(|(slot, _)| slot.number.is_none()) {
            estimate += slot.set.uncertainty(own, ConfidenceLevel::ONE_SIGMA)?.central - values[0];
        }
        Ok(estimate)
    }

    pub(crate) fn shifts(self, values: &[f64], level: ConfidenceLevel) -> Result<Vec<f64>, Error> {
        let by_set = self.by_set(values).map(|(slot, own)| slot.set.shifts(own, level));
        Ok(by_set.collect::<Result<Vec<_>, _>>()?.concat())
    }
}
