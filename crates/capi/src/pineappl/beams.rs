//! PineAPPL's first API always has two beams, and says in keys of the metadata what they are. A
//! beam may be *bare*, like the lepton of deep-inelastic scattering: nothing is convolved with it.

use partongrid::Error;
use partongrid::format::{
    Convolution, ConvolutionKind, EntriesBuilder, Grid, Header, HeaderParts, Pid, Q2, Scale,
};

use crate::pointers::Result;

pub(super) fn particle(key: &str, id: &str) -> Result<Pid> {
    id.trim()
        .parse()
        .map(Pid::new)
        .map_err(|_| Error::argument(format_args!("{key} is {id:?}, not a PDG id")))
}

fn text<'a>(parts: &'a HeaderParts, stem: &str, beam: usize) -> Option<&'a str> {
    parts.metadata.get(&format!("{stem}_{}", beam + 1)).map(|text| text.trim())
}

/// The beam of the first convolution: 1 if the grid has only one, and the beam before it is bare.
pub(super) fn first(parts: &HeaderParts) -> usize {
    let [only] = &parts.descriptor.convolutions[..] else { return 0 };
    let is_other = |id: &str| id.parse().is_ok_and(|id: i32| id != only.particle.get());
    usize::from(match text(parts, "convolution_type", 0) {
        Some(kind) => kind == "None",
        None => text(parts, "initial_state", 0).is_some_and(is_other),
    })
}

/// The stem of a key such as `initial_state_2`, and the position of the convolution that it is for.
fn position<'a>(parts: &HeaderParts, key: &'a str) -> Option<(&'a str, usize)> {
    let (stem, number) = key.rsplit_once('_')?;
    let index = ["1", "2"].iter().position(|&own| own == number)?.checked_sub(first(parts))?;
    (index < parts.descriptor.convolutions.len()).then_some((stem, index))
}

/// The particle, if `key` asks for that of a convolution.
pub(super) fn particle_of(parts: &HeaderParts, key: &str) -> Option<Pid> {
    match position(parts, key)? {
        ("initial_state", index) => Some(parts.descriptor.convolutions[index].particle),
        _ => None,
    }
}

/// If `key` says something of a convolution, makes the descriptor say so too.
pub(super) fn adopt_key(parts: &mut HeaderParts, key: &str, value: &str) -> Result {
    let Some((stem, index)) = position(parts, key) else { return Ok(()) };
    let (own, scales) = (&mut parts.descriptor.convolutions[index], &mut parts.descriptor.scales);
    match (stem, value.trim()) {
        ("initial_state" | "convolution_particle", id) => own.particle = particle(key, id)?,
        ("convolution_type", "None") => {}
        ("convolution_type", kind @ ("UnpolPDF" | "PolPDF")) => {
            (own.kind, own.polarised) = (ConvolutionKind::Pdf, kind == "PolPDF");
        }
        ("convolution_type", kind @ ("UnpolFF" | "PolFF")) => {
            (own.kind, own.polarised) = (ConvolutionKind::Fragmentation, kind == "PolFF");
            scales.fragmentation.get_or_insert(Scale::single(0));
        }
        ("convolution_type", _) => {
            return Err(Error::argument(format_args!(
                "{key} is {value:?}, not UnpolPDF, PolPDF, UnpolFF, PolFF or None"
            )));
        }
        _ => {}
    }
    Ok(())
}

/// A beam is bare if a key says so, or if it is a lepton that enters each term itself, at x = 1.
fn is_bare(grid: &Grid, beam: usize, own: &Convolution) -> bool {
    let header = grid.header();
    let mut terms = header.channels.iter().flat_map(|channel| &channel.terms);
    let is_at_one = |x: &[f64]| x.iter().all(|&x| x == 1.0);
    match text(header, "convolution_type", beam) {
        Some(kind) => kind == "None",
        None => {
            (11..=16).contains(&own.particle.get().unsigned_abs())
                && terms.all(|term| term.pids[beam] == own.particle)
                && grid.entries().x_columns().nth(beam).is_some_and(is_at_one)
        }
    }
}

/// The grid without its bare beam, if just one of two is bare.
pub(super) fn without_bare(grid: &Grid) -> Result<Option<Grid>> {
    let [a, b] = &grid.header().descriptor.convolutions[..] else { return Ok(None) };
    let bare = match [is_bare(grid, 0, a), is_bare(grid, 1, b)] {
        [true, false] => 0,
        [false, true] => 1,
        _ => return Ok(None),
    };
    let mut parts = grid.header().clone().into_parts();
    let lepton = parts.descriptor.convolutions.remove(bare).particle;
    parts.metadata.insert(format!("initial_state_{}", bare + 1), lepton.to_string());
    parts.metadata.insert(format!("convolution_type_{}", bare + 1), "None".to_owned());
    parts.descriptor.interpolation.iter_mut().for_each(|axes| drop(axes.x.remove(bare)));
    for term in parts.channels.iter_mut().flat_map(|channel| &mut channel.terms) {
        term.pids.remove(bare);
    }
    let (header, entries) = (Header::new(parts)?, grid.entries());
    let (q2, x) = (Vec::from_iter(entries.q2_columns()), Vec::from_iter(entries.x_columns()));
    let mut builder = EntriesBuilder::new(&header);
    for (row, &weight) in entries.weights().iter().enumerate() {
        let scales = Vec::from_iter(q2.iter().map(|column| Q2::new(column[row])));
        builder.push(entries.key(row), &scales, &[x[1 - bare][row]], weight)?;
    }
    Ok(Some(Grid::new(header, [builder.finish()?])?))
}
