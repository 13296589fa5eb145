//! Rewrites channels in PDG ids.

use std::collections::BTreeMap;

use partongrid_format::{Channel, Pid, Term};

use crate::Fault;

/// In the order in which the evolution basis takes them up.
const QUARKS: [i32; 6] = [2, 1, 3, 4, 5, 6];
/// For all channels together, as for the format.
const MAX_TERMS: usize = 1_000_000;

/// An id of the evolution basis as quarks and their coefficients.
///
/// 100 is Σ (q + q̄) and 200 is Σ (q − q̄). Adding n² − 1 gives the sum over the first n − 1
/// quarks, less n − 1 times the n-th.
pub(crate) fn evolution_basis(id: i32) -> Option<Vec<(i32, f64)>> {
    let antiquark_sign = match id / 100 {
        1 => 1.0,
        2 => -1.0,
        _ => return None,
    };
    let coefficients: Vec<f64> = match (1..=6).find(|n| n * n - 1 == id % 100)? {
        1 => vec![1.0; 6],
        n => (1..=n).map(|quark| if quark < n { 1.0 } else { f64::from(1 - n) }).collect(),
    };
    Some(
        QUARKS
            .into_iter()
            .zip(coefficients)
            .flat_map(|(quark, by)| [(quark, by), (-quark, antiquark_sign * by)])
            .collect(),
    )
}

pub(crate) fn to_pdg(channels: Vec<Vec<Term>>, convolutions: usize) -> Result<Vec<Channel>, Fault> {
    let expansion = |pid: &Pid| {
        evolution_basis(pid.get())
            .unwrap_or(vec![(if pid.get() == 0 { 21 } else { pid.get() }, 1.0)])
    };
    let size = |term: &Term| {
        term.pids.iter().fold(1_usize, |size, pid| size.saturating_mul(expansion(pid).len()))
    };
    if channels.iter().flatten().map(size).fold(0, usize::saturating_add) > MAX_TERMS {
        return Err(Fault::Content(format!("its channels have more than {MAX_TERMS} terms")));
    }

    let convert = |terms: Vec<Term>| {
        let mut positions = BTreeMap::new();
        let mut converted: Vec<Term> = Vec::new();
        for term in terms {
            let expanded =
                term.pids.iter().fold(vec![(Vec::new(), term.factor)], |partial, pid| {
                    let next = expansion(pid);
                    let extend = |(pids, factor): &(Vec<i32>, f64)| {
                        next.iter()
                            .map(|&(pid, by)| ([&pids[..], &[pid]].concat(), factor * by))
                            .collect::<Vec<_>>()
                    };
                    partial.iter().flat_map(extend).collect()
                });
            for (pids, factor) in expanded {
                let position = *positions.entry(pids.clone()).or_insert(converted.len());
                match converted.get_mut(position) {
                    Some(known) => known.factor += factor,
                    None => converted.push(Term::new(factor, pids)),
                }
            }
        }
        converted.retain(|term| term.factor != 0.0);
        // A channel keeps its number even if nothing is left of it.
        if converted.is_empty() {
            converted.push(Term::new(0.0, vec![Pid::GLUON; convolutions]));
        }
        Channel::new(converted)
    };
    Ok(channels.into_iter().map(convert).collect())
}
