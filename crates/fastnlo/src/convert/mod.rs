//! Makes a plain grid of a table.
//!
//! A coefficient multiplies x·f and powers of αs/2π. It is in its block's unit, and is divided by its bin's size
//! already. All of that is undone here.

mod corrections;
mod data;
mod fixed;
mod flexible;
mod labels;
mod records;

use std::f64::consts::TAU;

use partongrid_foreign::{Axis, Builder, Converted, Options};
use partongrid_format::{Bin, Convolution, Descriptor, HeaderParts, Order, Pid, Scales};
use partongrid_support::FileError;

use crate::table::{Additive, Block, Coefficients, Content, Kind, Table};

/// An additive block that counts, with its place in the grid.
struct Contribution<'a> {
    block: &'a Additive,
    /// The order without logarithms.
    order: Order,
    /// The grid's id for each of the block's channels.
    channels: Vec<usize>,
    /// What the coefficients of each bin are multiplied by.
    factors: Vec<f64>,
}

impl Contribution<'_> {
    fn x_axes(&self, bin: usize) -> impl Iterator<Item = Axis> {
        self.block.x.iter().map(move |nodes| Axis::times_node(nodes[bin].clone()))
    }
}

impl Table {
    /// The additive blocks that are reference blocks, or those that are not.
    fn additive(&self, are_references: bool) -> impl Iterator<Item = (&Block, &Additive)> {
        self.blocks.iter().filter_map(move |block| match &block.content {
            Content::Additive(own) if own.is_reference == are_references => Some((block, &**own)),
            _ => None,
        })
    }

    /// What brings a block's numbers into the unit of the results.
    fn unit_factor(&self, block: &Block) -> f64 {
        10_f64.powi(self.scenario.unit - block.unit)
    }
}

pub(crate) fn grid(
    table: &Table,
    mut builder: Builder,
    options: &Options,
) -> Result<Converted, FileError> {
    let first = first_of_alike(table).map_err(|cause| builder.fault(cause))?;
    let is_flexible = matches!(first.coefficients, Coefficients::Flexible(_));
    let scales = if is_flexible {
        flexible::scales(first, options, &mut builder)?
    } else {
        Scales::single()
    };
    let mut descriptor = Descriptor::new(convolutions(&first.hadrons, &mut builder), scales);
    descriptor.beams_folded = Some(table.additive(false).any(|(_, own)| own.is_half_matrix));
    descriptor.labels = labels::of(&table.scenario);
    let mut parts = HeaderParts::new(descriptor, bins(table, &mut builder), Vec::new(), Vec::new());

    let mut contributions = Vec::new();
    for (block, own) in table.additive(false) {
        let mut order = Order::new(own.power, 0);
        if block.kind != Kind::FixedOrder {
            order.correction = Some(
                corrections::add(block, None, &mut parts).map_err(|error| builder.fault(error))?,
            );
        }
        let factor = table.unit_factor(block) / TAU.powi(own.power.into());
        let factors = parts.bins.iter().map(|bin| factor * bin.norm).collect();
        let channels = own.channels.iter().map(|terms| builder.channel(terms.clone())).collect();
        builder.order(order);
        contributions.push(Contribution { block: own, order, channels, factors });
    }
    list_missing_orders(table, &mut builder);
    match is_flexible {
        true => flexible::add(&contributions, &parts.descriptor.scales, &mut builder)?,
        false => fixed::add(&contributions, table.scenario.leading_power, &mut builder)?,
    }
    corrections::add_factors(table, &mut parts, &mut builder)
        .map_err(|error| builder.fault(error))?;
    data::add(table, &mut parts, &mut builder);
    records::add(table, &mut parts, &mut builder);
    builder.finish(parts, options)
}

/// The first block with coefficients, if all such blocks can be in one grid.
fn first_of_alike(table: &Table) -> Result<&Additive, String> {
    let Some((_, first)) = table.additive(false).next() else {
        return Err(
            "the table has no block of coefficients, but only data, factors or reference results"
                .to_owned(),
        );
    };
    let (is_fixed, mut powers) =
        (|own: &Additive| matches!(own.coefficients, Coefficients::Fixed(_)), Vec::new());
    for (block, own) in table.additive(false) {
        if own.hadrons != first.hadrons {
            return Err(format!(
                "its blocks are for different hadrons, {:?} and {:?}",
                first.hadrons, own.hadrons
            ));
        } else if is_fixed(own) != is_fixed(first) {
            return Err(
                "it has blocks with fixed scales beside blocks with flexible ones".to_owned()
            );
        } else if block.kind == Kind::FixedOrder && powers.contains(&own.power) {
            return Err(format!(
                "it has two blocks of fixed order with αs to the power {}, and does not say whether they add up",
                own.power
            ));
        }
        powers.extend((block.kind == Kind::FixedOrder).then_some(own.power));
    }
    Ok(first)
}

fn convolutions(hadrons: &[i32], builder: &mut Builder) -> Vec<Convolution> {
    let mut hadrons = hadrons.to_vec();
    if hadrons == [-2212, 2212] {
        builder.warn("its antiproton is listed first, but is taken as the second beam, as fastNLO's toolkit does");
        hadrons.reverse();
    }
    hadrons.into_iter().map(|id| Convolution::pdf(Pid::new(id))).collect()
}

fn bins(table: &Table, builder: &mut Builder) -> Vec<Bin> {
    let sizes = &table.scenario.sizes;
    if !sizes.iter().all(|size| size.is_normal()) {
        builder.warn("bins whose size is zero or not finite were given the norm 1");
    }
    let norms = sizes.iter().map(|&size| if size.is_normal() { size } else { 1.0 });
    table
        .scenario
        .edges
        .iter()
        .zip(norms)
        .map(|(edges, norm)| Bin::new(edges.iter().copied(), norm))
        .collect()
}

/// A table may hold a higher order without the lower ones. These are listed though they are empty, so that
/// the higher order does not pass for the leading one.
fn list_missing_orders(table: &Table, builder: &mut Builder) {
    let fixed_order = table.additive(false).filter(|(block, _)| block.kind == Kind::FixedOrder);
    let (powers, leading) =
        (Vec::from_iter(fixed_order.map(|(_, own)| own.power)), table.scenario.leading_power);
    let highest = powers.iter().copied().max().unwrap_or(leading);
    for power in (leading..=highest).filter(|power| !powers.contains(power)) {
        builder.order(Order::new(power, 0));
        let name = level_name(power - leading);
        builder.warn(format_args!(
            "it has no {name} block, so it gives only a part of the prediction"
        ));
    }
}

/// `LO`, `NLO` and so on, for an order that is so many powers of αs above the leading one.
fn level_name(steps: u8) -> String {
    if steps < 3 { "N".repeat(steps.into()) + "LO" } else { format!("N{steps}LO") }
}
