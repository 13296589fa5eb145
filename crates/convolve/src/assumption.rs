//! Checks densities against what an FK table assumes of the quarks at its starting scale.

use partongrid_format::Header;

use crate::{Density, Error, Pid, Point, Properties, Warning};

/// A quark counts as absent if it stays below this share of the largest density.
const NEGLIGIBLE: f64 = 1e-4;

/// An assumption such as `Nf4Sym`: no quark is heavier than the fourth, which equals its antiquark.
pub(crate) struct Assumption<'a> {
    name: &'a str,
    heaviest: i32,
    is_symmetric: bool,
}

impl<'a> Assumption<'a> {
    /// What a grid assumes, if it is an FK table and assumes anything.
    pub(crate) fn of(header: &'a Header) -> Option<Self> {
        let name = header.metadata.get("fk_assumptions").filter(|_| header.is_fk_table())?;
        let (heaviest, kind) = name.strip_prefix("Nf")?.split_at_checked(1)?;
        let (heaviest, is_symmetric) = (heaviest.parse().ok()?, kind == "Sym");
        (heaviest < 6 || is_symmetric).then_some(Self { name, heaviest, is_symmetric })
    }

    /// Checks x·f of these partons. `values` lists it for the parton at a position in `pids`.
    pub(crate) fn check<I: Iterator<Item = f64>>(
        &self,
        set: Option<&str>,
        pids: &[Pid],
        values: impl Fn(usize) -> I,
    ) -> Option<Warning> {
        let Self { name, heaviest, is_symmetric } = *self;
        let of = |quark: i32| {
            pids.iter().position(|pid| pid.get() == quark).into_iter().flat_map(&values)
        };
        let largest = (0..pids.len()).flat_map(&values).fold(0.0, |a, b| b.abs().max(a));
        let counts = |value: f64| value.abs() > NEGLIGIBLE * largest;
        let is_there = |&quark: &i32| of(quark).chain(of(-quark)).any(counts);
        let is_lopsided = || of(heaviest).zip(of(-heaviest)).any(|(a, b)| counts(a - b));
        let (quark, fault) = match (heaviest + 1..=6).find(is_there) {
            Some(quark) => (quark, "is not zero"),
            None if is_symmetric && is_lopsided() => (heaviest, "differs from its antiquark"),
            None => return None,
        };
        let owner = set.map(|set| format!(" of {set}")).unwrap_or_default();
        Some(Warning::BrokenAssumption {
            assumption: name.to_owned(),
            breach: format!("the quark {quark}{owner} {fault}"),
        })
    }

    /// Checks a member of a set at the table's points. A caller's own function is passed over, since
    /// it need not know the quarks that the table does not use.
    pub(crate) fn check_set(
        &self,
        density: &dyn Density,
        properties: &Properties,
        points: &[Point],
    ) -> Result<Option<Warning>, Error> {
        if properties.source.is_none() || points.is_empty() {
            return Ok(None);
        }
        let pids =
            Vec::from_iter((-6..=6).map(|id| if id == 0 { Pid::GLUON } else { Pid::new(id) }));
        let mut xf = vec![0.0; points.len() * pids.len()];
        density.xfx(&pids, points, &mut xf).map_err(Error::Function)?;
        let values = |column| xf.iter().skip(column).step_by(pids.len()).copied();
        Ok(self.check(Some(&properties.set), &pids, values))
    }
}
