//! The blocks that the toolkit uses only on request, and the statistical errors, as named corrections.

use partongrid_foreign::{Builder, correction_name, list};
use partongrid_format::{BinId, Correction, CorrectionId, Error, HeaderParts};

use super::level_name;
use crate::table::{Block, Content, Information, Kind, Table, Values};

/// Adds the correction that a block is. An additive block has no `factors`.
pub(super) fn add(
    block: &Block,
    factors: Option<&Values>,
    parts: &mut HeaderParts,
) -> Result<CorrectionId, Error> {
    let label = match block.kind {
        Kind::Threshold => format!("threshold-{}-loop", block.level),
        Kind::Electroweak => "electroweak".to_owned(),
        Kind::NonPerturbative => "non-perturbative".to_owned(),
        Kind::FixedOrder | Kind::Data => "k-factor".to_owned(),
    };
    let mut correction = Correction::new(correction_name(&label, &parts.descriptor.corrections));
    correction.description = Some([&block.description[..], &block.origin].concat().join("\n"));
    let (central, sources) = factors.map_or((&[][..], &[][..]), |own| (&own.central, &own.sources));
    correction.correlated =
        sources.iter().filter(|own| own.is_correlated).map(|own| own.name.clone()).collect();
    let bins = || (0..).map(BinId::new);
    let errors = sources.iter().flat_map(|own| {
        bins().zip(&own.shifts).map(|(bin, &shifts)| (bin, own.name.clone(), shifts))
    });
    parts.add_correction(correction, bins().zip(central.iter().copied()), errors)
}

/// Adds the multiplicative blocks and the statistical errors.
pub(super) fn add_factors(
    table: &Table,
    parts: &mut HeaderParts,
    builder: &mut Builder,
) -> Result<(), Error> {
    for block in &table.blocks {
        if let Content::Factors(factors) = &block.content {
            add(block, Some(factors), parts)?;
        }
    }

    let fixed_order =
        Vec::from_iter(table.additive(false).filter(|(block, _)| block.kind == Kind::FixedOrder));
    // The second flag says whether the errors of the blocks add up linearly (0) or in squares (1). The same
    // relative error in every block, added linearly, is the error of their sum.
    if let Some((_, first)) = fixed_order.first()
        && let [errors] = &first.information[..]
        && is_statistical(errors)
        && (errors.flags[1] == 0 || fixed_order.len() == 1)
        && table.additive(false).all(|(block, own)| match block.kind {
            Kind::FixedOrder => own.information == first.information,
            _ => own.information.is_empty(),
        })
    {
        return add_statistics("statistics", "the prediction", errors, parts);
    }
    for (number, (block, own)) in table.additive(false).enumerate() {
        let name = match block.kind {
            Kind::FixedOrder => level_name(own.power.saturating_sub(table.scenario.leading_power)),
            _ => block.description.join(" "),
        };
        for (index, information) in own.information.iter().enumerate() {
            if is_statistical(information) {
                let how = ["linearly", "in squares"][information.flags[1] as usize];
                let what =
                    format!("the block {name} alone, which adds to those of the others {how}");
                add_statistics(&format!("statistics {name}"), &what, information, parts)?;
            } else {
                let Information { flags, description, values } = information;
                let key = format!("fastnlo_information_{number}_{index}");
                builder.warn(format_args!("an information block with the flags {flags:?} is kept only as the text of the key {key}"));
                parts.metadata.insert(
                    key,
                    format!("{flags:?}\n{}\n{}", description.join("\n"), list(values)),
                );
            }
        }
    }
    Ok(())
}

fn is_statistical(information: &Information) -> bool {
    matches!(information.flags, [0, 0 | 1])
}

/// A relative error is the error of a factor 1. That of an empty bin may be 0/0, and is left out.
fn add_statistics(
    label: &str,
    what: &str,
    errors: &Information,
    parts: &mut HeaderParts,
) -> Result<(), Error> {
    let mut correction = Correction::new(correction_name(label, &parts.descriptor.corrections));
    let origin = errors.description.join("\n");
    correction.description = Some(format!("The relative Monte Carlo error of {what}.\n{origin}"));
    let errors = (0..).map(BinId::new).zip(&errors.values).filter(|(_, error)| error.is_finite());
    let errors = errors.map(|(bin, error)| (bin, "stat".to_owned(), [-error.abs(), error.abs()]));
    parts.add_correction(correction, [], errors).map(drop)
}
