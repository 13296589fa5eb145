//! The channels of a grid, which APPLgrid calls its luminosities. They are stored, or built in under a name.
//!
//! Partons are numbered here as APPLgrid does: from −6 to 6 with the gluon as 0, and the photon as 7.

mod built_in;
mod ckm;
pub(crate) mod stored;

use partongrid_format::Term;

use crate::objects::Objects;
pub(crate) use ckm::Matrix;

/// Each term of a channel is a factor and two partons. A DIS grid has only the first parton.
type Sum = Vec<(f64, [i32; 2])>;

const GLUON: i32 = 0;
const PHOTON: i32 = 7;

/// APPLgrid's number for a parton with this PDG id, if it has one.
pub(crate) fn parton(pid: i32) -> Option<i32> {
    match pid {
        21 => Some(GLUON),
        22 => Some(PHOTON),
        -6..=6 => Some(pid),
        _ => None,
    }
}

/// The luminosity of one order.
pub(crate) struct Luminosity {
    name: String,
    sums: Vec<Sum>,
    /// The channels that are left once APPLgrid 1.6 has dropped those that repeat an earlier one.
    distinct: Vec<usize>,
}

impl Luminosity {
    /// The luminosity called `name`, which is the one at `index` among the names of the file.
    pub(crate) fn find(
        name: &str,
        index: usize,
        objects: &Objects,
        matrix: &Matrix,
    ) -> Result<Self, String> {
        let object = format!("Combinations{}", "N".repeat(index));
        let (sums, distinct) = match objects.numbers(&object)?.filter(|_| name.contains(".config"))
        {
            Some(numbers) => {
                stored::read(numbers, matrix).map_err(|cause| format!("{object}: {cause}"))?
            }
            None if name.ends_with(".dat") => {
                return Err(format!(
                    "its luminosity {name:?} is defined in a file outside the grid"
                ));
            }
            None => {
                let own = if name == "basic.config" { "basic" } else { name };
                let sums = built_in::channels(own, matrix).ok_or_else(|| {
                    format!(
                        "its luminosity {name:?} is neither stored in it nor one of APPLgrid's own"
                    )
                })?;
                let all = (0..sums.len()).collect();
                (sums, all)
            }
        };
        Ok(Self { name: name.to_owned(), sums, distinct })
    }

    /// The terms of each channel, for a folder that has `count` channels and so many hadrons.
    pub(crate) fn channels(&self, count: usize, hadrons: usize) -> Result<Vec<Vec<Term>>, String> {
        let Self { name, sums, distinct } = self;
        let ids = match count {
            _ if count == sums.len() => Vec::from_iter(0..count),
            _ if count == distinct.len() => distinct.clone(),
            _ => {
                return Err(format!(
                    "it has weights for {count} channels, but its luminosity {name:?} has {}",
                    sums.len()
                ));
            }
        };
        let is_of_dis = name == "dis";
        if is_of_dis != (hadrons == 1) && !name.contains(".config") {
            return Err(format!(
                "its luminosity {name:?} does not suit the number of its hadrons, which is {hadrons}"
            ));
        }
        let pid = |&parton: &i32| match parton {
            GLUON => 21,
            PHOTON => 22,
            quark => quark,
        };
        let channel = |id: usize| {
            let terms = sums[id].iter().filter(|term| term.0 != 0.0);
            let terms =
                Vec::from_iter(terms.map(|(factor, partons)| {
                    Term::new(*factor, partons[..hadrons].iter().map(pid))
                }));
            // A channel without partons keeps its place.
            if terms.is_empty() { vec![Term::new(0.0, vec![21; hadrons])] } else { terms }
        };
        Ok(ids.into_iter().map(channel).collect())
    }
}
