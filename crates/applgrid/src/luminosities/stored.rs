//! Channels as the object `Combinations` has them.
//!
//! It is the number of channels; for each its index, its number of pairs and the pairs; and last the charge of a
//! W, or 0. Each integer is stored half a unit further from zero.

use std::collections::HashSet;

use super::{GLUON, Matrix, PHOTON, Sum, parton};

/// The channels, and the positions of those that repeat no earlier one.
pub(super) fn read(numbers: &[f64], matrix: &Matrix) -> Result<(Vec<Sum>, Vec<usize>), String> {
    let mut integers = numbers.iter().map(|&number| number as i32);
    let mut next = || integers.next().ok_or("the list of channels ends too early");
    let mut channels = Vec::new();
    for _ in 0..next()? {
        let (_, count, mut pairs) = (next()?, next()?, Vec::new());
        for _ in 0..count {
            let known = |id: i32| match id {
                GLUON | PHOTON => Ok(id),
                _ => parton(id)
                    .ok_or_else(|| format!("the parton {id} is no quark, gluon or photon")),
            };
            pairs.push([known(next()?)?, known(next()?)?]);
        }
        // APPLgrid passes over a channel without pairs.
        channels.extend((!pairs.is_empty()).then_some(pairs));
    }
    let charge = next().unwrap_or(0).signum();

    let mut seen = HashSet::new();
    let distinct = (0..channels.len()).filter(|&id| seen.insert(&channels[id])).collect();
    let term =
        |&pair: &[i32; 2]| (if charge == 0 { 1.0 } else { matrix.factor(charge, pair) }, pair);
    Ok((channels.iter().map(|pairs| pairs.iter().map(term).collect()).collect(), distinct))
}

/// The object for channels without CKM elements.
pub(crate) fn write(channels: &[Vec<[i32; 2]>]) -> Vec<f64> {
    let mut integers = vec![channels.len() as i32];
    for (index, pairs) in (0..).zip(channels) {
        integers.extend([index, pairs.len() as i32].iter().chain(pairs.as_flattened()));
    }
    integers.push(0);
    integers.into_iter().map(|own| f64::from(own) + if own < 0 { -0.5 } else { 0.5 }).collect()
}
