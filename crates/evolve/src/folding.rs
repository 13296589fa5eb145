//! Finds flavours that the channels have only in a fixed ratio.
//!
//! A grid without top quarks has T35 only together with Σ, and one without bottom quarks has T24 so as well. Adding up
//! the operators of such flavours first saves up to half of all arithmetic.

use partongrid_format::Term;

use crate::tensor::Axis;

/// For one convolution: each flavour that was taken out of the channels, the one that stands for it, and its factor.
#[derive(Debug, Default)]
pub(crate) struct Folding(Vec<(i32, i32, f64)>);

impl Folding {
    /// Takes out the terms whose flavour in a `convolution` follows from the flavour before it.
    pub(crate) fn new(channels: &mut [Vec<Term>], convolution: usize) -> Self {
        let id_of = |term: &Term| term.pids[convolution].get();
        let flavours = Axis::new(channels.iter().flatten().map(id_of), 0..0);
        let mut by_flavour = vec![Vec::new(); flavours.flavours.len()];
        for (channel, terms) in channels.iter().enumerate() {
            terms
                .iter()
                .for_each(|term| by_flavour[flavours.slot(id_of(term))].push((channel, term)));
        }
        // Terms come in one sequence for all flavours. If they did not, nothing would be folded.
        let ratio = |own: &[(usize, &Term)], kept: &[(usize, &Term)]| {
            let ratio = own[0].1.factor / kept[0].1.factor;
            let fits = |((a, own), (b, kept)): (&(usize, &Term), &(usize, &Term))| {
                a == b
                    && (0..own.pids.len())
                        .all(|at| at == convolution || own.pids[at] == kept.pids[at])
                    && (own.factor - ratio * kept.factor).abs() <= 4e-15 * own.factor.abs()
            };
            (own.len() == kept.len() && own.iter().zip(kept).all(fits)).then_some(ratio)
        };
        let (ids, mut folded, mut kept) = (&flavours.flavours, Vec::new(), 0);
        for slot in 1..ids.len() {
            match ratio(&by_flavour[slot], &by_flavour[kept])
                .filter(|_| ids[slot] / 100 == ids[kept] / 100)
            {
                Some(ratio) => folded.push((ids[slot], ids[kept], ratio)),
                None => kept = slot,
            }
        }
        for terms in channels {
            terms.retain(|term| folded.iter().all(|own| own.0 != id_of(term)));
        }
        Self(folded)
    }

    /// The flavour that stands for this one, and the factor on this one's operator.
    pub(crate) fn of(&self, id: i32) -> (i32, f64) {
        self.0.iter().find(|own| own.0 == id).map_or((id, 1.0), |own| (own.1, own.2))
    }
}
