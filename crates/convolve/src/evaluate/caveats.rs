//! Warnings that depend on which orders and channels turn out to have entries.

use std::collections::BTreeSet;

use partongrid_format::{ConvolutionKind, CorrectionId, Header, Order, Term};

use crate::binding::Binding;
use crate::logarithms::missing;
use crate::prepare::{Bounds, Layout, Part};
use crate::scales::has;
use crate::{Pid, ScaleFactors, Warning};

/// Whether each order and channel has selected entries.
pub(super) struct Usage {
    orders: Vec<bool>,
    channels: Vec<bool>,
    /// The μ² of all convolutions.
    scales: Bounds,
}

impl Usage {
    pub(super) fn new(header: &Header) -> Self {
        Self {
            orders: vec![false; header.orders.len()],
            channels: vec![false; header.channels.len()],
            scales: Bounds::EMPTY,
        }
    }

    pub(super) fn add(&mut self, part: &Part) {
        part.couplings.iter().for_each(|coupling| self.orders[coupling.order] = true);
        part.channels.iter().for_each(|&channel| self.channels[channel as usize] = true);
        part.reach.iter().for_each(|&[_, scales]| self.scales.include(scales));
    }

    /// Channels often list the top quark, which few sets have; that alone is no news.
    pub(super) fn absent_partons(&self, layout: &Layout, binding: &Binding<'_>) -> Vec<Warning> {
        // For each convolution and flavour, the parton that the source is asked for if it lacks it.
        let lacking: Vec<Vec<Option<Pid>>> = binding
            .links
            .iter()
            .map(|link| {
                let source = &binding.sources[link.source];
                let lacks = |pid: &Pid| {
                    source.properties.flavours.as_ref().is_some_and(|known| !known.contains(pid))
                };
                link.columns.iter().map(|&column| Some(source.pids[column]).filter(lacks)).collect()
            })
            .collect();
        if lacking.iter().flatten().all(Option::is_none) {
            return Vec::new();
        }
        let absent = |term: &Term, index: usize| {
            lacking[index][layout.flavours[index].partition_point(|&pid| pid < term.pids[index])]
        };

        let mut by_source = vec![BTreeSet::new(); binding.sources.len()];
        for (channel, _) in
            layout.header.channels.iter().zip(&self.channels).filter(|&(_, &used)| used)
        {
            let is_lost = channel
                .terms
                .iter()
                .all(|term| (0..lacking.len()).any(|index| absent(term, index).is_some()));
            for (index, link) in binding.links.iter().enumerate() {
                let pids = channel.terms.iter().filter_map(|term| absent(term, index));
                by_source[link.source]
                    .extend(pids.filter(|pid| is_lost || pid.get().unsigned_abs() > 6));
            }
        }
        let warnings = binding.sources.iter().zip(by_source).filter(|(_, pids)| !pids.is_empty());
        warnings
            .map(|(source, pids)| Warning::AbsentPartons {
                set: source.properties.set.clone(),
                pids: Vec::from_iter(pids),
            })
            .collect()
    }

    pub(super) fn incomplete_variation(
        &self,
        header: &Header,
        choices: &[ScaleFactors],
    ) -> Vec<Warning> {
        let used = header.orders.iter().zip(&self.orders).filter(|own| *own.1).map(|own| *own.0);
        let mut warnings = Vec::from_iter(missing(header, &Vec::from_iter(used), choices));
        let has_fragmentation = has(header, ConvolutionKind::Fragmentation);
        let varied = |index: usize| choices.iter().any(|choice| choice.squares()[index] != 1.0);
        let fixed = header.descriptor.scales.fixed.iter().copied();
        let scales: Vec<_> = fixed.filter(|&scale| varied(scale as usize)).collect();
        let is_like_fk_table = self.scales.min == self.scales.max
            && header.orders.iter().all(|&order| order == Order::new(0, 0));
        if !scales.is_empty() {
            warnings.push(Warning::FixedScales { scales });
        } else if is_like_fk_table && (varied(1) || varied(2)) {
            warnings.push(Warning::MaybeFixedScales {});
        }
        if has_fragmentation
            && choices.len() > 1
            && choices.iter().all(|choice| choice.xi_a() == choices[0].xi_a())
        {
            warnings.push(Warning::FragmentationNotVaried {});
        }
        warnings
    }
}

/// Warns of each applied correction that has orders, if none of those is selected.
pub(super) fn unselected_corrections(layout: &Layout) -> Vec<Warning> {
    let is_left_out = |id: &&CorrectionId| {
        let orders = layout.header.orders.iter().zip(&layout.masks.orders);
        let mut own = orders.filter(|(order, _)| order.correction == Some(**id)).peekable();
        own.peek().is_some() && own.all(|(_, selected)| !selected)
    };
    let name = |id: &CorrectionId| layout.header.descriptor.corrections[id.index()].name.clone();
    let left_out = layout.masks.corrections.iter().filter(is_left_out);
    left_out.map(|id| Warning::CorrectionNotSelected { name: name(id) }).collect()
}

/// The warnings that any prediction of a grid at one scale choice gives, whatever its densities are.
pub(crate) fn of_any_prediction(
    layout: &Layout,
    parts: &[Part],
    choice: ScaleFactors,
) -> Vec<Warning> {
    let mut usage = Usage::new(&layout.header);
    parts.iter().for_each(|part| usage.add(part));
    [unselected_corrections(layout), usage.incomplete_variation(&layout.header, &[choice])].concat()
}
