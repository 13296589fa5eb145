//! The crate as a user who adds only this one meets it, and the shape of the workspace.

mod formats;
mod large;
mod layers;
