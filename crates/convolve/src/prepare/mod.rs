//! Rearranges entries for the kernel.
//!
//! Rows are taken a fixed number at a time and made into a [`Chunk`], which one thread sums.
//! Chunks are gathered into a [`Part`], which lists the distinct nodes of them all, so that each
//! function is evaluated once at each. A part ends when it has too many nodes or weights: an
//! interpolation grid is one part, and exact tuples take bounded memory however many they are.

mod chunk;
mod layout;
mod part;
mod products;

use partongrid_format::Entries;
use partongrid_format::internal::Rechunker;
use rayon::prelude::*;

pub(crate) use chunk::{Chunk, PADDING};
pub(crate) use layout::{Layout, Side, Split};
pub(crate) use part::{Bounds, Part};
pub(crate) use products::Product;

use crate::Error;
use chunk::Draft;
use part::PartBuilder;

/// Hands the parts of a stream of entries to `take`, in order.
pub(crate) fn for_each_part(
    layout: &Layout,
    entries: impl IntoIterator<Item = Result<Entries, partongrid_format::Error>>,
    mut take: impl FnMut(Part) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut builder = PartBuilder::new(layout);
    let mut convert = |batches: Vec<Entries>| {
        let drafts: Vec<_> = batches.par_iter().map(|batch| Draft::new(layout, batch)).collect();
        for draft in drafts {
            builder.add(draft?);
            if builder.is_full() {
                take(std::mem::replace(&mut builder, PartBuilder::new(layout)).finish())?;
            }
        }
        Ok::<_, Error>(())
    };

    let mut rechunker = Rechunker::new(chunk::ROWS);
    let mut waiting = Vec::new();
    for entries in entries {
        for batch in rechunker.push(&entries?)? {
            waiting.push(batch);
            if waiting.len() >= rayon::current_num_threads().min(16) {
                convert(std::mem::take(&mut waiting))?;
            }
        }
    }
    waiting.extend(rechunker.flush()?);
    convert(waiting)?;
    take(builder.finish())
}
