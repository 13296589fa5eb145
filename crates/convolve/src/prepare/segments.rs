//! Finds the selected rows of a chunk, and the sheet and the coupling that each belongs to.

use partongrid_format::{BinId, Entries, Q2, Scale};
use partongrid_support::run_bounds;
use rustc_hash::FxHashMap;

use super::chunk::{Draft, Sheet};
use super::{Layout, Side, push};
use crate::Error;

/// The columns of a batch.
pub(super) struct Piece<'a> {
    pub(super) x: Vec<&'a [f64]>,
    pub(super) weights: &'a [f64],
    /// The first row of each *segment*, and then the number of rows. The rows of a segment differ
    /// only in the last x, which ascends.
    pub(super) bounds: Vec<usize>,
}

/// Consecutive segments of a piece that share a sheet and a coupling.
pub(super) struct Stretch {
    pub(super) sheet: u32,
    pub(super) coupling: u32,
    piece: usize,
    /// Its first and its last position in the piece's bounds.
    bounds: [usize; 2],
}

impl Stretch {
    #[inline]
    pub(super) fn segments<'a>(
        &self,
        pieces: &'a [Piece<'a>],
    ) -> (&'a Piece<'a>, impl Iterator<Item = std::ops::Range<usize>> + use<'a>) {
        let piece = &pieces[self.piece];
        (
            piece,
            piece.bounds[self.bounds[0]..=self.bounds[1]].windows(2).map(|pair| pair[0]..pair[1]),
        )
    }
}

/// Lists the slots, sheets and couplings in `draft` on the way.
pub(super) fn find<'a>(
    draft: &mut Draft,
    layout: &Layout,
    batches: &'a [Entries],
) -> Result<(Vec<Piece<'a>>, Vec<Stretch>), Error> {
    let side_scales = Side::BOTH.map(|side| layout.scale(side));
    let (mut slots, mut sheets, mut couplings) =
        (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
    let (mut pieces, mut stretches) = (Vec::new(), Vec::new());

    for (piece, entries) in batches.iter().enumerate() {
        let q2: Vec<&[f64]> = entries.q2_columns().collect();
        let bounds = run_bounds(entries.id_columns(), &entries.node_columns());
        let ids = entries.id_columns();
        let is_like = |&a: &usize, &b: &usize| {
            q2.iter().all(|q2| q2[a] == q2[b]) && ids.iter().all(|ids| ids[a] == ids[b])
        };
        let mut end = 0;
        for rows in bounds[..bounds.len() - 1].chunk_by(is_like) {
            let (row, start) = (rows[0], end);
            end += rows.len();
            let [bin, order, channel] = ids.map(|ids| ids[row] as usize);
            if !(layout.masks.bins[bin]
                && layout.masks.orders[order]
                && layout.masks.channels[channel])
            {
                continue;
            }
            let evaluate = |scale: Option<&Scale>| match scale
                .map(|scale| scale.evaluate(|index| Q2::new(q2[index][row])).get())
            {
                Some(mu2) if !(mu2.is_finite() && mu2 > 0.0) => {
                    Err(Error::Overflow { bin: BinId::new(bin), what: "a scale" })
                }
                mu2 => Ok(mu2.unwrap_or(0.0)),
            };
            let scales = [evaluate(side_scales[0])?, evaluate(side_scales[1])?];
            let has_alphas = layout.header.orders[order].alphas > 0;
            let mu_r2 = evaluate(
                layout.header.descriptor.scales.renormalisation.as_ref().filter(|_| has_alphas),
            )?;

            let group = layout.group(order, channel);
            let key = (
                bin as u32,
                group as u32,
                channel as u32,
                scales[0].to_bits(),
                scales[1].to_bits(),
            );
            let sheet = *sheets.entry(key).or_insert_with(|| {
                let slot = *slots.entry((bin, group)).or_insert_with(|| {
                    let bin = layout.bins.partition_point(|other| other.index() < bin);
                    push(&mut draft.chunk.slots, bin * layout.groups + group)
                });
                draft.scales.push(scales);
                let sheet = Sheet { slot, channel: channel as u32, panels: 0..0, first_weight: 0 };
                push(&mut draft.chunk.sheets, sheet)
            });
            let coupling = *couplings
                .entry((order, mu_r2.to_bits()))
                .or_insert_with(|| push(&mut draft.couplings, (order, mu_r2)));
            stretches.push(Stretch { sheet, coupling, piece, bounds: [start, end] });
        }
        pieces.push(Piece { x: entries.x_columns().collect(), weights: entries.weights(), bounds });
    }
    // Sheets of one scale stand together, so that the kernel finds their densities in its cache.
    let scales = |stretch: &Stretch| draft.scales[stretch.sheet as usize].map(f64::to_bits);
    stretches.sort_by_key(|stretch| (scales(stretch), stretch.sheet));
    Ok((pieces, stretches))
}
