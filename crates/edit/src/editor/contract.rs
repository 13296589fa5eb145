//! Carries out one convolution of a grid, and leaves the others.

use std::collections::BTreeMap;

use partongrid_convolve::{Density, Inputs, Options, PreparedGrid};
use partongrid_format::{
    Bin, BinId, Channel, ChannelId, Convolution, ConvolutionKind, Descriptor, EntriesBuilder, Grid,
    Header, HeaderParts, Interval, Order, OrderId, Pid, Q2, Scale, Scales, SubgridKey, Table, Term,
};
use rustc_hash::FxHashMap;

use super::Editor;
use crate::error::warn;
use crate::merge::Sums;
use crate::stream::{CHANNEL, Rows, Spool, Stream};
use crate::{Error, Warning};

/// An interpolation grid needs far fewer values of the density. Exact tuples are taken in portions.
const MAX_VALUES: usize = 100_000;

impl Editor {
    /// The grid without a convolution. Each combination of the other partons becomes a channel.
    pub(super) fn contract(
        &mut self,
        index: usize,
        fixed: &Convolution,
        density: &dyn Density,
    ) -> Result<(Header, Stream<'static>), Error> {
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

        let scales = &self.parts.descriptor.scales;
        let scale = if fixed.kind == ConvolutionKind::Pdf {
            &scales.factorisation
        } else {
            &scales.fragmentation
        };
        let column = scales.count + index;
        let point = |rows: &Rows, row: usize| {
            let mu2 = scale.as_ref().map_or(f64::NAN, |scale| {
                scale.evaluate(|column| Q2::new(rows.nodes[column][row])).get()
            });
            [mu2, rows.nodes[column][row]].map(f64::to_bits)
        };
        let request = |rows: &Rows, values: &mut Values| {
            for row in 0..rows.len() {
                let point = point(rows, row);
                for &(_, pid, _) in &channels[rows.id(CHANNEL, row)] {
                    values.entry((point, pid)).or_default();
                }
            }
        };
        // All at once if they are few, so that a warning knows the whole range that the grid needs.
        let (mut values, mut warnings) = (Values::default(), Vec::new());
        for rows in self.rows.blocks() {
            request(&rows?, &mut values);
            if values.len() > MAX_VALUES {
                break;
            }
        }
        let has_all = values.len() <= MAX_VALUES;
        if has_all {
            evaluate(fixed, density, &mut values, &mut warnings)?;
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

        let room = self.rows.room;
        let (mut sums, mut nodes) = (Sums::with_room(&header.descriptor, room), Vec::new());
        for rows in self.rows.blocks() {
            let rows = rows?;
            if !has_all {
                values.clear();
                request(&rows, &mut values);
                evaluate(fixed, density, &mut values, &mut warnings)?;
            }
            for row in 0..rows.len() {
                let others = rows.nodes.iter().enumerate().filter(|&(other, _)| other != column);
                nodes.splice(.., others.map(|(_, own)| own[row]));
                let ([bin, order, old], point) = (rows.ids_of(row), point(&rows, row));
                for &(channel, pid, factor) in &channels[old] {
                    let weight = rows.weights[row] * factor * values[&(point, pid)];
                    sums.add_one([bin, order, channel], &nodes, weight)?;
                }
            }
        }
        let mut spool = Spool::new(room);
        sums.drain(&header, |bin| (bin, 1.0), |entries| spool.push(&Rows::new(&entries)))?;
        for warning in warnings {
            warn(&mut self.warnings, Warning::Convolution(warning));
        }
        Ok((header, Stream::spooled(spool, room)))
    }
}

/// The bits of μ² and of x, and a parton.
type Request = ([u64; 2], Pid);
type Values = FxHashMap<Request, f64>;

/// Fills in f for each request, as the predictions of a grid with one bin for each. So the density
/// is checked, conjugated and extrapolated just as in any other convolution.
fn evaluate(
    convolution: &Convolution,
    density: &dyn Density,
    values: &mut Values,
    warnings: &mut Vec<partongrid_convolve::Warning>,
) -> Result<(), Error> {
    let mut requests: Vec<(&Request, &mut f64)> = values.iter_mut().collect();
    requests.sort_unstable_by_key(|&(request, _)| *request);
    let mut pids: Vec<Pid> = requests.iter().map(|(request, _)| request.1).collect();
    pids.sort_unstable();
    pids.dedup();

    for requests in requests.chunks_mut(MAX_VALUES) {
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
    Ok(())
}
