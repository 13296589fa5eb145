//! Filling as a user of the crate meets it.

mod axes;
mod closure;
#[path = "../../examples/drell_yan/process.rs"]
mod drell_yan;
mod events;
mod filling;
#[path = "../../examples/photon_pairs/process.rs"]
mod photon_pairs;
mod setup;

use partongrid_format::{Header, HeaderParts};
use partongrid_interp::{Filler, default_axes};

fn with_default_axes(mut parts: HeaderParts) -> HeaderParts {
    parts.descriptor.interpolation = Some(default_axes(&parts.descriptor));
    parts
}

fn filler(parts: HeaderParts) -> Filler {
    Filler::new(&Header::new(parts).unwrap()).unwrap()
}
