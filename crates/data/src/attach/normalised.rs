//! Which values are normalised together, and to what.

use partongrid_format::HeaderParts;

use super::Slice;
use crate::{Choice, Error, Warning};

/// How far normalised values, as they are printed, may miss their total.
const ROUNDING: f64 = 0.01;

fn is_near(sum: f64, total: f64) -> bool {
    (sum / total - 1.0).abs() <= ROUNDING
}

/// What normalised slices add up to.
#[derive(Clone, Copy)]
pub(super) enum Total {
    Each(f64),
    Together(f64),
}

/// From the sum of each slice, and the total that the user has stated.
pub(super) fn total(
    slices: &[Slice<'_>],
    sums: &[f64],
    stated: Option<f64>,
) -> Result<Total, Error> {
    let (sum, total) = (sums.iter().sum::<f64>(), stated.unwrap_or(1.0));
    let is_whole = stated.is_some() || slices.iter().all(|slice| slice.left_out().is_empty());
    if is_whole && sums.len() > 1 && sums.iter().all(|&own| is_near(own, total)) {
        Ok(Total::Each(total))
    } else if is_whole && (stated.is_some() || is_near(sum, total)) {
        Ok(Total::Together(total))
    } else {
        let cause = format!(
            "its name says that the values are divided by a total, and those that match a bin add up to {sum:.4}"
        );
        Err(slices[0].table.ask(Choice::NormalisedTo, cause))
    }
}

/// For each dataset that is normalised: its place, what its values add up to, and its total.
fn sums(parts: &HeaderParts) -> Vec<(usize, f64, f64)> {
    let mut sums = vec![0.0; parts.descriptor.datasets.len()];
    for point in &parts.measurement.points {
        sums[point.dataset] += point.value * parts.bins[point.bin.index()].norm;
    }
    let totals = parts.descriptor.datasets.iter().map(|dataset| dataset.normalised_to);
    totals.zip(sums).enumerate().filter_map(|(id, (total, sum))| Some((id, sum, total?))).collect()
}

/// Joins the last dataset with an earlier one if they are slices of one normalised measurement. They
/// are if both fall short of one stated total, or if they have one name and are parts of 1.
pub(super) fn join(parts: &mut HeaderParts) -> Option<Warning> {
    let (sums, datasets) = (sums(parts), &mut parts.descriptor.datasets);
    let (&(last, sum, total), earlier) =
        sums.split_last().filter(|(own, _)| own.0 + 1 == datasets.len())?;
    let (id, total) = earlier.iter().rev().find_map(|&(id, other_sum, other_total)| {
        let fits = |total: f64| sum + other_sum <= total * (1.0 + ROUNDING);
        let joined = match (is_near(sum, total), is_near(other_sum, other_total)) {
            (true, true) => Some(total + other_total)
                .filter(|_| datasets[id].name == datasets[last].name && fits(1.0)),
            (false, false) => Some(total).filter(|&own| own == other_total && fits(own)),
            (false, true) => Some(total).filter(|&own| is_near(sum + other_sum, own)),
            (true, false) => Some(other_total).filter(|&own| is_near(sum + other_sum, own)),
        };
        Some((id, joined?))
    })?;
    let added = datasets.pop()?;
    super::dataset::join(&mut datasets[id], added);
    datasets[id].normalised_to = Some(total);
    parts
        .measurement
        .points
        .iter_mut()
        .filter(|point| point.dataset == last)
        .for_each(|point| point.dataset = id);
    Some(Warning::NormalisedTogether { dataset: datasets[id].name.clone(), total })
}

/// What makes the χ² of normalised data doubtful.
pub(crate) fn doubts(parts: &HeaderParts) -> Vec<Warning> {
    let (sums, name) = (sums(parts), |id: usize| parts.descriptor.datasets[id].name.clone());
    let off = sums.iter().filter(|(_, sum, total)| !is_near(*sum, *total));
    let mut warnings: Vec<Warning> =
        off.map(|&(_, sum, stated)| Warning::OffTotal { sum, stated }).collect();
    let above = sums.iter().filter(|(.., total)| *total > 1.0 + ROUNDING);
    warnings
        .extend(above.map(|&(id, _, total)| Warning::Multiplicity { dataset: name(id), total }));
    let parts_of_one: Vec<String> =
        sums.iter().filter(|(_, sum, _)| *sum < 1.0 - ROUNDING).map(|own| name(own.0)).collect();
    warnings.extend(
        (parts_of_one.len() > 1).then_some(Warning::NormalisedApart { datasets: parts_of_one }),
    );
    warnings
}
