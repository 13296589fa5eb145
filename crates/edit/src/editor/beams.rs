//! Edits of the convolutions.

use std::collections::BTreeMap;

use partongrid_convolve::{Density, Inputs, Options, PreparedGrid};
use partongrid_format::{
    Bin, BinId, Channel, ChannelId, Convolution, ConvolutionKind, Descriptor, EntriesBuilder, Grid,
    Header, HeaderParts, Interval, Order, OrderId, Pid, Q2, Scale, ScaleKind, Scales, SubgridKey,
    Table, Term,
};
use rustc_hash::FxHashMap;

use super::Editor;
use super::rows::{BIN, CHANNEL, ORDER};
use crate::error::{require, warn};
use crate::meaning::ChannelIndex;
use crate::merge::Sums;
use crate::{Error, Warning};

impl Editor {
    /// Describes the convolution at `index`, from 0, in terms of the antiparticle: its particle and
    /// its partons are both conjugated, so the prediction stays.
    pub fn conjugate(&mut self, index: usize) -> Result<(), Error> {
        let particle = self.convolution(index)?.particle;
        require!(particle != particle.conjugate(), "{particle} is its own antiparticle");
        self.change_header(|parts| {
            parts.descriptor.convolutions[index].particle = particle.conjugate();
            let terms = parts.channels.iter_mut().flat_map(|channel| &mut channel.terms);
            terms.for_each(|term| term.pids[index] = term.pids[index].conjugate_parton());
            Ok(())
        })
    }

    /// Adds each channel to its mirror image, with the two x swapped, which about halves a grid.
    /// The prediction stays as long as one set serves both beams; two are then refused.
    pub fn fold_beams(&mut self) -> Result<(), Error> {
        let descriptor = &self.parts.descriptor;
        let beams = descriptor.beams().filter(|_| descriptor.has_like_beams());
        let [a, b] = beams.ok_or_else(|| {
            Error::Argument("the grid does not have two like beams to fold".to_owned())
        })?;
        let is_anti = descriptor.convolutions[a].particle != descriptor.convolutions[b].particle;
        let mirror = |term: &Term| {
            let mut term = term.clone();
            (term.pids[a], term.pids[b]) = if is_anti {
                (term.pids[b].conjugate_parton(), term.pids[a].conjugate_parton())
            } else {
                (term.pids[b], term.pids[a])
            };
            term
        };

        let mut index = ChannelIndex::default();
        let firsts: Vec<usize> =
            (0..).zip(&self.parts.channels).map(|(id, channel)| index.id_or(channel, id)).collect();
        let mirrors: Vec<_> = self
            .parts
            .channels
            .iter()
            .map(|channel| index.find(&Channel::new(channel.terms.iter().map(mirror))))
            .collect();
        let [x_a, x_b] = [a, b].map(|beam| descriptor.scales.count + beam);
        let targets: Vec<_> = firsts
            .iter()
            .zip(&mirrors)
            .map(|(&own, mirror)| Some(mirror.map_or(own, |mirror| mirror.min(own))))
            .collect();
        for row in 0..self.rows.len() {
            let (channel, nodes) = (self.rows.id(CHANNEL, row), &mut self.rows.nodes);
            let is_own_mirror = mirrors[channel] == Some(firsts[channel]);
            if targets[channel] != Some(firsts[channel])
                || (is_own_mirror && nodes[x_a][row] > nodes[x_b][row])
            {
                (nodes[x_a][row], nodes[x_b][row]) = (nodes[x_b][row], nodes[x_a][row]);
            }
        }
        self.move_channels(&targets, self.traced())?;
        self.rows.combine();
        self.parts.descriptor.beams_folded = Some(true);
        Ok(())
    }

    /// Carries out the convolution at `index`, from 0, with a density at the central scale, and
    /// leaves a grid of the others. The metadata key `fixed_convolutions` records it.
    ///
    /// That density's scale can no longer be varied, so it is marked as fixed, and its logarithms are
    /// left out.
    pub fn fix_convolution(&mut self, index: usize, density: &dyn Density) -> Result<(), Error> {
        let fixed = self.convolution(index)?.clone();
        let descriptor = &self.parts.descriptor;
        require!(
            descriptor.convolutions.len() > 1,
            "the last convolution cannot be fixed; that is a prediction"
        );
        let is_beam = descriptor.has_like_beams()
            && descriptor.beams().is_some_and(|beams| beams.contains(&index));
        require!(
            !(is_beam && descriptor.beams_folded == Some(true)),
            "the beams are folded, so one of them cannot be fixed"
        );

        // On a copy, so that a failure changes nothing.
        let mut editor = self.clone();
        if is_beam && descriptor.beams_folded.is_none() {
            warn(&mut editor.warnings, Warning::MaybeFolded);
        }
        let is_pdf = fixed.kind == ConvolutionKind::Pdf;
        let has_log = |order: &Order| if is_pdf { order.log_xif > 0 } else { order.log_xia > 0 };
        if editor.parts.orders.iter().any(has_log) {
            editor.move_orders(&super::deleting(
                &editor.parts.orders.iter().map(has_log).collect::<Vec<_>>(),
            ))?;
            editor.drop(
                format!("the logarithms of {}", if is_pdf { "ξF" } else { "ξA" }),
                "the fixed density cannot follow that scale",
            );
        }
        let grid = editor.contract(index, &fixed, density)?;
        editor.replace(&grid, "fixing a convolution");
        if self.parts.unknown_columns.contains_key(&Table::Lumi) {
            editor.drop(
                "the columns of the channels that this version does not know",
                "fixing a convolution makes new channels",
            );
        }
        editor.outdate_reference("fixing a convolution");
        let scale = if is_pdf { ScaleKind::Factorisation } else { ScaleKind::Fragmentation };
        editor.parts.descriptor.scales.fixed.insert(scale);
        let record = editor.parts.metadata.entry("fixed_convolutions".to_owned()).or_default();
        *record += &format!("{fixed}: {}\n", density.properties().name);
        *self = editor;
        Ok(())
    }

    pub(super) fn convolution(&self, index: usize) -> Result<&Convolution, Error> {
        let convolutions = &self.parts.descriptor.convolutions;
        let missing = || {
            format!(
                "the grid has {} convolutions, and this needs {}",
                convolutions.len(),
                index.saturating_add(1)
            )
        };
        convolutions.get(index).ok_or_else(|| Error::Argument(missing()))
    }

    /// The grid without a convolution. Each combination of the other partons becomes a channel.
    fn contract(
        &mut self,
        index: usize,
        fixed: &Convolution,
        density: &dyn Density,
    ) -> Result<Grid, Error> {
        let mut remaining: BTreeMap<Vec<Pid>, usize> = BTreeMap::new();
        let mut split = |term: &Term| {
            let mut others = term.pids.clone();
            let (pid, next) = (others.remove(index), remaining.len());
            (*remaining.entry(others).or_insert(next), pid, term.factor)
        };
        let channels: Vec<Vec<_>> = self
            .parts
            .channels
            .iter()
            .map(|channel| channel.terms.iter().map(&mut split).collect())
            .collect();

        let (scales, rows) = (&self.parts.descriptor.scales, &self.rows);
        let scale = if fixed.kind == ConvolutionKind::Pdf {
            &scales.factorisation
        } else {
            &scales.fragmentation
        };
        let column = scales.count + index;
        let point = |row: usize| {
            let mu2 = scale.as_ref().map_or(f64::NAN, |scale| {
                scale.evaluate(|column| Q2::new(rows.nodes[column][row])).get()
            });
            [mu2, rows.nodes[column][row]].map(f64::to_bits)
        };
        let terms = |row: usize| channels[rows.id(CHANNEL, row)].iter();
        let mut values: FxHashMap<Request, f64> = FxHashMap::default();
        for row in 0..rows.len() {
            let point = point(row);
            values.extend(terms(row).map(|&(_, pid, _)| ((point, pid), 0.0)));
        }
        for warning in evaluate(fixed, density, &mut values)? {
            warn(&mut self.warnings, Warning::Convolution(warning));
        }

        let mut parts = self.parts.clone();
        parts.descriptor.convolutions.remove(index);
        parts.descriptor.interpolation.iter_mut().for_each(|axes| drop(axes.x.remove(index)));
        if !parts.descriptor.has_like_beams() {
            parts.descriptor.beams_folded = Some(false);
        }
        let mut remaining = Vec::from_iter(remaining);
        remaining.sort_unstable_by_key(|&(_, id)| id);
        parts.channels =
            remaining.into_iter().map(|(pids, _)| Channel::new([Term::new(1.0, pids)])).collect();
        parts.unknown_columns.remove(&Table::Lumi);
        let header = Header::new(parts)?;

        let (mut sums, mut nodes) = (Sums::new(&header.descriptor), Vec::new());
        for row in 0..rows.len() {
            nodes.clear();
            nodes.extend(
                (0..rows.nodes.len())
                    .filter(|&other| other != column)
                    .map(|other| rows.nodes[other][row]),
            );
            let point = point(row);
            for &(channel, pid, factor) in terms(row) {
                sums.add_one(
                    [rows.id(BIN, row), rows.id(ORDER, row), channel],
                    &nodes,
                    rows.weights[row] * factor * values[&(point, pid)],
                );
            }
        }
        let mut batches = Vec::new();
        sums.drain(
            &header,
            |bin| (bin, 1.0),
            |entries| {
                batches.push(entries);
                Ok(())
            },
        )?;
        Ok(Grid::new(header, batches)?)
    }
}

/// The bits of μ² and of x, and a parton.
type Request = ([u64; 2], Pid);

/// Fills in f for each request, as the predictions of a grid with one bin for each. So the density
/// is checked, conjugated and extrapolated just as in any other convolution.
fn evaluate(
    convolution: &Convolution,
    density: &dyn Density,
    values: &mut FxHashMap<Request, f64>,
) -> Result<Vec<partongrid_convolve::Warning>, Error> {
    let mut requests: Vec<(&Request, &mut f64)> = values.iter_mut().collect();
    requests.sort_unstable_by_key(|&(request, _)| *request);
    let mut pids: Vec<Pid> = requests.iter().map(|(request, _)| request.1).collect();
    pids.sort_unstable();
    pids.dedup();

    let mut warnings: Vec<partongrid_convolve::Warning> = Vec::new();
    for requests in requests.chunks_mut(500_000) {
        let descriptor = Descriptor::new(
            vec![convolution.clone()],
            Scales::new(1, None, Some(Scale::single(0)), Some(Scale::single(0))),
        );
        let channels = pids.iter().map(|&pid| Channel::new([Term::new(1.0, [pid])])).collect();
        let bins = vec![Bin::new([Interval::new(0.0, 0.0)], 1.0); requests.len()];
        let header =
            Header::new(HeaderParts::new(descriptor, bins, vec![Order::new(0, 0)], channels))?;
        let mut builder = EntriesBuilder::new(&header);
        for (bin, (([mu2, x], pid), _)) in requests.iter().enumerate() {
            let key = SubgridKey::new(
                BinId::new(bin),
                OrderId::new(0),
                ChannelId::new(pids.partition_point(|other| other < pid)),
            );
            builder.push(key, &[Q2::new(f64::from_bits(*mu2))], &[f64::from_bits(*x)], 1.0)?;
        }
        let predictions = PreparedGrid::new(&Grid::new(header, [builder.finish()?])?)?
            .convolve(&[Inputs::each([density])], &Options::new())?;
        requests
            .iter_mut()
            .zip(predictions.nominal(0))
            .for_each(|((_, value), found)| **value = found);
        for warning in predictions.warnings() {
            if !warnings
                .iter()
                .any(|known| std::mem::discriminant(known) == std::mem::discriminant(warning))
            {
                warnings.push(warning.clone());
            }
        }
    }
    Ok(warnings)
}
