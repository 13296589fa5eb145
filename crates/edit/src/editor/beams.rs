//! Edits of the convolutions.

use partongrid_convolve::Density;
use partongrid_format::{Channel, Convolution, ConvolutionKind, Order, ScaleKind, Table, Term};

use super::Editor;
use crate::error::{require, warn};
use crate::meaning::ChannelIndex;
use crate::stream::CHANNEL;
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
        let is_moved =
            Vec::from_iter(targets.iter().zip(&firsts).map(|(&to, &own)| to != Some(own)));
        let is_own_mirror =
            Vec::from_iter(mirrors.iter().zip(&firsts).map(|(&mirror, &own)| mirror == Some(own)));
        self.atomically(|editor| {
            editor.rows = editor.rows.then(move |rows| {
                for row in 0..rows.len() {
                    let (channel, nodes) = (rows.id(CHANNEL, row), &mut rows.nodes);
                    if is_moved[channel]
                        || (is_own_mirror[channel] && nodes[x_a][row] > nodes[x_b][row])
                    {
                        (nodes[x_a][row], nodes[x_b][row]) = (nodes[x_b][row], nodes[x_a][row]);
                    }
                }
                Ok(())
            })?;
            editor.move_channels(&targets, editor.traced())?;
            editor.rows = editor.rows.combined()?;
            editor.parts.descriptor.beams_folded = Some(true);
            Ok(())
        })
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
        let (header, rows) = editor.contract(index, &fixed, density)?;
        editor.replace(header, rows, "fixing a convolution")?;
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

    /// What the convolution at `index`, from 0, is with. Fails if the grid has fewer convolutions.
    pub fn convolution(&self, index: usize) -> Result<&Convolution, Error> {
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
}
