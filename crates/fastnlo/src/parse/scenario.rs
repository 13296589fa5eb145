//! The part of a table that describes its bins.

use partongrid_format::Interval;
use partongrid_support::{FileError, numbers};

use super::items::Items;
use crate::table::{Normalisation, Scenario};

pub(super) const MAX_BINS: usize = 1_000_000;
const MAX_DIMENSIONS: usize = 32;

/// Reads up to the mark that opens the first block, and that mark too.
pub(super) fn read(items: &mut Items<'_>) -> Result<Scenario, FileError> {
    let unit = items.integer()?;
    items.check_unit(unit)?;
    let (description, energy) = (items.texts()?, items.any_number()?);
    let leading_power = items.count("powers of αs", 100)? as u8;
    let (bins, dimensions) =
        (items.count("bins", MAX_BINS)?, items.count("dimensions", MAX_DIMENSIONS)?);
    if bins == 0 || dimensions == 0 {
        return Err(items.fault("the table has no bins"));
    }
    let mut labels = (0..dimensions).map(|_| items.text()).collect::<Result<Vec<_>, _>>()?;
    labels.reverse();
    let flags =
        (0..dimensions).map(|_| items.count("edges of a bin", 2)).collect::<Result<Vec<_>, _>>()?;

    // A dimension with the flag 1 has points, and one with the flag 2 has both edges. The flag 0 has both
    // edges too, except in some early tables. Only the number of lines tells those apart.
    let lines = items.until_mark(bins * (2 * dimensions + 3) + 2)?;
    let read_with = |is_point: fn(&usize) -> bool| {
        binning(&lines, bins, &Vec::from_iter(flags.iter().map(is_point)))
    };
    let (edges, sizes, normalisation) =
        read_with(|&flag| flag == 1).or_else(|| read_with(|&flag| flag < 2)).ok_or_else(|| {
            items.fault(format_args!(
                "the lines before this one are not the edges and sizes of {bins} bins"
            ))
        })?;
    Ok(Scenario { unit, description, energy, leading_power, labels, edges, sizes, normalisation })
}

type Binning = (Vec<Vec<Interval>>, Vec<f64>, Option<Normalisation>);

/// `None` unless the lines are exactly those of so many bins. `are_points` starts with the innermost dimension.
fn binning(lines: &[String], bins: usize, are_points: &[bool]) -> Option<Binning> {
    type Lines<'a> = std::slice::Iter<'a, String>;
    let number = |lines: &mut Lines<'_>| numbers::number(lines.next()?);
    let integer = |lines: &mut Lines<'_>| numbers::whole(number(lines)?);
    let (lines, mut edges) = (&mut lines.iter(), Vec::new());
    for _ in 0..bins {
        let interval = |&is_point: &bool| {
            let low = number(lines)?;
            Some(Interval::new(low, if is_point { low } else { number(lines)? }))
        };
        let mut own: Vec<Interval> = are_points.iter().map(interval).collect::<Option<_>>()?;
        own.reverse();
        edges.push(own);
    }
    let sizes = (0..bins).map(|_| number(lines)).collect::<Option<_>>()?;
    let normalisation = match integer(lines)? {
        0 => None,
        flag => Some(Normalisation {
            dimension: flag.unsigned_abs(),
            other_table: if flag < 0 { Some(lines.next()?.clone()) } else { None },
            ranges: (0..bins)
                .map(|_| Some([integer(lines)?, integer(lines)?]))
                .collect::<Option<_>>()?,
        }),
    };
    lines.next().is_none().then_some((edges, sizes, normalisation))
}
