//! APPLgrid's channels are plain sums of pairs of partons, so a grid's factors move into the weights.

use std::collections::BTreeMap;

use partongrid_format::Header;

use crate::luminosities::parton;

/// The channels of the file. No two have the same pairs.
pub(super) struct Channels {
    pub(super) pairs: Vec<Vec<[i32; 2]>>,
    /// For each, the grid's channels whose weights it takes, with their factors.
    pub(super) sources: Vec<Vec<(usize, f64)>>,
}

impl Channels {
    /// Takes the grid's channels that are `used`. An antiparticle's partons are conjugated, since APPLgrid gives
    /// both beams the same densities.
    pub(super) fn new(header: &Header, used: &[bool]) -> Result<Self, String> {
        let mut factors = Vec::new();
        for (id, channel) in header.channels.iter().enumerate().filter(|own| used[own.0]) {
            let mut own = BTreeMap::<[i32; 2], f64>::new();
            for term in &channel.terms {
                let mut pair = [0; 2];
                for ((number, pid), convolution) in
                    pair.iter_mut().zip(&term.pids).zip(&header.descriptor.convolutions)
                {
                    *number = parton(pid.get()).ok_or_else(|| {
                        format!("it has the parton {pid}, which is no quark, gluon or photon")
                    })?;
                    *number *=
                        if convolution.particle.get() < 0 && number.abs() <= 6 { -1 } else { 1 };
                }
                *own.entry(pair).or_default() += term.factor;
            }
            own.retain(|_, factor| *factor != 0.0);
            factors.push((id, own));
        }
        // Either the pairs that share a factor stay together, or each pair is a channel, whichever gives fewer.
        let [together, apart] =
            [true, false].map(|stay_together| Self::group(&factors, stay_together));
        let mut fewest = if apart.pairs.len() < together.pairs.len() { apart } else { together };
        if fewest.pairs.is_empty() {
            (fewest.pairs, fewest.sources) = (vec![vec![[0, 0]]], vec![Vec::new()]);
        }
        Ok(fewest)
    }

    fn group(factors: &[(usize, BTreeMap<[i32; 2], f64>)], stay_together: bool) -> Self {
        let (mut all, mut ids) = (Self { pairs: Vec::new(), sources: Vec::new() }, BTreeMap::new());
        for (channel, own) in factors {
            let mut groups = Vec::<(f64, Vec<[i32; 2]>)>::new();
            for (&pair, &factor) in own {
                match groups.iter_mut().find(|group| stay_together && group.0 == factor) {
                    Some(group) => group.1.push(pair),
                    None => groups.push((factor, vec![pair])),
                }
            }
            for (factor, pairs) in groups {
                let id = *ids.entry(pairs.clone()).or_insert(all.pairs.len());
                if id == all.pairs.len() {
                    all.pairs.push(pairs);
                    all.sources.push(Vec::new());
                }
                all.sources[id].push((*channel, factor));
            }
        }
        all
    }
}
