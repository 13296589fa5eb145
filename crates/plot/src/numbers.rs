//! The numbers that figures show.

use partongrid_format::{BinId, Interval};

use crate::chart::Frame;

/// One value in a figure, with its band or its error bar.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DrawnValue {
    /// The figure, counted from 0.
    pub figure: usize,
    /// The caption of the slice. It is empty if there is only one.
    pub slice: String,
    /// The name of the [panel](crate::Panel), or `main`.
    pub panel: String,
    /// What the value belongs to: a set, the data, an order or a channel.
    pub series: String,
    /// The bin. A cell of a sensitivity map has none.
    pub bin: Option<BinId>,
    /// The edges along the horizontal axis.
    pub edges: Interval,
    /// The value, without the factor that an overlaid slice is drawn with.
    pub value: f64,
    /// The distances from the value down and up to the ends of its band. They are zero if it has none.
    pub errors: [f64; 2],
}

impl Frame {
    /// The values of a frame that has a sample for each of these `bins`.
    pub(crate) fn numbers(
        &self,
        figure: usize,
        slice: &str,
        bins: &[(BinId, Interval)],
    ) -> Vec<DrawnValue> {
        let mut all = Vec::new();
        for series in &self.series {
            let samples = series.samples.iter().zip(bins).filter(|own| own.0.value.is_finite());
            all.extend(samples.map(|(sample, &(bin, edges))| DrawnValue {
                figure,
                slice: slice.to_owned(),
                panel: self.panel.map_or("main".to_owned(), |own| own.to_string()),
                series: series.name.clone(),
                bin: Some(bin),
                edges,
                value: sample.value,
                errors: [sample.value - sample.low, sample.high - sample.value],
            }));
        }
        all
    }
}
