//! Rearranges entries for the kernel.
//!
//! Rows are taken a fixed number at a time and made into a [`Chunk`], which one thread sums.
//! Chunks are gathered into a [`Part`], which lists the distinct nodes of them all, so that each
//! function is evaluated once at each. A part ends when it has too many nodes or weights: an
//! interpolation grid is one part, and exact tuples take bounded memory however many they are.

mod axis;
mod chunk;
mod layout;
mod panels;
mod part;
mod products;
mod segments;

use partongrid_format::{Batches, Entries, rebatch};
use rayon::prelude::*;

use crate::Error;
use chunk::Draft;
use part::PartBuilder;

pub(crate) use chunk::{Chunk, PanelView, Sheet};
pub(crate) use layout::{Layout, Side, Split};
pub(crate) use panels::{Panel, RUNS};
pub(crate) use part::{Bounds, Node, Part, Place};
pub(crate) use products::{Bundle, Product};

/// With this many, each batch has the size that the reader gives, so that none is copied.
const BATCHES_PER_CHUNK: usize = 8;

/// Hands the parts of a stream of entries to `take`, in order.
pub(crate) fn for_each_part(
    layout: &Layout,
    entries: Batches<'_>,
    mut take: impl FnMut(Part) -> Result<(), Error>,
) -> Result<(), Error> {
    // One thread reads on while the others arrange what it has read.
    let wanted = BATCHES_PER_CHUNK * (rayon::current_num_threads() - 1).clamp(1, 16);
    let mut entries = rebatch(entries, chunk::ROWS / BATCHES_PER_CHUNK);
    let mut read = || entries.by_ref().take(wanted).collect::<Result<Vec<Entries>, _>>();

    let (mut builder, mut batches) = (PartBuilder::new(layout), read()?);
    while !batches.is_empty() {
        let arrange = move || {
            batches.par_chunks(BATCHES_PER_CHUNK).map(|own| Draft::new(layout, own)).collect()
        };
        let (drafts, next): (Vec<_>, _) = rayon::join(arrange, &mut read);
        for draft in drafts {
            let draft = draft?;
            if builder.is_too_full_for(&draft) {
                take(std::mem::replace(&mut builder, PartBuilder::new(layout)).finish())?;
            }
            builder.add(draft);
        }
        batches = next?;
    }
    take(builder.finish())
}

/// Appends an item, and returns its position.
pub(crate) fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}
