//! What a table says besides its prediction: its text, its reference results and its normalisation.

use partongrid_foreign::{Builder, list};
use partongrid_format::{BinId, HeaderParts, ReferenceResult};

use crate::table::{Additive, Coefficients, Content, Kind, Normalisation, Table};

pub(super) fn add(table: &Table, parts: &mut HeaderParts, builder: &mut Builder) {
    let scenario = &table.scenario;
    let blocks = table.blocks.iter().map(|block| {
        let mut lines = [&block.description[..], &block.origin].concat();
        if let Content::Additive(own) = &block.content {
            lines.push(format!("events: {:e}", own.events));
            if let Coefficients::Fixed(fixed) = &own.coefficients {
                lines.push(format!("scale factors: {}", list(&fixed.factors)));
            }
        }
        lines.join("\n")
    });
    let scale_names = table.additive(false).next().map(|(_, own)| own.scale_names.join("\n"));
    let keys = [
        ("description", scenario.description.join("\n")),
        ("fastnlo_version", table.version.to_string()),
        ("fastnlo_scenario", table.name.clone()),
        ("fastnlo_energy", scenario.energy.to_string()),
        ("fastnlo_user_text", table.user_text.join("\n")),
        ("fastnlo_blocks", Vec::from_iter(blocks).join("\n\n")),
        ("fastnlo_scales", scale_names.unwrap_or_default()),
        (
            "fastnlo_normalisation",
            scenario.normalisation.as_ref().map(describe).unwrap_or_default(),
        ),
        ("fastnlo_references", references(table, parts)),
    ];
    let filled = keys.into_iter().filter(|(_, text)| !text.trim().is_empty());
    parts.metadata.extend(filled.map(|(key, text)| (key.to_owned(), text)));
    if let Some(normalisation) = &scenario.normalisation {
        builder.warn(match is_by_slices(normalisation, parts) {
            true => format!("the grid gives the cross section itself; the expression 'a / integral(a, {})' normalises it as fastNLO does", normalisation.dimension),
            false => "it can be normalised as the key fastnlo_normalisation says, but the grid gives the cross section itself".to_owned(),
        });
    }
}

/// Whether each bin is divided by the sum over the bins that differ from it only in the normalisation's observable.
fn is_by_slices(normalisation: &Normalisation, parts: &HeaderParts) -> bool {
    let others = |bin: usize| {
        let edges =
            parts.bins[bin].edges.iter().zip(1..).filter(|own| own.1 != normalisation.dimension);
        Vec::from_iter(edges.map(|(own, _)| [own.low, own.high].map(f64::to_bits)))
    };
    let mut slices = std::collections::HashMap::<_, Vec<i64>>::new();
    (0..parts.bins.len())
        .for_each(|bin| slices.entry(others(bin)).or_default().push(bin as i64 + 1));
    normalisation.other_table.is_none()
        && normalisation.ranges.iter().enumerate().all(|(bin, range)| {
            let (own, [first, last]) = (&slices[&others(bin)], range.map(i64::from));
            (own[0], own[own.len() - 1], own.len() as i64) == (first, last, last - first + 1)
        })
}

/// One line for each run of bins that share their sum, with all bins counted from 0.
fn describe(normalisation: &Normalisation) -> String {
    let Normalisation { dimension, other_table, ranges } = normalisation;
    let place = other_table.as_ref().map_or(String::new(), |name| format!(" of the table {name}"));
    let (mut lines, mut start) = (Vec::new(), 0);
    for run in ranges.chunk_by(|a, b| a == b) {
        let ([first, last], end) = (run[0].map(|bin| i64::from(bin) - 1), start + run.len() - 1);
        lines.push(format!("bins {start}-{end} over the integral of bins {first}-{last}{place} in observable {dimension}"));
        start = end + 1;
    }
    lines.join("\n")
}

/// Takes the reference blocks as the grid's reference results if they cover its orders. Returns all other
/// reference numbers as text.
fn references(table: &Table, parts: &mut HeaderParts) -> String {
    let powers = |are_references: bool| {
        let blocks =
            table.additive(are_references).filter(|(block, _)| block.kind == Kind::FixedOrder);
        let mut powers = Vec::from_iter(blocks.map(|(_, own)| own.power));
        powers.sort_unstable();
        powers
    };
    let (mut lines, mut totals) = (Vec::new(), vec![0.0; parts.bins.len()]);
    let mut is_whole = !powers(true).is_empty() && powers(true) == powers(false);
    for (block, own) in table.additive(true) {
        let Some(sums) = central_sums(own) else {
            is_whole = false;
            continue;
        };
        let sums = Vec::from_iter(sums.map(|sum| sum * table.unit_factor(block)));
        lines.push(format!("{}: {}", block.description.join(" "), list(&sums)));
        if block.kind == Kind::FixedOrder {
            totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
        }
    }
    if is_whole && totals.iter().all(|total| total.is_finite()) {
        let result = |(bin, total)| ReferenceResult::new(BinId::new(bin), total, 0.0);
        parts.reference = totals.into_iter().enumerate().map(result).collect();
    }

    for (block, own) in table.additive(false).chain(table.additive(true)) {
        let Coefficients::Flexible(flexible) = &own.coefficients else { continue };
        for (scale, sums) in ["a mixed scale", "the first scale", "the second scale"]
            .iter()
            .zip(&flexible.references)
        {
            if sums.iter().any(|&sum| sum != 0.0) {
                let sums = Vec::from_iter(sums.iter().map(|sum| sum * table.unit_factor(block)));
                lines.push(format!(
                    "{} with {scale}: {}",
                    block.description.join(" "),
                    list(&sums)
                ));
            }
        }
    }
    lines.join("\n")
}

/// The sum of a fixed-scale block's coefficients in each bin, at the scale factor 1.
fn central_sums(block: &Additive) -> Option<impl Iterator<Item = f64>> {
    let Coefficients::Fixed(fixed) = &block.coefficients else { return None };
    let central = fixed.factors.iter().position(|&factor| factor == 1.0)?;
    Some(fixed.slices.iter().map(move |slices| slices[central].sum))
}
