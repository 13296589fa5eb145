//! Draws figures as SVG.

mod axis;
mod canvas;
mod chart;
mod legend;
mod map;
mod series;

pub(crate) use chart::charts;
pub(crate) use map::map;
