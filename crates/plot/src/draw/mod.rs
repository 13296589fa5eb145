//! Draws figures as SVG.

mod axis;
mod canvas;
mod chart;
mod map;
mod series;

pub(crate) use chart::chart;
pub(crate) use map::map;
