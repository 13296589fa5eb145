//! Keys of a member that LHAPDF reads although they are odd. Each gives a value, and a remark for a
//! warning.

use std::ops::RangeInclusive;

use crate::data::{Data, flavour};
use crate::info::Info;
use crate::{Error, Pid};

pub(crate) struct Keys<'a> {
    pub(crate) info: &'a Info,
    pub(crate) remarks: Vec<String>,
}

impl Keys<'_> {
    /// `None` for a value that cannot be read, which is remarked on with its `effect`.
    fn leniently<T>(
        &mut self,
        key: &str,
        read: fn(&Info, &str) -> Result<Option<T>, Error>,
        effect: &str,
    ) -> Option<T> {
        read(self.info, key).unwrap_or_else(|_| {
            let value =
                self.info.text(key).map_or("unreadable".to_owned(), |text| format!("{text:?}"));
            self.remarks.push(format!("its {key} is {value}, {effect}"));
            None
        })
    }

    /// No density is below this.
    pub(crate) fn floor(&mut self) -> Result<f64, Error> {
        const KEY: &str = "ForcePositive";
        if self
            .info
            .word(KEY)
            .is_ok_and(|word| matches!(word.as_deref(), Some("false" | "no" | "off")))
        {
            return Ok(f64::NEG_INFINITY);
        }
        match self.leniently(
            KEY,
            Info::integer,
            "which LHAPDF takes for 0: negative densities stay",
        ) {
            None | Some(0) => Ok(f64::NEG_INFINITY),
            Some(1) => Ok(0.0),
            Some(2) => Ok(1e-10),
            Some(other) => Err(self.info.fault(KEY, format_args!("is {other}, not 0, 1 or 2"))),
        }
    }

    pub(crate) fn stated_x(&mut self) -> RangeInclusive<f64> {
        let mut end =
            |key, usual| self.leniently(key, Info::number, "and is passed over").unwrap_or(usual);
        end("XMin", f64::EPSILON)..=end("XMax", 1.0)
    }

    pub(crate) fn particle(&mut self) -> Option<Pid> {
        match self.info.word("Particle").ok().flatten().as_deref() {
            Some("proton" | "p") => Some(Pid::PROTON),
            Some("antiproton" | "pbar") => Some(Pid::PROTON.conjugate()),
            _ => {
                let id = self.leniently(
                    "Particle",
                    Info::integer,
                    "which is no PDG id, and is passed over",
                );
                id.filter(|&id| id != 0).map(Pid::new)
            }
        }
    }

    /// Only an αs that is worked out needs the masses.
    pub(crate) fn check_alphas(&mut self) {
        if self.info.word("AlphaS_Type").is_ok_and(|kind| kind.as_deref() == Some("ipol")) {
            let count = crate::alphas::unphysical_start(self.info);
            self.remarks.extend((count > 0).then(|| {
                format!(
                    "the first {count} entries of its table of αs are unphysical, and are left out"
                )
            }));
        } else {
            for key in crate::alphas::mass_keys() {
                self.leniently(&key, Info::number, "which LHAPDF takes for 0");
            }
        }
    }

    /// Blocks end at quark masses, so a file that is cut after one ends there, far below its `QMax`.
    pub(crate) fn check_last_block(&mut self, last_q: f64) {
        let stated = |key: &str| self.info.number(key).ok().flatten();
        let ends_at =
            |key: &&str| stated(key).is_some_and(|mass| (last_q / mass - 1.0).abs() < 0.01);
        let keys =
            ["MCharm", "MBottom", "MTop", "ThresholdCharm", "ThresholdBottom", "ThresholdTop"];
        let q_max = stated("QMax").filter(|&q_max| q_max > 2.0 * last_q);
        if let Some((key, q_max)) = keys.into_iter().find(ends_at).zip(q_max) {
            self.remarks.push(format!(
                "a member's file seems cut short: it ends at {key}, but QMax is {q_max}"
            ));
        }
    }

    /// Leaves one column for each parton. Of a gluon that is both 0 and 21, LHAPDF reads the latter.
    pub(crate) fn choose_columns(&mut self, data: &mut Data) {
        let (ids, mut kept) = (data.pids.clone(), Vec::<usize>::new());
        let parton = |column: usize| if ids[column].get() == 0 { Pid::GLUON } else { ids[column] };
        let mut columns = Vec::from_iter(0..ids.len());
        columns.sort_by_key(|&column| (parton(column), ids[column].get() == 0));
        for same in columns.chunk_by(|&a, &b| parton(a) == parton(b)) {
            let differs = |row: &[f64]| same.iter().any(|&column| row[column] != row[same[0]]);
            if same.len() > 1 && data.values.chunks_exact(ids.len()).any(differs) {
                self.remarks.push(format!(
                    "the parton {} has columns that differ, of which number {} is used",
                    parton(same[0]),
                    same[0] + 1
                ));
            }
            kept.push(same[0]);
        }

        if let Some(listed) = self.leniently("Flavors", Info::numbers, "and is passed over") {
            let is_as_long = listed.len() == ids.len();
            let mut listed: Vec<Option<Pid>> = listed.into_iter().map(flavour).collect();
            listed.sort_unstable();
            listed.dedup();
            if !listed.iter().copied().eq(kept.iter().map(|&column| Some(parton(column)))) {
                let is_listed =
                    |&column: &usize| listed.binary_search(&Some(parton(column))).is_ok();
                // LHAPDF reads the set only if the two lists are equally long.
                let effect = if is_as_long && kept.iter().any(is_listed) {
                    kept.retain(is_listed);
                    "as in LHAPDF, partons that it leaves out are zero"
                } else {
                    "the columns count"
                };
                let ids: Vec<i32> = ids.iter().take(40).map(|pid| pid.get()).collect();
                self.remarks
                    .push(format!("its Flavors differs from the columns {ids:?}; {effect}"));
            }
        }

        kept.sort_unstable();
        if kept.len() < ids.len() {
            let rows = data.values.chunks_exact(ids.len());
            data.values = rows.flat_map(|row| kept.iter().map(|&column| row[column])).collect();
        }
        data.pids = kept.into_iter().map(parton).collect();
    }
}
